// SPDX-License-Identifier: GPL-2.0
/* The command line: GNU tar's, as far as it concerns creating an archive. */
#include <archive.h>
#include <ctype.h>
#include <fcntl.h>
#include <grp.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "qtar.h"

/* The leading dash keeps names and options in order, which -C depends on. */
#define SHORT_OPTIONS	"-aAcC:df:hH:I:jJpPrStT:uvxX:zZ"
#define NAME		1

enum {
	OPT_ACLS = 256, OPT_EXCLUDE, OPT_EXCLUDE_VCS, OPT_GROUP, OPT_IGNORE_FAILED_READ, OPT_LZIP,
	OPT_LZMA, OPT_LZOP, OPT_NO_ACLS, OPT_NO_NULL, OPT_NO_PROGRESS, OPT_NO_RECURSION,
	OPT_NO_XATTRS, OPT_NULL, OPT_NUMERIC_OWNER, OPT_ONE_FILE_SYSTEM, OPT_OWNER, OPT_PROGRESS,
	OPT_RECURSION, OPT_TOTALS, OPT_VERBATIM, OPT_XATTRS, OPT_ZSTD,
};

static const struct option long_options[] = {
	{ "absolute-names", no_argument, NULL, 'P' },
	{ "acls", no_argument, NULL, OPT_ACLS },
	{ "auto-compress", no_argument, NULL, 'a' },
	{ "bzip2", no_argument, NULL, 'j' },
	{ "compress", no_argument, NULL, 'Z' },
	{ "create", no_argument, NULL, 'c' },
	{ "dereference", no_argument, NULL, 'h' },
	{ "directory", required_argument, NULL, 'C' },
	{ "exclude", required_argument, NULL, OPT_EXCLUDE },
	{ "exclude-from", required_argument, NULL, 'X' },
	{ "exclude-vcs", no_argument, NULL, OPT_EXCLUDE_VCS },
	{ "extract", no_argument, NULL, 'x' },
	{ "file", required_argument, NULL, 'f' },
	{ "files-from", required_argument, NULL, 'T' },
	{ "format", required_argument, NULL, 'H' },
	{ "group", required_argument, NULL, OPT_GROUP },
	{ "gzip", no_argument, NULL, 'z' },
	{ "ignore-failed-read", no_argument, NULL, OPT_IGNORE_FAILED_READ },
	{ "list", no_argument, NULL, 't' },
	{ "lzip", no_argument, NULL, OPT_LZIP },
	{ "lzma", no_argument, NULL, OPT_LZMA },
	{ "lzop", no_argument, NULL, OPT_LZOP },
	{ "no-acls", no_argument, NULL, OPT_NO_ACLS },
	{ "no-null", no_argument, NULL, OPT_NO_NULL },
	{ "no-progress", no_argument, NULL, OPT_NO_PROGRESS },
	{ "no-recursion", no_argument, NULL, OPT_NO_RECURSION },
	{ "no-xattrs", no_argument, NULL, OPT_NO_XATTRS },
	{ "null", no_argument, NULL, OPT_NULL },
	{ "numeric-owner", no_argument, NULL, OPT_NUMERIC_OWNER },
	{ "one-file-system", no_argument, NULL, OPT_ONE_FILE_SYSTEM },
	{ "owner", required_argument, NULL, OPT_OWNER },
	{ "preserve-permissions", no_argument, NULL, 'p' },
	{ "progress", no_argument, NULL, OPT_PROGRESS },
	{ "recursion", no_argument, NULL, OPT_RECURSION },
	{ "sparse", no_argument, NULL, 'S' },
	{ "totals", no_argument, NULL, OPT_TOTALS },
	{ "use-compress-program", required_argument, NULL, 'I' },
	{ "verbatim-files-from", no_argument, NULL, OPT_VERBATIM },
	{ "verbose", no_argument, NULL, 'v' },
	{ "xattrs", no_argument, NULL, OPT_XATTRS },
	{ "xz", no_argument, NULL, 'J' },
	{ "zstd", no_argument, NULL, OPT_ZSTD },
	CLI_LONG_OPTIONS
};

static const char help[] =
	"Usage: qtar -c [OPTION]... [FILE]...\n"
	"Create a tar archive, reading the files in the order in which they lie on the disk.\n"
	"\n"
	"  qtar czf out.tgz dir\n"
	"\n"
	"  -f, --file=ARCHIVE         where to write; - is standard output, the default\n"
	"  -C, --directory=DIR        find the names that follow in DIR\n"
	"  -T, --files-from=FILE      take names from FILE, one a line\n"
	"      --null                 NUL ends a name in later -T files, until --no-null\n"
	"      --no-recursion         do not enter later directories, until --recursion\n"
	"      --exclude=PATTERN      leave out what matches\n"
	"  -X, --exclude-from=FILE    the same, for each line of FILE\n"
	"      --exclude-vcs          leave out the files of version control systems\n"
	"      --one-file-system      do not enter other file systems\n"
	"  -h, --dereference          store what symlinks point to\n"
	"  -P, --absolute-names       keep a leading / or ../\n"
	"      --ignore-failed-read   unreadable files do not change the exit status\n"
	"\n"
	"  -z, -j, -J, -Z, --zstd, --lzip, --lzma, --lzop\n"
	"                             compress with gzip, bzip2, xz, compress, ...\n"
	"  -a, --auto-compress        choose by the archive's suffix\n"
	"  -I, --use-compress-program=COMMAND\n"
	"  -H, --format=FORMAT        pax (the default), gnu or ustar\n"
	"      --owner=USER, --group=GROUP, --numeric-owner, --no-xattrs, --no-acls\n"
	"\n"
	"  -v, --verbose              list the members\n"
	"      --progress, --no-progress\n"
	"                             the default is to show it on a terminal\n"
	"      --totals               print the archive's size before compression\n";

static const struct compressor {
	int option;
	const char *program;
	const char *suffixes[4];
} compressors[] = {
	{ 'z', "gzip", { ".gz", ".tgz", ".taz" } },
	{ 'j', "bzip2", { ".bz2", ".tbz", ".tbz2", ".tz2" } },
	{ 'J', "xz", { ".xz", ".txz" } },
	{ 'Z', "compress", { ".Z", ".taZ" } },
	{ OPT_LZIP, "lzip", { ".lz" } },
	{ OPT_LZMA, "lzma", { ".lzma", ".tlz" } },
	{ OPT_LZOP, "lzop", { ".lzo" } },
	{ OPT_ZSTD, "zstd", { ".zst", ".tzst" } },
};

static const char * const vcs_names[] = {
	"CVS", ".cvsignore", "RCS", "SCCS", ".svn", ".git", ".gitignore", ".gitattributes",
	".gitmodules", ".arch-ids", "{arch}", "=RELEASE-ID", "=meta-update", "=update", ".bzr",
	".bzrignore", ".bzrtags", ".hg", ".hgignore", ".hgtags", "_darcs",
};

struct options options = {
	.format = ARCHIVE_FORMAT_TAR_PAX_INTERCHANGE,
	.acls = true,
	.xattrs = true,
};

/* What earlier options say about later names, or about the end of the line. */
static struct {
	int dirfd;
	bool null;
	bool no_recursion;
	bool create;
	bool auto_compress;
} state = { .dirfd = AT_FDCWD };

/* "czf out dir" becomes "-c -z -f out dir". */
static char **spell_out_old_style(int *argc, char **argv)
{
	size_t letters = strlen(argv[1]), count = 0;
	char **words = cli_must(calloc(*argc + letters, sizeof(*words)));
	int next = 2;

	words[count++] = argv[0];
	for (const char *letter = argv[1]; *letter; letter++) {
		const char *known = strchr(SHORT_OPTIONS, *letter);

		words[count++] = cli_must(strdup((char[]){ '-', *letter, '\0' }));
		if (!known || known[1] != ':')
			continue;
		if (next == *argc)
			cli_fail(NULL, "option '%c' needs an argument", *letter);
		words[count++] = argv[next++];
	}
	while (next < *argc)
		words[count++] = argv[next++];
	*argc = count;
	return words;
}

static void add_source(const char *path, bool is_list)
{
	struct source *source = &options.sources[options.source_count++];

	*source = (struct source){
		.path = path,
		.dirfd = state.dirfd,
		.recursive = !state.no_recursion,
		.is_list = is_list,
	};
	if (is_list)
		name_list_open(&source->list, path, state.null ? '\0' : '\n');
}

static void change_directory(const char *path)
{
	state.dirfd = openat(state.dirfd, path, O_PATH | O_DIRECTORY | O_CLOEXEC);
	if (state.dirfd < 0)
		cli_fail(path, "Cannot open: %m");
}

static void set_compressor(const char *command)
{
	if (options.compressor && strcmp(options.compressor, command) != 0)
		cli_fail(NULL, "Conflicting compression options");
	options.compressor = command;
}

static bool choose_compressor(int option)
{
	for (size_t i = 0; i < ARRAY_SIZE(compressors); i++) {
		if (compressors[i].option == option) {
			set_compressor(compressors[i].program);
			return true;
		}
	}
	return false;
}

static void choose_compressor_by_suffix(void)
{
	const char *suffix = strrchr(options.archive, '.');

	for (size_t i = 0; suffix && i < ARRAY_SIZE(compressors); i++)
		for (size_t j = 0; j < ARRAY_SIZE(compressors[i].suffixes); j++)
			if (compressors[i].suffixes[j] &&
			    !strcmp(suffix, compressors[i].suffixes[j]))
				options.compressor = compressors[i].program;
}

static int parse_format(const char *name)
{
	if (!strcmp(name, "pax") || !strcmp(name, "posix"))
		return ARCHIVE_FORMAT_TAR_PAX_INTERCHANGE;
	if (!strcmp(name, "gnu"))
		return ARCHIVE_FORMAT_TAR_GNUTAR;
	if (!strcmp(name, "ustar"))
		return ARCHIVE_FORMAT_TAR_USTAR;
	cli_fail(name, "not a format; --format takes pax, posix, gnu or ustar");
}

/* NAME, ID or NAME:ID */
static struct owner parse_owner(char *text, bool is_user)
{
	const char *option = is_user ? "--owner" : "--group";
	char *colon = strchr(text, ':');
	const struct passwd *user;
	const struct group *group;

	if (colon || isdigit((unsigned char)*text)) {
		uint64_t id = cli_number(option, colon ? colon + 1 : text);

		if (id >= (id_t)-1)
			cli_fail(text, "the id is too large for %s", option);
		if (colon)
			*colon = '\0';
		return (struct owner){ true, id, colon && *text ? text : NULL };
	}
	user = is_user ? getpwnam(text) : NULL;
	group = is_user ? NULL : getgrnam(text);
	if (!user && !group)
		cli_fail(text, "unknown to this system; give %s=NAME:ID", option);
	return (struct owner){ true, user ? user->pw_uid : group->gr_gid, text };
}

static bool set_switch(int option)
{
	static const struct {
		bool *setting;
		int on;
		int off;
	} switches[] = {
		{ &options.absolute_names, 'P', -1 },
		{ &options.acls, OPT_ACLS, OPT_NO_ACLS },
		{ &options.ignore_failed_read, OPT_IGNORE_FAILED_READ, -1 },
		{ &options.numeric_owner, OPT_NUMERIC_OWNER, -1 },
		{ &options.one_file_system, OPT_ONE_FILE_SYSTEM, -1 },
		{ &options.progress, OPT_PROGRESS, OPT_NO_PROGRESS },
		{ &options.totals, OPT_TOTALS, -1 },
		{ &options.verbose, 'v', -1 },
		{ &options.xattrs, OPT_XATTRS, OPT_NO_XATTRS },
		{ &state.auto_compress, 'a', -1 },
		{ &state.create, 'c', -1 },
		{ &state.no_recursion, OPT_NO_RECURSION, OPT_RECURSION },
		{ &state.null, OPT_NULL, OPT_NO_NULL },
	};

	for (size_t i = 0; i < ARRAY_SIZE(switches); i++) {
		if (option == switches[i].on || option == switches[i].off) {
			*switches[i].setting = option == switches[i].on;
			return true;
		}
	}
	return false;
}

static void take_option(int option)
{
	switch (option) {
	case NAME:
	case 'T':
		add_source(optarg, option == 'T');
		break;
	case 'C':
		change_directory(optarg);
		break;
	case 'f':
		if (options.archive)
			cli_fail(NULL, "only one archive can be written");
		options.archive = optarg;
		break;
	case 'h':
		options.walk.flags |= DISKORDER_FOLLOW_ALL;
		break;
	case 'H':
		options.format = parse_format(optarg);
		break;
	case 'I':
		set_compressor(optarg);
		break;
	case 'X':
		patterns_read(&options.excludes, optarg);
		break;
	case OPT_EXCLUDE:
		patterns_add(&options.excludes, optarg);
		break;
	case OPT_EXCLUDE_VCS:
		for (size_t i = 0; i < ARRAY_SIZE(vcs_names); i++)
			patterns_add(&options.excludes, vcs_names[i]);
		break;
	case OPT_OWNER:
		options.user = parse_owner(optarg, true);
		break;
	case OPT_GROUP:
		options.group = parse_owner(optarg, false);
		break;
	case 'p':
	case 'S':
	case OPT_VERBATIM:
		/* Always so. */
		break;
	case 'A':
	case 'd':
	case 'r':
	case 't':
	case 'u':
	case 'x':
		cli_fail(NULL, "this program only creates archives; use tar for -%c", option);
	default:
		if (!set_switch(option) && !choose_compressor(option))
			cli_option(option, optarg, help, &options.walk);
	}
}

void options_parse(int argc, char **argv)
{
	static char **words;
	int option;

	words = argc > 1 && argv[1][0] != '-' ? spell_out_old_style(&argc, argv) : argv;
	options.sources = cli_must(calloc(argc, sizeof(*options.sources)));
	options.progress = isatty(STDERR_FILENO) && tcgetpgrp(STDERR_FILENO) == getpgrp();
	while ((option = getopt_long(argc, words, SHORT_OPTIONS, long_options, NULL)) != -1)
		take_option(option);
	while (optind < argc)
		add_source(words[optind++], false);

	if (!state.create || !options.source_count) {
		cli_warn(NULL, state.create ? "name at least one file to archive" :
					      "give -c to create an archive");
		cli_suggest_help();
	}
	if (!options.archive)
		options.archive = getenv("TAPE") ?: "-";
	if (state.auto_compress && !options.compressor)
		choose_compressor_by_suffix();
}
