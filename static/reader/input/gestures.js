/** Sorts what happens on the music into taps, holds, swipes, drags, pinches and strokes of a pen. */

/** @import { Point } from "../types.js" */
/**
 * @typedef {object} Handlers
 * @property {(event: PointerEvent) => "draw" | "ignore" | "touch"} role what a new contact is for
 * @property {(point: Point) => void} tap
 * @property {(point: Point) => boolean} hold false leaves the finger free to swipe
 * @property {(across: number, down: number) => void} swipe
 * @property {(down: number) => void} drag by so much since the last call
 * @property {(factor: number, middle: Point) => void} pinch
 * @property {(factor: number) => void} pinchEnd
 * @property {(phase: "start" | "move" | "end" | "cancel", point: Point, pressure?: number) => void} draw
 */

const TAP_SLOP = 12; // CSS pixels that a tap may move
const MAX_TAP_MS = 700; // a finger that stays longer holds
const MIN_SWIPE = 40; // CSS pixels

/** @param {PointerEvent} event @returns {Point} */
const pointOf = (event) => [event.clientX, event.clientY];

/** Only a stylus feels it. @param {PointerEvent} event */
const pressureOf = (event) => (event.pointerType === "pen" ? event.pressure : undefined);

/** @param {Point} a @param {Point} b */
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** @param {HTMLElement} surface @param {Handlers} handlers */
export function watchGestures(surface, handlers) {
  /** @type {Map<number, {from: Point, at: Point, since: number, moved: boolean}>} */
  const touches = new Map();
  /** @type {{id: number, pen: boolean} | null} */
  let drawing = null;
  /** @type {number | null} */
  let pinched = null;
  let holding = 0;

  const pinchFactor = () => {
    const [a, b] = [...touches.values()];
    return distance(a.at, b.at) / Math.max(1, distance(a.from, b.from));
  };
  const dropTouches = () => {
    if (pinched !== null) handlers.pinchEnd(1);
    pinched = null;
    touches.clear();
    clearTimeout(holding);
  };
  /** @param {number} id */
  const hold = (id) => {
    const touch = touches.get(id);
    if (touch && !touch.moved && touches.size === 1 && handlers.hold(touch.from)) dropTouches();
  };

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || drawing?.pen) return;
    const role = handlers.role(event);
    if (role === "ignore") return;
    if (drawing) {
      // What a finger began is a palm once a pen or another finger follows it.
      handlers.draw("cancel", pointOf(event));
      drawing = null;
      if (event.pointerType !== "pen") return;
    }
    if (role === "draw") {
      dropTouches();
      drawing = { id: event.pointerId, pen: event.pointerType === "pen" };
      handlers.draw("start", pointOf(event), pressureOf(event));
    } else if (touches.size < 2) {
      const at = pointOf(event);
      touches.set(event.pointerId, { from: at, at, since: event.timeStamp, moved: false });
      if (touches.size === 2) pinched = 1;
      else holding = setTimeout(() => hold(event.pointerId), MAX_TAP_MS);
    }
  });

  addEventListener("pointermove", (event) => {
    if (drawing?.id === event.pointerId) {
      const coalesced = event.getCoalescedEvents?.() ?? [];
      for (const each of coalesced.length ? coalesced : [event])
        handlers.draw("move", pointOf(each), pressureOf(each));
      return;
    }
    const touch = touches.get(event.pointerId);
    if (!touch) return;
    const before = touch.at;
    touch.at = pointOf(event);
    touch.moved ||= distance(touch.from, touch.at) > TAP_SLOP;
    const [across, down] = [touch.at[0] - touch.from[0], touch.at[1] - touch.from[1]];
    if (pinched !== null) {
      pinched = pinchFactor();
      const [a, b] = [...touches.values()];
      handlers.pinch(pinched, [(a.from[0] + b.from[0]) / 2, (a.from[1] + b.from[1]) / 2]);
    } else if (touch.moved && Math.abs(down) > Math.abs(across)) {
      handlers.drag(touch.at[1] - before[1]);
    }
  });

  /** @param {PointerEvent} event */
  const release = (event) => {
    const completed = event.type === "pointerup";
    if (drawing?.id === event.pointerId) {
      drawing = null;
      handlers.draw(completed ? "end" : "cancel", pointOf(event));
    }
    const touch = touches.get(event.pointerId);
    if (!touch) return;
    if (completed && pinched !== null) {
      handlers.pinchEnd(pinched);
      pinched = null;
    } else if (completed && distance(touch.from, touch.at) > MIN_SWIPE) {
      handlers.swipe(touch.at[0] - touch.from[0], touch.at[1] - touch.from[1]);
    } else if (completed && !touch.moved && event.timeStamp - touch.since < MAX_TAP_MS) {
      handlers.tap(touch.from);
    }
    dropTouches();
  };
  addEventListener("pointerup", release);
  addEventListener("pointercancel", release);
  // Safari zooms and magnifies in spite of `touch-action`. It also keeps the tap from clicking a control
  // that appears under the finger.
  for (const type of ["touchstart", "gesturestart", "contextmenu"]) {
    surface.addEventListener(type, (event) => event.preventDefault(), { passive: false });
  }
}
