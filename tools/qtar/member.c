// SPDX-License-Identifier: GPL-2.0
/*
 * Writes one member, header and data, through libarchive.
 *
 * Its pax writer spends as long on a header as GNU tar does on a whole small file. So a member
 * that needs pax only for its nanoseconds gets those from records.c, and the rest from the
 * ustar writer. Neither writer buffers, so they can share the output.
 */
#include <archive.h>
#include <errno.h>
#include <inttypes.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "qtar.h"

/* What libarchive puts in a ustar header. */
#define USTAR_PREFIX		155
#define USTAR_OWNER_NAME	31
#define USTAR_MAX_ID		0777777
#define USTAR_MAX_NUMBER	077777777777

static struct archive *full_writer, *plain_writer;
/* One of those two, for the member at hand. */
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

static struct archive *new_writer(int format)
{
	archive = cli_must(archive_write_new());
	must(archive_write_set_format(archive, format));
	/* GNU tar knows only this spelling of attributes. */
	if (format == ARCHIVE_FORMAT_TAR_PAX_INTERCHANGE)
		must(archive_write_set_options(archive, "xattrheader=SCHILY"));
	must(archive_write_set_bytes_per_block(archive, 0));
	must(archive_write_open(archive, NULL, NULL, write_out, NULL));
	return archive;
}

void members_begin(void)
{
	plain_writer = new_writer(ARCHIVE_FORMAT_TAR_USTAR);
	full_writer = new_writer(options.format);
	header = cli_must(archive_entry_new2(full_writer));
	bytes_locale = cli_must(newlocale(LC_ALL_MASK, "C", NULL));
	listing = strcmp(options.archive, "-") ? stdout : stderr;
}

void members_end(void)
{
	archive_entry_free(header);
	archive = full_writer;
	must(archive_write_close(full_writer));
	archive_write_free(full_writer);
	/* This adds two more blocks of zeros to the two that end the archive. */
	archive_write_free(plain_writer);
}

static const char *stored_name(const char *name, char record_type)
{
	return is_pax() ? record_name(name, record_type) : name;
}

static bool path_fits_ustar(const char *path)
{
	size_t length = strlen(path);
	const char *slash;

	if (length < USTAR_NAME)
		return true;
	slash = strchr(path + length - USTAR_NAME, '/');
	return slash && slash > path && slash[1] && slash - path < USTAR_PREFIX;
}

static bool owner_fits_ustar(la_int64_t id, const char *name)
{
	return id <= USTAR_MAX_ID &&
	       (!name || (strlen(name) <= USTAR_OWNER_NAME && is_ascii(name)));
}

static bool header_is_plain(const struct member *member)
{
	const struct stat *stat = member->stat;

	return (S_ISREG(stat->st_mode) || S_ISDIR(stat->st_mode)) && !member->attributes &&
	       !archive_entry_hardlink(header) && stat->st_size <= USTAR_MAX_NUMBER &&
	       stat->st_mtime >= 0 && stat->st_mtime <= USTAR_MAX_NUMBER &&
	       path_fits_ustar(archive_entry_pathname(header)) &&
	       owner_fits_ustar(archive_entry_uid(header), archive_entry_uname(header)) &&
	       owner_fits_ustar(archive_entry_gid(header), archive_entry_gname(header));
}

static void describe(const struct member *member)
{
	const struct stat *stat = member->stat;
	uid_t uid = options.user.forced ? options.user.id : stat->st_uid;
	gid_t gid = options.group.forced ? options.group.id : stat->st_gid;

	/* A plain member has set nothing that is not set again, and its buffers can stay. */
	if (archive != plain_writer)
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
		cli_warn(path, "Read error at byte %" PRIu64 ": %s; padding with zeros",
			 copy->offset, strerror(errnum));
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
			ssize_t length = diskorder_entry_pread(copy->file, bytes, size,
							       copy->offset);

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
	       (after.st_size != before->st_size ||
		after.st_ctim.tv_sec != before->st_ctim.tv_sec ||
		after.st_ctim.tv_nsec != before->st_ctim.tv_nsec);
}

static void copy_data(const struct member *member, bool sparse)
{
	struct copy copy = {
		.file = member->file, .size = member->stat->st_size, .sparse = sparse,
	};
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
		archive_entry_copy_hardlink(header, stored_name(first, 'K'));
	} else if (member->symlink) {
		archive_entry_copy_symlink(header, stored_name(member->symlink, 'K'));
	} else if (member->file) {
		archive_entry_set_size(header, stat->st_size);
		sparse = map_holes(diskorder_entry_fd(member->file), stat);
	}
	/* The name in a sparse member's pax header overrides any record. */
	archive_entry_copy_pathname(header, sparse ? member->name : stored_name(member->name, 'L'));
	archive = is_pax() && !sparse && header_is_plain(member) ? plain_writer : full_writer;
	if (archive == plain_writer)
		record_time(stat->st_mtim);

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
	if (member->file && !first && stat->st_size)
		copy_data(member, sparse);
	must(archive_write_finish_entry(archive));
	if (linked && !first)
		inode_map_add(&first_names, stat->st_dev, stat->st_ino,
			      cli_must(strdup(member->name)));
	progress_add(!member->repeated, 0);
}
