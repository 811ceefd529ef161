// Recorded sets: where in a recording the set lies, and all of them as a dataset for `train`.
//
// A recording has `samples`, which are x, y and z in milli-g at RATE_HZ, end to end; `go`, the
// second at which the wearer was told to begin; and the labels `subject`, `exercise`, `reps` and
// `technique`.

import { crc32, join, pack, utf8 } from "./bytes.js";

export const RATE_HZ = 50;
export const REST = "other";

const STEPS_PER_S = 4;
const MOST_TREMOR_MG = 60;
const PAUSE_S = 1.5;
const LONGEST_REACH_S = 6; // To get at the phone and tap Stop,
const USUAL_REACH_S = 1; // or if no pause sets that apart.

export const duration = ({ samples }) => samples.length / 3 / RATE_HZ;

/** The start and end in seconds, without the waiting before the set or the reach after it. */
export function spanOf(recording) {
  const { samples, go, exercise, reps } = recording;
  const last = duration(recording);
  if (exercise === REST) return [0, last];
  const changes = [];
  for (let seconds = go; seconds + 0.5 <= last; seconds += 1 / STEPS_PER_S) {
    changes.push({ seconds, mg: swing(samples, seconds) });
  }
  const sorted = Float64Array.from(changes, ({ mg }) => mg).sort();
  const [calm, lively] = [0.1, 0.75].map((share) => sorted[Math.floor(share * sorted.length)]);
  const stillMg = 2 * Math.min(calm, MOST_TREMOR_MG) + lively / 8;
  const runs = []; // Of movement, with a pause between each and the next.
  for (const { seconds } of changes.filter(({ mg }) => mg > stillMg)) {
    if (runs.length && seconds - runs.at(-1)[1] < PAUSE_S) runs.at(-1)[1] = seconds + 0.5;
    else runs.push([seconds, seconds + 0.5]);
  }
  const [from, to] = runs.at(-1) ?? [];
  const reached = to > last - USUAL_REACH_S && last - from < LONGEST_REACH_S;
  if (reached && (runs.length > 1 || !reps)) runs.pop();
  const limit = reached && from > (runs.at(-1)?.[0] ?? go) ? from : last - USUAL_REACH_S;
  const [start, end] =
    reps && runs.length ? [runs[0][0], Math.min(runs.at(-1)[1], limit)] : [go, limit];
  return end - start >= 1 ? [start, end] : [go, last - USUAL_REACH_S];
}

/** How far the acceleration ranges in half a second. */
function swing(samples, seconds) {
  const first = 3 * Math.round(seconds * RATE_HZ);
  const window = samples.slice(first, first + 3 * (RATE_HZ / 2));
  const axes = [0, 1, 2].map((axis) => window.filter((_, index) => index % 3 === axis));
  return Math.hypot(...axes.map((values) => Math.max(...values) - Math.min(...values)));
}

/** A zip archive, in parts, of a labels.csv and a file for each recording. */
export function datasetArchive(recordings) {
  const files = [];
  const labels = ["file,subject,exercise,start,end,reps,technique"];
  for (const recording of recordings) {
    const { id, samples, subject, exercise, reps, technique } = recording;
    const name = `set${String(id).padStart(3, "0")}.csv`;
    const rows = ["time,ax,ay,az"];
    for (let at = 0; at < samples.length; at += 3) {
      rows.push(
        [at / 3 / RATE_HZ, ...Array.from(samples.slice(at, at + 3), (mg) => mg / 1000)].join(),
      );
    }
    files.push([name, rows]);
    const span = exercise === REST ? ["", ""] : spanOf(recording).map((s) => s.toFixed(2));
    labels.push([name, cell(subject), cell(exercise), ...span, reps, cell(technique)].join());
  }
  labels[0] = `\ufeff${labels[0]}`; // So that a spreadsheet takes it for UTF-8.
  return zip(
    [["labels.csv", labels], ...files].map(([name, rows]) => [name, `${rows.join("\n")}\n`]),
  );
}

/** The apostrophe stops a spreadsheet from running a formula. kinerep takes it off again. */
function cell(text) {
  return `"${text.replace(/^(?='*[=+\-@])/, "'").replaceAll('"', '""')}"`;
}

/** Not compressed. The fields are those of PKWARE's APPNOTE, sections 4.3.7, 4.3.12 and 4.3.16. */
function zip(files) {
  const now = new Date();
  const date = ((now.getFullYear() - 1980) << 9) | ((now.getMonth() + 1) << 5) | now.getDate();
  const [parts, directory] = [[], []];
  let offset = 0;
  for (const [name, data] of files.map((file) => file.map(utf8))) {
    const sizes = [crc32(data), data.length, data.length, name.length, 0];
    const shared = join(pack("22222", 10, 0, 0, 0, date), pack("44422", ...sizes));
    directory.push(
      join(pack("42", 0x02014b50, 10), shared, pack("22244", 0, 0, 0, 0, offset), name),
    );
    parts.push(join(pack("4", 0x04034b50), shared, name, data));
    offset += parts.at(-1).length;
  }
  const listing = join(...directory);
  const counts = [files.length, files.length, listing.length, offset, 0];
  return [...parts, listing, pack("42222442", 0x06054b50, 0, 0, ...counts)];
}
