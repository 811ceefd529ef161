// Saves each edit at once, in order, and never over a change that was made elsewhere.
import { get, put } from "../api.js";
import { fill, go, h } from "../dom.js";
import { notice, toast } from "../parts/messages.js";

const CONFLICT = 409;

export function saving(state) {
  const { recording, signal } = state;
  const { file } = recording;
  const status = h("span", { class: "save-status", role: "status" });
  const banner = h("div");
  const reload = () => go("recording", { file });
  let unsaved = false;
  let running = null;

  const report = (kind, text) => {
    status.dataset.kind = kind;
    status.textContent = text;
  };

  async function overwrite() {
    recording.revision = (await get("recording", { file })).revision;
    await save();
  }

  async function send() {
    report("saving", "Saving…");
    while (unsaved) {
      unsaved = false;
      const { revision, subject } = recording;
      try {
        Object.assign(recording, await put("recording", { file }, { revision, subject, spans: state.spans }));
      } catch (error) {
        unsaved = true;
        report("failed", "Not saved");
        if (signal.aborted) toast(`The last edit was not saved. ${error.message}`, "bad");
        fill(banner, notice("bad", error.message, error.status === CONFLICT
          ? [h("button", { onclick: reload }, "Load the other version"),
             h("button", { onclick: overwrite }, "Replace it with mine")]
          : h("button", { onclick: save }, "Save again")));
        return;
      }
    }
    fill(banner);
    report("saved", "Saved");
  }

  // Resolves to whether everything is saved.
  async function save() {
    if (unsaved) running ??= send().finally(() => (running = null));
    await running;
    return !unsaved;
  }

  state.on(["edit"], () => {
    unsaved = true;
    save();
  });
  addEventListener("beforeunload", (event) => (unsaved || running) && event.preventDefault(), { signal });
  addEventListener("focus", async () => {
    const seen = recording.revision;
    const now = await get("recording", { file }).catch(() => recording);
    const quiet = !unsaved && !running && recording.revision === seen && !signal.aborted;
    if (quiet && now.revision !== seen) {
      toast("These labels were changed elsewhere, and have been loaded again.");
      reload();
    }
  }, { signal });
  return { status, banner, save };
}
