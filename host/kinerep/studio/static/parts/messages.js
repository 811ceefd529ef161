// The ways in which the studio tells the user something.
import { h } from "../dom.js";

const TOAST_MS = { good: 4000, bad: 12000 };

export function toast(text, kind = "good") {
  const element = h("div", { class: `toast ${kind}`, onclick: () => element.remove() }, text);
  document.querySelector("#toasts").replaceChildren(element);
  setTimeout(() => element.remove(), TOAST_MS[kind]);
}

export function notice(kind, text, ...actions) {
  return h("div", { class: `notice ${kind}`, role: kind === "bad" ? "alert" : null },
    h("p", null, text), actions);
}

export function waiting(text) {
  return h("div", { class: "waiting" }, h("span", { class: "spinner" }), text);
}

export function emptyState(title, text, ...actions) {
  return h("div", { class: "card empty" },
    h("img", { src: "/static/logo.svg", alt: "" }),
    h("h2", null, title),
    h("p", null, text),
    h("div", { class: "row" }, actions));
}

export function heading(title, text, ...actions) {
  return h("div", { class: "heading" },
    h("div", null, h("h1", null, title), h("p", null, text)),
    h("div", { class: "row" }, actions));
}
