// What is selected, and the buttons that label it.
import { fill, h } from "../dom.js";
import { clock, counted } from "../format.js";
import { within } from "./spans.js";

export function labelPanel(state, actions) {
  const panel = h("section", { class: "card labels" });

  function button(text, key, attributes) {
    return h("button", { disabled: !state.selection, ...attributes },
      h("span", null, text), key && h("kbd", null, key));
  }

  function title(chosen) {
    if (!chosen.length) return "Nothing selected";
    if (chosen.some((span) => span.reps !== 1)) return chosen.length > 1 ? `${chosen.length} spans` : "Whole set";
    if (chosen.length > 1) return counted(chosen.length, "repetition");
    const set = state.setAt(state.selection.first);
    return `Repetition ${state.selection.first - set.first + 1} of ${set.last - set.first + 1}`;
  }

  function draw() {
    const chosen = state.selection ? within(state.spans, state.selection) : [];
    const [first] = chosen;
    const suggested = chosen.some((span) => span.suggested);
    const sure = chosen.length === 1 && first.certainty != null ? `, certainty ${first.certainty.toFixed(2)}` : "";
    const uncut = chosen.length === 1 && first.reps !== 1 && first.reps !== 0;
    fill(panel,
      h("header", null, h("h2", null, title(chosen)),
        suggested ? h("span", { class: "badge warn" }, `Suggested${sure}`)
          : first && h("span", { class: "muted" },
            `${clock(first.start, 1)} · ${(chosen.at(-1).end - first.start).toFixed(1)} s`)),
      h("div", { class: "techniques" },
        state.techniques.map((technique, index) => button(technique, index < 9 && String(index + 1), {
          class: "technique",
          title: technique,
          colour: state.colourOf(technique),
          "aria-pressed": String(Boolean(first) && chosen.every((span) => span.technique === technique)),
          onclick: () => actions.label(index),
        })),
        button("New fault…", "N", { onclick: actions.newFault }),
        button("Exercise…", "E", { onclick: actions.describe }),
        suggested && button("Accept", "Enter", { class: "primary", onclick: actions.accept }),
        uncut && button("Cut into repetitions", "C", { onclick: actions.cut })));
  }

  state.on(["spans", "selection"], draw);
  draw();
  return panel;
}
