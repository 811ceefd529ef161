// Lets further boards join a recording, each named for where it is worn.
import { get } from "../api.js";
import { board, watchBoard } from "../board.js";
import { fill, h } from "../dom.js";
import { field } from "./forms.js";

const CONNECTED = "";

export function moreSensors(signal) {
  const list = h("div", { class: "stack" });
  const inputs = new Map();
  let drawnFor;

  async function draw() {
    drawnFor = board.port;
    const others = (await get("ports")).ports.filter(({ port }) => port !== board.port);
    const row = (port, label, placeholder) => {
      if (!inputs.has(port)) inputs.set(port, h("input", { placeholder, pattern: "[\\p{L}\\p{N}_ ]*", maxlength: 30 }));
      return field(label, inputs.get(port));
    };
    fill(list, !board.name ? h("small", null, "Connect the first board, then name the others here.")
      : !others.length ? h("small", null, "No other board was found. Plug one in, and open this again.")
      : [h("small", null, "Say where each is worn. A board with no name is not recorded."),
        row(CONNECTED, "The connected board", "thigh"), others.map(({ port, name }) => row(port, name, "Not used"))]);
  }

  const element = h("details", { ontoggle: () => element.open && draw() }, h("summary", null, "Several sensors"), list);
  watchBoard(() => element.open && drawnFor !== board.port && draw(), signal);
  return {
    element,
    // The name of the sensor on each port; none if only the connected board is used.
    names() {
      const named = [...inputs].filter(([port, input]) => input.isConnected && (input.value.trim() || port === CONNECTED));
      return named.length > 1 ? Object.fromEntries(named.map(([port, input]) => [port, input.value])) : {};
    },
  };
}
