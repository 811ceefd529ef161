// Draws three axes of acceleration, at a cost that depends on the width and not on the length.
import { AXIS_COLOURS } from "./canvas.js";

const FAN = 4; // Each level of the pyramid holds the extremes of this many entries of the last.
const LEAST_SPAN_MG = 500;
const JOLTS = 0.025; // The share of the highest and of the lowest values that may be cut off.
const HEADROOM = 0.12; // Beyond the others, as a share of their range.

// `samples` is an Int16Array of x, y, z in milli-g.
export function waveform(samples, rate) {
  const levels = [{ step: 1, low: samples, high: samples }];
  while (levels.at(-1).low.length > 3) levels.push(coarser(levels.at(-1)));
  const { low, high } = levels.at(-1);
  const [least, most] = low.length ? [Math.min(...low), Math.max(...high)] : [-1000, 1000];
  const half = Math.max(most - least, LEAST_SPAN_MG) * 0.54;
  return { rate, levels, bottom: (least + most) / 2 - half, top: (least + most) / 2 + half };
}

// The wave scaled to the movement in view. A jolt is cut off, so that it does not flatten the rest.
// The bounds move in steps, which keeps the plot still during most of a pan.
export function fitted(wave, view) {
  const [first, last] = [view.start * wave.rate, view.end * wave.rate];
  const { step, low, high } = wave.levels.findLast((level) => level.step <= Math.max((last - first) / 800, 1));
  const [from, to] = [3 * Math.floor(first / step), 3 * Math.ceil(last / step)];
  const [lows, highs] = [low, high].map((values) => values.slice(from, to).sort());
  if (!lows.length) return wave;
  const rare = Math.floor(lows.length * JOLTS);
  const room = Math.max(highs.at(-1 - rare) - lows[rare], LEAST_SPAN_MG) * HEADROOM;
  const [least, most] = [Math.max(lows[0], lows[rare] - room), Math.min(highs.at(-1), highs.at(-1 - rare) + room)];
  const span = Math.max(most - least, LEAST_SPAN_MG);
  const unit = 2 ** Math.floor(Math.log2(span / 20));
  const [middle, half] = [(least + most) / 2, span * 0.51];
  return { ...wave, bottom: Math.floor((middle - half) / unit) * unit, top: Math.ceil((middle + half) / unit) * unit };
}

function coarser({ step, low, high }) {
  const length = 3 * Math.ceil(low.length / 3 / FAN);
  const level = {
    step: step * FAN,
    low: new Int16Array(length).fill(32767),
    high: new Int16Array(length).fill(-32768),
  };
  for (let from = 0; from < low.length; from++) {
    const to = 3 * Math.floor(from / (3 * FAN)) + (from % 3);
    if (low[from] < level.low[to]) level.low[to] = low[from];
    if (high[from] > level.high[to]) level.high[to] = high[from];
  }
  return level;
}

// `view` is {start, end} in seconds, `box` {top, width, height} in pixels.
export function drawWaveform(pen, wave, view, box) {
  const perPixel = ((view.end - view.start) * wave.rate) / box.width;
  pen.save();
  pen.beginPath();
  pen.rect(0, box.top, box.width, box.height);
  pen.clip();
  AXIS_COLOURS.forEach((colour, axis) => {
    pen.strokeStyle = pen.fillStyle = colour;
    (perPixel > 1 ? drawEnvelope : drawLine)(pen, wave, axis, view.start * wave.rate, perPixel, box);
  });
  pen.restore();
}

const heightOf = (wave, box, mg) => box.top + (box.height * (wave.top - mg)) / (wave.top - wave.bottom);

function drawLine(pen, wave, axis, first, perPixel, box) {
  const samples = wave.levels[0].low;
  const stop = Math.min(samples.length / 3, Math.ceil(first + box.width * perPixel) + 1);
  pen.lineWidth = 1.4;
  pen.lineJoin = "bevel";
  pen.beginPath();
  for (let index = Math.max(0, Math.floor(first)); index < stop; index++) {
    pen.lineTo((index - first) / perPixel, heightOf(wave, box, samples[3 * index + axis]));
  }
  pen.stroke();
}

function drawEnvelope(pen, wave, axis, first, perPixel, box) {
  const { step, low, high } = wave.levels.findLast((level) => level.step <= perPixel);
  for (let x = 0; x < box.width; x++) {
    const from = Math.max(0, Math.floor((first + x * perPixel) / step));
    // One entry of overlap joins each column to the next.
    const to = Math.min(low.length / 3 - 1, Math.floor((first + (x + 1) * perPixel) / step));
    if (from > to) continue;
    let [least, most] = [Infinity, -Infinity];
    for (let index = from; index <= to; index++) {
      least = Math.min(least, low[3 * index + axis]);
      most = Math.max(most, high[3 * index + axis]);
    }
    const top = heightOf(wave, box, most);
    pen.fillRect(x, top - 0.6, 1, heightOf(wave, box, least) - top + 1.2);
  }
}

// The round numbers of g within the plot, each with its height.
function levelsOf(wave, box) {
  const step = [250, 500, 1000, 2000, 5000].find((mg) => (wave.top - wave.bottom) / mg < 6) ?? 10000;
  const first = Math.ceil(wave.bottom / step);
  return Array.from({ length: Math.ceil(wave.top / step) - first }, (_, index) => (first + index) * step)
    .map((mg) => [mg / 1000, Math.round(heightOf(wave, box, mg))]);
}

export function drawGrid(pen, wave, box) {
  pen.fillStyle = "#1b24360f";
  for (const [, y] of levelsOf(wave, box)) pen.fillRect(0, y, box.width, 1);
}

// The grid's labels, on a canvas of their own beside the plot.
export function drawScale(pen, wave, box) {
  pen.fillStyle = "#667085";
  pen.textAlign = "right";
  for (const [g, y] of levelsOf(wave, box)) pen.fillText(`${g} g`.replace("-", "−"), box.width - 6, y);
}
