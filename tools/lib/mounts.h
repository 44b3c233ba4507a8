/* SPDX-License-Identifier: GPL-2.0 */
/* This process's mount table, which a thread reads once. */
#ifndef MOUNTS_H
#define MOUNTS_H

#include <libmount/libmount.h>

/* Each returns NULL if there is none, as in a chroot. */
struct libmnt_fs *mount_holding(const char *path);
struct libmnt_fs *mount_of_type(const char *type);
/* Frees the table, with all that those returned. The next call reads it anew. */
void mounts_forget(void);

#endif
