// SPDX-License-Identifier: GPL-2.0
#include "config.h"

#include <ctype.h>
#include <iconv.h>
#include <inttypes.h>
#include <stddef.h>
#include <string.h>

#include "ioprio_abi.h"
#include "kfile.h"
#include "text.h"
#include "units.h"

#define MOST_SECTIONS	4096
#define LINE_MAX_BYTES	1024
/* What a section leaves out. No value that can be typed is this. */
#define INHERITED	(UINT64_MAX - 1)
#define PERCENT		(WHOLE_SHARE / 100)
#define DIGITS		"0123456789"
#define UTF8_BOM	"\xef\xbb\xbf"
#define UTF8_NBSP	"\xc2\xa0"

static const struct quota default_quota = {
	.share = WHOLE_SHARE / 2,
	.rate = UNLIMITED,
	.grants = 16,
	.deadline_ns = IOPRIO_BW_DEADLINE_MIN_NS,
};

/* Each of these returns NULL, or why the text is refused. */

static const char *parse_share(const char *text, uint64_t *value)
{
	const char *end = text + strspn(text, DIGITS ".");
	char *parsed;
	double percent = strtod(text, &parsed);

	if (end == text || parsed != end || strcmp(end + strspn(end, " "), "%") != 0 || percent > 100)
		return "it takes 0% to 100%, like 25% or 12.5%";
	*value = (uint64_t)(percent * WHOLE_SHARE / 100 + 0.5);
	return NULL;
}

static const char *parse_switch(const char *text, uint64_t *value)
{
	static const char *const words[] = { "no", "yes", "off", "on", "false", "true", "0", "1" };

	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		if (!strcasecmp(text, words[i])) {
			*value = i % 2;
			return NULL;
		}
	}
	return "it takes yes or no";
}

static const char *parse_rate(const char *text, uint64_t *value)
{
	if (!strcasecmp(text, "unlimited")) {
		*value = UNLIMITED;
		return NULL;
	}
	return units_parse(UNITS_RATE, text, value) ?:
	       *value > IOPRIO_BW_RATE_MAX ? "above 1 TiB/s, write unlimited" :
	       *value && *value < IOPRIO_BW_RATE_MIN ? "no grant is under 4 KiB/s: is a unit missing?" :
	       NULL;
}

static bool parse_whole(const char *text, uint64_t max, uint64_t *value)
{
	*value = strtoull(text, NULL, 10);
	return *text && !text[strspn(text, DIGITS)] && *value <= max;
}

static const char *parse_grants(const char *text, uint64_t *value)
{
	return parse_whole(text, MOST_GRANTS, value) ? NULL : "it takes a whole number from 0 to 4096";
}

static const char *parse_deadline(const char *text, uint64_t *value)
{
	return units_parse(UNITS_TIME, text, value) ?:
	       *value > IOPRIO_BW_DEADLINE_MAX_NS ? "no deadline is over 60 s" : NULL;
}

static const struct setting {
	const char *key;
	bool in_section;
	size_t offset;
	const char *(*parse)(const char *text, uint64_t *value);
} settings[] = {
	{ "best_effort", false, offsetof(struct config, best_effort), parse_share },
	{ "measure", false, offsetof(struct config, measure), parse_switch },
	{ "share", true, offsetof(struct quota, share), parse_share },
	{ "rate", true, offsetof(struct quota, rate), parse_rate },
	{ "grants", true, offsetof(struct quota, grants), parse_grants },
	{ "deadline", true, offsetof(struct quota, deadline_ns), parse_deadline },
};

static const char *const kind_names[] = {
	[QUOTA_DEFAULT] = "default", [QUOTA_USER] = "user", [QUOTA_GROUP] = "group",
};

struct parser {
	struct config *config;
	name_lookup *lookup;
	unsigned int line;
	struct quota *section;			/* NULL before the first */
	unsigned int set_on[ARRAY_SIZE(settings)];	/* the line, within this section */
};

static uint64_t *value_in(void *holder, const struct setting *setting)
{
	return (uint64_t *)((char *)holder + setting->offset);
}

static char *trim(char *text)
{
	size_t length;

	text += strspn(text, " ");
	length = strlen(text);
	while (length && text[length - 1] == ' ')
		text[--length] = '\0';
	return text;
}

static char *unquote(char *text)
{
	size_t length = strlen(text);

	if (length < 2 || !strchr("\"'", *text) || text[length - 1] != *text)
		return text;
	text[length - 1] = '\0';
	return trim(text + 1);
}

/* The functions from here on return NULL, or an allocated complaint. */

static char *find_id(const struct parser *parser, enum quota_kind kind, const char *name,
		     uint32_t *id)
{
	AUTO_FREE char *lower = xasprintf("%s", name);
	uint64_t number;

	if (!*name)
		return xasprintf("[%s] needs a name or a number", kind_names[kind]);
	if (parse_whole(name, UINT32_MAX - 1, &number)) {
		*id = number;
		return NULL;
	}
	for (char *letter = lower; *letter; letter++)
		*letter = (char)tolower((unsigned char)*letter);
	if (parser->lookup(kind, name, id) || parser->lookup(kind, lower, id))
		return NULL;
	return xasprintf("there is no %s '%s'", kind_names[kind], name);
}

static char *open_section(struct parser *parser, struct quota quota)
{
	struct config *config = parser->config;

	for (size_t i = 0; i < config->quotas.count; i++) {
		const struct quota *other = &config->quotas.at[i];

		if (other->line && other->kind == quota.kind && other->id == quota.id)
			return xasprintf("this section is on line %u too", other->line);
	}
	if (config->quotas.count > MOST_SECTIONS)
		return xasprintf("there are more than %d sections", MOST_SECTIONS);

	if (quota.kind == QUOTA_DEFAULT) {
		parser->section = config->quotas.at;
	} else {
		parser->section = array_add(&config->quotas);
		*parser->section = quota;
	}
	parser->section->line = parser->line;
	memset(parser->set_on, 0, sizeof(parser->set_on));
	return NULL;
}

static char *parse_heading(struct parser *parser, char *text)
{
	struct quota quota = {
		.share = INHERITED, .rate = INHERITED, .grants = INHERITED, .deadline_ns = INHERITED,
	};
	char *name, *complaint = NULL;
	const char *word;

	if (text[strlen(text) - 1] != ']')
		return xasprintf("a line that starts with [ must end with ]");
	text[strlen(text) - 1] = '\0';
	name = trim(text + 1);
	word = strsep(&name, " ");

	while (quota.kind < QUOTA_GROUP && strcasecmp(word, kind_names[quota.kind]) != 0)
		quota.kind++;
	if (strcasecmp(word, kind_names[quota.kind]) != 0 || (quota.kind == QUOTA_DEFAULT && name))
		return xasprintf("a section is [default], [user NAME] or [group NAME]");
	if (quota.kind != QUOTA_DEFAULT)
		complaint = find_id(parser, quota.kind, name ? unquote(trim(name)) : "", &quota.id);
	return complaint ?: open_section(parser, quota);
}

static char *parse_assignment(struct parser *parser, char *text)
{
	char *key = trim(strsep(&text, "="));
	const struct setting *setting;
	const char *why;
	size_t index = 0;

	if (!text)
		return xasprintf("'%s' is neither KEY = VALUE nor [SECTION]", key);
	for (char *gap = key; (gap = strpbrk(gap, "- "));)
		*gap = '_';
	while (index < ARRAY_SIZE(settings) && strcasecmp(key, settings[index].key) != 0)
		index++;
	if (index == ARRAY_SIZE(settings))
		return xasprintf("unknown key '%s': here there are %s", key, parser->section ?
				 "share, rate, grants and deadline" : "best_effort and measure");

	setting = &settings[index];
	if (setting->in_section != !!parser->section)
		return xasprintf("%s belongs %s", setting->key, setting->in_section ?
				 "in a section, such as [default]" : "before the first section");
	if (parser->set_on[index])
		return xasprintf("%s is set on line %u too", setting->key, parser->set_on[index]);
	parser->set_on[index] = parser->line;

	text = unquote(trim(text));
	why = setting->parse(text, value_in(parser->section ?: (void *)parser->config, setting));
	return why ? xasprintf("invalid %s '%s': %s", setting->key, text, why) : NULL;
}

static char *parse_line(struct parser *parser, const char *bytes, size_t length)
{
	char line[LINE_MAX_BYTES + 1], *text;
	size_t kept = 0;

	if (memchr(bytes, '\0', length))
		return xasprintf("this is not text: save the file as UTF-8");
	/* Each run of blanks becomes one space, and comments go. */
	for (size_t i = 0; i < length && bytes[i] != '#' && bytes[i] != ';'; i++) {
		size_t blank = isspace((unsigned char)bytes[i]) ? 1 :
			       length - i >= 2 && !memcmp(bytes + i, UTF8_NBSP, 2) ? 2 :
			       length - i >= 3 && !memcmp(bytes + i, UTF8_BOM, 3) ? 3 : 0;

		if (kept == LINE_MAX_BYTES)
			return xasprintf("the line is longer than %d bytes", LINE_MAX_BYTES);
		if (!blank)
			line[kept++] = bytes[i];
		else if (kept && line[kept - 1] != ' ')
			line[kept++] = ' ';
		i += blank ? blank - 1 : 0;
	}
	line[kept] = '\0';

	text = trim(line);
	if (!*text)
		return NULL;
	return *text == '[' ? parse_heading(parser, text) : parse_assignment(parser, text);
}

static char *parse_lines(struct parser *parser, const char *bytes, size_t length)
{
	char *complaint = NULL;

	for (size_t start = 0, end = 0; !complaint && start < length; start = ++end) {
		while (end < length && bytes[end] != '\n' && bytes[end] != '\r')
			end++;
		parser->line++;
		complaint = parse_line(parser, bytes + start, end - start);
		if (length - end >= 2 && !memcmp(bytes + end, "\r\n", 2))
			end++;
	}
	return complaint;
}

/* As Windows saves it. The lines before a fault are parsed, so that it has a number. */
static char *parse_utf16(struct parser *parser, const char *bytes, size_t length)
{
	size_t room = 2 * length;
	AUTO_FREE char *text = xcalloc(room + 1, 1);
	iconv_t converter = iconv_open("UTF-8", "UTF-16");
	char *in = (char *)bytes, *out = text;
	bool whole = false;

	if ((intptr_t)converter != -1) {
		whole = iconv(converter, &in, &length, &out, &room) != (size_t)-1;
		iconv_close(converter);
	}
	/* The terminator stands in for what could not be decoded. */
	return parse_lines(parser, text, out - text + !whole);
}

static void inherit(struct config *config)
{
	for (size_t i = 1; i < config->quotas.count; i++)
		for (const struct setting *s = settings; s < settings + ARRAY_SIZE(settings); s++)
			if (s->in_section && *value_in(&config->quotas.at[i], s) == INHERITED)
				*value_in(&config->quotas.at[i], s) = *value_in(config->quotas.at, s);
}

char *config_parse(const char *bytes, size_t length, name_lookup *lookup, struct config *config)
{
	bool utf16 = length >= 2 && (!memcmp(bytes, "\xff\xfe", 2) || !memcmp(bytes, "\xfe\xff", 2));
	struct parser parser = { .config = config, .lookup = lookup };
	AUTO_FREE char *complaint = NULL;
	AUTO_FREE char *printable = NULL;

	*config = (struct config){ .best_effort = 10 * PERCENT, .measure = true };
	*array_add(&config->quotas) = default_quota;
	complaint = utf16 ? parse_utf16(&parser, bytes, length) : parse_lines(&parser, bytes, length);
	if (!complaint) {
		inherit(config);
		return NULL;
	}
	printable = text_printable(complaint, strlen(complaint));
	return xasprintf("%u: %s", parser.line, printable);
}

void config_print(const struct config *config, FILE *out)
{
	fprintf(out, "best_effort = %g%%\nmeasure = %s\n",
		(double)config->best_effort * 100 / WHOLE_SHARE, config->measure ? "yes" : "no");
	for (size_t i = 0; i < config->quotas.count; i++) {
		const struct quota *quota = &config->quotas.at[i];

		if (quota->kind == QUOTA_DEFAULT)
			fputs("\n[default]\n", out);
		else
			fprintf(out, "\n[%s %" PRIu32 "]\n", kind_names[quota->kind], quota->id);
		fprintf(out, "share = %g%%\nrate = %s\ngrants = %" PRIu64 "\ndeadline = %s\n",
			(double)quota->share * 100 / WHOLE_SHARE,
			quota->rate == UNLIMITED ? "unlimited" : units_exact(UNITS_RATE, quota->rate).text,
			quota->grants, units_exact(UNITS_TIME, quota->deadline_ns).text);
	}
}

void config_free(struct config *config)
{
	free(config->quotas.at);
	*config = (struct config){ 0 };
}
