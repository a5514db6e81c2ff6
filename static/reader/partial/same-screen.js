/** Lays another plan out so that the lines on the screen stay exactly where they are. */

import { BEGINNING } from "../data/opening-place.js";
import { screenSize } from "../screen/size.js";
import { packingOf } from "../turning/kept-rows.js";
import { boxOf, heightOf } from "../turning/row-placement.js";
import { ScreenLayout } from "../turning/screen-layout.js";

/** @import { Turner } from "../turning/turner.js" */
/** @import { Line, Plan, Shown } from "../types.js" */
/** @import { OpenPiece, Viewport } from "../viewport.js" */
/** A plan, the line in it that stands for each of the plan shown, and by how much its steps are later.
 * @typedef {{plan: Plan, lineFor: (line: Line) => Line | undefined, later: number}} Successor */

const TOLERANCE = 1e-3; // CSS pixels

/** The rows in view, but for plain pages that the player has not come to. @param {Turner} turner */
function inView(turner) {
  const { visits, stops } = turner.order;
  const { height } = screenSize();
  return turner.frame().filter((shown) => {
    const [, top, , bottom] = boxOf(shown);
    const counts = !shown.row.line.unread || shown.row === visits[stops[turner.stop].visit].row;
    return counts && bottom > turner.offset && top < turner.offset + height;
  });
}

/** The lines in view, with those between them and above them on their screen. @param {Turner} turner */
function linesInView(turner) {
  const { layout, order } = turner;
  const indices = inView(turner).map(({ row }) => row.index);
  const first = Math.min(...indices);
  const top = layout instanceof ScreenLayout ? layout.screens[layout.homes[first].screen][0].index : first;
  return order.rows.slice(top, Math.max(...indices) + 1).map(({ line }) => line);
}

/** The lines to carry into the whole score: those in view and `ahead` more, with no measure or title parted.
 * @param {Turner} turner @param {number} ahead */
export function linesToKeep(turner, ahead) {
  const lines = turner.plan.lines.filter(({ unread }) => !unread);
  const seen = linesInView(turner);
  let start = lines.indexOf(seen[0]);
  let end = Math.min(lines.length, start + seen.length + ahead);
  const endsWhole = (/** @type {Line} */ line) => line.cells.at(-1)?.part[1] === 1;
  while (start > 0 && !endsWhole(lines[start - 1])) start--;
  while (end < lines.length && !endsWhole(lines[end - 1])) end++;
  return start < 0 ? [] : lines.slice(start, end);
}

/** @param {Viewport} viewport @param {OpenPiece} open @param {Successor} successor
 * @returns {Turner | null} at the same place; null if the successor lacks it */
export function layOutAlike(viewport, { piece, turner: old }, { plan, lineFor, later }) {
  const { layout, order } = old;
  if (layout instanceof ScreenLayout) {
    const last = linesInView(old).at(-1);
    const rows = order.rows.slice(0, order.rows.findIndex(({ line }) => line === last) + 1);
    const kept = rows.flatMap((row) => {
      const line = row.line.unread ? undefined : lineFor(row.line);
      const home = { placement: layout.homes[row.index], height: heightOf(row) };
      return line ? [/** @type {const} */ ([line, home])] : [];
    });
    const packing = packingOf(layout.size, layout.wipe ? "wipe" : "screen", piece.view.lines_per_screen);
    plan.kept = { packing, rows: new Map(kept) };
  }
  const turner = viewport.turnerFor(piece, plan, BEGINNING);
  /** @param {number} stop */
  const sameStop = (stop) => {
    const { cell, step, visit } = order.stops[stop];
    const { line } = order.visits[visit].row;
    const own = lineFor(line);
    return turner.order.stops.findIndex((found) =>
      cell
        ? found.cell === own?.cells[line.cells.indexOf(cell)] && found.step === step + later
        : turner.order.visits[found.visit].row.line === own,
    );
  };
  const [stop, shownStop] = [sameStop(old.stop), sameStop(old.shownStop)];
  if (stop < 0) return null;
  turner.takeOver(old, stop, shownStop < 0 ? stop : shownStop);
  return turner;
}

/** Whether each row in view is in the same place in the new layout.
 * @param {Turner} old @param {Turner} turner @param {Successor} successor
 * @param {boolean} mayWipe whether new lines may take the place of those that have been played */
export function showsTheSame(old, turner, { lineFor }, mayWipe) {
  const frame = turner.frame();
  /** @param {Shown} was @param {Shown} now */
  const same = (was, now) =>
    now.row.line === lineFor(was.row.line) &&
    (mayWipe || `${now.clip}` === `${was.clip}`) &&
    boxOf(now).every((edge, at) => Math.abs(edge - boxOf(was)[at]) < TOLERANCE);
  const { row } = old.order.visits[old.order.stops[old.stop].visit];
  /** @param {Shown} was */
  const wiped = (was) =>
    mayWipe && was.row.index < row.index && frame.every((now) => now.row.line !== was.row.line);
  return inView(old).every((was) => wiped(was) || frame.some((now) => same(was, now)));
}
