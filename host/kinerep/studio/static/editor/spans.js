// The edits that can be made to a recording's spans. Each returns a new list, sorted by start.
// A span is {start, end, exercise, reps, technique, suggested, certainty}; with reps 1 it is a
// repetition. A range is {first, last}, both indexes included.

export const CORRECT = "correct";
export const SHORTEST_S = 0.2;
const TOUCHING_S = 0.002;
const USUAL_LENGTH_S = 2;

const round = (seconds) => Math.round(seconds * 1000) / 1000;
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const touches = (a, b) => Boolean(a && b) && Math.abs(a.end - b.start) < TOUCHING_S;
const sorted = (spans) => spans.toSorted((a, b) => a.start - b.start);
const repetition = (start, end, exercise) =>
  ({ start, end, exercise, reps: 1, technique: CORRECT, suggested: false, certainty: null });

export const within = (spans, { first, last }) => spans.slice(first, last + 1);
export const one = (index) => ({ first: index, last: index });

// Touching repetitions of one exercise are a set, and so is any other span by itself.
export function setsOf(spans) {
  const sets = [];
  spans.forEach((span, index) => {
    const before = spans[index - 1];
    const joins = touches(before, span) && before.exercise === span.exercise;
    if (joins && before.reps === 1 && span.reps === 1) sets.at(-1).last = index;
    else sets.push(one(index));
  });
  return sets;
}

export function change(spans, { first, last }, changes) {
  return spans.map((span, index) => (index < first || index > last ? span : { ...span, ...changes }));
}

export function accept(spans, range, changes = {}) {
  return change(spans, range, { ...changes, suggested: false, certainty: null });
}

export function remove(spans, { first, last }) {
  return spans.toSpliced(first, last - first + 1);
}

// An edge that two spans share moves for both, unless it is pulled `apart`.
export function moveEdge(spans, index, side, time, duration, apart = false) {
  const span = spans[index];
  const isStart = side === "start";
  const other = index + (isStart ? -1 : 1);
  const next = spans[other];
  const shared = !apart && (isStart ? touches(next, span) : touches(span, next));
  const outer = isStart
    ? (shared ? next.start + SHORTEST_S : (next?.end ?? 0))
    : (shared ? next.end - SHORTEST_S : (next?.start ?? duration));
  const [least, most] = isStart ? [outer, span.end - SHORTEST_S] : [span.start + SHORTEST_S, outer];
  if (least > most) return spans;
  const at = round(clamp(time, least, most));
  const moved = change(spans, one(index), { [side]: at });
  return shared ? change(moved, one(other), { [isStart ? "end" : "start"]: at }) : moved;
}

export function slide(spans, range, seconds, duration) {
  const [head, tail] = [spans[range.first], spans[range.last]];
  const [before, after] = [spans[range.first - 1], spans[range.last + 1]];
  const [sharesStart, sharesEnd] = [touches(before, head), touches(tail, after)];
  const least = (sharesStart ? before.start + SHORTEST_S : (before?.end ?? 0)) - head.start;
  const most = (sharesEnd ? after.end - SHORTEST_S : (after?.start ?? duration)) - tail.end;
  const by = clamp(seconds, Math.min(least, 0), Math.max(most, 0));
  return spans.map((span, index) => {
    const inside = index >= range.first && index <= range.last;
    const start = inside || (sharesEnd && span === after) ? round(span.start + by) : span.start;
    const end = inside || (sharesStart && span === before) ? round(span.end + by) : span.end;
    return { ...span, start, end };
  });
}

// A repetition becomes two; a counted set shares its count out by time.
export function split(spans, index, time) {
  const span = spans[index];
  const fits = time >= span.start + SHORTEST_S && time <= span.end - SHORTEST_S;
  if (span.end - span.start < 2 * SHORTEST_S) return spans;
  const at = round(fits ? time : (span.start + span.end) / 2);
  const share = (at - span.start) / (span.end - span.start);
  const left = span.reps > 1 ? clamp(Math.round(span.reps * share), 1, span.reps - 1) : span.reps;
  const right = span.reps > 1 ? span.reps - left : span.reps;
  return spans.toSpliced(index, 1, { ...span, end: at, reps: left }, { ...span, start: at, reps: right });
}

// Repetitions become one repetition; counted sets add their counts.
export function merge(spans, range) {
  const parts = within(spans, range);
  const counts = parts.map((span) => span.reps);
  const total = counts.includes(null) ? null : counts.reduce((a, b) => a + b);
  const reps = counts.every((count) => count === 1) ? 1 : total;
  const end = Math.max(...parts.map((span) => span.end));
  return spans.toSpliced(range.first, parts.length, { ...parts[0], end, reps });
}

// Adds a repetition in the free time from `start` on, joined to a neighbour that is close.
// Returns [spans, its index], or null where there is no room.
export function add(spans, start, end, exercise, duration) {
  let from = Math.max(start, 0);
  for (const span of spans) if (span.start < from + SHORTEST_S && span.end > from) from = span.end;
  const index = spans.findLastIndex((span) => span.start < from) + 1;
  const [before, after] = [spans[index - 1], spans[index]];
  const like = [before, after].find((span) => span?.reps === 1);
  const length = end == null ? (like ? like.end - like.start : USUAL_LENGTH_S) : end - from;
  let to = Math.min(from + length, after?.start ?? duration);
  if (to - from < SHORTEST_S) return null;
  if (before && from - before.end < length / 4) from = before.end;
  if (after && after.start - to < length / 4) to = after.start;
  const span = repetition(round(from), round(to), like?.exercise ?? exercise);
  return [spans.toSpliced(index, 0, span), index];
}

// Adds a repetition as long as the span at `index`, ending where that starts. Returns as `add` does.
export function addBefore(spans, index) {
  const { start: end, end: after, exercise, reps } = spans[index];
  const length = reps === 1 ? after - end : USUAL_LENGTH_S;
  const start = round(Math.max(end - length, spans[index - 1]?.end ?? 0));
  if (end - start < SHORTEST_S) return null;
  return [spans.toSpliced(index, 0, repetition(start, end, exercise)), index];
}

// Cuts a span where the proposed repetitions begin, or evenly if they contradict its count.
export function cut(spans, index, proposed) {
  const span = spans[index];
  const middle = (other) => (other.start + other.end) / 2;
  const inside = proposed.filter((other) =>
    other.reps === 1 && middle(other) > span.start && middle(other) < span.end);
  const count = span.reps > 1 ? span.reps : Math.max(inside.length, 1);
  const startOf = (part) => (part && inside.length === count
    ? inside[part].start
    : round(span.start + ((span.end - span.start) * part) / count));
  const parts = Array.from({ length: count }, (_, part) => ({
    ...span, start: startOf(part), end: part + 1 < count ? startOf(part + 1) : span.end,
    reps: 1, technique: span.technique ?? CORRECT,
  }));
  return spans.toSpliced(index, 1, ...parts);
}

// Replaces the suggestions with new ones, wherever nothing has been accepted.
export function suggest(spans, proposed) {
  const kept = spans.filter((span) => !span.suggested);
  const fitted = proposed.flatMap((span) => {
    let { start, end } = span;
    const middle = (start + end) / 2;
    for (const other of kept) {
      if (other.start <= middle && other.end > middle) return [];
      if (other.end <= middle) start = Math.max(start, other.end);
      else end = Math.min(end, other.start);
    }
    return end - start < SHORTEST_S ? [] : [{ ...span, start, end }];
  });
  return sorted([...kept, ...fitted]);
}

// What to review next: the model's least certain suggestion, or else the next suggested set.
export function nextSuggestion(spans, after = -1) {
  const open = spans.flatMap((span, index) => (span.suggested ? [index] : []));
  const judged = open.filter((index) => spans[index].certainty != null);
  if (judged.length) {
    return one(judged.reduce((a, b) => (spans[b].certainty < spans[a].certainty ? b : a)));
  }
  if (!open.length) return null;
  const first = open.find((index) => index > after) ?? open[0];
  const set = setsOf(spans).find(({ last }) => last >= first);
  let last = first;
  while (last < set.last && spans[last + 1].suggested) last++;
  return { first, last };
}

// The edits that made `mine` from `base`, made to `theirs`. Null if both changed the same stretch.
export function combine(base, mine, theirs) {
  const key = ({ start, end, exercise, reps, technique, suggested, subject, extra }) => JSON.stringify(
    [round(start), round(end), exercise, reps, technique, suggested, subject, Object.entries(extra ?? {}).sort()]);
  const without = (spans, others) => {
    const keys = new Set(others.map(key));
    return spans.filter((span) => !keys.has(key(span)));
  };
  const touched = (spans) => [...without(spans, base), ...without(base, spans)];
  const [ours, others] = [touched(mine), touched(theirs)];
  const overlap = (a, b) => a.start < b.end - TOUCHING_S && b.start < a.end - TOUCHING_S;
  if (ours.some((a) => others.some((b) => overlap(a, b)))) return null;
  return sorted([...without(theirs, without(base, mine)), ...without(mine, base)]);
}
