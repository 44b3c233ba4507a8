// SPDX-License-Identifier: GPL-2.0
/* The tests, actions and options of an expression, as GNU find understands them. */
#include <ctype.h>
#include <dirent.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <grp.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "qfind.h"

#define MINUTE		60
#define DAY		86400
#define ALL_MODE_BITS	07777
/* Keeps an age in seconds far from overflow. */
#define MAX_AGE		(1ULL << 40)

enum field { LINKS, INODE, OWNER, GROUP, SIZE };

struct settings settings = { .max_depth = UINT64_MAX, .terminator = '\n' };

/* Tests */

static bool constant(const struct term *term, struct subject *subject)
{
	(void)subject;
	return term->variant;
}

static bool has_name(const struct term *term, struct subject *subject)
{
	const char *name = diskorder_entry_name(subject->entry), *last;
	size_t length;
	char *copy;
	bool matches;

	if (diskorder_entry_depth(subject->entry))
		return !fnmatch(term->text, name, term->variant);

	/* A root's name is its whole path. */
	for (length = strlen(name); length > 1 && name[length - 1] == '/';)
		length--;
	copy = cli_must(strndup(name, length));
	last = strrchr(copy, '/');
	matches = !fnmatch(term->text, last && last[1] ? last + 1 : copy, term->variant);
	free(copy);
	return matches;
}

static bool has_path(const struct term *term, struct subject *subject)
{
	return !fnmatch(term->text, diskorder_entry_path(subject->entry), term->variant);
}

static bool has_type(const struct term *term, struct subject *subject)
{
	return term->number >> IFTODT(diskorder_entry_type(subject->entry)) & 1;
}

static uint64_t field_of(const struct term *term, const struct stat *stat)
{
	switch (term->variant) {
	case LINKS:
		return stat->st_nlink;
	case INODE:
		return stat->st_ino;
	case OWNER:
		return stat->st_uid;
	case GROUP:
		return stat->st_gid;
	default:
		return (stat->st_size + term->unit - 1) / term->unit;
	}
}

static bool has_number(const struct term *term, struct subject *subject)
{
	const struct stat *stat = diskorder_entry_stat(subject->entry);
	uint64_t number;

	if (!stat)
		return false;
	number = field_of(term, stat);
	if (term->relation)
		return term->relation == '+' ? number > term->number : number < term->number;
	return number == term->number;
}

static bool later(struct timespec a, struct timespec b, time_t b_offset)
{
	b.tv_sec += b_offset;
	return a.tv_sec != b.tv_sec ? a.tv_sec > b.tv_sec : a.tv_nsec > b.tv_nsec;
}

/* The term's time is where the period that it names begins. */
static bool has_age(const struct term *term, struct subject *subject)
{
	const struct stat *stat = diskorder_entry_stat(subject->entry);
	struct timespec time;

	if (!stat)
		return false;
	time = term->variant == 'a' ? stat->st_atim :
	       term->variant == 'c' ? stat->st_ctim : stat->st_mtim;
	if (term->relation == '+')
		return later(term->time, time, 0);
	return later(time, term->time, 0) &&
	       (term->relation == '-' || !later(time, term->time, term->unit));
}

static bool has_mode(const struct term *term, struct subject *subject)
{
	const struct stat *stat = diskorder_entry_stat(subject->entry);

	if (!stat)
		return false;
	if (term->relation == '/')
		return !term->number || (stat->st_mode & term->number);
	return (stat->st_mode & (term->relation ? term->number : ALL_MODE_BITS)) == term->number;
}

static bool directory_is_empty(struct diskorder_entry *entry, const struct stat *stat)
{
	int fd = openat(diskorder_entry_dirfd(entry), diskorder_entry_name(entry),
			O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	const struct dirent *name = NULL;
	struct stat opened;
	DIR *dir;

	/* The walk will report what is wrong with it. */
	if (fd < 0)
		return false;
	if (fstat(fd, &opened) || opened.st_ino != stat->st_ino || opened.st_dev != stat->st_dev) {
		close(fd);
		return false;
	}
	dir = cli_must(fdopendir(fd));
	while ((name = readdir(dir)) && (!strcmp(name->d_name, ".") || !strcmp(name->d_name, "..")))
		;
	closedir(dir);
	return !name;
}

static bool is_empty(const struct term *term, struct subject *subject)
{
	const struct stat *stat = diskorder_entry_stat(subject->entry);

	(void)term;
	if (stat && S_ISDIR(stat->st_mode))
		return directory_is_empty(subject->entry, stat);
	return stat && S_ISREG(stat->st_mode) && !stat->st_size;
}

/* Actions */

static bool print(const struct term *term, struct subject *subject)
{
	(void)term;
	subject->prints++;
	return true;
}

static bool prune(const struct term *term, struct subject *subject)
{
	(void)term;
	subject->pruned = true;
	return true;
}

/* Arguments, which are in the term's text. @name is the primary's. */

static void parse_types(struct term *term, const char *name)
{
	static const char letters[] = "fdlbcps";
	static const int types[] = { DT_REG, DT_DIR, DT_LNK, DT_BLK, DT_CHR, DT_FIFO, DT_SOCK };

	for (const char *at = term->text;; at += 2) {
		const char *letter = *at ? strchr(letters, *at) : NULL;

		if (!letter || (at[1] && at[1] != ','))
			cli_fail(term->text,
				 "%s takes f, d, l, b, c, p or s, or several with commas", name);
		term->number |= 1U << types[letter - letters];
		if (!at[1])
			return;
	}
}

static void parse_number(struct term *term, const char *name)
{
	if (*term->text == '+' || *term->text == '-')
		term->relation = *term->text;
	term->number = cli_number(name, term->text + !!term->relation);
}

/* find's own units, not those of the other programs here: scripts depend on them. */
static void parse_size(struct term *term, const char *name)
{
	static const char letters[] = "cwbkMG";
	static const uint64_t units[] = { 1, 2, 512, 1 << 10, 1 << 20, 1 << 30 };
	size_t length = strlen(term->text);
	bool has_unit = length && !isdigit((unsigned char)term->text[length - 1]);
	const char *letter = strchr(letters, has_unit ? term->text[length - 1] : 'b');

	if (!letter)
		cli_fail(term->text, "%s takes a whole number and one of c, w, b, k, M or G", name);
	term->unit = units[letter - letters];
	term->text = cli_must(strndup(term->text, length - has_unit));
	parse_number(term, name);
}

static void parse_age(struct term *term, const char *name)
{
	term->unit = strstr(name, "min") ? MINUTE : DAY;
	parse_number(term, name);
	if (term->number > MAX_AGE)
		cli_fail(term->text, "too long ago for %s", name);
	clock_gettime(CLOCK_REALTIME, &term->time);
	/* find rounds an age down to days, but up to minutes. */
	term->time.tv_sec -= (term->number + (term->unit == DAY && term->relation != '-')) *
			     term->unit;
}

static void parse_reference(struct term *term, const char *name)
{
	struct stat stat;

	if (fstatat(AT_FDCWD, term->text, &stat, settings.follows_roots ? 0 : AT_SYMLINK_NOFOLLOW))
		cli_fail(term->text, "Cannot stat it for %s: %m", name);
	term->time = stat.st_mtim;
	term->relation = '-';
}

static void parse_owner(struct term *term, const char *name)
{
	const struct passwd *user = term->variant == OWNER ? getpwnam(term->text) : NULL;
	const struct group *group = term->variant == GROUP ? getgrnam(term->text) : NULL;

	if (user || group)
		term->number = user ? user->pw_uid : group->gr_gid;
	else if (isdigit((unsigned char)*term->text))
		term->number = cli_number(name, term->text);
	else
		cli_fail(term->text, "there is no such %s", name + 1);
}

static void parse_mode(struct term *term, const char *name)
{
	const char *digits = term->text;

	if (*digits == '-' || *digits == '/')
		term->relation = *digits++;
	term->number = strtoull(digits, NULL, 8);
	if (!*digits || digits[strspn(digits, "01234567")] || term->number > ALL_MODE_BITS)
		cli_fail(term->text, "%s takes an octal mode, like 644, -600 or /111", name);
}

static void set_max_depth(struct term *term, const char *name)
{
	settings.max_depth = cli_number(name, term->text);
}

static void set_min_depth(struct term *term, const char *name)
{
	settings.min_depth = cli_number(name, term->text);
}

static void set_one_file_system(struct term *term, const char *name)
{
	(void)term;
	(void)name;
	settings.one_file_system = true;
}

static void set_terminator(struct term *term, const char *name)
{
	if (settings.prints && settings.terminator != term->variant)
		cli_fail(name, "-print and -print0 cannot be mixed");
	settings.prints = true;
	settings.terminator = term->variant;
}

static const struct primary {
	const char *name;
	bool (*holds)(const struct term *term, struct subject *subject);
	void (*parse)(struct term *term, const char *name);
	int variant;
	bool has_argument;
} primaries[] = {
	{ "-amin", has_age, parse_age, 'a', true },
	{ "-atime", has_age, parse_age, 'a', true },
	{ "-cmin", has_age, parse_age, 'c', true },
	{ "-cnewer", has_age, parse_reference, 'c', true },
	{ "-ctime", has_age, parse_age, 'c', true },
	{ "-empty", is_empty, NULL, 0, false },
	{ "-false", constant, NULL, false, false },
	{ "-gid", has_number, parse_number, GROUP, true },
	{ "-group", has_number, parse_owner, GROUP, true },
	{ "-iname", has_name, NULL, FNM_CASEFOLD, true },
	{ "-inum", has_number, parse_number, INODE, true },
	{ "-ipath", has_path, NULL, FNM_CASEFOLD, true },
	{ "-links", has_number, parse_number, LINKS, true },
	{ "-maxdepth", constant, set_max_depth, true, true },
	{ "-mindepth", constant, set_min_depth, true, true },
	{ "-mmin", has_age, parse_age, 'm', true },
	{ "-mount", constant, set_one_file_system, true, false },
	{ "-mtime", has_age, parse_age, 'm', true },
	{ "-name", has_name, NULL, 0, true },
	{ "-newer", has_age, parse_reference, 'm', true },
	{ "-path", has_path, NULL, 0, true },
	{ "-perm", has_mode, parse_mode, 0, true },
	{ "-print", print, set_terminator, '\n', false },
	{ "-print0", print, set_terminator, '\0', false },
	{ "-prune", prune, NULL, 0, false },
	{ "-size", has_number, parse_size, SIZE, true },
	{ "-true", constant, NULL, true, false },
	{ "-type", has_type, parse_types, 0, true },
	{ "-uid", has_number, parse_number, OWNER, true },
	{ "-user", has_number, parse_owner, OWNER, true },
	{ "-wholename", has_path, NULL, 0, true },
	{ "-xdev", constant, set_one_file_system, true, false },
};

static const struct primary *find_primary(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(primaries); i++)
		if (!strcmp(name, primaries[i].name))
			return &primaries[i];

	if (*name != '-')
		cli_warn(name, "paths come before the expression; does a pattern need quotes?");
	else if (name[1] == '-')
		cli_warn(name, "options come before the paths");
	else if (!strncmp(name, "-exec", strlen("-exec")) || !strcmp(name, "-delete"))
		cli_warn(name, "not supported; pipe -print0 into xargs -0");
	else
		cli_warn(name, "not a test or an action that qfind knows");
	cli_suggest_help();
}

void primary_parse(struct term *term, char ***words)
{
	const struct primary *primary = find_primary(*(*words)++);

	term->holds = primary->holds;
	term->variant = primary->variant;
	if (primary->has_argument) {
		term->text = *(*words)++;
		if (!term->text)
			cli_fail(primary->name, "an argument must follow");
	}
	if (primary->parse)
		primary->parse(term, primary->name);
}
