// Saves each edit at once, in order, and never over a change that was made elsewhere.
import { CONFLICT, get, put } from "../api.js";
import { fill, go, h } from "../dom.js";
import { notice, toast } from "../parts/messages.js";
import { protect } from "../unsaved.js";
import { combine } from "./spans.js";

export function saving(state) {
  const { recording, signal } = state;
  const { file } = recording;
  const status = h("span", { class: "save-status", role: "status" });
  const banner = h("div");
  let stored = { spans: recording.spans, subject: recording.subject };
  let unsaved = false;
  let running = null;

  const report = (kind, text) => {
    status.dataset.kind = kind;
    status.textContent = text;
  };

  function reload() {
    unsaved = false;
    go("recording", { file });
  }

  // Each choice is about the version that was seen here. If that changes again, it is asked again.
  function choices(theirs) {
    const both = () => combine(stored.spans, state.spans, theirs.spans);
    const keepBoth = () => {
      const spans = both();
      if (!spans) return save();
      if (recording.subject === stored.subject) recording.subject = theirs.subject;
      recording.revision = theirs.revision;
      stored = theirs;
      state.past = [];
      state.future = [];
      state.show(spans, null);
      state.announce("edit");
    };
    const replace = () => {
      Object.assign(recording, { revision: theirs.revision, replacing: true });
      return save();
    };
    return [
      both() && h("button", { class: "primary", onclick: keepBoth }, "Keep both changes"),
      h("button", { onclick: reload }, "Load the other version, and discard mine"),
      h("button", { onclick: replace }, "Replace it with mine"),
    ];
  }

  async function send() {
    report("saving", "Saving…");
    while (unsaved) {
      unsaved = false;
      const { revision, subject, replacing } = recording;
      const { spans } = state;
      try {
        Object.assign(recording, await put("recording", { file }, { revision, subject, spans, replacing }));
        stored = { spans, subject };
        if (replacing) toast("The other version is kept in _studio/replaced.");
      } catch (error) {
        unsaved = true;
        const theirs = error.status === CONFLICT && (await get("recording", { file }).catch(() => null));
        report("failed", "Not saved");
        fill(banner, notice("bad", error.message, theirs ? choices(theirs) : h("button", { onclick: save }, "Save again")));
        return;
      } finally {
        recording.replacing = false;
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
  protect(signal, () => unsaved || Boolean(running), save);
  addEventListener("focus", async () => {
    const seen = recording.revision;
    const now = await get("recording", { file }).catch(() => recording);
    const quiet = !unsaved && !running && recording.revision === seen && !signal.aborted;
    if (quiet && !document.querySelector("dialog[open]") && now.revision !== seen) {
      toast("These labels were changed elsewhere, and have been loaded again.");
      reload();
    }
  }, { signal });
  return { status, banner, save };
}
