// SPDX-License-Identifier: GPL-2.0
// Why a call or a request took as long as it did, in figures and in words.

// Who the disk served between `from` and `to`, longest first.
function diskHolders(trace, from, to) {
	const { count, served, end, lane } = trace.requests;
	const holders = new Map();
	for (let id = countBelow(end, from); id < count && served[id] < to; id++) {
		const time = Math.min(end[id], to) - Math.max(served[id], from);
		if (time <= 0)
			continue;
		const holder = holders.get(lane[id]) || { lane: trace.lanes[lane[id]], time: 0, requests: 0 };
		holder.time += time;
		holder.requests++;
		holders.set(lane[id], holder);
	}
	return Array.from(holders.values()).sort((a, b) => b.time - a.time);
}

// The lane's requests that were outstanding at some point of the item, by completion.
function ownRequests(trace, item) {
	if (!item.isCall)
		return [item.id];
	const { queued } = trace.requests;
	const { ids, end } = item.lane.requests;
	const first = countBelow(end, item.from + 1);
	// An asynchronous call overlaps others, and its own requests lie wholly within it.
	if (item.async)
		return ids.subarray(first, countBelow(end, item.to + 1)).filter(id => queued[id] >= item.from);
	return ids.subarray(first).filter(id => queued[id] < item.to);
}

// For how much of the item at least one of `ids` was between its `starts` and its completion.
function timeCovered(trace, item, ids, starts) {
	let covered = 0;
	for (let i = ids.length - 1, edge = item.to; i >= 0; i--) {
		const from = Math.max(starts[ids[i]], item.from);
		covered += Math.max(Math.min(trace.requests.end[ids[i]], edge) - from, 0);
		edge = Math.min(edge, from);
	}
	return covered;
}

function missesDuring(lane, from, to) {
	return lane.misses.slice(countBelow(lane.missTimes, from), countBelow(lane.missTimes, to + 1));
}

function explain(trace, item) {
	const total = item.to - item.from;
	const holders = diskHolders(trace, item.from, item.to);
	const others = holders.filter(holder => holder.lane !== item.lane);
	const timeOf = list => list.reduce((sum, holder) => sum + holder.time, 0);
	const requests = ownRequests(trace, item);
	const inDrive = timeCovered(trace, item, requests, trace.requests.start);
	return {
		total, holders, others, requests, inDrive,
		inScheduler: timeCovered(trace, item, requests, trace.requests.queued) - inDrive,
		othersTime: timeOf(others),
		ownTime: timeOf(holders) - timeOf(others),
		idleTime: total - timeOf(holders),
		misses: missesDuring(item.lane, item.from, item.to),
	};
}

function verdict(trace, item, why) {
	const share = time => formatShare(time, why.total);
	const withoutRequest = why.total - why.inDrive - why.inScheduler;
	if (item.timing === "untimed")
		return "The trace has this completion, but not its dispatch.";
	if (!why.requests.length)
		return "It had no request of its own: it used the page cache, or waited for a lock " +
			"or for another process's I/O.";
	if (withoutRequest > why.total / 2)
		return `For ${share(withoutRequest)} of the time it had no request outstanding: it was ` +
			"running, throttled, or waiting for a lock or for another process's I/O.";

	const waited = why.inScheduler >= why.inDrive - why.ownTime ?
		`It waited ${formatTime(why.inScheduler)} in the I/O scheduler.` :
		`It waited ${formatTime(why.inDrive - why.ownTime)} in the drive's own queue.`;
	if (why.othersTime >= Math.max(why.ownTime, why.idleTime)) {
		const who = why.others.length === 1 ? why.others[0].lane.label :
			`${formatCount(why.others.length)} other processes`;
		return why.total ? `For ${share(why.othersTime)} of the time the disk served ${who}. ${waited}` :
			"It took no measurable time.";
	}
	if (why.idleTime > why.ownTime)
		return `For ${share(why.idleTime)} of the time the disk stood idle. ${waited}`;
	const seeks = why.requests.filter(id => REQUEST_CLASSES[trace.classOf(id)] === "seek").length;
	return `For ${share(why.ownTime)} of the time the disk served this process itself` +
		(item.isCall ? `: ${counted(why.requests.length, "request")}, ${formatCount(seeks)} over 5 ms.` : ".");
}

function headline(item) {
	const took = item.unfinished ? "was still blocked after" : "took";
	return `${item.name}${item.isCall ? "()" : " request"} by ${item.lane.label} ${took} ` +
		formatTime(item.to - item.from);
}

function callFacts(call) {
	return [
		call.async && "asynchronous",
		call.length !== undefined && formatSize(call.length),
		call.offset !== undefined && `offset ${formatCount(call.offset)}`,
		call.inode !== undefined && `inode ${call.inode}`,
		call.result !== undefined &&
			(call.failed ? formatError(call.result) : `returned ${formatCount(call.result)}`),
	];
}

function requestFacts(request) {
	return [
		request.bytes && `${formatSize(request.bytes)} at sector ${formatCount(request.sector)}`,
		request.timing === "untimed" ? "no dispatch in the trace" :
			`queued ${formatTime(request.dispatched - request.from)}, ` +
			`in drive ${formatTime(request.to - request.dispatched)} (${request.timing})`,
		request.error && formatError(request.error),
	];
}

function facts(item) {
	return [`at ${formatInstant(item.from)}`, ...item.isCall ? callFacts(item) : requestFacts(item)]
		.filter(Boolean).join(" · ");
}

const describe = item => `${headline(item)}\n${facts(item)}`;
