// SPDX-License-Identifier: GPL-2.0
// Searches that make the cost of a frame depend on the window's width, not on the trace's length.

// The number of values in `sorted` that are below `value`.
function countBelow(sorted, value, low = 0, high = sorted.length) {
	while (low < high) {
		const middle = (low + high) >>> 1;
		if (sorted[middle] < value)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

// sums[j] - sums[i] is the total of valueAt() over [i, j).
function runningSums(count, valueAt) {
	const sums = new Float64Array(count + 1);
	for (let i = 0; i < count; i++)
		sums[i + 1] = sums[i] + valueAt(i);
	return sums;
}

// Finds where in a range of `values` the least is, or with a sign of -1 the greatest.
class Extremes {
	constructor(values, sign) {
		const count = values.length;
		this.values = values;
		this.sign = sign;
		// A binary tree: node n has children 2n and 2n + 1, and value i is node count + i.
		this.winners = new Uint32Array(count);
		for (let node = count - 1; node > 0; node--)
			this.winners[node] = this.better(this.winner(2 * node), this.winner(2 * node + 1));
	}

	winner(node) {
		return node < this.values.length ? this.winners[node] : node - this.values.length;
	}

	better(a, b) {
		return this.sign * this.values[b] < this.sign * this.values[a] ? b : a;
	}

	// [low, high) must not be empty.
	find(low, high) {
		let best = low;
		const count = this.values.length;
		for (low += count, high += count; low < high; low >>>= 1, high >>>= 1) {
			if (low & 1)
				best = this.better(best, this.winner(low++));
			if (high & 1)
				best = this.better(best, this.winner(--high));
		}
		return best;
	}
}

// The calls or the requests of one lane, in the order in which they ended.
class Track {
	constructor(table, ids) {
		this.ids = ids;
		this.start = new Float64Array(ids.length);
		this.end = new Float64Array(ids.length);
		ids.forEach((id, i) => {
			this.start[i] = table.start[id];
			this.end[i] = table.end[id];
		});
		this.earliest = new Extremes(this.start, 1);
	}

	// The positions of at most `limit` items that have begun by `to` and not ended before `from`.
	overlapping(from, to, limit) {
		const found = [];
		const ranges = [[countBelow(this.end, from), this.ids.length]];
		while (ranges.length && found.length < limit) {
			const [low, high] = ranges.shift();
			const first = low < high ? this.earliest.find(low, high) : -1;
			if (first >= 0 && this.start[first] <= to) {
				found.push(first);
				ranges.push([low, first], [first + 1, high]);
			}
		}
		return found;
	}
}

// Calls visit(x, low, high) for each pixel column in which the items [low, high) end.
function eachColumn(ends, scale, visit) {
	const last = countBelow(ends, scale.to);
	for (let low = countBelow(ends, scale.from); low < last;) {
		const x = Math.floor(scale.x(ends[low]));
		const high = countBelow(ends, scale.time(x + 1), low + 1, last);
		visit(x, low, high);
		low = high;
	}
}
