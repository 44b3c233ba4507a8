// SPDX-License-Identifier: GPL-2.0
/* struct ioprio_attr: its defaults, its limits, and its size as a version. */
#include <sys/mman.h>

#include "lib/ioprio_harness.h"

/* What a program built for a later kernel would pass. */
struct longer_attr {
	struct ioprio_attr known;
	__u64 tail[2];
};

static int reserve_with(const void *attr, size_t size)
{
	return ioprio_set_attr(IOPRIO_WHO_PROCESS, 0, BW(4), attr, size);
}

static int get_into(void *attr, size_t size)
{
	return ioprio_get_attr(IOPRIO_WHO_PROCESS, 0, attr, size);
}

static bool holds(__u64 rate, __u64 burst, __u64 deadline_ns)
{
	struct ioprio_attr attr = attr_of(0);

	return attr.rate == rate && attr.burst == burst && attr.deadline_ns == deadline_ns;
}

/* Two zeroed pages, and then one that cannot be touched. */
static char *map_pages(void)
{
	size_t page = getpagesize();
	char *pages = mmap(NULL, 3 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS,
			   -1, 0);

	return pages == MAP_FAILED || mprotect(pages + 2 * page, page, PROT_NONE) ? NULL : pages;
}

TEST(values_are_read_back)
{
	struct ioprio_attr attr;

	for (int level = 0; level < IOPRIO_NR_LEVELS; level++) {
		ASSERT_OK(ioprio_reserve(level, 5000000001, 6000000002, 7000000003));
		EXPECT_EQ(BW(level), get_into(&attr, sizeof(attr)));
		EXPECT_TRUE(holds(5000000001, 6000000002, 7000000003));
	}
}

TEST(zero_means_the_default_and_not_the_old_value)
{
	ASSERT_OK(ioprio_reserve(4, TEST_RATE, 0, 0));
	EXPECT_TRUE(holds(TEST_RATE, 0, 0));
	ASSERT_OK(ioprio_reserve(4, 0, 8192, 0));
	EXPECT_TRUE(holds(4 << 20, 8192, 0));
	ASSERT_OK(ioprio_reserve(4, 0, 0, 2000000));
	EXPECT_TRUE(holds(4 << 20, 0, 2000000));
}

TEST(no_attr_means_the_defaults)
{
	ASSERT_OK(reserve_with(NULL, 0));
	EXPECT_TRUE(holds(4 << 20, 0, 0));
}

TEST(limits_are_exact)
{
	static const struct { __u64 min, max; } limits[] = {
		{ IOPRIO_BW_RATE_MIN, IOPRIO_BW_RATE_MAX },
		{ IOPRIO_BW_BURST_MIN, IOPRIO_BW_BURST_MAX },
		{ IOPRIO_BW_DEADLINE_MIN_NS, IOPRIO_BW_DEADLINE_MAX_NS },
	};

	for (size_t field = 0; field < ARRAY_SIZE(limits); field++) {
		__u64 min = limits[field].min, max = limits[field].max;
		__u64 values[] = { min, max, 1, min - 1, max + 1, (1ULL << 63) + min, ~0ULL };

		for (size_t i = 0; i < ARRAY_SIZE(values); i++) {
			__u64 set[] = { TEST_RATE, 0, 0 };
			bool valid = values[i] == min || values[i] == max;

			ASSERT_OK(reserve_with(set, sizeof(set)));
			set[field] = values[i];
			EXPECT_ERROR(valid ? 0 : EINVAL, reserve_with(set, sizeof(set)))
				TH_LOG("field %zu, value %llu", field, values[i]);
			EXPECT_TRUE(valid ? holds(set[0], set[1], set[2]) : holds(TEST_RATE, 0, 0));
		}
	}
}

TEST(other_classes_take_only_zeroes)
{
	static const int others[] = { UNSET, RT(1), BE(1), IDLE };
	static const struct ioprio_attr set[] = {
		{ .rate = TEST_RATE }, { .burst = 8192 }, { .deadline_ns = 2000000 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(others); i++) {
		ASSERT_OK(ioprio_reserve(4, TEST_RATE, 8192, 2000000));
		for (size_t j = 0; j < ARRAY_SIZE(set); j++)
			EXPECT_ERROR(EINVAL, ioprio_set_attr(IOPRIO_WHO_PROCESS, 0, others[i],
							     &set[j], sizeof(set[j])));
		EXPECT_EQ(BW(4), own_priority());
		EXPECT_OK(set_own_priority(IOPRIO_F_ATTR, others[i]));
		EXPECT_TRUE(holds(0, 0, 0));
	}
}

TEST(short_struct_is_refused)
{
	struct ioprio_attr attr = { .rate = TEST_RATE };

	for (size_t size = 0; size < IOPRIO_ATTR_SIZE_VER0; size++) {
		EXPECT_ERROR(EINVAL, reserve_with(&attr, size))
			TH_LOG("size %zu", size);
		EXPECT_ERROR(EINVAL, get_into(&attr, size))
			TH_LOG("size %zu", size);
	}
	EXPECT_EQ(UNSET, own_priority());
}

TEST(first_version_of_the_struct_still_works)
{
	struct ioprio_attr attr = { .rate = TEST_RATE, .buffer_ns = ~0ULL };

	EXPECT_OK(reserve_with(&attr, IOPRIO_ATTR_SIZE_VER0));
	attr.rate = 0;
	EXPECT_EQ(BW(4), get_into(&attr, IOPRIO_ATTR_SIZE_VER0));
	EXPECT_EQ(TEST_RATE, attr.rate);
	EXPECT_EQ(~0ULL, attr.buffer_ns);
}

TEST(longer_struct_needs_a_zero_tail)
{
	struct longer_attr attr = { .known.rate = TEST_RATE, .tail[1] = 1ULL << 63 };

	EXPECT_ERROR(E2BIG, reserve_with(&attr, sizeof(attr)));
	EXPECT_EQ(UNSET, own_priority());
	attr.tail[1] = 0;
	EXPECT_OK(reserve_with(&attr, sizeof(attr)));
	EXPECT_TRUE(holds(TEST_RATE, 0, 0));
}

TEST(get_zeroes_the_tail_and_stops_at_the_size)
{
	struct longer_attr attr = { .tail = { ~0ULL, ~0ULL } };

	ASSERT_OK(ioprio_reserve(4, TEST_RATE, 0, 0));
	EXPECT_EQ(BW(4), get_into(&attr, offsetof(struct longer_attr, tail[1])));
	EXPECT_EQ(TEST_RATE, attr.known.rate);
	EXPECT_EQ(0, attr.tail[0]);
	EXPECT_EQ(~0ULL, attr.tail[1]);
}

TEST(size_is_limited_to_a_page)
{
	size_t page = getpagesize();
	char *pages = map_pages();

	ASSERT_NE(NULL, pages);
	EXPECT_OK(reserve_with(pages, page));
	EXPECT_ERROR(E2BIG, reserve_with(pages, page + 1));
	EXPECT_ERROR(E2BIG, reserve_with(pages, ~(size_t)0));
	EXPECT_OK(get_into(pages, page));
	EXPECT_ERROR(E2BIG, get_into(pages, page + 1));
}

TEST(bad_pointers_fault)
{
	size_t size = sizeof(struct ioprio_attr), page = getpagesize();
	char *pages = map_pages(), *end;

	ASSERT_NE(NULL, pages);
	end = pages + 2 * page;
	EXPECT_ERROR(EFAULT, reserve_with(NULL, size));
	EXPECT_ERROR(EFAULT, reserve_with(end, size));
	EXPECT_ERROR(EFAULT, reserve_with(end - size + 8, size));
	EXPECT_ERROR(EFAULT, reserve_with(end - size, size + 8));
	EXPECT_EQ(UNSET, own_priority());

	EXPECT_ERROR(EFAULT, get_into(NULL, size));
	EXPECT_ERROR(EFAULT, get_into(end - size + 8, size));
	EXPECT_ERROR(EFAULT, get_into(end - size, size + 8));

	ASSERT_OK(mprotect(pages, page, PROT_READ));
	EXPECT_OK(reserve_with(pages, size));
	EXPECT_ERROR(EFAULT, get_into(pages, size));
}

IOPRIO_TEST_MAIN
