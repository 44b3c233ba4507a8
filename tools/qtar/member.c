// SPDX-License-Identifier: GPL-2.0
/* Writes one member, header and data, through libarchive. */
#include <archive.h>
#include <errno.h>
#include <inttypes.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "qtar.h"

/* The fields of a tar header that a long-name record needs. */
enum { NAME_SIZE = 100, MODE_AT = 100, SIZE_AT = 124, SUM_AT = 148, TYPE_AT = 156, MAGIC_AT = 257 };

static struct archive *archive;
static struct archive_entry *header;
static struct inode_map first_names;
static FILE *listing;
static locale_t bytes_locale;

static la_ssize_t write_out(struct archive *from, void *context, const void *bytes, size_t size)
{
	(void)from;
	(void)context;
	output_write(bytes, size);
	return size;
}

static void must(la_ssize_t result)
{
	if (result < 0)
		cli_fail(NULL, "libarchive: %s", archive_error_string(archive) ?: "failed");
}

static bool is_pax(void)
{
	return options.format == ARCHIVE_FORMAT_TAR_PAX_INTERCHANGE;
}

void members_begin(void)
{
	archive = cli_must(archive_write_new());
	header = cli_must(archive_entry_new2(archive));
	bytes_locale = cli_must(newlocale(LC_ALL_MASK, "C", NULL));
	listing = strcmp(options.archive, "-") ? stdout : stderr;
	must(archive_write_set_format(archive, options.format));
	/* GNU tar knows only this spelling of attributes. */
	if (is_pax())
		must(archive_write_set_options(archive, "xattrheader=SCHILY"));
	must(archive_write_set_bytes_per_block(archive, 0));
	must(archive_write_open(archive, NULL, NULL, write_out, NULL));
}

void members_end(void)
{
	must(archive_write_close(archive));
	archive_write_free(archive);
	archive_entry_free(header);
}

static bool is_ascii(const char *text)
{
	while (*text && !(*text & 0x80))
		text++;
	return !*text;
}

/*
 * pax has no way to store bytes beyond ASCII that all readers take quietly. As UTF-8, bsdtar
 * normalises them, or fails in the C locale; marked as binary, they make GNU tar warn. So such
 * a name goes in a GNU long-name record of @type, which libarchive does not write for pax.
 * Returns what to put in the header proper.
 */
static const char *write_name_record(const char *name, char type)
{
	static char stand_in[NAME_SIZE];
	char block[TAR_BLOCK] = "././@LongLink";
	size_t size = strlen(name) + 1, length = MIN(size - 1, NAME_SIZE - 2);
	unsigned int sum = 0;

	if (!is_pax() || is_ascii(name))
		return name;
	memcpy(block + MODE_AT, "0000644", sizeof("0000644"));
	snprintf(block + SIZE_AT, SUM_AT - SIZE_AT, "%011zo", size);
	memset(block + SUM_AT, ' ', TYPE_AT - SUM_AT);
	block[TYPE_AT] = type;
	memcpy(block + MAGIC_AT, "ustar  ", sizeof("ustar  "));
	for (size_t i = 0; i < TAR_BLOCK; i++)
		sum += (unsigned char)block[i];
	snprintf(block + SUM_AT, TYPE_AT - SUM_AT, "%06o", sum);
	output_write(block, TAR_BLOCK);
	output_write(name, size);
	output_write(memset(block, 0, TAR_BLOCK), -size % TAR_BLOCK);

	/* A cut that ended in a slash would make a file look like a directory. */
	for (size_t i = 0; i < length; i++)
		stand_in[i] = name[i] & 0x80 || (name[i] == '/' && i + 1 == length) ? '_' : name[i];
	stand_in[length] = '\0';
	return stand_in;
}

static void describe(const struct member *member)
{
	const struct stat *stat = member->stat;
	uid_t uid = options.user.forced ? options.user.id : stat->st_uid;
	gid_t gid = options.group.forced ? options.group.id : stat->st_gid;

	archive_entry_clear(header);
	archive_entry_set_mode(header, stat->st_mode);
	archive_entry_set_mtime(header, stat->st_mtim.tv_sec, stat->st_mtim.tv_nsec);
	archive_entry_set_size(header, 0);
	archive_entry_set_uid(header, uid);
	archive_entry_set_gid(header, gid);
	if (!options.numeric_owner) {
		archive_entry_copy_uname(header, options.user.name ?: user_name(uid));
		archive_entry_copy_gname(header, options.group.name ?: group_name(gid));
	}
	if (S_ISCHR(stat->st_mode) || S_ISBLK(stat->st_mode))
		archive_entry_set_rdev(header, stat->st_rdev);
	attributes_store(member->attributes, header);
}

/* Returns whether the file has holes. Unlike FIEMAP, SEEK_DATA knows of unsynced data. */
static bool map_holes(int fd, const struct stat *stat)
{
	off_t start, end = 0, size = stat->st_size;

	if (!is_pax() || stat->st_blocks >= howmany(size, 512))
		return false;
	while (end < size && (start = lseek(fd, end, SEEK_DATA)) >= 0 && start < size) {
		end = lseek(fd, start, SEEK_HOLE);
		end = end <= start ? size : MIN(end, size);
		archive_entry_sparse_add_entry(header, start, end - start);
	}
	if (end < size && start < 0 && errno != ENXIO)
		archive_entry_sparse_clear(header);
	else if (!end)
		archive_entry_sparse_add_entry(header, 0, 0);
	return archive_entry_sparse_reset(header);
}

struct copy {
	struct diskorder_entry *file;
	uint64_t offset;
	uint64_t size;
	bool sparse;
	bool broken;	/* the rest is zeros */
};

static void report_short_read(const struct copy *copy, ssize_t result)
{
	int errnum = errno;
	const char *path = diskorder_entry_path(copy->file);

	if (result) {
		cli_warn(path, "Read error at byte %" PRIu64 ": %s; padding with zeros", copy->offset,
			 strerror(errnum));
		read_failed();
	} else {
		cli_warn(path, "File shrank by %" PRIu64 " bytes; padding with zeros",
			 copy->size - copy->offset);
		raise_status(options.ignore_failed_read ? 0 : STATUS_DIFFERS);
	}
}

/* libarchive wants to be handed the holes too, and drops them unseen. */
static void copy_up_to(struct copy *copy, uint64_t end, bool is_hole)
{
	static char spare[1 << 20];

	while (copy->offset < end) {
		/* A sparse member's map goes out with its first data, and would overwrite that. */
		size_t size = sizeof(spare);
		char *bytes = copy->sparse ? spare : output_space(&size);

		size = MIN(size, end - copy->offset);
		if (!is_hole && !copy->broken) {
			ssize_t length = diskorder_entry_pread(copy->file, bytes, size, copy->offset);

			copy->broken = length <= 0;
			if (copy->broken)
				report_short_read(copy, length);
			else
				size = length;
		}
		if (!is_hole && copy->broken)
			memset(bytes, 0, size);
		must(archive_write_data(archive, bytes, size));
		copy->offset += size;
		progress_add(0, size);
	}
}

static bool has_changed(int fd, const struct stat *before)
{
	struct stat after;

	return !fstat(fd, &after) &&
	       (after.st_size != before->st_size || after.st_ctim.tv_sec != before->st_ctim.tv_sec ||
		after.st_ctim.tv_nsec != before->st_ctim.tv_nsec);
}

static void copy_data(const struct member *member, bool sparse)
{
	struct copy copy = { .file = member->file, .size = member->stat->st_size, .sparse = sparse };
	la_int64_t start, length;

	archive_entry_sparse_reset(header);
	while (sparse && archive_entry_sparse_next(header, &start, &length) == ARCHIVE_OK) {
		copy_up_to(&copy, start, true);
		copy_up_to(&copy, start + length, false);
	}
	copy_up_to(&copy, copy.size, sparse);

	if (!copy.broken && has_changed(diskorder_entry_fd(copy.file), member->stat)) {
		cli_warn(diskorder_entry_path(copy.file), "file changed as we read it");
		raise_status(options.ignore_failed_read ? 0 : STATUS_DIFFERS);
	}
}

static void list(const char *name)
{
	progress_hide();
	cli_put_escaped(name, listing);
	putc('\n', listing);
}

void member_write(const struct member *member)
{
	const struct stat *stat = member->stat;
	bool linked = stat->st_nlink > 1 && !S_ISDIR(stat->st_mode), sparse = false;
	const char *first = linked ? inode_map_get(&first_names, stat->st_dev, stat->st_ino) : NULL;
	int result;

	describe(member);
	if (first) {
		archive_entry_copy_hardlink(header, write_name_record(first, 'K'));
	} else if (member->symlink) {
		archive_entry_copy_symlink(header, write_name_record(member->symlink, 'K'));
	} else if (member->file) {
		archive_entry_set_size(header, stat->st_size);
		sparse = map_holes(diskorder_entry_fd(member->file), stat);
	}
	/* The name in a sparse member's pax header overrides any record. */
	archive_entry_copy_pathname(header,
				    sparse ? member->name : write_name_record(member->name, 'L'));

	/* In a UTF-8 locale, libarchive would normalise what it is given. */
	uselocale(bytes_locale);
	result = archive_write_header(archive, header);
	uselocale(LC_GLOBAL_LOCALE);
	if (result == ARCHIVE_FAILED && !is_pax()) {
		cli_warn(member->name, "%s; not dumped", archive_error_string(archive));
		raise_status(STATUS_FAILURE);
		return;
	}
	must(result == ARCHIVE_WARN ? 0 : result);
	if (options.verbose && !member->repeated)
		list(member->name);
	if (member->file && !first)
		copy_data(member, sparse);
	must(archive_write_finish_entry(archive));
	if (linked && !first)
		inode_map_add(&first_names, stat->st_dev, stat->st_ino,
			      cli_must(strdup(member->name)));
	progress_add(!member->repeated, 0);
}
