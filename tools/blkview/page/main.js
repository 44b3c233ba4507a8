// SPDX-License-Identifier: GPL-2.0
// The page: the span of time that all panes show, the toolbar and the keys.

const MIN_SPAN = 1000;
const MANY_LANES = 30;
const HEADROOM = 1.1;

class Page {
	constructor(traces) {
		// The margin keeps what ends with the trace off the plot's edge.
		this.extent = Math.max(...traces.map(trace => trace.duration * 1.005), MIN_SPAN);
		this.view = { from: 0, to: this.extent };
		const reservedLanes = traces.flatMap(trace => trace.lanes.filter(lane => lane.reservation));
		traces.forEach(trace => trace.arrange(new Set(reservedLanes.map(lane => lane.name))));
		this.panes = traces.map(trace => new Pane(this, trace));
		this.misses = this.panes.flatMap(pane => pane.trace.misses.map(miss => ({ pane, miss })));
		this.missIndex = -1;
		document.querySelector("main").replaceChildren(...this.panes.map(pane => pane.root));
		this.listen();
		this.order(traces.some(trace => trace.lanes.length > MANY_LANES) ? "disk" : "name");

		// Whoever reserved bandwidth is what the trace is about.
		const reserved = this.panes.find(pane => pane.trace.reservations.length);
		this.panes.forEach(pane => pane.focusOn(null));
		if (reserved)
			this.focusOn(reserved, reserved.trace.lanes.find(lane => lane.reservation));
	}

	listen() {
		const actions = [
			["zoom-in", ["+", "=", "w"], () => this.zoom(1 / 2)],
			["zoom-out", ["-", "s"], () => this.zoom(2)],
			["fit", ["0", "Home"], () => this.show(0, this.extent)],
			["next-miss", ["m"], () => this.nextMiss()],
			[null, ["ArrowLeft", "a"], () => this.pan(-this.span() / 5)],
			[null, ["ArrowRight", "d"], () => this.pan(this.span() / 5)],
			[null, ["Escape"], () => this.panes.forEach(pane => pane.select(null))],
		];
		for (const [id, , act] of actions.filter(([name]) => name))
			document.getElementById(id).addEventListener("click", act);
		document.addEventListener("keydown", event => {
			const action = actions.find(([, keys]) => keys.includes(event.key));
			if (action && !event.ctrlKey && !event.metaKey && !event.altKey) {
				event.preventDefault();
				action[2]();
			}
		});
		document.getElementById("next-miss").hidden = !this.misses.length;
		document.getElementById("order").addEventListener("change", event => this.order(event.target.value));
		window.addEventListener("resize", () => this.repaint());
		window.matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.repaint());
	}

	order(by) {
		document.getElementById("order").value = by;
		this.panes.forEach(pane => pane.order(by));
		this.repaint();
	}

	// The other pane follows to the busiest lane of the same name, if it has one.
	focusOn(origin, lane) {
		for (const pane of this.panes) {
			const twin = pane === origin ? lane : pane.trace.lanes.filter(other => other.name === lane.name)
				.sort((a, b) => b.diskTime - a.diskTime)[0];
			if (twin)
				pane.focusOn(twin);
		}
	}

	span() {
		return this.view.to - this.view.from;
	}

	show(from, span) {
		span = clamp(span, MIN_SPAN, this.extent);
		from = clamp(from, 0, this.extent - span);
		this.view = { from, to: from + span };
		this.repaint();
	}

	pan(time) {
		this.show(this.view.from + time, this.span());
	}

	// What is at `anchor`, from 0 (left) to 1 (right), stays in place.
	zoom(factor, anchor = 0.5) {
		const span = clamp(this.span() * factor, MIN_SPAN, this.extent);
		this.show(this.view.from + (this.span() - span) * anchor, span);
	}

	frame({ from, to }) {
		const span = Math.max(1.5 * (to - from), MIN_SPAN);
		this.show((from + to - span) / 2, span);
	}

	nextMiss() {
		if (!this.misses.length)
			return;
		this.missIndex = (this.missIndex + 1) % this.misses.length;
		const { pane, miss } = this.misses[this.missIndex];
		const lane = pane.trace.lanes[miss.lane];
		const [call] = lane.calls.overlapping(miss.time, miss.time, 1);
		// With read-ahead, a request can be late while its process is in no call.
		const [request] = lane.requests.overlapping(miss.time - miss.late / 2, miss.time, 1);
		if (call !== undefined)
			pane.goTo(pane.trace.call(lane.callIds[call]));
		else if (request !== undefined)
			pane.goTo(pane.trace.request(lane.requestIds[request]));
		else
			this.frame({ from: miss.time - miss.late, to: miss.time });
	}

	repaint() {
		if (!this.frameRequest)
			this.frameRequest = window.requestAnimationFrame(() => this.paint());
	}

	paint() {
		this.frameRequest = 0;
		loadColours();
		document.getElementById("range").textContent = `${formatTime(this.span())} shown`;
		this.panes.forEach(pane => pane.measure());
		const peaks = [0, 1].map(i =>
			HEADROOM * Math.max(...this.panes.map(pane => pane.charts[i] ? pane.charts[i].peak : 1)));
		this.panes.forEach(pane => pane.paint(peaks));
	}
}

function takeTrace(script) {
	script.remove();
	return new Trace(JSON.parse(script.textContent));
}

window.page = new Page(Array.from(document.querySelectorAll("script.trace"), takeTrace));
