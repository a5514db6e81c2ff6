/** Fills screens with reflowed lines around one line that must stand at a given height. */

import { clamp, minBy } from "../../shared/numbers.js";
import {
  centred,
  fillScreens,
  heightOf,
  MAX_GAP,
  placeScreens,
  scalesOf,
  TOLERANCE,
} from "./row-placement.js";

/** @import { Anchor, Placement, ReadingOrder, Row, Size } from "../types.js" */

const MIN_TITLE_SCALE = 0.5; // a title that would have to shrink more goes to the screen before

/** @param {number[]} lengths */
const sum = (lengths) => lengths.reduce((total, length) => total + length, 0);

/** The nearest top for a line at which each of some others fits above or below it, as a wipe needs.
 * @param {number} top @param {number} spare the screen's height less the line's @param {number[]} others */
function leavingRoom(top, spare, others) {
  const fits = (/** @type {number} */ at) =>
    at >= 0 && at <= spare && others.every((tall) => tall <= Math.max(at, spare - at) + TOLERANCE);
  const tops = [top, ...others.flatMap((tall) => [tall, spare - tall])].filter(fits);
  return minBy(tops, (at) => Math.abs(at - top)) ?? top;
}

/** As `packLines`.
 * @param {ReadingOrder} order @param {Size} size @param {"wipe" | "screen"} turn
 * @param {number | null} maxLines @param {Anchor} anchor @returns {Placement[]} one for each row */
export function packLinesAround(order, size, turn, maxLines, anchor) {
  const [{ rows }, scales] = [order, scalesOf(order, size, turn)];
  const tall = (/** @type {Row} */ row) => heightOf(row) * scales[row.index];
  const isMusic = (/** @type {Row} */ { cells }) => cells.length > 0;
  const [earlier, row, later] = [rows.slice(0, anchor.row), rows[anchor.row], rows.slice(anchor.row + 1)];
  const spare = Math.max(0, size.height - tall(row));
  const neighbours = turn === "wipe" ? [earlier.findLast(isMusic), later.find(isMusic)] : [];
  const top = leavingRoom(
    clamp(anchor.y - (anchor.within - row.top) * scales[row.index], 0, spare),
    spare,
    neighbours.flatMap((other) => (other ? [tall(other)] : [])),
  );

  const titles = earlier.slice(earlier.findLastIndex(isMusic) + 1);
  const titleScale = top / sum(titles.map(tall));
  if (titleScale >= MIN_TITLE_SCALE && titleScale < 1)
    for (const { index } of titles) scales[index] *= titleScale;

  let linesLeft = maxLines && maxLines > 1 ? maxLines - 1 : Infinity;
  /** @param {Row[]} side the nearest first @param {number} room */
  const fitting = (side, room) => {
    const found = [];
    for (const other of side) {
      room -= tall(other);
      if (room < -TOLERANCE || (isMusic(other) && linesLeft-- <= 0)) break;
      found.push(other);
    }
    return found;
  };
  const above = fitting([...earlier].reverse(), top).reverse();
  const own = [...above, row, ...fitting(later, spare - top)];
  const before = fillScreens(rows.slice(0, own[0].index), tall, size, maxLines);
  const after = fillScreens(rows.slice(own[0].index + own.length), tall, size, maxLines);
  const placements = placeScreens([...before, own, ...after], scales, size);

  // The gaps are those of any other screen, where the line is at its usual height.
  const [heights, count] = [own.map(tall), above.length];
  const widest = (MAX_GAP * sum(heights)) / own.length;
  const [over, under] = [sum(heights.slice(0, count)), sum(heights.slice(count))];
  const gapAbove = clamp((top - over) / (count + 0.5), 0, widest);
  const gapBelow = clamp((size.height - top - under) / (own.length - count - 0.5), 0, widest);
  let y = top - over - count * gapAbove;
  for (const [at, each] of own.entries()) {
    placements[each.index] = { ...centred(each, scales[each.index], size), y, screen: before.length };
    y += heights[at] + (at < count ? gapAbove : gapBelow);
  }
  return placements;
}
