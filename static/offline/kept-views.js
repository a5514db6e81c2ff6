/** The views of a piece that are kept: as it is read, the other view and the neighbouring sizes, both ways up. */

import { screenSize, turnedScreenSize } from "../reader/screen/size.js";
import { STAFF_SIZES, sizeStep } from "../reader/view-request.js";
import { clamp } from "../shared/numbers.js";

/** @import { ProgrammePiece } from "../reader/programme-piece.js" */
/** @import { Size, View } from "../reader/types.js" */

export const bothScreens = () => [screenSize(), turnedScreenSize()];

/** @param {ProgrammePiece} piece @param {Size[]} screens
 * @param {number} size the staff's height as shown, which a count of bars or lines may have set */
export function keptRequests(piece, screens, size = piece.view.size) {
  /** @type {Partial<View>[]} */
  const changes = [{}, { view: piece.view.view === "pages" ? "reflowed" : "pages" }];
  /** @param {number} from @param {number} direction */
  const step = (from, direction) =>
    clamp(from + direction * sizeStep(from), STAFF_SIZES.min, STAFF_SIZES.max);
  // Where the steps grow, the way back from the smaller size passes another.
  const sizes = new Set([step(size, 1), step(size, -1), step(step(size, -1), 1)]);
  sizes.delete(size);
  for (const next of sizes)
    changes.push({ view: "reflowed", size: next, measures_per_line: null, lines_per_screen: null });
  return changes.flatMap((change) => screens.map((screen) => piece.request(screen, change)));
}
