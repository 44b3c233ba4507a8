// SPDX-License-Identifier: GPL-2.0
// One trace on the page: its canvases, what is selected in it, and the pointer.

const MIN_LANE_HEIGHT = 32;
const MAX_LANE_HEIGHT = 72;
const DRAG_THRESHOLD = 4;
const WHEEL_LINE = 20; // pixels, where the browser counts in lines
const WHEEL_DOUBLING = 250; // pixels that zoom by a factor of two

function traceFacts(trace) {
	const busy = trace.lanes.reduce((sum, lane) => sum + lane.diskTime, 0);
	return [
		`disk ${trace.device}`,
		formatTime(trace.duration),
		counted(trace.requests.count, "request"),
		formatRate(trace.rateOf(trace.bytesSoFar[trace.requests.count])),
		`${formatShare(busy, trace.duration)} busy`,
		trace.reservations.length + trace.misses.length && counted(trace.misses.length, "miss", "misses"),
	].filter(Boolean).join(" · ");
}

function showTooltip(text, event) {
	const tooltip = document.getElementById("tooltip");
	tooltip.hidden = !text;
	if (!text)
		return;
	tooltip.textContent = text;
	tooltip.style.left = "0";
	const place = (at, size, limit) => `${at + size + 20 > limit ? Math.max(at - size - 14, 0) : at + 14}px`;
	tooltip.style.top = place(event.clientY, tooltip.offsetHeight, window.innerHeight);
	tooltip.style.left = place(event.clientX, tooltip.offsetWidth, window.innerWidth);
}

class Pane {
	constructor(page, trace) {
		this.root = document.getElementById("pane").content.firstElementChild.cloneNode(true);
		Object.assign(this, { page, trace, rows: trace.byName, selection: null, focus: null });
		this.part("h2").textContent = this.part("h2").title = trace.title;
		this.part(".facts").textContent = traceFacts(trace);
		this.part(".warnings").append(...trace.warnings.map(text => element("p", "", text)));
		this.part(".remarks").textContent = this.part(".remarks").title = trace.remarks.join(" · ");
		this.details = new Details(this.part(".details"), trace, {
			onChoose: item => this.goTo(item),
			onZoom: item => page.frame(item),
			onShowAll: () => this.select(this.details.list(null)),
		});

		this.part(".scroller").addEventListener("scroll", () => page.repaint());
		this.listen(this.part(".axis"), (x, y) => axisTooltip(trace, this.scale, x, y));
		this.listen(this.part(".charts"), (x, y) => chartTooltip(trace, this.charts, this.scale, x, y));
		this.listen(this.part(".lanes"),
			(x, y) => this.laneAt(y) && laneTooltip(trace, this.laneAt(y), this.scale, x),
			(x, y) => this.click(x, this.laneAt(y)));
	}

	part(selector) {
		return this.root.querySelector(selector);
	}

	laneAt(y) {
		return this.rows[Math.floor((y + this.part(".scroller").scrollTop) / this.laneHeight)];
	}

	order(by) {
		this.rows = by === "disk" ? [...this.trace.lanes].sort((a, b) => b.diskTime - a.diskTime) :
			this.trace.byName;
	}

	select(item) {
		this.selection = item;
		if (item)
			this.focus = item.lane;
		this.details.show(item);
		this.page.repaint();
	}

	// Turns the list, the answer and the lower chart to one lane, or with null to the slowest of all.
	focusOn(lane) {
		this.focus = lane;
		this.select(this.details.list(lane));
		this.revealFocus = true;
	}

	goTo(item) {
		this.select(item);
		this.revealFocus = true;
		this.page.frame(item);
	}

	click(x, lane) {
		if (lane && x < this.scale.left)
			this.page.focusOn(this, lane);
		else
			this.select(lane && itemsAt(this.trace, lane, this.scale, x)[0]);
	}

	listen(canvas, tooltipAt, onClick) {
		let drag = null;
		canvas.addEventListener("pointerdown", event => {
			if (event.button)
				return;
			drag = { x: event.clientX, moved: false };
			canvas.setPointerCapture(event.pointerId);
		});
		canvas.addEventListener("pointermove", event => {
			if (drag && (drag.moved || Math.abs(event.clientX - drag.x) >= DRAG_THRESHOLD)) {
				this.page.pan((drag.x - event.clientX) * this.scale.perPixel);
				drag = { x: event.clientX, moved: true };
			}
			const text = !drag && this.scale && tooltipAt(event.offsetX, event.offsetY);
			canvas.style.cursor = drag ? "grabbing" : (text && onClick && "pointer") || "";
			showTooltip(text, event);
		});
		canvas.addEventListener("pointerup", event => {
			if (drag && !drag.moved && onClick)
				onClick(event.offsetX, event.offsetY);
			drag = null;
		});
		canvas.addEventListener("pointercancel", () => (drag = null));
		canvas.addEventListener("pointerleave", () => showTooltip(""));
		canvas.addEventListener("dblclick", event => {
			if (onClick && this.selection && event.offsetX >= this.scale.left)
				this.page.frame(this.selection);
		});
		canvas.addEventListener("wheel", event => this.wheel(event), { passive: false });
	}

	// Over the names, the wheel is left to scroll the lanes.
	wheel(event) {
		if (event.offsetX < this.scale.left)
			return;
		event.preventDefault();
		showTooltip("");
		const unit = event.deltaMode ? WHEEL_LINE : 1;
		if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY))
			this.page.pan((event.deltaX || event.deltaY) * unit * this.scale.perPixel);
		else
			this.page.zoom(2 ** (event.deltaY * unit / WHEEL_DOUBLING),
				(event.offsetX - this.scale.left) / (this.scale.right - this.scale.left));
	}

	// The first half of a repaint; paint() needs the peaks of every pane's charts.
	measure() {
		const scroller = this.part(".scroller");
		const room = scroller.clientHeight;
		this.laneHeight = clamp(Math.floor(room / this.rows.length), MIN_LANE_HEIGHT, MAX_LANE_HEIGHT);
		this.part(".spacer").style.height = `${Math.max(this.rows.length * this.laneHeight, room - 1)}px`;
		this.part(".lanes").style.height = `${room - 1}px`;
		if (this.revealFocus && this.focus) {
			const top = this.rows.indexOf(this.focus) * this.laneHeight;
			scroller.scrollTop = clamp(scroller.scrollTop, top + this.laneHeight - room, top);
		}
		this.revealFocus = false;
		this.scale = new Scale(this.page.view, this.root.clientWidth);
		this.charts = measureCharts(this.trace, this.scale, this.focus);
	}

	paintLanes() {
		const painter = new Painter(this.part(".lanes"), this.scale);
		const height = this.laneHeight;
		const scrolled = Math.round(this.part(".scroller").scrollTop);
		const first = Math.floor(scrolled / height);
		const visible = this.rows.slice(first, Math.ceil((scrolled + painter.height) / height));
		const top = i => (first + i) * height - scrolled;
		visible.forEach((lane, i) =>
			paintLaneLabel(painter, this.trace, lane, top(i), height, lane === this.focus));
		painter.inPlot(() => {
			painter.grid();
			painter.band(this.selection);
			visible.forEach((lane, i) => paintLane(painter, this.trace, lane, top(i), height, this.selection));
		});
	}

	paint(peaks) {
		paintAxis(new Painter(this.part(".axis"), this.scale), this.trace, this.selection);
		this.paintLanes();
		paintCharts(new Painter(this.part(".charts"), this.scale), this.trace, this.charts, peaks,
			this.selection);
	}
}
