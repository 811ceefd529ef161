// Draws the signal with its sets and repetitions, and the strip that shows the whole recording.
import { h } from "../dom.js";
import { clock } from "../format.js";
import { surface } from "../parts/canvas.js";
import { drawGrid, drawScale, drawWaveform, fitted } from "../parts/waveform.js";
import { overviewGestures, timelineGestures } from "./gestures.js";
import { LANES } from "./lanes.js";

const TICKS_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 7200];
const INK = "#1b2436";

const signalBox = (width, height) =>
  ({ top: LANES.signal, width, height: height - LANES.signal - LANES.axisHeight });

export function timeline(state) {
  const main = surface({ class: "signal", role: "img", "aria-label": "Acceleration over time" },
    (...where) => drawTimeline(state, ...where), state.signal);
  const strip = surface({ class: "overview", role: "img", "aria-label": "The whole recording" },
    (...where) => drawOverview(state, ...where), state.signal);
  const scale = surface({ class: "scale", "aria-hidden": "true" },
    (pen, ...size) => state.wave && drawScale(pen, fitted(state.wave, state.view), signalBox(...size)), state.signal);
  const window = h("div", { class: "overview-window" });
  const place = () => {
    const share = (seconds) => `${(100 * seconds) / state.recording.duration}%`;
    window.style.left = share(state.view.start);
    window.style.width = share(state.view.end - state.view.start);
  };
  state.on(["spans", "selection", "view", "wave"], main.redraw);
  state.on(["spans", "wave"], strip.redraw);
  state.on(["view", "wave"], scale.redraw);
  state.on(["view"], place);
  place();
  timelineGestures(main.canvas, state);
  overviewGestures(strip.canvas, state);
  return [h("div", { class: "plot" }, scale.canvas, main.canvas),
    h("div", { class: "overview-frame" }, strip.canvas, window)];
}

function drawTimeline(state, pen, width, height) {
  const { view, spans, selection } = state;
  const xOf = (time) => ((time - view.start) * width) / (view.end - view.start);
  const box = signalBox(width, height);
  const wave = state.wave && fitted(state.wave, view);
  const shown = (first, last) => first.start < view.end && last.end > view.start;

  drawTimes(pen, view, xOf, box);
  if (wave) drawGrid(pen, wave, box);
  spans.forEach((span, index) => {
    if (shown(span, span)) drawSpan(pen, state, index, xOf(span.start), xOf(span.end), box);
  });
  for (const { first, last } of state.sets) {
    if (!shown(spans[first], spans[last])) continue;
    const count = first === last ? spans[first].reps : last - first + 1;
    const times = count ? ` × ${count}` : "";
    const texts = [spans[first].exercise + times, times.trim()];
    pill(pen, xOf(spans[first].start), xOf(spans[last].end), LANES.sets, width, "#e6eaf2", INK, ...texts);
  }
  if (wave) drawWaveform(pen, wave, view, box);
  if (selection) {
    const [left, right] = [xOf(spans[selection.first].start), xOf(spans[selection.last].end)];
    pen.strokeStyle = pen.fillStyle = INK;
    pen.lineWidth = 1.5;
    pen.beginPath();
    pen.roundRect(left, LANES.spans - 1, right - left, box.top + box.height - LANES.spans + 1, 5);
    pen.stroke();
    pen.beginPath();
    for (const x of [left, right]) pen.roundRect(x - 3, box.top + box.height / 2 - 14, 6, 28, 3);
    pen.fill();
  }
  for (const [time, colour] of [[state.cursor, "#1b243680"], [state.playhead, "#d92d20"]]) {
    pen.fillStyle = colour;
    if (time != null) pen.fillRect(xOf(time) - 0.75, box.top, 1.5, box.height);
  }
}

function drawSpan(pen, state, index, left, right, box) {
  const span = state.spans[index];
  const colour = state.colourOf(span.technique);
  pen.fillStyle = colour + (state.isSelected(index) ? "26" : span.suggested ? "09" : "14");
  pen.fillRect(left, box.top, right - left, box.height);
  if (right - left < 6) {
    pen.fillStyle = colour + (span.suggested ? "55" : "");
    pen.fillRect(left, LANES.spans, Math.max(right - left, 1), LANES.height);
    return;
  }
  pen.fillStyle = `${colour}40`;
  for (const x of [left, right]) pen.fillRect(Math.round(x), box.top, 1, box.height);
  const name = span.technique ?? "";
  const mark = span.suggested ? "?" : "";
  const number = span.reps === 1 ? index - state.setAt(index).first + 1 : "";
  const [paper, ink] = span.suggested ? ["#fff", colour] : [colour, "#fff"];
  pill(pen, left, right, LANES.spans, box.width, paper, ink, name + mark, number + mark, mark);
  if (span.suggested) {
    pen.strokeStyle = colour;
    pen.lineWidth = 1;
    pen.setLineDash([3, 2]);
    pen.stroke();
    pen.setLineDash([]);
  }
}

// A rounded bar with the first of `texts` that fits. It leaves its outline as the current path.
function pill(pen, left, right, top, width, paper, ink, ...texts) {
  const [from, to] = [Math.max(left, -8) + 1, Math.min(right, width + 8) - 1];
  pen.fillStyle = paper;
  pen.beginPath();
  pen.roundRect(from, top, Math.max(to - from, 1), LANES.height, 4);
  pen.fill();
  const text = texts.find((candidate) => pen.measureText(candidate).width < to - from - 3);
  if (!text) return;
  pen.fillStyle = ink;
  pen.textAlign = "center";
  pen.fillText(text, (from + to) / 2, top + LANES.height / 2 + 0.5);
  pen.textAlign = "left";
}

function drawTimes(pen, view, xOf, box) {
  const step = TICKS_S.find((seconds) => xOf(view.start + seconds) > 80) ?? 4 * TICKS_S.at(-1);
  for (let tick = Math.ceil(view.start / step); tick * step < view.end; tick++) {
    const x = Math.round(xOf(tick * step));
    pen.fillStyle = "#c9d0dc";
    pen.fillRect(x, box.top + box.height, 1, 14);
    pen.fillStyle = "#667085";
    const text = clock(tick * step, step < 1 ? 1 : 0);
    if (x + 4 + pen.measureText(text).width < box.width) pen.fillText(text, x + 4, box.top + box.height + 12);
  }
}

function drawOverview(state, pen, width, height) {
  const { duration } = state.recording;
  pen.globalAlpha = 0.45;
  if (state.wave) {
    const all = { start: 0, end: duration };
    drawWaveform(pen, fitted(state.wave, all), all, { top: 2, width, height: height - 8 });
  }
  for (const { start, end, technique, suggested } of state.spans) {
    pen.globalAlpha = suggested ? 0.3 : 1;
    pen.fillStyle = state.colourOf(technique);
    pen.fillRect((start * width) / duration, height - 4, ((end - start) * width) / duration + 0.5, 4);
  }
  pen.globalAlpha = 1;
}
