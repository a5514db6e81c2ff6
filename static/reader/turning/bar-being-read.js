/** Finds where the bar being read is on the screen, so that another size or plan can show it there too. */

import { clamp } from "../../shared/numbers.js";
import { boxOf, cellBox } from "./row-placement.js";
import { ScreenLayout } from "./screen-layout.js";

/** @import { Turner } from "./turner.js" */
/** @import { HeldBar } from "../types.js" */

const FINISHED_LINE = 1.5; // heights of a line: room for the one that a wipe keeps above the present one

/** The share of a span at which it can grow and stay inside a side: 0 at one edge, 1 at the other.
 * @param {number} from @param {number} to @param {number} side */
const fixedShare = (from, to, side) => clamp(from / Math.max(1, side - (to - from)), 0, 1);

/** @param {Turner} turner @returns {HeldBar | null} null if the marked bar is not on the screen */
export function barBeingRead(turner) {
  const { order, marked, layout, offset } = turner;
  const { cell } = order.stops[marked];
  const shown = cell && turner.find(turner.frame(), marked);
  if (!shown) return null;
  const { width, height } = layout.size;
  const lift = (/** @type {number} */ edge, /** @type {number} */ side) => edge - (side % 2) * offset;
  const [left, top, right, bottom] = cellBox(shown, cell).map(lift);
  if (bottom <= 0 || top >= height) return null;
  const [, lineTop, , lineBottom] = boxOf(shown).map(lift);
  const wipes = layout instanceof ScreenLayout && layout.wipe;
  const finished = !wipes ? lineTop : turner.byHand ? 0 : FINISHED_LINE * (lineBottom - lineTop);
  const share = fixedShare(top, bottom, height);
  return {
    x: left + (left / width) * (right - left), // nearer the bar's start, from which it is read
    y: top + share * (bottom - top),
    share,
    above: clamp(finished, 0, Math.max(0, lineTop)),
    inFirstLine: shown.row === order.rows.find(({ cells }) => cells.length),
    screen: `${width}x${height}`,
  };
}
