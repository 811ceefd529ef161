// Reads a recording in kinerep's own layout: time,ax,ay,az in seconds and g.

const LARGEST_BYTES = 50 << 20;
const CONVERT =
  "The page reads the columns time,ax,ay,az, in seconds and g. `kinerep convert` writes them.";

const median = (values) => Float64Array.from(values).sort()[values.length >> 1];

/** Its `rateHz`, and `rows` of the time followed by milli-g in the order of `sensors`. */
export async function readRecording(file, sensors) {
  const refuse = (cause, advice = CONVERT) => {
    throw new Error(`${file.name}: ${cause}. ${advice}`);
  };
  const bytes = await content(file, refuse);
  const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8";
  const text = new TextDecoder(encoding).decode(bytes).normalize("NFKC").replaceAll("\u2212", "-");
  const lines = text.split(/\r\n?|\n/).filter((line) => /\w/.test(line));
  const titles = lines.findIndex((line) => /\btime\b/i.test(line) && /ax\b/i.test(line));
  const [head = "", ...body] = lines.slice(Math.max(titles, 0));
  const separator = head.match(/[;\t]/)?.[0] ?? ",";
  const cells = (line) => line.split(separator).map((cell) => cell.replaceAll('"', "").trim());

  const headings = cells(head.toLowerCase());
  const plain = sensors.length === 1 && headings.includes("ax");
  const wanted = sensors.flatMap((s) =>
    ["ax", "ay", "az"].map((axis) => (plain ? axis : `${s}_${axis}`)),
  );
  const columns = ["time", ...wanted].map((name) => {
    const index = headings.indexOf(name.toLowerCase());
    return index < 0 ? refuse(`it has no column "${name.replace(/^sensor_/, "")}"`) : index;
  });

  const number = (cell) => (cell ? Number(cell.replace(",", ".")) : NaN);
  const rows = body
    .map(cells)
    .map((row) => columns.map((column, index) => number(row[column]) * (index ? 1000 : 1)))
    .filter((row) => row.every(Number.isFinite));
  if (rows.length < 2 || body.length - rows.length > Math.max(10, 0.05 * body.length)) {
    refuse("too few of its rows are numbers");
  }
  const gravity = median(rows.map(([, x, y, z]) => Math.hypot(x, y, z))) / 1000;
  if (gravity < 0.5 || gravity > 3)
    refuse(`its usual acceleration is ${gravity.toFixed(2)}, not about 1 g`);
  const steps = rows.slice(1).map(([time], index) => time - rows[index][0]);
  if (steps.some((step) => step < -2)) refuse("its time goes backwards");
  const usual = median(steps);
  const even = steps.filter((step) => step > usual / 2 && step < 1.5 * usual);
  const rateHz = even.length / even.reduce((sum, step) => sum + step, 0);
  if (!(rateHz >= 3.9995 && rateHz <= 6400)) refuse("its times do not give a rate of 4 to 6400 Hz");
  return { name: file.name, rows, rateHz: Math.max(rateHz, 4) };
}

async function content(file, refuse) {
  const [first, second] = new Uint8Array(await file.slice(0, 2).arrayBuffer());
  let stream = file.stream();
  if (first === 0x1f && second === 0x8b)
    stream = stream.pipeThrough(new DecompressionStream("gzip"));
  const [reader, parts] = [stream.getReader(), []];
  for (let size = 0; size <= LARGEST_BYTES; size += parts.at(-1).length) {
    const { value } = await reader
      .read()
      .catch(() => refuse("it cannot be read", "Copy it again."));
    if (!value) return new Uint8Array(await new Blob(parts).arrayBuffer());
    parts.push(value);
  }
  refuse(`it holds over ${LARGEST_BYTES >> 20} MB`, "Replay a shorter one.");
}
