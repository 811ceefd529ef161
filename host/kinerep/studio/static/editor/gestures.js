// Mouse, pen and touch on the timeline: choose, pan, zoom, move, and draw a new repetition.
import { LANES } from "./lanes.js";
import { add, moveEdge, one, slide } from "./spans.js";

const GRIP_PX = { mouse: 6, pen: 8, touch: 16 };
const DRAG_PX = 4;

export function timelineGestures(canvas, state) {
  const { duration } = state.recording;
  const shown = () => state.view.end - state.view.start;
  const perPixel = () => shown() / canvas.clientWidth;
  const timeOf = (event) => state.view.start + event.offsetX * perPixel();
  const indexAt = (time) => state.spans.findLastIndex(({ start, end }) => start <= time && time < end);
  const fingers = new Map();
  let drag = null;

  // Only the edges of what is selected can be gripped, so that panning never edits by accident.
  function edgeAt(event) {
    const reach = (GRIP_PX[event.pointerType] ?? GRIP_PX.mouse) * perPixel();
    const time = timeOf(event);
    for (let index = state.selection?.first; index <= state.selection?.last; index++) {
      const span = state.spans[index];
      const near = Math.min(reach, (span.end - span.start) / 4);
      const side = ["start", "end"].find((name) => Math.abs(span[name] - time) < near);
      if (side) return { index, side };
    }
    return null;
  }

  function rangeAt(event) {
    const index = indexAt(timeOf(event));
    if (index < 0) return null;
    return event.offsetY < LANES.spans ? state.setAt(index) : one(index);
  }

  // What dragging from here does, as a function of the pointer's later events.
  function dragFrom(down) {
    const { spans, view, selection } = state;
    const [time, x, edge, range] = [timeOf(down), down.offsetX, edgeAt(down), rangeAt(down)];
    if (edge) {
      return (event) =>
        state.show(moveEdge(spans, edge.index, edge.side, timeOf(event), duration, event.altKey));
    }
    if (range && down.offsetY < LANES.signal) {
      return (event) => state.show(slide(spans, range, timeOf(event) - time, duration), range);
    }
    if (!range && (down.shiftKey || down.offsetY < LANES.signal)) {
      return (event) => {
        const [start, end] = [time, timeOf(event)].sort((a, b) => a - b);
        const added = add(spans, start, end, state.recording.exercise, duration);
        state.show(added?.[0] ?? spans, added ? one(added[1]) : selection);
      };
    }
    return (event) => state.look(view.start - (event.offsetX - x) * perPixel(), shown());
  }

  function pinch(event) {
    const other = [...fingers].find(([id]) => id !== event.pointerId)[1];
    const [was, is] = [fingers.get(event.pointerId), event.offsetX].map((x) => Math.abs(x - other));
    if (was > 20 && is > 20) state.zoom(was / is, state.view.start + other * perPixel());
  }

  function choose(event) {
    const range = rangeAt(event);
    const { selection } = state;
    state.cursor = timeOf(event);
    state.selection = range && selection && event.shiftKey
      ? { first: Math.min(range.first, selection.first), last: Math.max(range.last, selection.last) }
      : range;
    state.announce("selection");
  }

  function abandon() {
    if (drag) state.show(drag.before);
    drag = null;
  }

  canvas.onpointerdown = (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, event.offsetX);
    if (fingers.size > 1) abandon();
    else drag = { x: event.offsetX, before: state.spans, move: dragFrom(event), moved: false };
  };
  canvas.onpointermove = (event) => {
    if (fingers.size > 1 && fingers.has(event.pointerId)) pinch(event);
    else if (drag) {
      drag.moved ||= Math.abs(event.offsetX - drag.x) > DRAG_PX;
      if (drag.moved) drag.move(event);
    } else {
      const lane = rangeAt(event) ? "move" : "crosshair";
      canvas.style.cursor = edgeAt(event) ? "ew-resize" : event.offsetY < LANES.signal ? lane : "grab";
    }
    if (fingers.has(event.pointerId)) fingers.set(event.pointerId, event.offsetX);
  };
  canvas.onpointerup = (event) => {
    fingers.delete(event.pointerId);
    if (drag?.moved) state.edit(state.spans, state.selection, drag.before);
    else if (drag) choose(event);
    drag = null;
  };
  canvas.onpointercancel = (event) => {
    fingers.delete(event.pointerId);
    abandon();
  };
  canvas.ondblclick = (event) => {
    const range = rangeAt(event);
    if (!range) return;
    const set = state.setAt(range.first);
    const [start, end] = [state.spans[set.first].start, state.spans[set.last].end];
    state.look(start - (end - start) * 0.05, (end - start) * 1.1);
  };
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const unit = event.deltaMode ? 16 : 1;
    const across = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
    if (Math.abs(across) >= Math.abs(event.deltaY)) {
      state.look(state.view.start + across * unit * perPixel(), shown());
    } else state.zoom(Math.exp(event.deltaY * unit * (event.ctrlKey ? 0.01 : 0.002)), timeOf(event));
  }, { passive: false });
}

export function overviewGestures(canvas, state) {
  const centre = (event) => {
    const shown = state.view.end - state.view.start;
    state.look((event.offsetX / canvas.clientWidth) * state.recording.duration - shown / 2, shown);
  };
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    centre(event);
  };
  canvas.onpointermove = (event) => canvas.hasPointerCapture(event.pointerId) && centre(event);
}
