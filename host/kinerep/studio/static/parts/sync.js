// Collects what the board recorded at home.
import { board, command } from "../board.js";
import { go, h } from "../dom.js";
import { counted } from "../format.js";
import { needBoard } from "./connect.js";
import { ask, field, openDialog, select } from "./forms.js";
import { notice } from "./messages.js";

export function syncButton({ people }, subject, attributes) {
  return h("button", { ...attributes, onclick: () => syncBoard(people.map(({ name }) => name), subject) }, "Sync the board");
}

async function syncBoard(names, shown) {
  if (!(await needBoard(shown))) return;
  // What the board says counts for more than whose page is open.
  const likely = (board.worn_by ?? board.model?.subject ?? shown)?.toLowerCase();
  const result = await ask("Sync the board",
    field("Who took it home?",
      select({ name: "subject", required: true }, [["", "Choose…"], ...names], names.find((name) => name.toLowerCase() === likely)),
      "Sets that the board has marked with another name go to that person."),
    "Sync", (values) => command("sync", values));
  if (!result) return;
  const { filed, lost, strangers } = result;
  const { subject } = filed.find(({ sets }) => sets) ?? filed[0];
  const dialog = openDialog("The board is synced",
    filed.map(({ subject: name, sets, undated }) => h("p", null, h("b", null, name),
      `: ${counted(sets, "new set")}${undated ? `, ${undated} of them with no date because the board lost power` : ""}.`)),
    lost > 0 && notice("warn", `The board was full, and lost ${counted(lost, "set")}. Sync more often.`),
    Object.entries(strangers).map(([name, sets]) =>
      notice("warn", `The board keeps ${counted(sets, "set")} of ${name}, who is not among these people.`)),
    h("div", { class: "row end" }, h("button", { class: "primary", onclick: () => dialog.close() }, `Show ${subject}’s report`)));
  const { hash } = location;
  dialog.addEventListener("close", () => location.hash === hash && go("adherence", { subject }));
}
