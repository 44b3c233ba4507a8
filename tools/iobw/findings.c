// SPDX-License-Identifier: GPL-2.0
#include "findings.h"

#include <err.h>
#include <stdarg.h>
#include <string.h>

#include "options.h"

#define LABEL_WIDTH	9

static const char *const severity_names[] = {
	[NOTE] = "note", [DOUBT] = "unknown", [LIMIT] = "limit", [PROBLEM] = "problem",
};

void findings_add(struct findings *findings, enum severity severity, const char *code,
		  char *command, const char *format, ...)
{
	char *message;
	va_list args;

	va_start(args, format);
	if (vasprintf(&message, format, args) < 0)
		errx(EXIT_TROUBLE, "out of memory");
	va_end(args);

	for (size_t i = 0; i < findings->count; i++) {
		if (!strcmp(findings->at[i].message, message)) {
			free(message);
			free(command);
			return;
		}
	}
	*array_add(findings) = (struct finding){ severity, code, message, command };
}

enum severity findings_worst(const struct findings *findings)
{
	enum severity worst = NOTE;

	for (size_t i = 0; i < findings->count; i++)
		if (findings->at[i].severity > worst)
			worst = findings->at[i].severity;
	return worst;
}

static void print_finding(FILE *out, const struct finding *finding)
{
	AUTO_FREE char *name = xasprintf("%s:", severity_names[finding->severity]);
	AUTO_FREE char *label = xasprintf("%-*s", LABEL_WIDTH, name);

	put_paragraph(out, label, finding->message);
	if (finding->command)
		fprintf(out, "%*s  %s\n", LABEL_WIDTH, "", finding->command);
}

void findings_print(FILE *out, const struct findings *findings)
{
	if (findings->count)
		putc('\n', out);
	for (int severity = PROBLEM; severity >= NOTE; severity--)
		for (size_t i = 0; i < findings->count; i++)
			if ((int)findings->at[i].severity == severity)
				print_finding(out, &findings->at[i]);
}

void findings_put_json(json_object *object, const struct findings *findings)
{
	json_object *array = json_put_array(object, "findings");

	for (size_t i = 0; i < findings->count; i++) {
		const struct finding *finding = &findings->at[i];
		json_object *entry = json_append_object(array);

		json_put_text(entry, "severity", severity_names[finding->severity]);
		json_put_text(entry, "code", finding->code);
		json_put_text(entry, "message", finding->message);
		json_put_text(entry, "command", finding->command);
	}
}

void findings_free(struct findings *findings)
{
	for (size_t i = 0; i < findings->count; i++) {
		free(findings->at[i].message);
		free(findings->at[i].command);
	}
	free(findings->at);
}
