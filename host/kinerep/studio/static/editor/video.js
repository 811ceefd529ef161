// The recording's video. `offset` is the time in the video at which the first sample was taken.
import { address, formData, post } from "../api.js";
import { fill, h } from "../dom.js";
import { fileButton } from "../parts/forms.js";
import { notice, waiting } from "../parts/messages.js";

export function videoPanel(state) {
  const { recording } = state;
  const { file } = recording;
  const panel = h("section", { class: "card video", title: "With a video, choosing a repetition plays it." });
  let player = null;
  let stopAt = Infinity;

  async function store(fields) {
    recording.video = await post("video", { file }, formData(fields));
  }

  async function attach([video]) {
    fill(panel, waiting("Copying the video…"));
    await store({ video, offset: recording.video?.offset ?? 0 }).finally(draw);
  }

  function play() {
    if (!player || !state.selection) return;
    // A webcam's film has no index, and ignores a seek that is made before it has loaded.
    if (player.readyState < HTMLMediaElement.HAVE_CURRENT_DATA && !player.seeking) {
      return player.addEventListener("loadeddata", play, { once: true });
    }
    const { offset } = recording.video;
    player.currentTime = Math.max(state.spans[state.selection.first].start + offset, 0);
    stopAt = state.spans[state.selection.last].end + offset;
    player.play().catch(() => {}); // Interrupted by the next choice, or a format already reported.
  }

  function follow() {
    if (player.currentTime >= stopAt) {
      player.pause();
      stopAt = Infinity;
    }
    state.playhead = player.currentTime - recording.video.offset;
    state.announce("view");
    if (!player.paused && !state.signal.aborted) requestAnimationFrame(follow);
  }

  function draw() {
    const choose = (text) => fileButton(text, { accept: "video/*" }, attach);
    if (!recording.video) {
      return fill(panel, choose("Attach a video"));
    }
    player = h("video", {
      src: address("video", { file, name: recording.video.file }),
      controls: true,
      playsinline: true,
      preload: "auto",
      onplay: follow,
      onseeked: () => player.paused && follow(),
      onerror: () => player.replaceWith(
        notice("bad", "This browser cannot play the video. Convert it to MP4 (H.264) or WebM.")),
    });
    player.muted = true;
    const offset = h("input", { type: "number", step: "any", value: recording.video.offset,
      onchange: () => store({ offset: offset.valueAsNumber || 0 }).then(play) });
    fill(panel, player, h("div", { class: "row" },
      h("label", { title: "The time in the video at which the recording starts" }, "Offset ", offset, " s"),
      choose("Replace")));
  }

  state.on(["selection"], play);
  state.on(["play"], () => (player?.paused === false ? player.pause() : play()));
  draw();
  return panel;
}
