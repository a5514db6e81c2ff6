/** What a touch on the music does. */

import { toast } from "../../shared/dom.js";
import { Scroll } from "../turning/scroll-layout.js";
import { watchGestures } from "./gestures.js";

/** @import { Reader } from "../reading-page.js" */
/** @import { Point } from "../types.js" */

/** How much of the width turns at each side. While the clock runs, the measures need the room. */
const EDGES = { resting: 0.25, running: 0.08, locked: 0.35 };
const PALM = 120; // pixels across
const LEAST_PINCH = 0.04;

/** @param {Reader} reader */
export function watchTouch(reader) {
  const { concert, player, controls, pencil } = reader;
  const { desk } = concert;
  const { stage } = desk;
  /** @param {Point} point @returns {Point} */
  const onRoll = ([x, y]) => [x, y + stage.offset];
  const rollsByHand = () => desk.open?.turner.layout instanceof Scroll && !player.running && !player.lesson;
  /** @param {number} down */
  const roll = (down) => {
    const turner = desk.open?.turner;
    if (!rollsByHand() || !turner?.scrollTo(turner.offset - down)) return;
    stage.dragged = true;
    player.moved();
    stage.dragged = false;
  };

  /** @param {Point} point */
  const tap = (point) => {
    const across = point[0] / innerWidth;
    const hit = stage.cellAt(onRoll(point));
    const cell = hit && stage.pieceOf(hit.shown) === desk.open?.piece ? hit.cell : null;
    const edge = EDGES[controls.locked ? "locked" : player.running ? "running" : "resting"];
    if (controls.shown) {
      const turner = desk.open?.turner;
      if (cell && cell !== turner?.route.stops[turner.stop].cell) player.touch(cell);
      else controls.hide();
    } else if (player.lesson) reader.press(across < EDGES.running ? -1 : 1);
    else if (across < edge) reader.press(-1);
    else if (across > 1 - edge || controls.locked) reader.press(1);
    else if (cell && player.running) player.touch(cell);
    else controls.toggle();
  };

  watchGestures(stage.element, {
    role({ pointerType, width, height }) {
      const palm = pointerType === "touch" && Math.max(width, height) > PALM;
      const free = !controls.locked && !controls.shown && !player.running && !player.lesson;
      if (pointerType === "pen" && free && desk.open?.turner.plan.prepared) controls.marking = true;
      if (!controls.marking) return palm ? "ignore" : "touch";
      if (pointerType === "pen" && pencil.fingers) pencil.allowFingers(false);
      return pointerType === "touch" && (palm || !pencil.fingers) ? "ignore" : "draw";
    },
    tap,
    swipe(across, down) {
      const upright = Math.abs(down) > Math.abs(across);
      if (!(upright && rollsByHand())) reader.press((upright ? down : across) < 0 ? 1 : -1);
    },
    drag: roll,
    pinch(factor, done) {
      if (controls.locked || !desk.open) return;
      const free = !reader.source.fixed && reader.plan.view === "reflowed";
      stage.element.style.scale = free && !done ? `${factor}` : "";
      if (!done || Math.abs(factor - 1) < LEAST_PINCH) return;
      if (free) reader.resize(reader.size * factor);
      else if (!reader.source.fixed && player.playable) {
        toast("Original pages keep their size.", {
          label: "Reflow",
          run: () => concert.changeView({ view: "reflowed" }),
        });
      }
    },
    draw(phase, point) {
      if (phase === "start" && desk.open) pencil.start(desk.open.piece, onRoll(point));
      else if (phase === "move") pencil.move(onRoll(point));
      else if (phase === "end") pencil.end();
      else pencil.cancel();
      if (phase !== "move") controls.sync();
    },
  });
  stage.element.addEventListener("wheel", ({ deltaY }) => roll(-deltaY), { passive: true });
}
