// Everything that a key or a button of the editor does.
import { get } from "../api.js";
import { ask, field, nameField } from "../parts/forms.js";
import { h } from "../dom.js";
import { toast } from "../parts/messages.js";
import * as edits from "./spans.js";
import { NARROWEST_VIEW_S } from "./state.js";

const NUDGE_S = 0.1;

export function editorActions(state) {
  const { recording } = state;
  const { one } = edits;
  const selected = (action) => (...values) => state.selection && action(state.selection, ...values);
  const proposals = async () => (await get("suggestions", { file: recording.file })).spans;

  // After reviewing suggestions go to the next of them; after changing one label, to the next span.
  function label(range, changes) {
    const reviewing = edits.within(state.spans, range).some((span) => span.suggested);
    state.edit(edits.accept(state.spans, range, changes));
    const following = range.first === range.last && range.last + 1 < state.spans.length;
    if (reviewing) state.select(edits.nextSuggestion(state.spans, range.last) ?? range);
    else if (following) state.select(one(range.last + 1));
  }

  function step(direction, extend) {
    const { selection: range, spans, sets } = state;
    state.cursor = null;
    if (!range) return state.select(sets[0] ?? null);
    const index = direction > 0 ? range.last + 1 : range.first - 1;
    if (!spans[index]) return;
    if (extend) {
      return state.select({ first: Math.min(index, range.first), last: Math.max(index, range.last) });
    }
    const set = state.setAt(range.first);
    const bySet = range.last > range.first && set.first === range.first && set.last === range.last;
    state.select(bySet ? state.setAt(index) : one(index));
  }

  function nudge(range, side, direction) {
    const index = side === "start" ? range.first : range.last;
    const time = state.spans[index][side] + direction * NUDGE_S;
    state.edit(edits.moveEdge(state.spans, index, side, time, recording.duration));
  }

  async function describe(range) {
    const set = state.setAt(range.first);
    const whole = range.first === range.last ? set : range;
    const span = state.spans[whole.first];
    const single = whole.first === whole.last;
    const values = await ask("Name this exercise", [
      nameField("Exercise", { name: "exercise", value: span.exercise, required: true },
        recording.exercises, "A posture or activity goes here too. ? means: leave this time out."),
      single && field("Repetitions",
        h("input", { name: "reps", type: "number", min: 0, max: 65535, value: span.reps }),
        "0 for a hold or a posture. Empty if they were not counted."),
      h("label", { class: "check" }, h("input", { type: "checkbox", name: "all", checked: span.suggested }),
        `Rename every “${span.exercise}” in this recording`),
    ], "Save");
    const exercise = values?.exercise.trim();
    if (!exercise) return;
    const reps = values.reps === "" ? null : Number(values.reps);
    const count = single ? { reps, technique: reps === 0 ? null : span.technique } : {};
    const renamed = state.spans.map((other) =>
      (values.all && other.exercise === span.exercise ? { ...other, exercise } : other));
    recording.exercise = exercise;
    state.edit(edits.change(renamed, whole, { exercise, ...count }));
  }

  return {
    accept: selected((range) => label(range, {})),
    acceptAll: () => state.edit(edits.accept(state.spans, { first: 0, last: state.spans.length })),
    label: selected((range, index) =>
      state.techniques[index] && label(range, { technique: state.techniques[index] })),
    newFault: selected(async (range) => {
      const values = await ask("Name the fault",
        nameField("Fault", { name: "fault", required: true, placeholder: "too fast" }, [],
          "It labels what is selected, and gets a number key."), "Label");
      const name = values?.fault.trim();
      const known = state.techniques.find((other) => other.toLowerCase() === name?.toLowerCase());
      if (name) label(range, { technique: known ?? name });
    }),
    describe: selected(describe),
    review: () => state.select(edits.nextSuggestion(state.spans, state.selection?.last) ?? state.selection),
    previous: (extend) => step(-1, extend),
    next: (extend) => step(1, extend),
    selectSet: selected((range) => state.select(state.setAt(range.first))),
    selectRepetition: selected((range) => state.select(one(range.first))),
    nudge: selected(nudge),
    split: selected((range) => {
      const pointed = state.spans.findIndex(({ start, end }) => start < state.cursor && state.cursor < end);
      const index = state.isSelected(pointed) ? pointed : range.first;
      state.edit(edits.split(state.spans, index, state.cursor ?? -1), one(index));
    }),
    merge: selected(({ first, last }) => {
      if (first === last && !state.spans[last + 1]) return toast("There is nothing after this to merge with.");
      state.edit(edits.merge(state.spans, { first, last: Math.max(last, first + 1) }), one(first));
    }),
    remove: selected((range) => {
      const spans = edits.remove(state.spans, range);
      const near = spans.length ? one(Math.min(range.first, spans.length - 1)) : null;
      const reviewing = range.last > range.first && state.spans[range.first].suggested;
      state.edit(spans, (reviewing && edits.nextSuggestion(spans, range.first - 1)) || near);
      state.select(state.selection);
    }),
    add: (before) => {
      const { spans, selection } = state;
      const from = selection ? spans[selection.last].end : (state.cursor ?? state.view.start);
      const added = before && selection
        ? edits.addBefore(spans, selection.first)
        : edits.add(spans, from, null, recording.exercise, recording.duration);
      if (!added) return toast("There is no free time here. Split a repetition, or click on free time.");
      state.edit(added[0], one(added[1]));
      state.select(state.selection);
    },
    cut: selected(async ({ first }) => {
      const before = state.spans;
      if (before[first].reps === 1) return;
      const spans = edits.cut(before, first, await proposals());
      if (state.spans === before) state.edit(spans, { first, last: first + spans.length - before.length });
    }),
    suggest: async () => {
      const proposed = await proposals();
      const spans = edits.suggest(state.spans, proposed);
      const next = edits.nextSuggestion(spans);
      if (!next) return toast("No repetitions were found outside what is already labelled.");
      state.edit(spans, next);
      state.select(next);
    },
    undo: () => state.travel(state.past, state.future),
    redo: () => state.travel(state.future, state.past),
    zoomIn: () => {
      const range = state.selection;
      const { start, end } = state.view;
      const middle = (range ? state.spans[range.first].start + state.spans[range.last].end : start + end) / 2;
      const shown = Math.max((end - start) / 2, NARROWEST_VIEW_S);
      state.look(middle - shown / 2, shown);
    },
    zoomOut: () => state.zoom(2),
    fit: () => state.look(0, recording.duration),
    play: () => state.announce("play"),
  };
}
