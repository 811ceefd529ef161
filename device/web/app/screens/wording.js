// How sets and the plan are put into words, on every screen alike.

import { progress } from "../log.js";
import { element, list, plural, words } from "../view.js";

export const UNKNOWN = "Unknown movement";

export const nearest = (label) => `Nearest: ${words(label)}. It does not count towards the plan.`;

export const dose = (order) =>
  order.hold_s ? `${order.hold_s} seconds` : plural(order.repetitions, "repetition");

/** Such as "1 of 3 sets done today, and 4 repetitions". */
export function progressText(order, sets) {
  const done = progress(order, sets);
  if (done.sets >= order.sets) return `Done for today: ${plural(order.sets, "set")}`;
  const extra = done.extra
    ? `, and ${plural(done.extra, order.hold_s ? "second" : "repetition")}`
    : "";
  return `${done.sets} of ${plural(order.sets, "set")} done today${extra}`;
}

export function setList(sets) {
  return list(
    sets.map((set) => {
      const amount = set.count || plural(Math.round(set.seconds), "second");
      const faults = [...new Set(set.faults)].map(
        (fault) => `${words(fault)}: ${set.faults.filter((each) => each === fault).length}`,
      );
      const detail = set.familiar ? faults.join(". ") : nearest(set.exercise);
      const name = set.familiar ? words(set.exercise) : UNKNOWN;
      return [element("b", {}, `${name}: ${amount}`), detail && element("small", {}, detail)];
    }),
  );
}
