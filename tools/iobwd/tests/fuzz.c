// SPDX-License-Identifier: GPL-2.0
/*
 * libFuzzer's entry, for the protocol and the settings. Any bytes are refused
 * with a reason, or mean something that reads the same once it is written out.
 */
#include <assert.h>
#include <string.h>

#include "config.h"
#include "kfile.h"
#include "protocol.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void fuzz_request(const char *bytes, size_t size)
{
	struct request request, again;
	char packet[PACKET_MAX];
	const char *problem;

	if (request_parse(bytes, size, &request))
		return;
	assert(request.level < IOPRIO_NR_LEVELS && request.attr.rate <= IOPRIO_BW_RATE_MAX);
	problem = request_parse(packet, request_format(&request, packet), &again);
	assert(!problem && again.verb == request.verb && again.level == request.level);
	assert(again.pid == request.pid && again.reset_on_fork == request.reset_on_fork);
	assert(!memcmp(&again.attr, &request.attr, sizeof(again.attr)));
	assert(!memcmp(&again.areas, &request.areas, sizeof(again.areas)));
}

static void fuzz_reply(const char *bytes, size_t size)
{
	struct reply reply, again;
	char packet[PACKET_MAX];
	const char *problem;

	if (reply_parse(bytes, size, &reply))
		return;
	problem = reply_parse(packet, reply_format(&reply, packet), &again);
	assert(!problem && again.error == reply.error && again.wait_ns == reply.wait_ns);
	assert(again.fit_rate == reply.fit_rate && !strcmp(again.text, reply.text));
}

static bool look_up(enum quota_kind kind, const char *name, uint32_t *id)
{
	*id = (unsigned char)*name + kind;
	return *name >= 'a';
}

/* NULL if it is refused */
static char *understood(const char *bytes, size_t size)
{
	struct config config;
	AUTO_FREE char *complaint = config_parse(bytes, size, look_up, &config);
	char *text = NULL;

	if (complaint) {
		assert(*complaint >= '1' && *complaint <= '9' && !strchr(complaint, '\n'));
	} else {
		FILE *out = open_memstream(&text, &size);

		assert(out);
		config_print(&config, out);
		fclose(out);
	}
	config_free(&config);
	return text;
}

static void fuzz_config(const char *bytes, size_t size)
{
	AUTO_FREE char *text = understood(bytes, size);
	AUTO_FREE char *again = text ? understood(text, strlen(text)) : NULL;

	assert(!text || (again && !strcmp(text, again)));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	fuzz_request((const char *)data, size);
	fuzz_reply((const char *)data, size);
	fuzz_config((const char *)data, size);
	return 0;
}
