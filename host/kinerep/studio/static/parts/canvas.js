// What the signal plots share.
import { h } from "../dom.js";

export const AXIS_COLOURS = ["#2457d6", "#12a4b8", "#5c677d"];
export const FONT = '12px Inter, system-ui, -apple-system, "Segoe UI", sans-serif';

// A sharp canvas. Calls of `redraw` within one frame make one call of `draw(pen, width, height)`.
export function surface(attributes, draw, signal) {
  const canvas = h("canvas", attributes);
  let queued = false;
  const paint = () => {
    queued = false;
    const { clientWidth: width, clientHeight: height } = canvas;
    if (!width) return;
    const [across, down] = [width, height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== across || canvas.height !== down) {
      Object.assign(canvas, { width: across, height: down });
    }
    const pen = canvas.getContext("2d");
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, width, height);
    pen.font = FONT;
    pen.textBaseline = "middle";
    draw(pen, width, height);
  };
  const redraw = () => {
    if (!queued) requestAnimationFrame(paint);
    queued = true;
  };
  const observer = new ResizeObserver(redraw);
  observer.observe(canvas);
  signal.addEventListener("abort", () => observer.disconnect());
  return { canvas, redraw };
}

export function axisLegend() {
  return h("span", { class: "legend" },
    AXIS_COLOURS.map((colour, axis) => h("span", { colour }, "xyz"[axis])));
}
