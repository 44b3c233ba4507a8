// SPDX-License-Identifier: GPL-2.0
// A lane: who, its two histograms, its calls as bars, and its requests as lines that slant from
// dispatch (top) to completion (bottom).

const MAX_OVERHANGING = 64;
const MAX_LINES_A_COLUMN = 2;
const CALL_LABEL_WIDTH = 85;
const MANY_FILES = 10; // from here on, their number says more than the size of a request
const REACH = 3; // pixels by which the pointer may miss

const requestSize = lane => `${formatSize(Math.round(lane.bytes / lane.requestIds.length))} each`;

function laneFacts(lane) {
	const reserved = lane.reservation ? ` of ${formatRate(lane.reservation.rate)}` : "";
	if (!lane.requestIds.length)
		return `${counted(lane.callIds.length, "call")}, no requests`;
	return `${formatRate(lane.rate)}${reserved} · ` +
		(lane.filesOpened >= MANY_FILES ? counted(lane.filesOpened, "file") : requestSize(lane));
}

function paintHistogram(painter, bins, left, base, height, colourOf) {
	const peak = Math.max(...bins);
	painter.box(colours.grid, left, base, bins.length * BIN_WIDTH, 1);
	bins.forEach((count, bin) => {
		const bar = Math.max(2, height * count / peak);
		if (count)
			painter.box(colourOf(bin), left + bin * BIN_WIDTH, base - bar, BIN_WIDTH, bar);
	});
}

function paintLaneLabel(painter, trace, lane, top, height, focused) {
	const middle = top + height / 2;
	const room = LABEL_WIDTH - 28;
	if (focused)
		painter.box(colours.band, 0, top, PLOT_LEFT - 4, height);
	painter.box(lane.colour, 12, middle - 12, 5, 24);
	painter.text(lane.label, 23, middle - 6, { colour: colours.ink, font: BOLD_FONT, room });
	painter.text(laneFacts(lane), 23, middle + 8, { room });
	painter.box(colours.grid, 0, top + height - 1, painter.width, 1);

	const classColour = bin => {
		const floor = bin ? trace.binEdges[bin - 1] : 0;
		if (floor < CACHED_BELOW)
			return colours.cached;
		return floor < SEEK_ABOVE ? colours.sequential : colours.seek;
	};
	paintHistogram(painter, lane.readTimes, LABEL_WIDTH, middle + 11, 22, () => colours.accent);
	paintHistogram(painter, lane.driveTimes, LABEL_WIDTH + HISTOGRAM_PITCH, middle + 11, 22,
		classColour);
}

// Of the calls that end in one pixel column the longest is drawn, so no slow call is ever hidden.
function paintCalls(painter, trace, lane, top, height) {
	const { scale } = painter;
	const track = lane.calls;
	const wide = [];
	painter.joinedBoxes(box => {
		const paint = i => {
			const from = Math.floor(scale.nearX(track.start[i]));
			const width = Math.floor(scale.nearX(track.end[i])) - from;
			const missed = lane.misses.length && missesDuring(lane, track.start[i], track.end[i]).length;
			box(missed ? colours["miss-call"] : colours.call, from, top, width + 1, height);
			if (width >= 3)
				wide.push({ i, from, width });
		};
		eachColumn(track.end, scale, (x, low, high) => paint(track.earliest.find(low, high)));
		track.overlapping(scale.to, scale.to, MAX_OVERHANGING).forEach(paint);
	});

	let textEnd = 0; // calls can nest and overlap, and their labels must not
	for (const { i, from, width } of wide.sort((a, b) => a.from - b.from)) {
		painter.box(colours["call-edge"], from, top, 1, height);
		painter.box(colours["call-edge"], from + width, top, 1, height);
		const left = Math.max(from, scale.left);
		if (width > CALL_LABEL_WIDTH && left >= textEnd) {
			painter.text(`${trace.call(track.ids[i]).name} ${formatTime(track.end[i] - track.start[i])}`,
				left + 5, top + height / 2 + 1, { colour: colours.ink });
			textEnd = left + CALL_LABEL_WIDTH;
		}
	}
}

function paintRequest(painter, trace, id, top, height) {
	const { scale } = painter;
	const { queued, start, end } = trace.requests;
	const colour = colours[REQUEST_CLASSES[trace.classOf(id)]];
	const [waits, from, to] = [queued[id], start[id], end[id]].map(time => scale.nearX(time));
	if (from - waits >= 2)
		painter.box(colours.queued, waits, top, from - waits, 1);
	if (to - from < 1) {
		painter.box(colour, Math.floor(to), top, 1, height);
		return;
	}
	const y = x => top + height * (scale.time(x) - start[id]) / (end[id] - start[id]);
	painter.line(colour, 1.4, [from, y(from), to, y(to)]);
}

// A crowded column is divided among the classes by the time that each spent in the drive.
function paintCrowd(box, lane, x, low, high, top, height) {
	let total = 0;
	for (const sums of lane.classTimeSoFar)
		total += sums[high] - sums[low];
	for (let i = 0, above = 0; above < total && i < REQUEST_CLASSES.length; i++) {
		const time = lane.classTimeSoFar[i][high] - lane.classTimeSoFar[i][low];
		if (time)
			box(colours[REQUEST_CLASSES[i]], x, top + Math.floor(height * above / total), 1,
				Math.ceil(height * time / total));
		above += time;
	}
}

function paintRequests(painter, trace, lane, top, height) {
	const { scale } = painter;
	const track = lane.requests;
	const paint = i => paintRequest(painter, trace, track.ids[i], top, height);
	painter.joinedBoxes(box => eachColumn(track.end, scale, (x, low, high) => {
		if (high - low <= MAX_LINES_A_COLUMN) {
			for (let i = low; i < high; i++)
				paint(i);
			return;
		}
		const longest = track.earliest.find(low, high);
		if (scale.x(trace.requests.queued[track.ids[longest]]) < x - 2)
			paint(longest);
		paintCrowd(box, lane, x, low, high, top, height);
	}));
	// Those that end past the right edge: in the drive there, or next to leave the queue.
	const next = countBelow(track.end, scale.to);
	if (next < track.ids.length)
		new Set([next, ...track.overlapping(scale.to, scale.to, MAX_OVERHANGING)]).forEach(paint);
}

function paintLane(painter, trace, lane, top, height, selection) {
	paintCalls(painter, trace, lane, top + 3, height - 7);
	paintRequests(painter, trace, lane, top + 6, height - 13);
	if (selection && selection.lane === lane) {
		const [from, to] = [selection.from, selection.to].map(time => painter.scale.nearX(time));
		painter.box(colours.accent, from, top + 1, to - from + 1, 2);
		painter.box(colours.accent, from, top + height - 4, to - from + 1, 2);
	}
	painter.missMarks(lane.missTimes, top);
}

// The item under the pointer, or failing that one within reach. Among several, the longest.
function positionNear(track, scale, x) {
	for (const reach of [0, REACH]) {
		const [first] = track.overlapping(scale.time(x - reach), scale.time(x + reach), 1);
		if (first !== undefined)
			return first;
	}
	return -1;
}

// The call and the request at `x`, either of which may be missing.
function itemsAt(trace, lane, scale, x) {
	const call = positionNear(lane.calls, scale, x);
	let request = positionNear(lane.requests, scale, x);
	if (request < 0) {
		request = countBelow(lane.requests.end, scale.time(x));
		if (!(trace.requests.queued[lane.requestIds[request]] <= scale.time(x)))
			request = -1;
	}
	return [
		call >= 0 && trace.call(lane.callIds[call]),
		request >= 0 && trace.request(lane.requestIds[request]),
	].filter(Boolean);
}

function describeHistogram(trace, title, bins) {
	const edges = trace.binEdges;
	const span = bin => bin === edges.length ? `over ${formatTime(edges[bin - 1])}` :
		`${bin ? formatTime(edges[bin - 1]) : 0} to ${formatTime(edges[bin])}`;
	const lines = bins.map((count, bin) => count && `${span(bin)}: ${formatCount(count)}`);
	return [title, ...lines.filter(Boolean)].join("\n");
}

function describeLane(trace, lane) {
	const held = lane.reservation;
	return [
		lane.label,
		`${counted(lane.callIds.length, "call")}, ${counted(lane.filesOpened, "file")} opened`,
		lane.requestIds.length && `${formatSize(lane.bytes)} in ` +
			`${counted(lane.requestIds.length, "request")}, ${requestSize(lane)}`,
		`Held the disk ${formatShare(lane.diskTime, trace.duration)} of the time`,
		held && `Reserved ${formatRate(held.rate)}, burst ${formatSize(held.burst)}, ` +
			`deadline ${formatTime(held.deadline)}; ${counted(lane.misses.length, "miss", "misses")}`,
		"Click for its slowest calls and its bandwidth",
	].filter(Boolean).join("\n");
}

function laneTooltip(trace, lane, scale, x) {
	if (x < LABEL_WIDTH)
		return describeLane(trace, lane);
	if (x < LABEL_WIDTH + HISTOGRAM_PITCH)
		return describeHistogram(trace, "Time in read()", lane.readTimes);
	if (x < scale.left)
		return describeHistogram(trace, "From dispatch to completion", lane.driveTimes);
	const misses = missesDuring(lane, scale.time(x - 2 * REACH), scale.time(x + 2 * REACH));
	return [
		...misses.slice(0, 1).map(miss => `Missed its deadline by ${formatTime(miss.late)}`),
		...itemsAt(trace, lane, scale, x).map(describe),
	].join("\n\n");
}
