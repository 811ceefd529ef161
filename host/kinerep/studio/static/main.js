// Shows the page that the address names. A page is `async (root, parameters, signal)`, and the
// signal aborts when the user leaves it.
import { get } from "./api.js";
import { board, watchBoard } from "./board.js";
import { h } from "./dom.js";
import { editorPage } from "./editor/page.js";
import { adherencePage } from "./pages/adherence.js";
import { livePage } from "./pages/live.js";
import { modelsPage } from "./pages/models.js";
import { peoplePage } from "./pages/people.js";
import { recordPage } from "./pages/record.js";
import { chooseBoard } from "./parts/connect.js";
import { emptyState, toast, waiting } from "./parts/messages.js";

const PAGES = {
  people: peoplePage,
  recording: editorPage,
  record: recordPage,
  models: modelsPage,
  live: livePage,
  adherence: adherencePage,
};

let visit = new AbortController();

async function show() {
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  const [path, query] = location.hash.slice(2).split("?");
  const name = Object.hasOwn(PAGES, path) ? path : "people";
  const tab = `#/${name === "recording" ? "people" : name}`;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === tab ? "page" : null;
  }
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  const root = h("div", { class: `page ${name}-page` }, waiting("Loading…"));
  document.querySelector("main").replaceChildren(root);
  try {
    const dataset = await get("dataset");
    if (signal.aborted) return;
    document.title = `${dataset.name} · kinerep studio`;
    const parameters = Object.fromEntries(new URLSearchParams(query));
    await PAGES[name](root, { ...parameters, dataset }, signal);
  } catch (error) {
    root.replaceChildren(
      emptyState("This could not be opened", error.message,
        h("button", { class: "primary", onclick: show }, "Try again"),
        name !== "people" && h("a", { class: "button", href: "#/people" }, "Back to people")),
    );
  }
}

const chip = document.querySelector("#board");
chip.onclick = () => chooseBoard();
watchBoard(() => {
  const doing = { recording: " · recording", monitoring: " · live" }[board.activity] ?? "";
  chip.textContent = board.name ? board.name + doing : "Connect a board";
  chip.dataset.state = board.name ? (board.activity ?? "idle") : "none";
});

addEventListener("unhandledrejection", (event) => toast(event.reason.message, "bad"));
addEventListener("hashchange", show);
show();
