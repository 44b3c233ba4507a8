// SPDX-License-Identifier: GPL-2.0
/*
 * Extended attributes, ACLs and the names of owners. libarchive can fetch these too, but it
 * goes by path, and syncs each file to look for holes.
 */
#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <limits.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/xattr.h>

#include <linux/posix_acl.h>
#include <linux/posix_acl_xattr.h>

#include "qtar.h"

#define ACCESS_ACL	"system.posix_acl_access"
#define DEFAULT_ACL	"system.posix_acl_default"
#define CACHED_NAMES	251

/* Each record is the size of a value, a name with its NUL, and the value. */
struct attributes {
	size_t used;
	char records[];
};

struct cached_name {
	bool known;
	id_t id;
	char *name;
};

static const char *owner_name(id_t id, bool is_user)
{
	static struct cached_name cache[2][CACHED_NAMES];
	struct cached_name *cached = &cache[is_user][id % CACHED_NAMES];

	if (options.numeric_owner)
		return NULL;
	if (!cached->known || cached->id != id) {
		const struct passwd *user = is_user ? getpwuid(id) : NULL;
		const struct group *group = is_user ? NULL : getgrgid(id);

		free(cached->name);
		cached->known = true;
		cached->id = id;
		cached->name = NULL;
		if (user || group)
			cached->name = cli_must(strdup(user ? user->pw_name : group->gr_name));
	}
	return cached->name;
}

const char *user_name(uid_t uid)
{
	return owner_name(uid, true);
}

const char *group_name(gid_t gid)
{
	return owner_name(gid, false);
}

/* 0 if @name is not that of an ACL. */
static int acl_type(const char *name)
{
	if (!strcmp(name, ACCESS_ACL))
		return ARCHIVE_ENTRY_ACL_TYPE_ACCESS;
	return strcmp(name, DEFAULT_ACL) ? 0 : ARCHIVE_ENTRY_ACL_TYPE_DEFAULT;
}

static struct attributes *append(struct attributes *list, const char *name, const char *value,
				 size_t size)
{
	size_t used = list ? list->used : 0, name_size = strlen(name) + 1;
	size_t record_size = sizeof(size) + name_size + size;
	char *at;

	list = cli_must(realloc(list, sizeof(*list) + used + record_size));
	at = mempcpy(list->records + used, &size, sizeof(size));
	memcpy(mempcpy(at, name, name_size), value, size);
	list->used = used + record_size;
	return list;
}

static void complain(struct diskorder_entry *entry)
{
	/* It has gone, or there is no such thing here. */
	if (errno == ENOENT || errno == ENODATA || errno == EOPNOTSUPP)
		return;
	cli_warn(diskorder_entry_path(entry), "Cannot read extended attributes: %m");
	read_failed();
}

struct attributes *attributes_read(struct diskorder_entry *entry)
{
	static char names[XATTR_LIST_MAX], value[XATTR_SIZE_MAX], by_proc[2 * PATH_MAX];
	const char *path = diskorder_entry_name(entry);
	int fd = diskorder_entry_fd(entry);
	struct attributes *list = NULL;
	ssize_t length;

	if (!options.xattrs && !options.acls)
		return NULL;
	/* There is no listxattrat(), and a symlink or a device must not be opened. */
	if (fd < 0 && *path != '/' && diskorder_entry_dirfd(entry) != AT_FDCWD) {
		snprintf(by_proc, sizeof(by_proc), "/proc/self/fd/%d/%s",
			 diskorder_entry_dirfd(entry), path);
		path = by_proc;
	}
	/* Most files have none, and asking for the length spares the kernel a buffer. */
	length = fd < 0 ? llistxattr(path, NULL, 0) : flistxattr(fd, NULL, 0);
	if (length > 0)
		length = fd < 0 ? llistxattr(path, names, sizeof(names)) :
				  flistxattr(fd, names, sizeof(names));
	if (length < 0)
		complain(entry);

	for (const char *name = names; name - names < length; name += strlen(name) + 1) {
		ssize_t size;

		if (!(acl_type(name) ? options.acls : options.xattrs))
			continue;
		size = fd < 0 ? lgetxattr(path, name, value, sizeof(value)) :
				fgetxattr(fd, name, value, sizeof(value));
		if (size < 0)
			complain(entry);
		else
			list = append(list, name, value, size);
	}
	return list;
}

static void store_acl_entry(struct archive_entry *header, int type,
			    const struct posix_acl_xattr_entry *entry)
{
	int permissions = le16toh(entry->e_perm), id = le32toh(entry->e_id), tag;
	const char *name = NULL;

	switch (le16toh(entry->e_tag)) {
	case ACL_USER_OBJ:
		/* This is in the mode, which may have been widened on purpose. */
		if (type == ARCHIVE_ENTRY_ACL_TYPE_ACCESS)
			return;
		tag = ARCHIVE_ENTRY_ACL_USER_OBJ;
		break;
	case ACL_USER:
		tag = ARCHIVE_ENTRY_ACL_USER;
		name = user_name(id);
		break;
	case ACL_GROUP_OBJ:
		tag = ARCHIVE_ENTRY_ACL_GROUP_OBJ;
		break;
	case ACL_GROUP:
		tag = ARCHIVE_ENTRY_ACL_GROUP;
		name = group_name(id);
		break;
	case ACL_MASK:
		tag = ARCHIVE_ENTRY_ACL_MASK;
		break;
	default:
		tag = ARCHIVE_ENTRY_ACL_OTHER;
	}
	archive_entry_acl_add_entry(header, type, permissions, tag, id, name);
}

static void store_acl(struct archive_entry *header, int type, const char *value, size_t size)
{
	struct posix_acl_xattr_entry entry;

	for (size_t at = sizeof(struct posix_acl_xattr_header); at + sizeof(entry) <= size;
	     at += sizeof(entry)) {
		memcpy(&entry, value + at, sizeof(entry));
		store_acl_entry(header, type, &entry);
	}
}

void attributes_store(const struct attributes *attributes, struct archive_entry *header)
{
	for (size_t at = 0; attributes && at < attributes->used;) {
		const char *name = attributes->records + at + sizeof(size_t);
		const char *value = name + strlen(name) + 1;
		size_t size;

		memcpy(&size, attributes->records + at, sizeof(size));
		if (acl_type(name))
			store_acl(header, acl_type(name), value, size);
		else
			archive_entry_xattr_add_entry(header, name, value, size);
		at = value + size - attributes->records;
	}
}
