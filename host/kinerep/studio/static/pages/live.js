// Feedback to be read from across a room: exercise, count, and the last repetition's verdict.
import { board, command, refreshBoard, watchBoard } from "../board.js";
import { fill, h, link } from "../dom.js";
import { spoken } from "../format.js";
import { needBoard } from "../parts/connect.js";
import { busy, select } from "../parts/forms.js";
import { notice } from "../parts/messages.js";

const MOST_MARKS = 30;

export async function livePage(root, { dataset }, signal) {
  const controls = h("div", { class: "row controls" });
  const stage = h("div", { class: "stage", "aria-live": "polite" });
  const drawn = new Map();
  await refreshBoard();

  // Polling is frequent; drawing only on a change leaves menus open and screen readers quiet.
  function update(element, facts, content) {
    if (drawn.get(element) !== JSON.stringify(facts)) fill(element, content());
    drawn.set(element, JSON.stringify(facts));
  }

  function settings() {
    if (!board.exercises?.length || board.activity === "recording") return null;
    const live = board.activity === "monitoring";
    const chosen = live ? board.feedback : { subject: board.wearer, prescribed: "" };
    const subject = select({ "aria-label": "Person", disabled: live },
      [["", "Keep no log"], ...dataset.people.map(({ name }) => [name, `Log for ${name}`])], chosen.subject);
    const exercise = select({ "aria-label": "Exercise", disabled: live },
      [["", "Any exercise"], ...board.exercises], chosen.prescribed);
    const button = h("button", { class: live ? "" : "primary", onclick: () => busy(button, () =>
      (live ? command("stop") : command("monitor", { subject: subject.value, exercise: exercise.value }))),
    }, live ? "Stop" : "Start");
    return [subject, exercise, button,
      h("button", { onclick: () => (document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen()) },
        "Full screen")];
  }

  watchBoard(() => {
    const { name, activity, exercises, problem, feedback } = board;
    update(controls, [name, activity, exercises, board.wearer], settings);
    const shown = feedback?.exercise ? { ...feedback, recognised: null } : feedback;
    update(stage, [name, activity, exercises, problem, shown], () => [problem ? notice("bad", problem) : null, scene()]);
  }, signal);
  fill(root, controls, stage);
}

function scene() {
  const message = (title, text, action) => [h("h1", null, title), h("p", null, text), action];
  if (!board.name) {
    return message("No board is connected", "Connect the board that is being worn, or the emulated one.",
      h("button", { class: "primary", onclick: () => needBoard() }, "Connect a board"));
  }
  if (board.activity === "recording") {
    return message("The board is recording", "Stop the recording first.",
      h("a", { class: "button primary", href: link("record") }, "Go to the recording"));
  }
  if (!board.exercises.length) {
    return message("The board has no model", "Train one and push it, then come back.",
      h("a", { class: "button primary", href: link("models") }, "Go to models"));
  }
  if (board.activity !== "monitoring") return message("Ready", "Press Start, then begin your set.");
  const { exercise, count, verdicts, finished, recognised } = board.feedback;
  if (!exercise && recognised) return h("div", { class: "exercise alone" }, spoken(recognised));
  if (!exercise) return message("Begin when you are ready", "Counting starts once the exercise is recognised.");
  const verdict = verdicts.at(-1);
  const kind = (technique) => (technique == null ? "plain" : technique === "correct" ? "good" : "fault");
  return [
    h("div", { class: "exercise" }, spoken(exercise), finished && h("span", null, " · set finished")),
    h("div", { class: count ? "count" : "count hold" }, count ? String(count) : finished ? "Done" : "Hold"),
    verdict && h("div", { class: `verdict ${kind(verdict)}` }, verdict === "correct" ? "✓ " : "! ", spoken(verdict)),
    h("div", { class: "marks" }, verdicts.slice(-MOST_MARKS).map((technique) => h("i", { class: kind(technique) }))),
  ];
}
