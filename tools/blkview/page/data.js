// SPDX-License-Identifier: GPL-2.0
// Unpacks what html.c wrote. The lists and flags are those of timeline.h.

const CALL_NAMES = ["read", "write", "fsync", "open", "stat", "readdir"];
const REQUEST_KINDS = ["read", "write", "flush", "discard", "command"];
const REQUEST_CLASSES = ["cached", "sequential", "seek", "untimed"];
const CALL_FLAGS = { inode: 1, offset: 2, length: 4, result: 8, unfinished: 16, async: 32 };
const CACHED_BELOW = 1e6;
const SEEK_ABOVE = 5e6;
// No red, orange or green: those say how long a request took.
const LANE_COLOURS = [
	"#2f6fd0", "#9467bd", "#17a2b8", "#a9746e", "#e08ac0", "#5a6b85", "#8fb8ee", "#b3a369",
	"#5e4fa2", "#7fcdc4", "#7a4e5e", "#c3aee0",
];

function numberReader(packed) {
	const bytes = atob(packed);
	let at = 0;
	return () => {
		let value = 0;
		for (let weight = 1; ; weight *= 128) {
			const byte = bytes.charCodeAt(at++);
			value += (byte & 127) * weight;
			if (!(byte & 128))
				return value;
		}
	};
}

function makeTable(count, wide, narrow) {
	const table = { count };
	wide.forEach(name => (table[name] = new Float64Array(count)));
	narrow.forEach(name => (table[name] = new Uint32Array(count)));
	return table;
}

function unpackRequests({ count, packed }) {
	const table = makeTable(count, ["queued", "start", "served", "end", "sector"],
		["lane", "bytes", "code"]);
	const next = numberReader(packed);
	for (let i = 0, previous = 0; i < count; previous = table.end[i++]) {
		table.end[i] = previous + next();
		table.start[i] = table.end[i] - next();
		table.queued[i] = table.start[i] - next();
		table.served[i] = Math.max(table.start[i], previous); // see request_service_start()
		table.lane[i] = next();
		table.sector[i] = next();
		table.bytes[i] = next();
		table.code[i] = next();
	}
	return table;
}

function unpackCalls({ count, packed }) {
	const table = makeTable(count, ["start", "end", "inode", "offset", "length", "result"],
		["lane", "code"]);
	const next = numberReader(packed);
	for (let i = 0, previous = 0; i < count; previous = table.end[i++]) {
		table.end[i] = previous + next();
		table.start[i] = table.end[i] - next();
		table.lane[i] = next();
		table.code[i] = next();
		table.inode[i] = next();
		table.offset[i] = next();
		table.length[i] = next();
		table.result[i] = next();
	}
	return table;
}

function idsByLane(table, laneCount) {
	const filled = new Uint32Array(laneCount);
	table.lane.forEach(lane => filled[lane]++);
	const ids = Array.from(filled, count => new Uint32Array(count));
	filled.fill(0);
	table.lane.forEach((lane, id) => (ids[lane][filled[lane]++] = id));
	return ids;
}

// A property that is worked out when first read. A trace may have thousands of lanes never seen.
function lazily(object, name, make) {
	Object.defineProperty(object, name, {
		configurable: true,
		get: () => Object.defineProperty(object, name, { value: make() })[name],
	});
}

class Trace {
	constructor(json) {
		Object.assign(this, json);
		this.requests = unpackRequests(json.requests);
		this.calls = unpackCalls(json.calls);
		this.messageTimes = this.messages.map(message => message.time);
		this.missTimes = this.misses.map(miss => miss.time);
		this.bytesSoFar = runningSums(this.requests.count, id => this.dataBytes(id));
		this.busySoFar = runningSums(this.requests.count, id =>
			this.requests.end[id] - this.requests.served[id]);
		this.placeHead();

		const requestIds = idsByLane(this.requests, this.lanes.length);
		const callIds = idsByLane(this.calls, this.lanes.length);
		this.lanes.forEach((lane, i) => this.completeLane(lane, requestIds[i], callIds[i]));
		for (const miss of this.misses) {
			this.lanes[miss.lane].misses.push(miss);
			this.lanes[miss.lane].missTimes.push(miss.time);
		}
	}

	completeLane(lane, requestIds, callIds) {
		Object.assign(lane, {
			requestIds, callIds,
			label: lane.pid === undefined ? lane.name : `${lane.name} (${lane.pid})`,
			reservation: this.reservations[lane.reservation],
			misses: [],
			missTimes: [],
		});
		lazily(lane, "calls", () => new Track(this.calls, callIds));
		lazily(lane, "requests", () => new Track(this.requests, requestIds));
		lazily(lane, "bytesSoFar", () =>
			runningSums(requestIds.length, i => this.dataBytes(requestIds[i])));
		// One more than the time, so that a request that took none still has a share.
		lazily(lane, "classTimeSoFar", () => REQUEST_CLASSES.map((_, wanted) =>
			runningSums(requestIds.length, i => this.classOf(requestIds[i]) === wanted ?
				lane.requests.end[i] - lane.requests.start[i] + 1 : 0)));
	}

	// Lanes with one of `firstNames` lead, so that two traces of one load line up, colours and all.
	arrange(firstNames) {
		this.byName = [...this.lanes].sort((a, b) => firstNames.has(b.name) - firstNames.has(a.name));
		this.byName.forEach((lane, i) => (lane.colour = LANE_COLOURS[i % LANE_COLOURS.length]));
	}

	// A flush or a request with no size leaves the head where it was.
	placeHead() {
		const { count, sector } = this.requests;
		this.head = new Float64Array(count);
		for (let id = 0, position = this.lowSector; id < count; id++) {
			if (this.dataBytes(id))
				position = sector[id];
			this.head[id] = position;
		}
		this.lowestHead = new Extremes(this.head, 1);
		this.highestHead = new Extremes(this.head, -1);
	}

	classOf(id) {
		return this.requests.code[id] & 3;
	}

	dataBytes(id) {
		return (this.requests.code[id] >> 2 & 7) <= 1 ? this.requests.bytes[id] : 0;
	}

	rateOf(bytes) {
		return this.duration ? bytes * SECOND / this.duration : 0;
	}

	// Both of these give an object with a name, a lane, and the span `from` to `to`.
	request(id) {
		const table = this.requests;
		return {
			id,
			isCall: false,
			name: REQUEST_KINDS[table.code[id] >> 2 & 7],
			lane: this.lanes[table.lane[id]],
			from: table.queued[id],
			dispatched: table.start[id],
			to: table.end[id],
			sector: table.sector[id],
			bytes: table.bytes[id],
			timing: REQUEST_CLASSES[this.classOf(id)],
			error: table.code[id] >> 5,
		};
	}

	call(id) {
		const table = this.calls;
		const has = flag => Boolean(table.code[id] >> 4 & CALL_FLAGS[flag]);
		const call = {
			id,
			isCall: true,
			name: CALL_NAMES[table.code[id] & 7],
			lane: this.lanes[table.lane[id]],
			from: table.start[id],
			to: table.end[id],
			failed: Boolean(table.code[id] & 8),
			unfinished: has("unfinished"),
			async: has("async"),
		};
		for (const field of ["inode", "offset", "length", "result"].filter(has))
			call[field] = table[field][id];
		return call;
	}

	// The slowest calls, of `lane` or of all; where there are no calls, the slowest requests.
	slowest(lane, limit) {
		const ofCalls = (lane ? lane.callIds.length : this.calls.count) > 0;
		const table = ofCalls ? this.calls : this.requests;
		const from = ofCalls ? table.start : table.queued;
		const ids = lane && (ofCalls ? lane.callIds : lane.requestIds);
		const best = [];
		const negatedTimes = [];
		for (let i = (ids ? ids.length : table.count) - 1; i >= 0; i--) {
			const id = ids ? ids[i] : i;
			const negated = from[id] - table.end[id];
			if (best.length === limit && negated >= negatedTimes[limit - 1])
				continue;
			const place = countBelow(negatedTimes, negated);
			best.splice(place, 0, id);
			negatedTimes.splice(place, 0, negated);
			best.length = negatedTimes.length = Math.min(best.length, limit);
		}
		return best.map(id => ofCalls ? this.call(id) : this.request(id));
	}
}
