// One person's adherence report, with the logs and the prescription that it is made from.
import { address, formData, get, post, put } from "../api.js";
import { fill, go, h, link } from "../dom.js";
import { counted } from "../format.js";
import { ask, field, fileButton, select } from "../parts/forms.js";
import { emptyState, heading, notice, waiting } from "../parts/messages.js";

const COLUMNS = [
  ["exercise", "Exercise"], ["sets", "Sets a day"], ["repetitions", "Repetitions"],
  ["hold_s", "or hold, s"], ["days_per_week", "Days a week"], ["group", "Group"],
];
const TEXT_COLUMNS = { exercise: { list: "prescribable" }, group: { placeholder: "Optional" } };

export async function adherencePage(root, { dataset, subject, first = "", last = "" }) {
  const names = dataset.people.map(({ name }) => name);
  if (!names.length) {
    return fill(root, emptyState("No people yet", "Adherence is shown for each person who has a recording.",
      h("a", { class: "button primary", href: link("people") }, "Go to people")));
  }
  subject ??= (dataset.people.find((person) => person.logs) ?? dataset.people[0]).name;
  const logs = dataset.people.find(({ name }) => name === subject)?.logs ?? 0;
  const period = { subject, first: first || null, last: last || null };
  const reload = () => go("adherence", { subject, first, last });
  async function choosePeriod() {
    const days = await ask("Period", [
      field("From", h("input", { type: "date", name: "first", value: first }), "Empty for the first day logged."),
      field("To", h("input", { type: "date", name: "last", value: last }),
        "Empty for the last day logged. Choose today to see whether someone has stopped."),
    ], "Show");
    if (days) go("adherence", { subject, ...days });
  }
  const addLogs = () => fileButton("Add logs", { multiple: true, accept: ".jsonl,.json,.log" }, async (files) => {
    try {
      for (const log of files) await post("logs", { subject }, formData({ log, modified: log.lastModified }));
    } finally {
      reload();
    }
  });
  const download = (format, text) =>
    h("a", { class: "button", href: address("report", { ...period, format }), download: `${subject} adherence.${format}` }, text);
  const body = h("div", { class: "report" }, logs ? waiting("Making the report…") : emptyState(`No sessions of ${subject} yet`,
    "Sessions on the Live page are logged here. For exercise done at home, add the files from " +
    "kinerep monitor --log or kinerep run --json.", addLogs()));

  fill(root,
    heading("Adherence", `What was done at home${logs ? `, from ${counted(logs, "log")}` : ""}.`,
      select({ "aria-label": "Person", onchange: ({ target }) => go("adherence", { subject: target.value }) }, names, subject),
      h("button", { onclick: async () => (await prescribe(subject, dataset.exercises)) && reload() }, "Prescription"),
      logs > 0 && [h("button", { onclick: choosePeriod }, "Period"), addLogs(),
        download("csv", "CSV"), download("html", "Printable HTML")]),
    body);
  if (!logs) return;
  try {
    // Asked for first so that a failure shows as a message, and not as text in a frame.
    await get("report", { ...period, format: "json" });
    body.append(h("iframe", { class: "card", title: "Adherence report", sandbox: true,
      src: address("report", period), onload: () => body.querySelector(".waiting")?.remove() }));
  } catch (error) {
    fill(body, notice("bad", error.message));
  }
}

async function prescribe(subject, exercises) {
  const { items, revision } = await get("prescription", { subject });
  const rows = h("tbody");
  const addRow = (item) => {
    const row = h("tr", null,
      COLUMNS.map(([name, label]) => h("td", null, h("input", { value: item[name], "aria-label": label,
        ...(TEXT_COLUMNS[name] ?? { type: "number", min: 1 }) }))),
      h("td", null, h("button", { type: "button", class: "text", "aria-label": "Remove", onclick: () => row.remove() }, "✕")));
    rows.append(row);
  };
  const usual = { sets: 3, repetitions: 10, days_per_week: 5 };
  (items.length ? items : [usual]).forEach(addRow);
  const read = (row) => Object.fromEntries(
    [...row.querySelectorAll("input")].map((input, index) => [COLUMNS[index][0], input.value.trim() || null]));
  return ask(`Prescription for ${subject}`, [
    h("table", { class: "prescription" },
      h("thead", null, h("tr", null, COLUMNS.map(([, label]) => h("th", null, label)), h("th"))), rows),
    h("datalist", { id: "prescribable" }, exercises.map((value) => h("option", { value }))),
    h("div", null, h("button", { type: "button", class: "text", onclick: () => addRow(usual) }, "+ Add an exercise")),
  ], "Save", () =>
    put("prescription", { subject }, { revision, items: [...rows.children].map(read).filter((item) => item.exercise) }));
}
