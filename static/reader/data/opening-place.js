/** Finds the item and the place at which a programme opens. */

import { screenSize } from "../screen/size.js";
import { readStored } from "./local-storage.js";

/** @import { Programme, ReadingPlace } from "../types.js" */
/** @typedef {{item: string, where: ReadingPlace, automatic: boolean, speed: number}} Saved */

/** @type {ReadingPlace} */
export const BEGINNING = { place: null, time: 1, page: null, byHand: true };

/** @param {Programme} programme */
export const storageName = ({ set, items }) => `place.${set ?? items[0].id}`;

/** Where a programme opens. A score opens where it was left; a set does so only on a reload.
 * @param {Programme} programme */
export function openingPlace(programme) {
  const reloaded = history.state?.opened === true;
  const saved =
    reloaded || !programme.set
      ? readStored(storageName(programme), /** @type {Saved | null} */ (null))
      : null;
  const index = programme.items.findIndex(({ id }) => id === saved?.item);
  const left = saved && index >= 0 ? saved.where : BEGINNING;
  const { width, height } = screenSize();
  const where = { ...left, held: left.held?.screen === `${width}x${height}` ? left.held : null };
  const measure = new URL(location.href).searchParams.get("measure");
  return { reloaded, saved, index: Math.max(0, index), where, measure };
}
