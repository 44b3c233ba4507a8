// SPDX-License-Identifier: GPL-2.0
/* The calls by which a privileged program reserves for others: pidfds and grants. */
#include "lib/attr.h"
#include "lib/grant.h"
#include "lib/ioprio_harness.h"
#include "lib/reservations.h"

#define BY_PIDFD	(IOPRIO_WHO_PROCESS | IOPRIO_F_PIDFD)
#define WHOLE_PROCESS	(IOPRIO_WHO_PROCESS | IOPRIO_F_THREAD_GROUP)
#define OTHER_RATE	(TEST_RATE + 1)

static int pidfd_of(pid_t pid)
{
	return (int)syscall(SYS_pidfd_open, pid, 0);
}

static int grant_self(struct ioprio_grant grant)
{
	return grant_rate(IOPRIO_WHO_PROCESS, 0, TEST_RATE, grant);
}

static int grant_sized(const void *grant, size_t size)
{
	return (int)syscall(SYS_ioprio_set, IOPRIO_WHO_PROCESS | IOPRIO_F_GRANT, 0, BW(4), grant,
			    size);
}

static int replace(int which, pid_t pid, __u64 serial)
{
	return grant_rate(which, pid, OTHER_RATE, (struct ioprio_grant){ .replaces = serial });
}

/* The first with TEST_RATE */
static const char *listed_line(void)
{
	FILE *file = fopen(RESERVATIONS_FILE, "re");
	static char line[8192];

	while (file && fgets(line, sizeof(line), file)) {
		if (attr_field(line, "rate") == TEST_RATE) {
			fclose(file);
			return line;
		}
	}
	exit_failed("the grant is not in %s", RESERVATIONS_FILE);
}

TEST(a_pidfd_names_a_process)
{
	struct family family;
	int pidfd;

	family_start(&family, 0, getuid());
	pidfd = pidfd_of(family.pid);
	ASSERT_OK(set_priority(BY_PIDFD, pidfd, BE(2)));
	EXPECT_EQ(BE(2), ioprio_get(BY_PIDFD, pidfd));
	EXPECT_EQ(BE(2), priority_of(family.pid));
	EXPECT_EQ(UNSET, priority_of(family.threads[1].tid));

	ASSERT_OK(set_priority(BY_PIDFD | IOPRIO_F_THREAD_GROUP | IOPRIO_F_ATTR, pidfd, BW(4)));
	for (int i = 0; i < FAMILY_THREADS; i++)
		EXPECT_EQ(TEST_RATE, attr_of(family.threads[i].tid).rate);
	EXPECT_EQ(UNSET, own_priority());

	family_stop(&family);
	EXPECT_ERROR(ESRCH, set_priority(BY_PIDFD, pidfd, BE(2)));
	EXPECT_ERROR(ESRCH, ioprio_get(BY_PIDFD, pidfd));
}

TEST(only_a_pidfd_will_do)
{
	int pidfd = pidfd_of(getpid());

	EXPECT_ERROR(EBADF, set_priority(BY_PIDFD, -1, BE(2)));
	EXPECT_ERROR(EBADF, set_priority(BY_PIDFD, STDOUT_FILENO, BE(2)));
	EXPECT_ERROR(EBADF, ioprio_get(BY_PIDFD, STDOUT_FILENO));
	for (int which = IOPRIO_WHO_PGRP; which <= IOPRIO_WHO_USER; which++) {
		EXPECT_ERROR(EINVAL, set_priority(which | IOPRIO_F_PIDFD, pidfd, BE(2)));
		EXPECT_ERROR(EINVAL, ioprio_get(which | IOPRIO_F_PIDFD, pidfd));
	}
}

TEST(neither_gives_a_right)
{
	struct family stranger;

	family_start(&stranger, 0, unused_uid());
	become_user(unused_uid(), 0);
	EXPECT_ERROR(EPERM, set_priority(BY_PIDFD, pidfd_of(stranger.pid), IDLE));
	EXPECT_ERROR(EPERM, grant_self((struct ioprio_grant){}));
}

TEST(a_grant_is_for_setting_the_class_alone)
{
	struct ioprio_attr attr = {};
	struct ioprio_grant grant = { .attr = (uintptr_t)&attr, .attr_size = sizeof(attr) };
	int which = IOPRIO_WHO_PROCESS | IOPRIO_F_GRANT;

	EXPECT_ERROR(EINVAL, syscall(SYS_ioprio_set, which, 0, BE(4), &grant, sizeof(grant)));
	EXPECT_ERROR(EINVAL, ioprio_set_attr(which, 0, BW(4), &grant, sizeof(grant)));
	EXPECT_ERROR(EINVAL, ioprio_get(which, 0));
	EXPECT_OK(grant_sized(&grant, sizeof(grant)));
	EXPECT_EQ(IOPRIO_BW_RATE_DEFAULT, own_rate());
}

TEST(its_size_is_its_version)
{
	struct ioprio_attr attr = {};
	struct {
		struct ioprio_grant grant;
		__u64 later;
	} big = { { .attr = (uintptr_t)&attr, .attr_size = sizeof(attr) }, 1 };

	EXPECT_ERROR(E2BIG, grant_sized(&big, sizeof(big)));
	EXPECT_ERROR(EINVAL, grant_sized(&big, IOPRIO_GRANT_SIZE_VER0 - 1));
	EXPECT_ERROR(EFAULT, grant_sized(NULL, IOPRIO_GRANT_SIZE_VER0));
	big.later = 0;
	EXPECT_OK(grant_sized(&big, sizeof(big)));
	big.grant.attr_size += 1ULL << 32;
	EXPECT_ERROR(E2BIG, grant_sized(&big, sizeof(big)));
	EXPECT_ERROR(EINVAL, grant_self((struct ioprio_grant){ .flags = 2 }));
}

TEST(areas_are_checked)
{
	static const struct ioprio_area bad[] = {
		{ 0, 0, 8, 0 }, { 2, 8, 8, 0 }, { 2, 9, 8, 0 }, { 1, 8, 9, 0 },
		{ 2, 0, 8, 1000000001 },
	};
	static struct ioprio_area areas[IOPRIO_GRANT_MAX_AREAS + 1];

	for (size_t i = 0; i < ARRAY_SIZE(areas); i++)
		areas[i] = (struct ioprio_area){ i + 1, 0, 8, 1000000000 };
	EXPECT_ERROR(EINVAL, grant_self(grant_in(areas, IOPRIO_GRANT_MAX_AREAS + 1)));
	EXPECT_ERROR(EFAULT, grant_self(grant_in(NULL, 1)));
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		const struct ioprio_area pair[] = { areas[0], bad[i] };

		EXPECT_ERROR(EINVAL, grant_self(grant_in(pair, 2)));
	}
	EXPECT_EQ(UNSET, own_priority());
	EXPECT_OK(grant_self(grant_in(areas, IOPRIO_GRANT_MAX_AREAS)));
}

TEST(its_terms_are_listed)
{
	const struct ioprio_area areas[] = { { 7, 1, 2, 0 }, { 9, 30, 40, 0 } };
	struct ioprio_grant grant = grant_in(areas, 2);
	const char *line;

	grant.tag = 1ULL << 40;
	ASSERT_OK(grant_self(grant));
	line = listed_line();
	EXPECT_EQ(grant.tag, attr_field(line, "tag"));
	EXPECT_EQ(4, attr_field(line, "level"));
	EXPECT_EQ(0, attr_field(line, "asked_burst"));
	EXPECT_EQ(0, attr_field(line, "asked_deadline_ns"));
	EXPECT_NE(NULL, strstr(line, " areas=7:1-2,9:30-40"));
}

TEST(one_replaces_another_that_nobody_else_has)
{
	struct family child;
	__u64 serial;

	ASSERT_OK(grant_self((struct ioprio_grant){}));
	serial = attr_field(listed_line(), "serial");
	EXPECT_ERROR(EINVAL, replace(IOPRIO_WHO_PROCESS, 0, serial));
	EXPECT_ERROR(EINVAL, replace(IOPRIO_WHO_USER | IOPRIO_F_THREAD_GROUP, NO_PID, serial));

	family_start(&child, 0, getuid());
	EXPECT_ERROR(EBUSY, replace(WHOLE_PROCESS, 0, serial));
	EXPECT_ERROR(EBUSY, replace(WHOLE_PROCESS, child.pid, serial));
	EXPECT_EQ(TEST_RATE, own_rate());
	EXPECT_EQ(0, reservations_with_rate(OTHER_RATE).lines);

	ASSERT_OK(set_own_priority(0, UNSET));
	EXPECT_OK(replace(WHOLE_PROCESS, child.pid, serial));
	EXPECT_EQ(0, reservations_with_rate(TEST_RATE).lines);
	EXPECT_EQ(OTHER_RATE, attr_of(child.threads[1].tid).rate);
	/* It has ended by now. */
	EXPECT_OK(replace(WHOLE_PROCESS, 0, serial));
	family_stop(&child);
}

IOPRIO_TEST_MAIN
