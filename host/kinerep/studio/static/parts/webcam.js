// Films with the webcam while the board records.
import { Refusal } from "../api.js";
import { h } from "../dom.js";

export function webcam() {
  const preview = h("video", { class: "preview", autoplay: true, playsinline: true, hidden: true });
  let recorder = null;
  let pieces = [];

  return {
    preview,

    async open() {
      try {
        preview.srcObject = await navigator.mediaDevices.getUserMedia({ video: true });
      } catch (error) {
        throw new Refusal(`The webcam could not be opened (${error.message}). Allow it in the browser, or attach a video later.`);
      }
      preview.hidden = false;
    },

    close() {
      for (const track of preview.srcObject?.getTracks() ?? []) track.stop();
      preview.srcObject = null;
      preview.hidden = true;
    },

    // Resolves to the page's clock, in seconds, at the start of the film; null if there is no camera.
    start() {
      if (!preview.srcObject) return null;
      pieces = [];
      recorder = new MediaRecorder(preview.srcObject);
      recorder.ondataavailable = ({ data }) => pieces.push(data);
      recorder.start(1000);
      const began = performance.now() / 1000;
      return new Promise((resolve) => (recorder.onstart = () => resolve(began)));
    },

    async stop() {
      if (!recorder) return null;
      const filming = recorder;
      recorder = null;
      if (filming.state !== "inactive") {
        await new Promise((resolve) => {
          filming.onstop = resolve;
          filming.stop();
        });
      }
      const name = pieces[0]?.type.includes("mp4") ? "webcam.mp4" : "webcam.webm";
      return pieces.length ? new File(pieces, name) : null;
    },
  };
}
