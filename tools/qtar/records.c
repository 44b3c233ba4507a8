// SPDX-License-Identifier: GPL-2.0
/* The two kinds of record that we put before a header of libarchive's. */
#include <string.h>
#include <sys/param.h>

#include "qtar.h"

#define USTAR_MAGIC	"ustar\0" "00"
#define GNU_MAGIC	"ustar  "

struct header {
	char name[USTAR_NAME];
	char mode[8], uid[8], gid[8], size[12], mtime[12], checksum[8];
	char type;
	char link[USTAR_NAME];
	char magic[8];
	char rest[247];
};

_Static_assert(sizeof(struct header) == TAR_BLOCK, "a header is one block");

static void put_digits(char *field, size_t count, uint64_t number, unsigned int base)
{
	for (; count--; number /= base)
		field[count] = '0' + number % base;
}

static void write_record(struct header *header, const char *body, size_t size)
{
	static const char zeros[TAR_BLOCK];
	const unsigned char *bytes = (const unsigned char *)header;
	unsigned int sum = 0;

	put_digits(header->mode, sizeof(header->mode) - 1, 0644, 8);
	put_digits(header->uid, sizeof(header->uid) - 1, 0, 8);
	put_digits(header->gid, sizeof(header->gid) - 1, 0, 8);
	put_digits(header->size, sizeof(header->size) - 1, size, 8);
	put_digits(header->mtime, sizeof(header->mtime) - 1, 0, 8);
	memset(header->checksum, ' ', sizeof(header->checksum));
	for (size_t i = 0; i < TAR_BLOCK; i++)
		sum += bytes[i];
	put_digits(header->checksum, sizeof(header->checksum) - 2, sum, 8);
	header->checksum[sizeof(header->checksum) - 2] = '\0';

	output_write(header, TAR_BLOCK);
	output_write(body, size);
	output_write(zeros, -size % TAR_BLOCK);
}

bool is_ascii(const char *text)
{
	while (*text && !(*text & 0x80))
		text++;
	return !*text;
}

/*
 * pax has no way to store bytes beyond ASCII that all readers take quietly. As UTF-8, bsdtar
 * normalises them, or fails in the C locale; marked as binary, they make GNU tar warn. They all
 * know GNU's long-name records, which libarchive does not write for pax.
 */
const char *record_name(const char *name, char type)
{
	static char stand_in[USTAR_NAME];
	size_t size, length;

	if (is_ascii(name))
		return name;
	size = strlen(name) + 1;
	write_record(&(struct header){ .name = "././@LongLink", .type = type, .magic = GNU_MAGIC },
		     name, size);

	/* A cut that ended in a slash would make a file look like a directory. */
	length = MIN(size - 1, USTAR_NAME - 2);
	for (size_t i = 0; i < length; i++)
		stand_in[i] = name[i] & 0x80 || (name[i] == '/' && i + 1 == length) ? '_' : name[i];
	stand_in[length] = '\0';
	return stand_in;
}

void record_time(struct timespec time)
{
	char line[] = "30 mtime=SSSSSSSSSS.NNNNNNNNN\n";

	if (!time.tv_nsec)
		return;
	put_digits(strchr(line, 'S'), 10, time.tv_sec, 10);
	put_digits(strchr(line, 'N'), 9, time.tv_nsec, 10);
	write_record(&(struct header){ .name = "PaxHeader", .type = 'x', .magic = USTAR_MAGIC },
		     line, sizeof(line) - 1);
}
