// SPDX-License-Identifier: GPL-2.0
/* du, with inodes read in disk order. The walk builds a tree, which report.c then prints. */
#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/vfs.h>

#include "qdu.h"

static int exit_status;
static struct node *roots, **roots_end = &roots;
/* Arguments that are files: another argument's tree may hold them too. */
static struct inode_map named_files;
static struct inode_map entered;

static bool follows_all(void)
{
	return options.walk.flags & DISKORDER_FOLLOW_ALL;
}

static bool may_repeat(const struct stat *stat)
{
	if (options.count_links)
		return false;
	if (follows_all())
		return true;
	if (S_ISDIR(stat->st_mode))
		return options.root_count > 1;
	return stat->st_nlink > 1 || inode_map_get(&named_files, stat->st_dev, stat->st_ino);
}

static uint64_t amount_of(const struct stat *stat)
{
	if (options.inodes)
		return 1;
	return options.apparent ? (uint64_t)MAX(stat->st_size, 0) : stat->st_blocks * 512ULL;
}

static struct node *add_node(struct diskorder_entry *entry, const struct stat *stat)
{
	const char *name = diskorder_entry_name(entry);
	struct node *node = cli_must(malloc(sizeof(*node) + strlen(name) + 1));
	struct node *parent = diskorder_entry_data(entry);

	*node = (struct node){
		.parent = parent,
		.amount = amount_of(stat),
		.dev = stat->st_dev,
		.ino = stat->st_ino,
		.index = diskorder_entry_index(entry),
		.is_dir = S_ISDIR(stat->st_mode),
		.may_repeat = may_repeat(stat),
	};
	memcpy(node->name, name, strlen(name) + 1);
	if (parent) {
		node->next = parent->children;
		parent->children = node;
	} else {
		*roots_end = node;
		roots_end = &node->next;
	}
	return node;
}

/* du does not sort where it knows that to gain nothing. */
static bool du_would_sort(int dirfd)
{
	struct statfs statfs;
	uint32_t magic = fstatfs(dirfd, &statfs) ? 0 : statfs.f_type;

	return magic != TMPFS_MAGIC && magic != NFS_SUPER_MAGIC && magic != CIFS_SUPER_MAGIC;
}

static void count_entry(struct node *dir, struct diskorder_entry *entry)
{
	if (++dir->entries == DU_SORTS_ABOVE)
		dir->du_sorts = du_would_sort(diskorder_entry_dirfd(entry));
}

/* By a symlink or a bind mount. */
static bool closes_loop(const struct node *parent, const struct stat *stat)
{
	for (; parent; parent = parent->parent)
		if (parent->ino == stat->st_ino && parent->dev == stat->st_dev)
			return true;
	return false;
}

static enum diskorder_action report(void *context, struct diskorder_entry *entry,
				    enum diskorder_problem problem, int errnum)
{
	(void)context;
	cli_report(entry, problem, errnum);
	exit_status = 1;
	return DISKORDER_SKIP;
}

static enum diskorder_action visit(void *context, struct diskorder_entry *entry)
{
	struct node *parent = diskorder_entry_data(entry);
	const struct stat *stat;

	if (parent)
		count_entry(parent, entry);
	if (options.excludes.count &&
	    patterns_match(&options.excludes, diskorder_entry_path(entry), 0))
		return DISKORDER_SKIP;
	stat = diskorder_entry_stat(entry);
	if (!stat || (options.one_file_system && diskorder_entry_crosses_device(entry)))
		return DISKORDER_SKIP;
	if (S_ISLNK(stat->st_mode) && (follows_all() || (options.walk.flags && !parent)))
		return report(context, entry, DISKORDER_CANNOT_STAT, ENOENT);

	if (S_ISDIR(stat->st_mode)) {
		if (closes_loop(parent, stat))
			return DISKORDER_SKIP;
		diskorder_entry_set_data(entry, add_node(entry, stat));
		return DISKORDER_TAKE;
	}
	if (!parent || may_repeat(stat) ||
	    (options.all && diskorder_entry_depth(entry) <= options.max_depth))
		add_node(entry, stat);
	else
		parent->amount = amount_add(parent->amount, amount_of(stat));
	return DISKORDER_SKIP;
}

/* Symlinks can give a directory more paths than there is time to walk. */
static enum diskorder_action enter_once(void *context, struct diskorder_entry *entry)
{
	struct node *dir = diskorder_entry_data(entry);

	(void)context;
	dir->left_out = !inode_map_add(&entered, dir->dev, dir->ino, &entered);
	return dir->left_out ? DISKORDER_SKIP : DISKORDER_TAKE;
}

static void find_named_files(void)
{
	int flags = options.walk.flags ? 0 : AT_SYMLINK_NOFOLLOW;
	struct stat stat;

	for (size_t i = 0; i < options.root_count; i++)
		if (!fstatat(AT_FDCWD, options.roots[i], &stat, flags) && !S_ISDIR(stat.st_mode))
			inode_map_add(&named_files, stat.st_dev, stat.st_ino, &named_files);
}

int main(int argc, char **argv)
{
	struct diskorder *walk;
	uint64_t total = 0;

	setlocale(LC_ALL, "");
	options_parse(argc, argv);
	options.walk.visit = visit;
	options.walk.error = report;
	if (follows_all() && !options.count_links) {
		options.walk.enter = enter_once;
		/* The path that is walked must be the one that du takes. */
		if (options.walk.order == DISKORDER_AUTO)
			options.walk.order = DISKORDER_NONE;
	}
	if (options.root_count > 1)
		find_named_files();

	walk = cli_start(&options.walk);
	for (size_t i = 0; i < options.root_count; i++)
		cli_add(walk, AT_FDCWD, options.roots[i], NULL);
	cli_finish(walk);

	while (roots) {
		struct node *root = roots;

		roots = root->next;
		total = amount_add(total, report_tree(root));
	}
	if (options.total)
		report_line(total, "total");
	cli_flush();
	return exit_status;
}
