// SPDX-License-Identifier: GPL-2.0
/* A curve as a scatter plot: in characters, and in SVG. */
#include <math.h>
#include <string.h>

#include "map.h"
#include "text.h"
#include "units.h"

#define NS_PER_MS	1e6

#define TEXT_COLUMNS	70
#define TEXT_ROWS	18
#define TEXT_MARGIN	5
#define TEXT_TICKS	6

#define SVG_WIDTH	760
#define SVG_HEIGHT	420
#define SVG_LEFT	56
#define SVG_RIGHT	(SVG_WIDTH - 24)
#define SVG_TOP		56
#define SVG_BOTTOM	(SVG_HEIGHT - 48)
#define SVG_TICKS	8
#define DOT_COLOUR	"#0b5cad"
#define REACH_COLOUR	"#d9730d"

/* From zero to @ticks steps, each of @step times @unit */
struct axis {
	double step, unit;
	int ticks;
	const char *name;
};

/* Steps are 1, 2 or 5 times a power of ten. */
static struct axis axis_to(double most, double unit, const char *name, int max_ticks)
{
	double least = most / unit / max_ticks, power = pow(10, floor(log10(least)));
	double step = power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);

	return (struct axis){ step, unit, (int)fmin(ceil(most / unit / step), max_ticks), name };
}

static struct axis distance_axis(const struct map_curve *curve, int max_ticks)
{
	static const char * const names[] = { "KiB", "MiB", "GiB", "TiB", "PiB" };
	double most = (double)curve->points.at[curve->points.count - 1].distance, unit = 1024;
	size_t i = 0;

	for (; i + 1 < ARRAY_SIZE(names) && most >= 2048 * unit; i++)
		unit *= 1024;
	return axis_to(most, unit, names[i], max_ticks);
}

static struct axis latency_axis(const struct map_curve *curve, int max_ticks)
{
	double most = 0;

	for (size_t i = 0; i < curve->points.count; i++)
		most = fmax(most, (double)curve->points.at[i].latency_ns);
	return axis_to(most, NS_PER_MS, "ms", max_ticks);
}

/* From 0 to 1 */
static double along(const struct axis *axis, uint64_t value)
{
	return fmin((double)value / (axis->unit * axis->step * axis->ticks), 1);
}

static void put_text_scale(FILE *out, const struct axis *x, int cells)
{
	fprintf(out, "%*s +", TEXT_MARGIN, "");
	for (int column = 1; column <= x->ticks * cells; column++)
		putc(column % cells ? '-' : '+', out);
	fprintf(out, "\n%*s 0", TEXT_MARGIN, "");
	for (int tick = 1; tick <= x->ticks; tick++)
		fprintf(out, "%*g", cells, tick * x->step);
	fprintf(out, " %s\n", x->name);
}

void plot_text(FILE *out, const struct map_curve *curve)
{
	struct axis x = distance_axis(curve, TEXT_TICKS + 1), y = latency_axis(curve, TEXT_ROWS / 2);
	int cells = (TEXT_COLUMNS - TEXT_MARGIN) / x.ticks, lines = TEXT_ROWS / y.ticks;
	int columns = cells * x.ticks, rows = lines * y.ticks;
	char grid[TEXT_ROWS + 1][TEXT_COLUMNS + 1];
	int ends[TEXT_ROWS + 1] = { 0 };
	/* More would fill every cell, and hide the pattern. */
	size_t stride = 1 + curve->points.count / ((size_t)columns * 4);

	memset(grid, ' ', sizeof(grid));
	for (size_t i = 0; i < curve->points.count; i += stride) {
		const struct map_point *point = &curve->points.at[i];
		int column = (int)fmin(along(&x, point->distance) * columns, columns - 1);
		long row = lround(fmax(along(&y, point->latency_ns) * rows, 1));

		grid[row][column] = '*';
		ends[row] = column + 1;
	}

	fprintf(out, "%*s\n", TEXT_MARGIN, y.name);
	for (int row = rows; row > 0; row--) {
		int tick = row / lines;

		if (row % lines)
			fprintf(out, "%*s |", TEXT_MARGIN, "");
		else
			fprintf(out, "%*g +", TEXT_MARGIN, tick * y.step);
		fprintf(out, "%.*s\n", ends[row], grid[row]);
	}
	put_text_scale(out, &x, cells);
}

static double svg_x(double share)
{
	return SVG_LEFT + share * (SVG_RIGHT - SVG_LEFT);
}

static double svg_y(double share)
{
	return SVG_BOTTOM - share * (SVG_BOTTOM - SVG_TOP);
}

static void put_svg_axes(FILE *out, const struct axis *x, const struct axis *y, uint64_t origin)
{
	for (int tick = 0; tick <= y->ticks; tick++) {
		double at = svg_y((double)tick / y->ticks);

		fprintf(out, "<path d='M%d %.1fH%d' stroke='%s'/>", SVG_LEFT, at, SVG_RIGHT,
			tick ? "#e2e2e2" : "#444");
		fprintf(out, "<text x='%d' y='%.1f' text-anchor='end'>%g</text>\n", SVG_LEFT - 8,
			at + 4, tick * y->step);
	}
	for (int tick = 0; tick <= x->ticks; tick++) {
		double at = svg_x((double)tick / x->ticks);

		fprintf(out, "<path d='M%.1f %dv5' stroke='#444'/>", at, SVG_BOTTOM);
		fprintf(out, "<text x='%.1f' y='%d' text-anchor='middle'>%g</text>\n", at,
			SVG_BOTTOM + 19, tick * x->step);
	}
	fprintf(out, "<text x='%.1f' y='%d' text-anchor='middle'>Distance from the place at %s, in %s</text>\n",
		svg_x(0.5), SVG_HEIGHT - 10, units_rounded(UNITS_SIZE, origin).text, x->name);
	fprintf(out, "<text transform='translate(18 %.1f) rotate(-90)' text-anchor='middle'>Latency, in %s</text>\n",
		svg_y(0.5), y->name);
}

void plot_svg(FILE *out, const struct map_curve *curve, const char *title)
{
	struct axis x = distance_axis(curve, SVG_TICKS), y = latency_axis(curve, SVG_TICKS);
	const struct map_point *point, *end = curve->points.at + curve->points.count;
	AUTO_FREE char *shown = text_printable(title, strlen(title));

	fprintf(out, "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d' font-family='sans-serif' font-size='12'>\n",
		SVG_WIDTH, SVG_HEIGHT, SVG_WIDTH, SVG_HEIGHT);
	fputs("<rect width='100%' height='100%' fill='white'/>\n", out);
	fprintf(out, "<text x='%d' y='22' font-size='14'>", SVG_LEFT);
	text_put_xml(out, shown);
	fprintf(out, "</text>\n<text x='%d' y='42'><tspan fill='%s'>Dots: the predicted time to a known place.</tspan> <tspan fill='%s'>Line: the seek alone.</tspan></text>\n",
		SVG_LEFT, DOT_COLOUR, REACH_COLOUR);
	put_svg_axes(out, &x, &y, curve->origin);

	/* A line of no length, with round ends, is a dot. */
	fprintf(out, "<path stroke='%s' stroke-width='2.5' stroke-linecap='round' d='", DOT_COLOUR);
	for (point = curve->points.at; point < end; point++)
		fprintf(out, "M%.1f %.1fh0", svg_x(along(&x, point->distance)),
			svg_y(along(&y, point->latency_ns)));
	fprintf(out, "'/>\n<polyline fill='none' stroke='%s' stroke-width='1.5' points='", REACH_COLOUR);
	for (point = curve->points.at; point < end; point++)
		if (point == curve->points.at || point + 1 == end ||
		    point[-1].reach_ns != point->reach_ns || point[1].reach_ns != point->reach_ns)
			fprintf(out, "%.1f,%.1f ", svg_x(along(&x, point->distance)),
				svg_y(along(&y, point->reach_ns)));
	fputs("'/>\n</svg>\n", out);
}
