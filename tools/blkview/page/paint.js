// SPDX-License-Identifier: GPL-2.0
// What the three canvases of a pane share: the time scale, colours, text and the grid.

const LABEL_WIDTH = 212;
const BIN_WIDTH = 2.5;
const HISTOGRAM_PITCH = 58;
const PLOT_LEFT = LABEL_WIDTH + 2 * HISTOGRAM_PITCH;
const PLOT_MARGIN = 14;
const TICK_SPACING = 170;
const FONT = "11px system-ui, sans-serif";
const BOLD_FONT = "600 12px system-ui, sans-serif";

const colours = {};

function loadColours() {
	const style = getComputedStyle(document.documentElement);
	for (const name of ["paper", "ink", "faint", "grid", "accent", "band", "call", "call-edge",
		"queued", "miss", "miss-call", "area", ...REQUEST_CLASSES])
		colours[name] = style.getPropertyValue(`--${name}`).trim();
}

class Scale {
	constructor(view, paneWidth) {
		this.from = view.from;
		this.to = view.to;
		this.left = PLOT_LEFT;
		this.right = Math.max(Math.floor(paneWidth) - PLOT_MARGIN, PLOT_LEFT + 1);
		this.perPixel = (this.to - this.from) / (this.right - this.left);
		this.tick = roundStep(TICK_SPACING * this.perPixel);
	}

	x(time) {
		return this.left + (time - this.from) / this.perPixel;
	}

	// For the ends of bars: a canvas loses precision far outside itself.
	nearX(time) {
		return clamp(this.x(time), this.left - 4, this.right + 4);
	}

	time(x) {
		return this.from + (x - this.left) * this.perPixel;
	}

	ticks() {
		const first = Math.ceil(this.from / this.tick);
		const count = Math.floor(this.to / this.tick) - first + 1;
		return Array.from({ length: count }, (_, i) => (first + i) * this.tick);
	}
}

class Painter {
	constructor(canvas, scale) {
		const ratio = window.devicePixelRatio;
		this.width = canvas.clientWidth;
		this.height = canvas.clientHeight;
		this.scale = scale;
		const [width, height] = [this.width, this.height].map(size => Math.round(size * ratio));
		if (canvas.width !== width || canvas.height !== height)
			Object.assign(canvas, { width, height });
		this.context = canvas.getContext("2d", { alpha: false });
		this.context.setTransform(ratio, 0, 0, ratio, 0, 0);
		this.colour = null;
		this.box(colours.paper, 0, 0, this.width, this.height);
	}

	// Setting a colour costs more than filling a small box, so it is done only on a change.
	use(colour) {
		if (colour !== this.colour)
			this.context.fillStyle = this.context.strokeStyle = this.colour = colour;
	}

	box(colour, x, y, width, height) {
		this.use(colour);
		this.context.fillRect(x, y, width, height);
	}

	// Boxes of one colour and height that touch become one, as a busy lane has one in each column.
	joinedBoxes(paint) {
		const runs = new Map();
		const draw = (run, colour) => this.box(colour, run.from, run.y, run.to - run.from, run.height);
		paint((colour, x, y, width, height) => {
			const run = runs.get(colour);
			if (run && run.y === y && run.height === height && x <= run.to && x + width >= run.from) {
				run.from = Math.min(run.from, x);
				run.to = Math.max(run.to, x + width);
				return;
			}
			if (run)
				draw(run, colour);
			runs.set(colour, { from: x, to: x + width, y, height });
		});
		runs.forEach(draw);
	}

	// `points` is x, y, x, y, ...
	path(points) {
		this.context.beginPath();
		for (let i = 0; i < points.length; i += 2)
			this.context.lineTo(points[i], points[i + 1]);
	}

	line(colour, width, points) {
		this.use(colour);
		this.context.lineWidth = width;
		this.path(points);
		this.context.stroke();
	}

	shape(colour, points) {
		this.use(colour);
		this.path(points);
		this.context.fill();
	}

	text(text, x, y, { colour = colours.faint, font = FONT, align = "left", room = Infinity } = {}) {
		this.use(colour);
		Object.assign(this.context, { font, textAlign: align, textBaseline: "middle" });
		const characters = Array.from(text);
		while (characters.length && this.context.measureText(text).width > room) {
			characters.pop();
			text = `${characters.join("")}…`;
		}
		this.context.fillText(text, x, y);
	}

	inPlot(paint) {
		this.context.save();
		this.context.beginPath();
		this.context.rect(this.scale.left, 0, this.scale.right - this.scale.left, this.height);
		this.context.clip();
		paint();
		this.context.restore();
		this.colour = null;
	}

	grid() {
		for (const time of this.scale.ticks())
			this.box(colours.grid, Math.floor(this.scale.x(time)), 0, 1, this.height);
	}

	// Marks the span of the selected item.
	band(item, top = 0) {
		if (!item)
			return;
		const [from, to] = [item.from, item.to].map(time => Math.floor(this.scale.nearX(time)));
		this.box(colours.band, from, top, to - from, this.height);
		this.box(colours.accent, from, top, 1, this.height);
		this.box(colours.accent, to, top, 1, this.height);
	}

	missMarks(times, y) {
		eachColumn(times, this.scale, x => this.shape(colours.miss, [x - 5, y, x + 5, y, x, y + 9]));
	}
}
