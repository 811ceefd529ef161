// The sets as a list, with one chip for each repetition.
import { fill, h } from "../dom.js";
import { clock, counted, spoken } from "../format.js";
import { one } from "./spans.js";

export function setList(state, actions) {
  const summary = h("div", { class: "row" });
  const list = h("div", { class: "set-list" });
  let chips = [];
  let rows = [];

  function chip(index, text) {
    const { technique, suggested, certainty } = state.spans[index];
    const doubt = certainty == null ? "" : `, certainty ${certainty.toFixed(2)}`;
    chips[index] = h("button", {
      class: `chip${suggested ? " suggested" : ""}`,
      colour: state.colourOf(technique),
      tabindex: -1,
      title: (technique ?? "no technique") + (suggested ? ` (suggested${doubt})` : ""),
      onclick: () => state.select(one(index)),
    }, text);
    return chips[index];
  }

  function row(set) {
    const { start, exercise, reps, technique } = state.spans[set.first];
    const length = set.last - set.first + 1;
    const whole = reps === 0 ? "hold" : reps === null ? "not counted" : counted(reps, "repetition");
    return h("div", { class: "set" },
      h("button", { class: "set-name", tabindex: -1, onclick: () => state.select(set) },
        h("b", null, spoken(exercise)),
        h("small", null, `${clock(start)} – ${clock(state.spans[set.last].end)}`)),
      h("div", { class: "chips" }, reps === 1
        ? Array.from({ length }, (_, offset) => chip(set.first + offset, String(offset + 1)))
        : chip(set.first, technique ? `${whole}, ${technique}` : whole)));
  }

  function mark() {
    chips.forEach((element, index) => element.classList.toggle("selected", state.isSelected(index)));
    const current = state.selection && rows[state.sets.indexOf(state.setAt(state.selection.first))];
    for (const element of rows) element.classList.toggle("current", element === current);
    if (!current) return;
    const [top, bottom] = [current.offsetTop, current.offsetTop + current.offsetHeight];
    list.scrollTop = Math.min(Math.max(list.scrollTop, bottom - list.clientHeight), top);
  }

  function draw() {
    const open = state.spans.filter((span) => span.suggested).length;
    const done = state.spans.reduce((sum, span) => sum + (span.suggested ? 0 : (span.reps ?? 0)), 0);
    fill(summary,
      h("span", { class: "muted tally" }, `${counted(done, "repetition")} labelled`),
      open > 0 && h("button", { class: "badge warn", onclick: actions.review }, `${open} to review`),
      open > 0 && h("button", { class: "small", onclick: actions.acceptAll }, "Accept all"));
    chips = [];
    rows = state.sets.map(row);
    fill(list, rows.length ? rows : h("p", { class: "hint" }, state.searching
      ? "Looking for sets and repetitions…"
      : "No repetitions are marked. Drag along the row above the signal, or press A, to add one."));
    mark();
  }

  state.on(["spans"], draw);
  state.on(["selection"], mark);
  draw();
  return h("section", { class: "card sets" }, h("header", null, h("h2", null, "Sets"), summary), list);
}
