// The editor's keyboard, and the dialog that lists it.
import { h } from "../dom.js";
import { openDialog } from "../parts/forms.js";

const HELP = [
  ["Enter", "Accept the selected suggestions"],
  ["1 … 9", "Label as correct (1), or with a fault"],
  ["N", "Label with a new fault"],
  ["E", "Name the exercise"],
  ["U", "Go to the least certain suggestion"],
  ["← →", "Previous, next; with Shift, select more"],
  ["↑ ↓", "Select the set, or a repetition in it"],
  ["S  M", "Split at the cursor; merge with the next"],
  ["A", "Add a repetition after; with Shift, before"],
  ["Delete", "Delete the selection"],
  ["C", "Cut a whole set into repetitions"],
  [", .", "Move the start earlier, later"],
  ["< >", "Move the end earlier, later"],
  ["Z  Y", "Undo, redo"],
  ["+ − 0", "Zoom in, out, to fit"],
  ["Space", "Play the selection's video"],
  ["T", "Train the personal model"],
];

export function showKeys() {
  const dialog = openDialog("Keys and gestures",
    h("dl", { class: "keys" }, HELP.map(([keys, meaning]) =>
      [h("dt", null, keys.split(/ +/).map((key) => (key === "…" ? key : h("kbd", null, key)))), h("dd", null, meaning)])),
    h("p", null, "Drag the signal to pan; scroll or pinch to zoom. Drag a label to move it, or an edge " +
      "of the selection to resize it (with Alt, away from its neighbour). Drag along an empty part of " +
      "the label row to add a repetition."),
    h("div", { class: "row end" }, h("button", { onclick: () => dialog.close() }, "Close")));
}

export function bindKeys(actions, signal) {
  addEventListener("keydown", (event) => {
    const { key, shiftKey, target } = event;
    if (document.querySelector("dialog[open]") || target.matches("input, select, video")) return;
    // A button reached with Tab keeps its own Enter and Space.
    if (["Enter", " "].includes(key) && target.matches("a, button, summary")) return;
    const history = { z: shiftKey ? actions.redo : actions.undo, y: actions.redo };
    const plain = {
      ...history,
      enter: actions.accept,
      n: actions.newFault,
      e: actions.describe,
      u: actions.review,
      arrowleft: () => actions.previous(shiftKey),
      arrowright: () => actions.next(shiftKey),
      arrowup: actions.selectSet,
      arrowdown: actions.selectRepetition,
      s: actions.split,
      m: actions.merge,
      a: () => actions.add(shiftKey),
      c: actions.cut,
      delete: actions.remove,
      backspace: actions.remove,
      ",": () => actions.nudge("start", -1),
      ".": () => actions.nudge("start", 1),
      "<": () => actions.nudge("end", -1),
      ">": () => actions.nudge("end", 1),
      "+": actions.zoomIn,
      "=": actions.zoomIn,
      "-": actions.zoomOut,
      0: actions.fit,
      " ": actions.play,
      t: actions.train,
      "?": showKeys,
    };
    if (/^[1-9]$/.test(key)) plain[key] = () => actions.label(key - 1);
    const action = (event.ctrlKey || event.metaKey ? history : event.altKey ? {} : plain)[key.toLowerCase()];
    if (!action) return;
    event.preventDefault();
    action();
  }, { signal });
}
