// SPDX-License-Identifier: GPL-2.0
// The panel under a trace: its slowest calls, and the answer for the selected one.

const SLOWEST_LISTED = 50;
const MAX_TABLE_ROWS = 40;

function swatch(colour) {
	const node = element("i", "");
	node.style.background = colour;
	return node;
}

function button(onClick, ...children) {
	const node = element("button", "", ...children);
	node.addEventListener("click", onClick);
	return node;
}

// A cell is a string or a list of nodes. `omitted` counts the rows that are not given.
function tableOf(className, headings, rows, omitted) {
	const row = (tag, cells) =>
		element("tr", "", ...cells.map(cell => element(tag, "", ...[].concat(cell))));
	return element("table", className, row("th", headings), ...rows.map(cells => row("td", cells)),
		...omitted > 0 ? [row("td", [`and ${formatCount(omitted)} more`])] : []);
}

function shares(item, why) {
	const list = why.holders.map(({ lane, time, requests }) => ({
		label: lane === item.lane ? `${lane.label}, itself` : lane.label,
		colour: lane.colour,
		time,
		requests: formatCount(requests),
	}));
	if (why.idleTime)
		list.push({ label: "nobody: idle", colour: "var(--area)", time: why.idleTime, requests: "" });
	return list.sort((a, b) => b.time - a.time);
}

function shareBar(list, total) {
	return element("div", "bar", ...list.map(({ label, colour, time }) => {
		const part = element("span", "");
		part.title = `${label}: ${formatTime(time)}`;
		Object.assign(part.style, { width: `${100 * time / total}%`, background: colour });
		return part;
	}));
}

function requestTable(trace, ids) {
	const rows = Array.from(ids.slice(0, MAX_TABLE_ROWS), id => {
		const request = trace.request(id);
		const failure = request.error ? `, ${formatError(request.error)}` : "";
		return [
			[element("i", `slant ${request.timing}`), request.name + failure],
			request.bytes ? formatSize(request.bytes) : "",
			request.bytes ? formatCount(request.sector) : "",
			formatTime(request.dispatched - request.from),
			request.timing === "untimed" ? "unknown" : formatTime(request.to - request.dispatched),
		];
	});
	return tableOf("requests", ["Its thread's requests", "size", "sector", "queued", "in drive"], rows,
		ids.length - rows.length);
}

function answerFor(trace, item, onZoom) {
	const why = explain(trace, item);
	const all = shares(item, why);
	const listed = all.slice(0, MAX_TABLE_ROWS);
	const held = item.lane.reservation;
	const late = why.misses.reduce((worst, miss) => Math.max(worst, miss.late), 0);
	const holders = tableOf("holders", ["The disk served", "time", "share", "requests"],
		listed.map(({ label, colour, time, requests }) =>
			[[swatch(colour), label], formatTime(time), formatShare(time, why.total), requests]),
		all.length - listed.length);
	return [
		element("h3", "", button(onZoom, "Zoom to it"), element("span", "", headline(item))),
		element("p", "faint", facts(item), held ? ` · deadline ${formatTime(held.deadline)}` : ""),
		element("p", "verdict",
			element("span", "late", late ? `Missed its deadline by ${formatTime(late)}. ` : ""),
			verdict(trace, item, why)),
		shareBar(listed, why.total),
		element("div", "tables", holders,
			item.isCall && why.requests.length ? requestTable(trace, why.requests) : ""),
	];
}

class Details {
	constructor(root, trace, { onChoose, onZoom, onShowAll }) {
		Object.assign(this, { root, trace, onChoose, onZoom, entries: [] });
		root.querySelector(".all").addEventListener("click", onShowAll);
	}

	// Lists the slowest of `lane`, or of all lanes, and returns the first.
	list(lane) {
		const items = this.trace.slowest(lane, SLOWEST_LISTED);
		const what = items.length && !items[0].isCall ? "requests" : "calls";
		this.root.querySelector(".slowest span").textContent =
			lane ? `Slowest of ${lane.name}` : `Slowest ${what}`;
		this.root.querySelector(".all").hidden = !lane;
		this.entries = items.map(item => ({
			item,
			node: button(() => this.onChoose(item), element("b", "", formatTime(item.to - item.from)),
				swatch(item.lane.colour),
				lane ? `${item.name} at ${formatInstant(item.from, 1e7)}` : `${item.name}, ${item.lane.name}`),
		}));
		this.root.querySelector("ol").replaceChildren(
			...this.entries.map(({ node }) => element("li", "", node)));
		return items[0];
	}

	show(chosen) {
		for (const { item, node } of this.entries)
			node.classList.toggle("chosen",
				Boolean(chosen) && item.id === chosen.id && item.isCall === chosen.isCall);
		this.root.querySelector(".answer").replaceChildren(...chosen ?
			answerFor(this.trace, chosen, () => this.onZoom(chosen)) :
			[element("p", "faint", "Click a call or a request to see who held the disk meanwhile.")]);
	}
}
