import { button, paragraph, show } from "../view.js";
import { chooseScreen } from "./choose.js";
import { historyScreen } from "./history.js";
import { recordingsScreen } from "./recordings.js";
import { settingsScreen } from "./settings.js";

const NOTICE =
  "kinerep is not a medical device. Its counts and verdicts are estimates, and can be wrong. " +
  "Stop if it hurts, and ask your clinician.";
const INSECURE =
  "This address is not https, so the browser withholds its sensors and will not keep the page. " +
  "Only a replay will work.";

export function homeScreen(app) {
  const record = (main) => button("Record examples", () => recordingsScreen(app), { main });
  const choices = app.tracker
    ? [
        button("Exercise", () => chooseScreen(app), { main: true }),
        button("History", () => historyScreen(app)),
        button("Settings", () => settingsScreen(app)),
        record(false),
      ]
    : [
        paragraph("This page knows no exercises yet. Record some, to train a model from."),
        record(true),
      ];
  const notes = [NOTICE, "Nothing leaves this phone unless you share it."];
  show(
    { title: "kinerep", actions: notes.map((note) => paragraph(note, "note")) },
    !isSecureContext && paragraph(INSECURE, "problem"),
    choices,
  );
}
