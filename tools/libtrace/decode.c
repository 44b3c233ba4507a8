// SPDX-License-Identifier: GPL-2.0
/* One record of a trace, and what is often mistaken for one. */
#include <byteswap.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "internal.h"

#define MAGIC		(BLK_IO_TRACE_MAGIC | 7)
#define VERSION_MASK	0xffU
/* Not in the headers of kernels before 5.10. */
#define ACTION_CGROUP	(1U << 8)
#define SNIFF_SIZE	512

static uint32_t magic_at(const char *data, size_t size)
{
	uint32_t magic = 0;

	if (size >= sizeof(magic))
		memcpy(&magic, data, sizeof(magic));
	return magic;
}

bool record_starts_at(const char *data, size_t size)
{
	uint32_t magic = magic_at(data, size);

	return magic == MAGIC || magic == bswap_32(MAGIC);
}

static void swap_header(struct blk_io_trace *header)
{
	header->time = bswap_64(header->time);
	header->sector = bswap_64(header->sector);
	header->bytes = bswap_32(header->bytes);
	header->action = bswap_32(header->action);
	header->pid = bswap_32(header->pid);
	header->device = bswap_32(header->device);
	header->error = bswap_16(header->error);
	header->pdu_len = bswap_16(header->pdu_len);
}

size_t record_decode(const char *data, size_t size, struct trace_event *event)
{
	struct blk_io_trace header;
	bool swapped;

	if (size < sizeof(header) || !record_starts_at(data, size))
		return 0;
	memcpy(&header, data, sizeof(header));
	swapped = header.magic != MAGIC;
	if (swapped)
		swap_header(&header);
	if (header.pdu_len > size - sizeof(header))
		return 0;

	*event = (struct trace_event) {
		.time = header.time,
		.pid = header.pid,
		.device = header.device,
		.categories = header.action >> BLK_TC_SHIFT,
		.action = header.action & 0xff,
		.payload = data + sizeof(header),
		.payload_length = header.pdu_len,
	};
	/* In a note the kernel leaves these as it found them in the buffer. */
	if (!trace_is_note(event)) {
		event->sector = header.sector;
		event->bytes = header.bytes;
		event->error = abs((int16_t)header.error);
	}
	if ((header.action & ACTION_CGROUP) && header.pdu_len >= sizeof(event->cgroup)) {
		memcpy(&event->cgroup, event->payload, sizeof(event->cgroup));
		if (swapped)
			event->cgroup = bswap_64(event->cgroup);
		event->payload += sizeof(event->cgroup);
		event->payload_length -= sizeof(event->cgroup);
	}
	return sizeof(header) + header.pdu_len;
}

static bool starts_with(const char *data, size_t size, const char *prefix)
{
	return size >= strlen(prefix) && !memcmp(data, prefix, strlen(prefix));
}

static bool is_text(const char *data, size_t size)
{
	if (starts_with(data, size, "\xff\xfe") || starts_with(data, size, "\xfe\xff"))
		return true;	/* UTF-16 */
	for (size_t i = 0; i < MIN(size, SNIFF_SIZE); i++)
		if (iscntrl((unsigned char)data[i]) && !isspace((unsigned char)data[i]))
			return false;
	return true;
}

const char *record_diagnose(const char *data, size_t size)
{
	static const char *const compressed[] = {
		"\x1f\x8b", "\3757zXZ", "\x28\xb5\x2f\xfd", "BZh", "PK\x03\x04",
	};
	uint32_t magic = magic_at(data, size);

	if (record_starts_at(data, size))
		return "truncated or damaged before the end of its first event";
	if ((magic & ~VERSION_MASK) == BLK_IO_TRACE_MAGIC ||
	    (bswap_32(magic) & ~VERSION_MASK) == BLK_IO_TRACE_MAGIC)
		return "a version of blktrace's format other than 7, the only one supported";
	for (size_t i = 0; i < ARRAY_SIZE(compressed); i++)
		if (starts_with(data, size, compressed[i]))
			return "compressed; unpack it first, or into a pipe, and give - as the trace";
	if (is_text(data, size))
		return "text, such as blkparse prints, not a binary trace; give blktrace's own files (NAME.blktrace.N) or the dump of blkparse -d";
	return "not a trace: blktrace's magic number is missing";
}
