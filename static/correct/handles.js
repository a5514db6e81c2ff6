// Things to drag: a bar line, the cut between two systems, and a box round a missing system.

import { byId, el } from "../shared/dom.js";
import { HANG, shape } from "./overlay.js";
import { foot, inside, onStaff } from "./page-geometry.js";

/** @import { Desk } from "./page-viewer.js" */
/** @import { Actions, Choice, Point } from "./types.js" */

/** @param {Desk} desk @param {Choice | null} choice @param {Point[] | undefined} cut @param {Actions} actions */
export function placeHandles(desk, choice, cut, { make }) {
  const handles = [];
  const { system, closed, upper, lower } = choice ?? {};
  if (system && closed) {
    const at = onStaff(closed, 1);
    const [x, y] = closed.closing[closed.closing.length - 1];
    const drop = (/** @type {number} */ by) =>
      make("Bar line moved", { kind: "move_bar_line", at, to: [at[0] + by, at[1]] });
    handles.push(handle(desk, "Move the bar line", [x, y + HANG * system.space], 0, system.space, drop));
  } else if (choice && upper && lower) {
    const x = choice.point[0];
    const y = cut?.find(([across]) => across >= x)?.[1] ?? foot(upper, x) + 3 * upper.space;
    const drop = (/** @type {number} */ by) =>
      make("Cut moved", { kind: "move_cut", at: inside(upper), to: [x, y + by] });
    handles.push(handle(desk, "Move the cut", [x, y], 1, upper.space, drop));
  }
  const focused = byId("handles").contains(document.activeElement);
  byId("handles").replaceChildren(...handles);
  if (focused) handles[0]?.focus({ preventScroll: true });
}

/** Let the next drag draw a box. @param {Desk} desk @param {(box: [Point, Point] | null) => void} done */
export function drawBox(desk, done) {
  const cover = el("div", { className: "drawing" });
  const box = shape("polygon", "chosen", {});
  byId("handles").replaceChildren(cover);
  desk.overlay.append(box);
  desk.follow(
    cover,
    (from, to) => box.setAttribute("points", [from, [to[0], from[1]], to, [from[0], to[1]]].join(" ")),
    done,
  );
}

/**
 * @param {Desk} desk @param {string} label @param {Point} home @param {0 | 1} axis
 * @param {number} space @param {(by: number) => void} drop
 */
function handle(desk, label, home, axis, space, drop) {
  const node = el("button", { type: "button", className: axis ? "handle upright" : "handle" });
  node.setAttribute("aria-label", label);
  desk.put(node, home);
  const guide = shape("polyline", "aim", {});
  desk.follow(
    node,
    (from, to) => {
      const place = home[axis] + to[axis] - from[axis];
      const ends = axis ? `0,${place} ${desk.size[0]},${place}` : `${place},0 ${place},${desk.size[1]}`;
      guide.setAttribute("points", ends);
      desk.overlay.append(guide);
      desk.put(node, axis ? [home[0], place] : [place, home[1]]);
    },
    (drag) => {
      guide.remove();
      if (drag) drop(drag[1][axis] - drag[0][axis]);
      else desk.put(node, home);
    },
  );
  node.addEventListener("keydown", (event) => {
    const direction = (axis ? ["ArrowUp", "ArrowDown"] : ["ArrowLeft", "ArrowRight"]).indexOf(event.key);
    if (direction < 0) return;
    event.preventDefault();
    event.stopPropagation();
    drop(direction ? space : -space);
  });
  return node;
}
