// SPDX-License-Identifier: GPL-2.0
// Numbers as people read them, and elements that hold nothing but text. Times are nanoseconds.

const SECOND = 1e9;
const SECTOR_SIZE = 512;
const ERROR_NAMES = {
	1: "EPERM", 2: "ENOENT", 4: "EINTR", 5: "EIO", 11: "EAGAIN", 13: "EACCES", 14: "EFAULT",
	22: "EINVAL", 28: "ENOSPC", 110: "ETIMEDOUT", 512: "interrupted", 529: "queued",
};

function scaled(value, base, units) {
	let unit = 0;
	for (; value >= 999.5 && unit < units.length - 1; unit++)
		value /= base;
	return `${value >= 1000 ? Math.round(value) : Number(value.toPrecision(3))} ${units[unit]}`;
}

const formatTime = time => scaled(time, 1000, ["ns", "µs", "ms", "s"]);
const formatSize = bytes => scaled(bytes, 1024, ["B", "KiB", "MiB", "GiB", "TiB", "PiB"]);
const formatRate = rate => `${formatSize(Math.round(rate))}/s`;
const formatCount = count => count.toLocaleString("en");
const formatShare = (part, whole) => `${whole ? Math.round(100 * part / whole) : 0}%`;
const formatError = errno => ERROR_NAMES[errno] || `error ${errno}`;
const counted = (count, one, many = `${one}s`) => `${formatCount(count)} ${count === 1 ? one : many}`;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

// With enough decimals to tell it from an instant `step` away.
function formatInstant(time, step = 1e5) {
	return `${(time / SECOND).toFixed(clamp(Math.ceil(8.99 - Math.log10(step)), 0, 9))} s`;
}

// The largest of 1, 2, 5, 10, 20, ... that is not above `value`.
function roundStep(value) {
	const power = 10 ** Math.floor(Math.log10(Math.max(value, 1)));
	return power * ([5, 2].find(factor => factor * power <= value) || 1);
}

// Strings among the children become text nodes, so no name is ever parsed as markup.
function element(tag, className, ...children) {
	const node = document.createElement(tag);
	node.className = className;
	node.append(...children);
	return node;
}
