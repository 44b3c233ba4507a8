// SPDX-License-Identifier: GPL-2.0
/* Turns a blktrace into a timeline: the command line. */
#include <err.h>
#include <fcntl.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "output.h"
#include "record.h"

#define EXIT_USAGE	2
#define MAX_TRACES	2

struct format {
	const char *name, *suffix;
	void (*write)(FILE *out, const struct timeline *timelines, size_t count);
};

struct options {
	const struct format *format;
	const char *output;
	const char *save_as;
	uint32_t device;
};

static const struct format formats[] = {
	{ "html", ".html", write_html },
	{ "svg", ".svg", write_svg },
	{ "text", ".txt", write_summary },
	{ "json", ".json", write_chrome_json },
};

static const char usage[] =
	"Usage: blkview [OPTION]... TRACE [TRACE2]\n"
	"       blkview record [OPTION]... DEVICE -- COMMAND [ARGUMENT]...\n"
	"Draw a blktrace, or two side by side, as a timeline in one HTML page.\n"
	"TRACE is blktrace's base name, one of its files, a dump by blkparse -d, or -.\n"
	"\n"
	"  -o, --output FILE         default: the trace's name with the format's suffix,\n"
	"                            or for text -, which is standard output\n"
	"  -f, --format FORMAT       html, svg, text, or json (for Perfetto);\n"
	"                            default: as FILE's suffix says, or else html\n"
	"  -d, --device MAJOR,MINOR  the disk to take from a trace of several\n"
	"  -s, --save BASE           with record: keep the trace as BASE.blktrace.N\n"
	"  -h, --help                show this text\n";

static const struct format *format_named(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		if (!strcasecmp(name, formats[i].name) || !strcasecmp(name, formats[i].suffix + 1))
			return &formats[i];
	return NULL;
}

static const struct format *format_of_file(const char *path)
{
	const char *dot = path ? strrchr(basename(path), '.') : NULL;
	const struct format *format = dot ? format_named(dot + 1) : NULL;

	if (dot && (!strcasecmp(dot, ".png") || !strcasecmp(dot, ".pdf")))
		errx(EXIT_USAGE, "cannot write %s; write an .svg and convert that", dot);
	return format ? format : &formats[0];
}

static void parse_options(int argc, char **argv, struct options *options)
{
	static const struct option known[] = {
		{ "output", required_argument, NULL, 'o' },
		{ "format", required_argument, NULL, 'f' },
		{ "device", required_argument, NULL, 'd' },
		{ "save", required_argument, NULL, 's' },
		{ "help", no_argument, NULL, 'h' },
		{ 0 }
	};
	int option;

	while ((option = getopt_long(argc, argv, "o:f:d:s:h", known, NULL)) != -1) {
		switch (option) {
		case 'o':
			options->output = optarg;
			break;
		case 'f':
			options->format = format_named(optarg);
			if (!options->format)
				errx(EXIT_USAGE, "'%s' is no format: use html, svg, text or json", optarg);
			break;
		case 'd':
			if (!trace_parse_device(optarg, &options->device))
				exit(EXIT_USAGE);
			break;
		case 's':
			options->save_as = optarg;
			break;
		case 'h':
			fputs(usage, stdout);
			exit(0);
		default:
			errx(EXIT_USAGE, "see blkview --help");
		}
	}
	if (!options->format)
		options->format = format_of_file(options->output);
}

static char *title_of(const char *name)
{
	size_t length = trace_base_length(name);

	while (length > 1 && name[length - 1] == '/')
		length--;
	return strcmp(name, "-") ? xasprintf("%.*s", (int)length, name) : xasprintf("stdin");
}

static char *output_path(const struct options *options, const char *input)
{
	char *title, *path;
	const char *name;

	if (options->output)
		return xasprintf("%s", options->output);
	if (options->format->write == write_summary)
		return xasprintf("-");
	title = title_of(input);
	name = basename(title);
	path = xasprintf("%s%s", name[strspn(name, ".")] ? name : "trace", options->format->suffix);
	free(title);
	return path;
}

/* Before the work, which for a recording cannot be done again. Leaves no trace of the attempt. */
static bool can_write(const char *path)
{
	struct trace_event event;
	struct stat status;
	int fd;

	if (!strcmp(path, "-"))
		return true;
	if (trace_peek(path, &event)) {
		warnx("%s is a trace, and will not be overwritten; choose another -o", path);
		return false;
	}
	if (!stat(path, &status)) {
		if (S_ISDIR(status.st_mode) || S_ISBLK(status.st_mode)) {
			warnx("%s is a folder or a disk; -o names the file to write", path);
			return false;
		}
		if (!access(path, W_OK))
			return true;
	} else {
		fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
		if (fd >= 0) {
			close(fd);
			unlink(path);
			return true;
		}
	}
	warn("cannot write %s", path);
	return false;
}

static bool write_output(const struct options *options, const char *path,
			 const struct timeline *timelines, size_t count)
{
	FILE *out = strcmp(path, "-") ? fopen(path, "we") : stdout;
	bool failed = !out;

	if (out) {
		static char buffer[1 << 18];

		setvbuf(out, buffer, _IOFBF, sizeof(buffer));
		options->format->write(out, timelines, count);
		failed = ferror(out);
		failed |= fclose(out) != 0;
	}
	if (failed)
		warn("cannot write %s", path);
	else if (!options->output && strcmp(path, "-") != 0)
		warnx("wrote %s", path);
	return !failed;
}

static bool load(struct timeline *timeline, const char *name, uint32_t device)
{
	struct trace *trace = trace_new();
	bool ok = trace_add_files(trace, name) && trace_start(trace, device);

	if (ok) {
		char *title = title_of(name);

		timeline_build(timeline, trace, title);
		free(title);
	}
	trace_free(trace);
	return ok;
}

static int view(const struct options *options, char **arguments)
{
	struct timeline timelines[MAX_TRACES] = { 0 };
	const char *names[MAX_TRACES];
	size_t count = 0;
	char *path;
	bool ok;

	if (options->save_as)
		errx(EXIT_USAGE, "--save is for blkview record");
	for (; *arguments; arguments++) {
		if (count && trace_same_base(names[count - 1], *arguments))
			continue;
		if (count == MAX_TRACES)
			errx(EXIT_USAGE, "%s is a third trace; give one or two", *arguments);
		names[count++] = *arguments;
	}
	if (!count)
		errx(EXIT_USAGE, "give a trace; see blkview --help");

	path = output_path(options, names[0]);
	ok = can_write(path);
	for (size_t i = 0; i < count; i++)
		ok = ok && load(&timelines[i], names[i], options->device);
	ok = ok && write_output(options, path, timelines, count);
	for (size_t i = 0; i < count; i++)
		timeline_free(&timelines[i]);
	free(path);
	return !ok;
}

static int record_and_view(const struct options *options, const char *device, char **command)
{
	struct recording recording = {
		.device = device,
		.command = command,
		.save_as = options->save_as,
	};
	char *path = output_path(options, device);
	struct trace *trace = trace_new();
	bool ok = can_write(path) && record(&recording, trace) &&
		  trace_start(trace, TRACE_BUSIEST_DEVICE);

	if (ok) {
		char *title = xasprintf("%s on %s", basename(command[0]), basename(device));
		struct timeline timeline;

		timeline_build(&timeline, trace, title);
		ok = write_output(options, path, &timeline, 1) && !recording.save_failed;
		timeline_free(&timeline);
		free(title);
	}
	trace_free(trace);
	free(path);
	return recording.status ? recording.status : !ok;
}

int main(int argc, char **argv)
{
	struct options options = { .device = TRACE_BUSIEST_DEVICE };
	int dashes = 1;

	/* Options after "--" are the command's. */
	while (dashes < argc && strcmp(argv[dashes], "--") != 0)
		dashes++;
	if (argc > 1 && !strcmp(argv[1], "record") && dashes == argc && argc > 3)
		errx(EXIT_USAGE, "put -- before the command: blkview record DEVICE -- COMMAND");
	parse_options(dashes, argv, &options);

	if (optind < dashes && !strcmp(argv[optind], "record")) {
		if (dashes - optind != 2 || dashes + 1 >= argc)
			errx(EXIT_USAGE, "usage: blkview record [OPTION]... DEVICE -- COMMAND");
		return record_and_view(&options, argv[optind + 1], argv + dashes + 1);
	}
	if (dashes < argc)
		memmove(argv + dashes, argv + dashes + 1, (argc - dashes) * sizeof(*argv));
	return view(&options, argv + optind);
}
