// People and their recordings.
import { formData, post } from "../api.js";
import { fill, go, h, link } from "../dom.js";
import { counted } from "../format.js";
import { ask, field, nameField, select } from "../parts/forms.js";
import { emptyState, heading } from "../parts/messages.js";

export function peoplePage(root, { dataset }) {
  const { people, unlisted } = dataset;
  const actions = [
    h("button", { onclick: () => importFile(dataset) }, "Import a file"),
    h("a", { class: "button primary", href: link("record") }, "Record"),
  ];
  if (!people.length && !unlisted.length) {
    return fill(root, emptyState("No recordings yet",
      "Import a logger's file, or record from a board. With no board at hand, the emulated one " +
      "replays a practice session that you can label and train on.", actions));
  }
  const total = people.reduce((sum, person) => sum + person.recordings.length, unlisted.length);
  fill(root,
    heading("People",
      `${dataset.name} · ${counted(people.length, "person", "people")} · ${counted(total, "recording")}`, actions),
    unlisted.length > 0 && h("section", { class: "card" },
      h("header", null, h("h2", null, "Not labelled yet"),
        h("span", { class: "muted" }, "In the folder, but not in labels.csv")),
      unlisted.map((file) => recordingRow({ file, exercises: [] }))),
    people.map((person) => personCard(person, dataset)));
}

function personCard({ name, recordings, has_model: hasModel }, dataset) {
  return h("section", { class: "card person" },
    h("header", null,
      h("div", { class: "row" },
        h("span", { class: "avatar", "aria-hidden": "true" }, [...name].slice(0, 2).join("")),
        h("h2", null, name),
        hasModel && h("a", { class: "badge good", href: link("models") }, "Personal model")),
      h("div", { class: "row" },
        h("button", { class: "small", onclick: () => importFile(dataset, name) }, "Import"),
        h("a", { class: "button small", href: link("record", { subject: name }) }, "Record"),
        h("a", { class: "button small", href: link("adherence", { subject: name }) }, "Adherence"))),
    recordings.map(recordingRow));
}

function recordingRow({ file, exercises, repetitions, suggestions }) {
  const [kind, text] = suggestions ? ["warn", `${suggestions} to review`]
    : exercises.length ? ["", repetitions ? counted(repetitions, "repetition") : "Labelled"]
    : ["warn", "To label"];
  const more = exercises.length > 3 ? ` and ${exercises.length - 3} more` : "";
  return h("a", { class: "recording", href: link("recording", { file }) },
    h("b", null, file),
    h("span", { class: "muted" }, exercises.slice(0, 3).join(", ") + more),
    h("span", { class: `badge ${kind}` }, text));
}

function importFile({ people, exercises }, subject) {
  const reading = h("details", null, h("summary", null, "If the file does not say how to read it"),
    h("div", { class: "stack" },
      field("Rate in Hz (--rate)", h("input", { name: "rate", type: "number", step: "any", min: 0 })),
      field("Units (--units)", select({ name: "units" }, [["", "From the file"], "g", "mg", ["m/s2", "m/s²"]])),
      field("Columns (--columns)", h("input", { name: "columns", placeholder: "TIME,X,Y,Z" }))));
  return ask("Import a recording", [
    field("File", h("input", { type: "file", name: "recording", required: true }),
      "A logger's export as it is. It is copied into the dataset."),
    nameField("Person", { name: "subject", required: true, value: subject }, people.map(({ name }) => name)),
    nameField("Exercise", { name: "exercise", placeholder: "Optional" }, exercises),
    reading,
  ], "Import", async (values) => {
    const imported = await post("recording", {}, formData(values)).catch((error) => {
      reading.open ||= /--(rate|units|columns)/.test(error.message);
      throw error;
    });
    go("recording", imported);
  });
}
