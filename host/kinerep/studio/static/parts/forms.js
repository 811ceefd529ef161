// Fields and dialogs.
import { fill, h } from "../dom.js";
import { mayDiscard, protect } from "../unsaved.js";
import { notice } from "./messages.js";

let lists = 0;

export function field(label, control, hint) {
  return h("label", { class: "field" }, h("span", null, label), control,
    hint && h("small", null, hint));
}

// A text field that offers `choices` and takes anything.
export function nameField(label, attributes, choices, hint) {
  const list = `choices-${lists++}`;
  const input = h("input", { list, maxlength: 60, autocomplete: "off", ...attributes });
  const options = h("datalist", { id: list }, choices.map((value) => h("option", { value })));
  return field(label, [input, options], hint);
}

// `options` are values, or [value, text] pairs.
export function select(attributes, options, chosen) {
  return h("select", attributes, options.map((option) => {
    const [value, text] = Array.isArray(option) ? option : [option, option];
    return h("option", { value, selected: value === chosen }, text);
  }));
}

// A button that opens the file chooser.
export function fileButton(text, attributes, onFiles) {
  const input = h("input", { type: "file", hidden: true, ...attributes, onchange: () => {
    const files = [...input.files];
    input.value = "";
    if (files.length) onFiles(files);
  } });
  return [h("button", { type: "button", onclick: () => input.click() }, text), input];
}

export function openDialog(title, ...content) {
  const dialog = h("dialog", { "aria-label": title, onclose: () => dialog.remove() },
    h("h2", null, title), content);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

// Resolves to what `submit(values)` returns, or to null if cancelled. If `submit` throws, the
// dialog stays open and shows why.
export function ask(title, fields, verb, submit = (values) => values) {
  return new Promise((resolve) => {
    const problem = h("div");
    const confirm = h("button", { class: "primary" }, verb);
    const cancel = h("button", { type: "button", onclick: () => dialog.close() }, "Cancel");
    const form = h("form", null, fields, problem, h("div", { class: "row end" }, cancel, confirm));
    const dialog = openDialog(title, form);
    const closed = new AbortController();
    let typed = false;
    protect(closed.signal, () => typed);
    form.addEventListener("input", ({ target }) => (typed ||= target.matches("input:not([type=checkbox])")));
    dialog.addEventListener("keydown", (event) => {
      if (event.key === "Escape" && typed && !mayDiscard()) event.preventDefault();
    });
    dialog.addEventListener("close", () => {
      closed.abort();
      resolve(null);
    });
    form.onsubmit = async (event) => {
      event.preventDefault();
      try {
        const result = await busy(confirm, () => submit(Object.fromEntries(new FormData(form))));
        closed.abort();
        resolve(result);
        dialog.close();
      } catch (error) {
        fill(problem, notice("bad", error.message));
      }
    };
  });
}

export async function busy(button, work) {
  button.disabled = true;
  button.ariaBusy = "true";
  try {
    return await work();
  } finally {
    button.disabled = false;
    button.ariaBusy = null;
  }
}
