// Builds elements. Strings become text nodes and never markup, so users' names stay text.

export function h(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "colour") element.style.setProperty("--colour", value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  return fill(element, children);
}

// Replaces an element's children, leaving out false and null so that `shown && child` works.
export function fill(element, ...children) {
  const kept = children.flat(Infinity).filter((child) => child !== false && child != null);
  element.replaceChildren(...kept);
  return element;
}

export function link(page, parameters = {}) {
  return `#/${page}?${new URLSearchParams(parameters)}`;
}

// Goes to a page, and loads it afresh if it is the one shown.
export function go(page, parameters) {
  const hash = link(page, parameters);
  if (location.hash === hash) dispatchEvent(new HashChangeEvent("hashchange"));
  else location.hash = hash;
}
