// The voice, the vibration and the screen's light, and what to say where a browser lacks one.

const FAULT_PULSES_MS = [200, 100, 200];

/** Some voices are made on a server, which would be sent every word. */
function localVoice() {
  const voices = (globalThis.speechSynthesis?.getVoices() ?? []).filter((v) => v.localService);
  const english = voices.filter((voice) => voice.lang.startsWith("en"));
  return english.find((voice) => voice.default) ?? english[0] ?? voices[0];
}

localVoice(); // The list may be filled only after it is first asked for.

/** Speaks, and tells a screen reader. An iPhone stays silent unless the first call is in a tap. */
export function say(app, text) {
  document.getElementById("spoken").textContent = text;
  const voice = app.settings.voice && localVoice();
  if (!voice) return;
  speechSynthesis.cancel(); // A late number is worse than a missing one.
  speechSynthesis.speak(
    Object.assign(new SpeechSynthesisUtterance(text), { voice, lang: voice.lang }),
  );
}

export const buzz = () => navigator.vibrate?.(FAULT_PULSES_MS);

/** Sentences on what this browser cannot do in an exercise. */
export function shortcomings(app) {
  // Firefox has the call, but does not vibrate.
  const vibrates = navigator.vibrate && !navigator.userAgent.includes("Firefox/");
  return [
    app.settings.voice &&
      !localVoice() &&
      "This browser has no voice of its own, so it cannot count aloud.",
    app.tracker.techniques.length &&
      !vibrates &&
      "This browser cannot vibrate, so a fault will not be felt.",
  ].filter(Boolean);
}

/** Keeps the screen lit until the returned function is called. */
export function stayAwake(onRefusal) {
  let held = null;
  async function hold() {
    if (document.hidden) return; // Hiding the page releases the lock, so it is taken again.
    try {
      held = navigator.wakeLock.request("screen");
      await held;
    } catch {
      held = null;
      onRefusal("This browser may let the screen sleep, which stops it. Turn auto-lock off.");
    }
  }
  hold();
  document.addEventListener("visibilitychange", hold);
  return () => {
    document.removeEventListener("visibilitychange", hold);
    held?.then(
      (lock) => lock.release(),
      () => {},
    );
  };
}
