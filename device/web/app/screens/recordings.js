// The sets recorded so far, and saving them as a dataset.

import { datasetArchive, duration, REST } from "../dataset.js";
import { button, confirmScreen, list, paragraph, plural, saveFile, show, words } from "../view.js";
import { recordScreen } from "./record.js";

export async function recordingsScreen(app) {
  const recordings = await app.store.all("recordings");
  const back = () => recordingsScreen(app);
  const names = [...new Set(recordings.map((recording) => recording.exercise))];
  const totals = names.map((name) => {
    const own = recordings.filter((recording) => recording.exercise === name);
    const seconds = Math.round(own.reduce((sum, recording) => sum + duration(recording), 0));
    return name === REST
      ? `Rest: ${plural(seconds, "second")}`
      : `${words(name)}: ${plural(own.length, "set")}`;
  });
  const save = () => saveFile("recordings.zip", datasetArchive(recordings), "application/zip");
  const last = recordings.at(-1);
  const remove = () => app.store.remove("recordings", last.id).then(back);
  const askToRemove = () => {
    const what = `${last.exercise === REST ? "Rest" : words(last.exercise)}, by ${last.subject}.`;
    confirmScreen("Delete the last one?", what, "Yes, delete it", remove, back);
  };
  show(
    { title: "Record examples", back: app.home },
    last ? list(totals) : paragraph("Record three sets of each exercise, and a minute of rest."),
    button("Record a set", () => recordScreen(app, recordings, false, back), { main: true }),
    button("Record rest", () => recordScreen(app, recordings, true, back)),
    last && [button("Save the dataset", save), button("Delete the last one", askToRemove)],
  );
}
