// SPDX-License-Identifier: GPL-2.0
// What is drawn above and below the lanes: the axis, who holds the disk, the head and bandwidth.

const STRIP_TOP = 28;
const STRIP_HEIGHT = 14;
const CHART_PITCH = 62;
const CHART_HEIGHT = 48;
const RATE_PIXELS = 2;
const HEAD_SAMPLES = 3;

// The request that the disk was serving at `time`, or -1.
function servedAt(trace, time) {
	const id = countBelow(trace.requests.end, time);
	return trace.requests.served[id] <= time ? id : -1;
}

// For how long the disk has been busy by `time`.
function busyBy(trace, time) {
	const { served, end } = trace.requests;
	const id = countBelow(end, time);
	return trace.busySoFar[id] + (served[id] < time ? time - served[id] : 0);
}

// A column is as high as the disk was busy, in the colour of who held it halfway through that.
function paintHolders(painter, trace) {
	const { scale } = painter;
	painter.joinedBoxes(box => {
		for (let x = scale.left, before = busyBy(trace, scale.from); x < scale.right; x++) {
			const after = busyBy(trace, scale.time(x + 1));
			if (after > before) {
				const id = Math.max(countBelow(trace.busySoFar, (before + after) / 2) - 1, 0);
				const height = Math.round(STRIP_HEIGHT * (after - before) / scale.perPixel) || 1;
				box(trace.lanes[trace.requests.lane[id]].colour, x, STRIP_TOP + STRIP_HEIGHT - height,
					1, height);
			}
			before = after;
		}
	});
}

function paintAxis(painter, trace, selection) {
	const { scale } = painter;
	const baseline = STRIP_TOP + STRIP_HEIGHT / 2;
	painter.text("Who holds the disk", 12, baseline, { colour: colours.ink, font: BOLD_FONT });
	painter.text("read()", LABEL_WIDTH, baseline + 4);
	painter.text("in drive", LABEL_WIDTH + HISTOGRAM_PITCH, baseline + 4);
	painter.box(colours.area, 0, painter.height - 1, painter.width, 1);
	for (const time of scale.ticks())
		painter.text(formatInstant(time, scale.tick), scale.x(time), 9, { align: "center" });
	painter.inPlot(() => {
		for (const time of scale.ticks())
			painter.box(colours.area, Math.floor(scale.x(time)), 17, 1, painter.height);
		painter.band(selection, 17);
		paintHolders(painter, trace);
		eachColumn(trace.messageTimes, scale, x => painter.box(colours.ink, x - 1, 20, 3, 5));
		painter.missMarks(trace.missTimes, 18);
	});
}

function axisTooltip(trace, scale, x, y) {
	if (x < scale.left)
		return "The histograms run from 10 µs to 10 s, on a logarithmic scale.";
	if (y < STRIP_TOP) {
		const low = countBelow(trace.messageTimes, scale.time(x - REACH));
		const high = countBelow(trace.messageTimes, scale.time(x + REACH));
		return trace.messages.slice(low, Math.min(high, low + 12))
			.map(message => `${formatInstant(message.time)}  ${message.text}`).join("\n");
	}
	const id = servedAt(trace, scale.time(x));
	return id < 0 ? "The disk is idle" : describe(trace.request(id));
}

function chartTop(index) {
	return index * CHART_PITCH + 8;
}

function paintChartFrame(painter, index, title, subtitle, high, low) {
	const top = chartTop(index);
	const room = PLOT_LEFT - 90;
	painter.text(title, 12, top + 16, { colour: colours.ink, font: BOLD_FONT, room });
	painter.text(subtitle, 12, top + 31, { room });
	painter.text(high, PLOT_LEFT - 6, top + 4, { align: "right" });
	painter.text(low, PLOT_LEFT - 6, top + CHART_HEIGHT - 4, { align: "right" });
	painter.box(colours.grid, PLOT_LEFT, top + CHART_HEIGHT, painter.scale.right - PLOT_LEFT, 1);
}

function paintHead(painter, trace) {
	const { scale } = painter;
	const { end, lane } = trace.requests;
	const span = Math.max(trace.highSector - trace.lowSector, 1);
	const y = id => chartTop(0) + CHART_HEIGHT * (trace.highSector - trace.head[id]) / span;
	const dots = new Map(LANE_COLOURS.map(colour => [colour, []]));
	eachColumn(end, scale, (x, low, high) => {
		// From where the head was, through all that it visited in this column.
		const first = Math.max(low - 1, 0);
		const top = y(trace.highestHead.find(first, high));
		painter.box(colours.area, x, top, 1, y(trace.lowestHead.find(first, high)) - top);
		const from = scale.nearX(end[first]);
		if (x - from > 1)
			painter.box(colours.area, from, y(first), x - from, 1);
		for (let id = low; id < high; id += Math.ceil((high - low) / HEAD_SAMPLES))
			if (trace.dataBytes(id))
				dots.get(trace.lanes[lane[id]].colour).push({ x, id });
	});
	for (const [colour, list] of dots)
		for (const { x, id } of list)
			painter.box(colour, x - 1, Math.round(y(id)) - 1, 2, 2);
}

// Bytes completed by `time`, those of the request in progress in proportion.
function bytesBy({ start, end, sums }, time) {
	const i = countBelow(end, time);
	if (i === end.length || start[i] >= time)
		return sums[i];
	return sums[i] + (sums[i + 1] - sums[i]) * (time - start[i]) / (end[i] - start[i]);
}

// Bandwidth as a moving average over `period`, and the rate reserved, every few pixels.
function measureRates(trace, scale, flows, reservations, period) {
	const last = Math.min(scale.x(trace.duration), scale.right);
	const count = Math.max(Math.floor((last - scale.left) / RATE_PIXELS) + 1, 0);
	const rates = Array.from({ length: count }, (_, i) => {
		const middle = scale.time(scale.left + i * RATE_PIXELS);
		const from = clamp(middle - period / 2, 0, Math.max(trace.duration - period, 0));
		const to = Math.min(from + period, trace.duration);
		const bytes = flows.reduce((sum, flow) => sum + bytesBy(flow, to) - bytesBy(flow, from), 0);
		return to > from ? bytes * SECOND / (to - from) : 0;
	});
	const sampleOf = time => clamp(Math.ceil((scale.x(time) - scale.left) / RATE_PIXELS), 0, count);
	const reserved = rates.map(() => 0);
	for (const held of reservations)
		for (let i = sampleOf(held.from), end = sampleOf(held.to); i < end; i++)
			reserved[i] += held.rate;
	return { rates, reserved, period, peak: Math.max(1, ...rates, ...reserved) };
}

// The two bandwidth charts: of the disk, and of `lane` with all that share its reservation.
function measureCharts(trace, scale, lane) {
	const span = scale.to - scale.from;
	const { served, end } = trace.requests;
	const disk = measureRates(trace, scale, [{ start: served, end, sums: trace.bytesSoFar }],
		trace.reservations, roundStep(span / 30));
	disk.title = "Disk bandwidth";
	disk.colour = colours.area;
	if (!lane)
		return [disk];

	const held = lane.reservation;
	const sharers = held ? trace.lanes.filter(other => other.reservation === held) : [lane];
	const flows = sharers.map(({ requests, bytesSoFar }) =>
		({ start: requests.start, end: requests.end, sums: bytesSoFar }));
	// A stream comes in bursts, so its rate shows only over a second or two.
	const own = measureRates(trace, scale, flows, held ? [held] : [],
		roundStep(clamp(2 * SECOND, span / 30, span / 3)));
	own.title = lane.label + (sharers.length > 1 ? ` and ${sharers.length - 1} more` : "");
	own.colour = lane.colour;
	return [disk, own];
}

function paintRates(painter, index, chart, peak) {
	const base = chartTop(index) + CHART_HEIGHT;
	const points = values => values.flatMap((value, i) =>
		[PLOT_LEFT + i * RATE_PIXELS, base - CHART_HEIGHT * value / peak]);
	const right = PLOT_LEFT + (chart.rates.length - 1) * RATE_PIXELS;
	painter.context.globalAlpha = 0.55;
	painter.shape(chart.colour, [PLOT_LEFT, base, ...points(chart.rates), right, base]);
	painter.context.globalAlpha = 1;
	painter.line(chart.colour, 1, points(chart.rates));
	chart.reserved.forEach((rate, i) => {
		if (rate)
			painter.box(colours.seek, PLOT_LEFT + i * RATE_PIXELS,
				Math.round(base - CHART_HEIGHT * rate / peak) - 1, RATE_PIXELS, 2);
	});
}

// `peaks` come from the caller, so that two traces share their scales.
function paintCharts(painter, trace, charts, peaks, selection) {
	paintChartFrame(painter, 0, "Head position", "coloured by process",
		formatSize(trace.highSector * SECTOR_SIZE), formatSize(trace.lowSector * SECTOR_SIZE));
	charts.forEach((chart, i) => paintChartFrame(painter, i + 1, chart.title,
		`mean over ${formatTime(chart.period)}${chart.reserved.some(Boolean) ? "; red is reserved" : ""}`,
		formatRate(peaks[i]), "0"));
	painter.inPlot(() => {
		painter.grid();
		paintHead(painter, trace);
		charts.forEach((chart, i) => paintRates(painter, i + 1, chart, peaks[i]));
		painter.band(selection);
	});
}

function chartTooltip(trace, charts, scale, x, y) {
	if (x < scale.left)
		return "";
	if (y < CHART_PITCH) {
		const id = countBelow(trace.requests.end, scale.time(x)) - 1;
		return id < 0 ? "" : `Sector ${formatCount(trace.head[id])}`;
	}
	const chart = charts[Math.floor(y / CHART_PITCH) - 1];
	const i = Math.round((x - scale.left) / RATE_PIXELS);
	if (!chart || i >= chart.rates.length)
		return "";
	return formatRate(chart.rates[i]) +
		(chart.reserved[i] ? `, ${formatRate(chart.reserved[i])} reserved` : "");
}
