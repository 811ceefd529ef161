// What the editor's parts share. It announces "spans", "selection", "view" and "edit".
import { CORRECT, setsOf } from "./spans.js";

const CORRECT_COLOUR = "#16875a";
const PLAIN_COLOUR = "#667085";
const FAULT_COLOURS = ["#d9640a", "#8b46d4", "#cf2f6b", "#9a7400", "#0b7fab", "#a8442a", "#4f56c9"];
export const NARROWEST_VIEW_S = 1;

export class EditorState extends EventTarget {
  selection = null;
  cursor = null; // Where the user last pointed, in seconds.
  playhead = null;
  wave = null;
  past = [];
  future = [];

  constructor(recording, signal) {
    super();
    this.recording = recording;
    this.signal = signal;
    this.techniques = [CORRECT, ...recording.faults];
    this.view = { start: 0, end: recording.duration };
    this.show(recording.spans, null);
  }

  on(types, listener) {
    for (const type of types) this.addEventListener(type, listener, { signal: this.signal });
  }

  announce(type) {
    this.dispatchEvent(new Event(type));
  }

  // Shows spans without saving them: a proposal, or a drag under way.
  show(spans, selection = this.selection) {
    this.spans = spans;
    this.sets = setsOf(spans);
    this.selection = selection && selection.last < spans.length ? selection : null;
    for (const { technique } of spans) {
      if (technique && !this.techniques.includes(technique)) this.techniques.push(technique);
    }
    this.announce("spans");
  }

  edit(spans, selection = this.selection, before = this.spans) {
    if (spans === before) return;
    this.past.push([before, this.selection]);
    this.future = [];
    this.show(spans, selection);
    this.announce("edit");
  }

  // Undoes from `past` to `future`, and redoes the other way.
  travel(from, to) {
    if (!from.length) return;
    to.push([this.spans, this.selection]);
    this.show(...from.pop());
    this.announce("edit");
    this.select(this.selection);
  }

  select(range) {
    this.selection = range;
    if (range) this.reveal(this.spans[range.first].start, this.spans[range.last].end);
    this.announce("selection");
  }

  setAt(index) {
    return this.sets.find(({ last }) => last >= index);
  }

  isSelected(index) {
    return Boolean(this.selection) && index >= this.selection.first && index <= this.selection.last;
  }

  colourOf(technique) {
    if (!technique) return PLAIN_COLOUR;
    const fault = this.techniques.indexOf(technique) - 1;
    return fault < 0 ? CORRECT_COLOUR : FAULT_COLOURS[fault % FAULT_COLOURS.length];
  }

  look(start, length) {
    const { duration } = this.recording;
    const shown = Math.min(Math.max(length, NARROWEST_VIEW_S), duration);
    const from = Math.min(Math.max(start, 0), duration - shown);
    this.view = { start: from, end: from + shown };
    this.announce("view");
  }

  zoom(factor, about = (this.view.start + this.view.end) / 2) {
    const { start, end } = this.view;
    const scale = Math.max(factor, NARROWEST_VIEW_S / (end - start));
    this.look(about - (about - start) * scale, (end - start) * scale);
  }

  // Pans, and zooms only as far as is needed to make the stretch out.
  reveal(start, end) {
    const shown = this.view.end - this.view.start;
    const length = Math.min(Math.max(shown, (end - start) * 1.15), Math.max((end - start) * 60, 300));
    if (length === shown && start >= this.view.start && end <= this.view.end) return;
    this.look((start + end - length) / 2, length);
  }
}
