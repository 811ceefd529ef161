// The phone's own accelerometer, as readings in milli-g with +1000 on the axis that points up.

const MILLI_G = 1000 / 9.80665;
const SILENCE_MS = 3000;
const NO_SENSOR =
  "No motion sensor answers. On a phone, allow motion sensors in this site's settings. " +
  "On a computer, change the sensor to a recording.";

// Every browser on iOS is WebKit, which passes on Core Motion's sign: the opposite of the standard's.
// An iPad calls itself a Macintosh. Having requestPermission is no clue, since Chrome has it too.
const agent = navigator.userAgent;
const IOS =
  /iPhone|iPad|iPod/.test(agent) || (/Macintosh/.test(agent) && navigator.maxTouchPoints > 1);

/** Call it in a tap, before anything else is awaited: only then may a browser ask. */
export async function allowMotion() {
  if (!isSecureContext) {
    throw new Error(
      "A browser gives motion only to a secure page. Open this one at an https address.",
    );
  }
  if (!globalThis.DeviceMotionEvent) throw new Error(NO_SENSOR);
  if ((await DeviceMotionEvent.requestPermission?.()) === "denied") {
    throw new Error(
      "Motion was not allowed. Allow it in this site's settings; " +
        "on an iPhone, close the browser, open this page again and tap Allow.",
    );
  }
}

/** Calls `reading(seconds, [x, y, z])` until the returned function is called. */
export function readMotion(reading, failed) {
  const scale = IOS ? -MILLI_G : MILLI_G;
  let quiet = false;
  function onMotion({ accelerationIncludingGravity: a, timeStamp }) {
    const axes = [a?.x, a?.y, a?.z];
    if (!axes.every(Number.isFinite)) return; // As on a computer, which sends one empty event.
    quiet = false;
    // Not `interval`, which is only nominal: Chrome says 16 ms, and sends at another pace.
    reading(
      timeStamp / 1000,
      axes.map((value) => value * scale),
    );
  }
  const watch = setInterval(() => {
    if (quiet && !document.hidden) failed(new Error(NO_SENSOR));
    quiet = !document.hidden;
  }, SILENCE_MS / 2);
  addEventListener("devicemotion", onMotion);
  return () => {
    clearInterval(watch);
    removeEventListener("devicemotion", onMotion);
  };
}

/** Takes the offset from a reading, and then picks the model's `axes`, such as "-y,x,z". */
export function orientation({ axes, offset_mg }) {
  const picks = axes
    .split(",")
    .map((axis) => ["xyz".indexOf(axis.at(-1)), axis[0] === "-" ? -1 : 1]);
  return (reading) => picks.map(([index, sign]) => sign * (reading[index] - offset_mg[index]));
}
