// SPDX-License-Identifier: GPL-2.0
/*
 * The static picture. Its size does not grow with the trace: of the marks that would end in one
 * pixel column of a lane, only the first and those wider than a pixel are drawn.
 */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "output.h"
#include "text.h"
#include "units.h"

#define MAX_LANES	40
#define LANE_HEIGHT	36
#define CHART_HEIGHT	90
#define CHART_GAP	14
#define HEADER_HEIGHT	64
#define FOOTER_HEIGHT	30
#define LINE_HEIGHT	16
#define BAR_WIDTH	3
#define READS_X		230
#define DRIVE_X		300
#define PLOT_X		375
#define PLOT_WIDTH	800
#define PANE_WIDTH	(PLOT_X + PLOT_WIDTH + 25)
#define RATE_STEPS	100

static const char style[] =
	"text{font:11px sans-serif;fill:#5b6572}.name{font-weight:bold;fill:#1c2430}"
	".title{font:bold 15px sans-serif;fill:#1c2430}.warning{fill:#c42b2b}.end{text-anchor:end}"
	".grid{stroke:#e3e7ec}.call{fill:#b9d5f5;stroke:#7d93ad;stroke-width:.5}.reads{fill:#4a86cf}"
	".cached{fill:#1f9d55;stroke:#1f9d55}.sequential{fill:#f0a020;stroke:#f0a020}"
	".seek{fill:#d9363e;stroke:#d9363e}.untimed{fill:#8a94a0;stroke:#8a94a0}.bar{stroke:none}"
	".miss{fill:#b0179b}.head{fill:none;stroke:#47566b;stroke-width:.6}"
	".total{fill:#c5ced9}.streams{fill:#4a86cf}.reserved{fill:none;stroke:#d9363e;stroke-width:1.5}";

struct row {
	double y;	/* 0 for a lane that is left out */
	int call_column, request_column[CLASS_COUNT], miss_column;
};

struct pane {
	FILE *out;
	const struct timeline *timeline;
	double duration;
	struct row *rows;
};

static double x_of(const struct pane *pane, uint64_t time)
{
	return PLOT_X + (double)time / pane->duration * PLOT_WIDTH;
}

static bool is_worth_drawing(int *last_column, double from, double to)
{
	bool worth = to - from >= 1 || (int)to != *last_column;

	*last_column = (int)to;
	return worth;
}

static void put_text(FILE *out, double x, double y, const char *class, const char *text)
{
	fprintf(out, "<text x=\"%.1f\" y=\"%.1f\" class=\"%s\">", x, y, class);
	text_put_xml(out, text);
	fputs("</text>\n", out);
}

static void put_rect(FILE *out, double x, double y, double width, double height, const char *class)
{
	fprintf(out, "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" class=\"%s\"/>\n",
		x, y, width, height, class);
}

static void put_line(FILE *out, double x1, double y1, double x2, double y2, const char *class)
{
	fprintf(out, "<path d=\"M%.1f %.1fL%.1f %.1f\" class=\"%s\"/>\n", x1, y1, x2, y2, class);
}

static void put_axis(const struct pane *pane, double bottom)
{
	double step = pow(10, floor(log10(pane->duration)));

	if (pane->duration / step < 5)
		step = MAX(step / (pane->duration / step < 2 ? 5 : 2), 1);
	for (int i = 0; i * step <= pane->duration; i++) {
		double x = PLOT_X + i * step / pane->duration * PLOT_WIDTH;
		char label[32];

		snprintf(label, sizeof(label), "%g s", i * step / 1e9);
		put_line(pane->out, x, HEADER_HEIGHT - 4, x, bottom, "grid");
		put_text(pane->out, x - 3, HEADER_HEIGHT - 8, "tick", label);
	}
}

static void put_histogram(FILE *out, double x, double base, const uint32_t *bins, bool by_class)
{
	uint32_t peak = 0;

	for (int i = 0; i < HISTOGRAM_BINS; i++)
		peak = MAX(peak, bins[i]);
	for (int i = 0; i < HISTOGRAM_BINS; i++) {
		uint64_t floor = i ? histogram_edges[i - 1] : 0;
		const char *class = "reads";
		double height;

		if (!bins[i])
			continue;
		if (by_class)
			class = floor < CACHED_BELOW_NS ? "cached bar" :
				floor < SEEK_ABOVE_NS ? "sequential bar" : "seek bar";
		height = MAX(1.5, (LANE_HEIGHT - 10.0) * bins[i] / peak);
		put_rect(out, x + i * BAR_WIDTH, base - height, BAR_WIDTH - 0.5, height, class);
	}
	put_line(out, x, base, x + HISTOGRAM_BINS * BAR_WIDTH, base, "grid");
}

static void put_label(const struct pane *pane, const struct lane *lane, double y)
{
	const struct reservation *held = lane_reservation(pane->timeline, lane);
	char *name = lane->pid == NO_PID ? xasprintf("%s", lane->name) :
					   xasprintf("%s (%u)", lane->name, lane->pid);
	char *rate = xasprintf("%s%s%s",
		units_rounded(UNITS_RATE, lane_rate(lane)).text,
		held ? ", reserved " : "", held ? units_rounded(UNITS_RATE, held->rate).text : "");

	put_text(pane->out, 10, y + 15, "name", name);
	put_text(pane->out, 10, y + 29, "rate", rate);
	put_histogram(pane->out, READS_X, y + LANE_HEIGHT - 5, lane->read_times, false);
	put_histogram(pane->out, DRIVE_X, y + LANE_HEIGHT - 5, lane->drive_times, true);
	put_line(pane->out, 0, y + LANE_HEIGHT, PLOT_X + PLOT_WIDTH, y + LANE_HEIGHT, "grid");
	free(name);
	free(rate);
}

/* Gives rows to the reserved lanes and those that used the disk most, and returns their bottom. */
static double put_labels(const struct pane *pane)
{
	const struct lane *lanes = pane->timeline->lanes.at;
	size_t count = pane->timeline->lanes.count;
	double y = HEADER_HEIGHT;

	for (size_t chosen = 0; chosen < MIN(count, MAX_LANES); chosen++) {
		size_t best = count;

		for (size_t i = 0; i < count; i++)
			if (!pane->rows[i].y &&
			    (best == count ||
			     (!lanes[best].reservation && lanes[i].disk_time > lanes[best].disk_time)))
				best = i;
		pane->rows[best].y = y;
	}
	for (size_t i = 0; i < count; i++) {
		if (!pane->rows[i].y)
			continue;
		pane->rows[i].y = y;
		put_label(pane, &lanes[i], y);
		y += LANE_HEIGHT;
	}
	return y;
}

static void put_marks(const struct pane *pane)
{
	const struct timeline *timeline = pane->timeline;

	for (size_t i = 0; i < timeline->calls.count; i++) {
		const struct call *call = &timeline->calls.at[i];
		double from = x_of(pane, call->entered), to = x_of(pane, call->left);
		struct row *row = &pane->rows[call->lane];

		if (row->y && is_worth_drawing(&row->call_column, from, to))
			put_rect(pane->out, from, row->y + 4, MAX(to - from, 0.5), LANE_HEIGHT - 8,
				 "call");
	}
	for (size_t i = 0; i < timeline->requests.count; i++) {
		const struct request *request = &timeline->requests.at[i];
		double from = x_of(pane, request->dispatched), to = x_of(pane, request->completed);
		struct row *row = &pane->rows[request->lane];

		if (row->y && is_worth_drawing(&row->request_column[request->class], from, to))
			put_line(pane->out, from, row->y + 7, to, row->y + LANE_HEIGHT - 7,
				 request_class_names[request->class]);
	}
	for (size_t i = 0; i < timeline->misses.count; i++) {
		struct row *row = &pane->rows[timeline->misses.at[i].lane];
		double x = x_of(pane, timeline->misses.at[i].time);

		if (row->y && is_worth_drawing(&row->miss_column, x, x))
			fprintf(pane->out, "<path d=\"M%.1f %.1fl-5 -9h10z\" class=\"miss\"/>\n", x,
				row->y + 10);
	}
}

static void put_chart_frame(FILE *out, double top, const char *name, const char *high,
			    const char *low)
{
	put_text(out, 10, top + 15, "name", name);
	put_text(out, PLOT_X - 6, top + 9, "end", high);
	put_text(out, PLOT_X - 6, top + CHART_HEIGHT, "end", low);
	put_line(out, PLOT_X, top + CHART_HEIGHT, PLOT_X + PLOT_WIDTH, top + CHART_HEIGHT, "grid");
}

static void put_head_position(const struct pane *pane, double top)
{
	const struct timeline *timeline = pane->timeline;
	double span = (double)MAX(timeline->high_sector - timeline->low_sector, 1);
	double column_top = 0, column_bottom = 0;
	int column = 0;

	put_chart_frame(pane->out, top, "Head position",
			units_rounded(UNITS_SIZE, timeline->high_sector * TRACE_SECTOR_SIZE).text,
			units_rounded(UNITS_SIZE, timeline->low_sector * TRACE_SECTOR_SIZE).text);
	fputs("<polyline class=\"head\" points=\"", pane->out);
	for (size_t i = 0; i < timeline->requests.count; i++) {
		const struct request *request = &timeline->requests.at[i];
		double x = x_of(pane, request->completed), y;

		if (!request_moves_data(request))
			continue;
		y = round(top + CHART_HEIGHT *
				(1 - (double)(request->sector - timeline->low_sector) / span));
		if ((int)x == column && y >= column_top && y <= column_bottom)
			continue;
		column_top = (int)x == column ? MIN(column_top, y) : y;
		column_bottom = (int)x == column ? MAX(column_bottom, y) : y;
		column = (int)x;
		fprintf(pane->out, "%.1f,%.0f ", x, y);
	}
	fputs("\"/>\n", pane->out);
}

struct rates {
	double total[RATE_STEPS], streams[RATE_STEPS], reserved[RATE_STEPS], peak;
};

static int step_of(const struct pane *pane, uint64_t time)
{
	return MIN((int)((double)time / pane->duration * RATE_STEPS), RATE_STEPS - 1);
}

static void measure_rates(const struct pane *pane, struct rates *rates)
{
	const struct timeline *timeline = pane->timeline;

	for (size_t i = 0; i < timeline->requests.count; i++) {
		const struct request *request = &timeline->requests.at[i];
		double rate = request->bytes * 1e9 * RATE_STEPS / pane->duration;

		if (!request_moves_data(request))
			continue;
		rates->total[step_of(pane, request->completed)] += rate;
		if (timeline->lanes.at[request->lane].reservation)
			rates->streams[step_of(pane, request->completed)] += rate;
	}
	for (size_t i = 0; i < timeline->reservations.count; i++) {
		const struct reservation *held = &timeline->reservations.at[i];

		for (int step = step_of(pane, held->from); step <= step_of(pane, held->to); step++)
			rates->reserved[step] += (double)held->rate;
	}
	rates->peak = 1;
	for (int step = 0; step < RATE_STEPS; step++)
		rates->peak = MAX(rates->peak, MAX(rates->total[step], rates->reserved[step]));
}

static void put_steps(FILE *out, double top, const double *rates, double peak, const char *class)
{
	fprintf(out, "<path class=\"%s\" d=\"M%d %.1f", class, PLOT_X, top + CHART_HEIGHT);
	for (int step = 0; step < RATE_STEPS; step++)
		fprintf(out, "V%.1fh%d", top + CHART_HEIGHT * (1 - rates[step] / peak),
			PLOT_WIDTH / RATE_STEPS);
	fprintf(out, "V%.1f\"/>\n", top + CHART_HEIGHT);
}

static void put_bandwidth(const struct pane *pane, double top)
{
	struct rates rates = { 0 };

	measure_rates(pane, &rates);
	put_chart_frame(pane->out, top, "Bandwidth",
			units_rounded(UNITS_RATE, (uint64_t)MIN(rates.peak, 1e18)).text, "0");
	put_steps(pane->out, top, rates.total, rates.peak, "total");
	if (pane->timeline->reservations.count) {
		put_text(pane->out, 10, top + 29, "key", "blue: under reservations; red: reserved");
		put_steps(pane->out, top, rates.streams, rates.peak, "streams");
		put_steps(pane->out, top, rates.reserved, rates.peak, "reserved");
	}
}

static void put_legend(FILE *out, double y)
{
	static const char *const entries[][2] = {
		{ "call", "blocked in a call" }, { "cached", "cached, under 1 ms" },
		{ "sequential", "sequential, 1 to 5 ms" }, { "seek", "seek, over 5 ms" },
		{ "miss", "missed deadline" },
	};

	put_text(out, 10, y, "key", "Histograms: 10 \xc2\xb5s to 10 s, logarithmic");
	for (size_t i = 0; i < ARRAY_SIZE(entries); i++) {
		put_rect(out, PLOT_X + 160.0 * (double)i, y - 9, 10, 10, entries[i][0]);
		put_text(out, PLOT_X + 160.0 * (double)i + 15, y, "key", entries[i][1]);
	}
}

static size_t charts_bottom(const struct timeline *timeline)
{
	return HEADER_HEIGHT + MIN(timeline->lanes.count, MAX_LANES) * LANE_HEIGHT +
	       2 * (CHART_GAP + CHART_HEIGHT);
}

static void put_pane(struct pane *pane)
{
	const struct timeline *timeline = pane->timeline;
	double y, bottom = (double)charts_bottom(timeline);
	FILE *out = pane->out;

	put_text(out, 10, 22, "title", timeline->title);
	if (timeline->lanes.count > MAX_LANES)
		fprintf(out, "<text x=\"10\" y=\"40\">The %d busiest of %zu processes</text>\n",
			MAX_LANES, timeline->lanes.count);
	put_text(out, READS_X, HEADER_HEIGHT - 8, "key", "read()");
	put_text(out, DRIVE_X, HEADER_HEIGHT - 8, "key", "in drive");
	put_axis(pane, bottom);
	y = put_labels(pane) + CHART_GAP;
	put_marks(pane);
	put_head_position(pane, y);
	put_bandwidth(pane, y + CHART_HEIGHT + CHART_GAP);
	put_legend(out, bottom + FOOTER_HEIGHT - 8);
	for (size_t i = 0; i < timeline->warnings.count; i++)
		put_text(out, 10, bottom + FOOTER_HEIGHT + (double)i * LINE_HEIGHT + 10, "warning",
			 timeline->warnings.at[i]);
}

void write_svg(FILE *out, const struct timeline *timelines, size_t count)
{
	size_t width = count * PANE_WIDTH, height = 0;
	uint64_t duration = 1;

	for (size_t i = 0; i < count; i++) {
		duration = MAX(duration, timelines[i].duration);
		height = MAX(height, charts_bottom(&timelines[i]) + FOOTER_HEIGHT +
				     timelines[i].warnings.count * LINE_HEIGHT);
	}
	fprintf(out, "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%zu\" height=\"%zu\" ", width,
		height);
	fprintf(out, "viewBox=\"0 0 %zu %zu\">\n<style>%s</style>\n", width, height, style);
	fputs("<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n", out);
	for (size_t i = 0; i < count; i++) {
		struct pane pane = {
			.out = out,
			.timeline = &timelines[i],
			.duration = (double)duration,
			.rows = xcalloc(timelines[i].lanes.count, sizeof(struct row)),
		};

		fprintf(out, "<g transform=\"translate(%zu)\">\n", i * PANE_WIDTH);
		put_pane(&pane);
		fputs("</g>\n", out);
		free(pane.rows);
	}
	fputs("</svg>\n", out);
}
