// SPDX-License-Identifier: GPL-2.0
/* Messages and paths, written so that a file's name cannot drive the terminal. */
#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>
#include <wctype.h>

#include "cli.h"

int cli_failure_status = 1;
void (*cli_before_message)(void);

void cli_put_escaped(const char *text, FILE *stream)
{
	static const char special[] = "\\\a\b\f\n\r\t\v", letters[] = "\\abfnrtv";
	const char *end = text + strlen(text), *plain = text;

	while (text < end) {
		mbstate_t state = { 0 };
		wchar_t wide = (unsigned char)*text;
		size_t length = wide < 0x80 ? 1 : mbrtowc(&wide, text, end - text, &state);
		const char *named;

		if (length <= (size_t)(end - text) && iswprint(wide) && wide != '\\') {
			text += length;
			continue;
		}
		fwrite(plain, 1, text - plain, stream);
		named = strchr(special, *text);
		if (named)
			fprintf(stream, "\\%c", letters[named - special]);
		else
			fprintf(stream, "\\%03o", (unsigned char)*text);
		plain = ++text;
	}
	fputs(plain, stream);
}

void cli_put_path(const char *path, char terminator)
{
	static int terminal = -1;

	if (terminal < 0)
		terminal = isatty(STDOUT_FILENO);
	if (terminal && terminator)
		cli_put_escaped(path, stdout);
	else
		fputs_unlocked(path, stdout);
	if (putchar_unlocked(terminator) == EOF || ferror_unlocked(stdout))
		cli_flush();
}

static void say(const char *path, const char *format, va_list arguments)
{
	int errnum = errno;

	if (cli_before_message)
		cli_before_message();
	fprintf(stderr, "%s: ", program_invocation_short_name);
	if (path) {
		cli_put_escaped(*path ? path : "''", stderr);
		fputs(": ", stderr);
	}
	errno = errnum;
	vfprintf(stderr, format, arguments);
	fputc('\n', stderr);
}

void cli_warn(const char *path, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	say(path, format, arguments);
	va_end(arguments);
}

void cli_fail(const char *path, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	say(path, format, arguments);
	va_end(arguments);
	exit(cli_failure_status);
}

void cli_suggest_help(void)
{
	fprintf(stderr, "Try '%s --help' for more information.\n", program_invocation_short_name);
	exit(cli_failure_status);
}

void cli_flush(void)
{
	if (fflush(stdout) || ferror(stdout))
		cli_fail("standard output", "Cannot write: %m");
}

void *cli_must(void *memory)
{
	if (!memory)
		cli_fail(NULL, "out of memory");
	return memory;
}
