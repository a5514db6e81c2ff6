/** Decides what each tap, hold, swipe, drag, pinch and stroke on the music does. */

import { Pinch } from "../screen/pinch.js";
import { ScrollLayout } from "../turning/scroll-layout.js";
import { watchGestures } from "./gestures.js";

/** @import { ReadingPage } from "../reading-page.js" */
/** @import { Point } from "../types.js" */

/** How much of the width turns at each side. While a timing is recorded, nearly all of it goes forward. */
const EDGE_SHARES = { usual: 0.25, recording: 0.08, locked: 0.35 };
const THUMB_SHARE = 0.1; // of the width at each side, where a finger may wait to turn
const MIN_PALM_SIZE = 120; // CSS pixels across

/** @param {ReadingPage} reader */
export function watchTouch(reader) {
  const { runner, player, controls, markingTool } = reader;
  const { viewport } = runner;
  const { painter } = viewport;
  const pinch = new Pinch(reader);
  /** @param {Point} point @returns {Point} */
  const scrolled = (point) => {
    const [x, y] = pinch.unscaled(point);
    return [x, y + painter.offset];
  };
  const scrollsByHand = () =>
    viewport.open?.turner.layout instanceof ScrollLayout && !player.running && !player.needsPedal;
  /** @param {number} down */
  const scroll = (down) => {
    const turner = viewport.open?.turner;
    if (!scrollsByHand() || !turner?.scrollTo(turner.offset - down)) return;
    painter.dragged = true;
    player.moved();
    painter.dragged = false;
  };

  /** @param {Point} point */
  const tap = (point) => {
    const across = point[0] / innerWidth;
    const hit = painter.cellAt(scrolled(point));
    const cell = hit && painter.pieceOf(hit.shown) === viewport.open?.piece ? hit.cell : null;
    const edge = EDGE_SHARES[controls.locked ? "locked" : "usual"];
    if (reader.loopPicker.active && cell) reader.loopPicker.take(cell);
    else if (controls.shown) {
      const turner = viewport.open?.turner;
      const moves = cell && cell !== turner?.order.stops[turner.stop].cell;
      if (moves) player.touch(cell);
      if (!moves || player.running) controls.hide();
    } else if (player.needsPedal) reader.press(across < EDGE_SHARES.recording ? -1 : 1);
    else if (across < edge) reader.press(-1);
    else if (across > 1 - edge || controls.locked) reader.press(1);
    else controls.toggle();
  };

  watchGestures(painter.element, {
    role({ pointerType, width, height }) {
      const palm = pointerType === "touch" && Math.max(width, height) > MIN_PALM_SIZE;
      const { listening } = reader;
      const playing = listening?.state === "on" ? listening.source.moving : player.running;
      const free =
        !controls.locked && !controls.shown && !playing && !player.needsPedal && !reader.loopPicker.active;
      if (pointerType === "pen" && free && reader.takesMarks) controls.marking = true;
      if (!controls.marking) return palm ? "ignore" : "touch";
      if (pointerType === "pen" && markingTool.fingers) markingTool.allowFingers(false);
      return pointerType === "touch" && (palm || !markingTool.fingers) ? "ignore" : "draw";
    },
    tap,
    hold(point) {
      const found = painter.placeAt(scrolled(point));
      const piece = found && painter.pieceOf(found.shown);
      if (!piece || Math.abs(point[0] / innerWidth - 0.5) > 0.5 - THUMB_SHARE) return false;
      return reader.showOriginal(piece, found.shown.row.line.page, found.cell?.measure);
    },
    swipe(across, down) {
      const vertical = Math.abs(down) > Math.abs(across);
      if (!(vertical && scrollsByHand())) reader.press((vertical ? down : across) < 0 ? 1 : -1);
    },
    drag: scroll,
    pinch: (factor, middle) => controls.locked || !viewport.open || pinch.move(factor, middle),
    pinchEnd: (factor) => pinch.release(factor),
    draw(phase, point, pressure) {
      if (phase === "start" && viewport.open)
        markingTool.start(viewport.open.piece, scrolled(point), pressure);
      else if (phase === "move") markingTool.move(scrolled(point), pressure);
      else if (phase === "end") markingTool.end();
      else markingTool.cancel();
      if (phase === "end" && markingTool.tool === "text" && !markingTool.texts.text)
        reader.keys.textField()?.focus();
      if (phase !== "move") controls.sync();
    },
  });
  painter.element.addEventListener("wheel", ({ deltaY }) => scroll(-deltaY), { passive: true });
}
