/** Clamping a number, and picking the item with the least of something. */

/** @param {number} value @param {number} min @param {number} max */
export const clamp = (value, min, max) => Math.min(max, Math.max(min, value));

/** The first of the items that cost least.
 * @template T @param {T[]} items @param {(item: T) => number} cost @returns {T | undefined} */
export function minBy(items, cost) {
  const costs = items.map(cost);
  return items[costs.indexOf(Math.min(...costs))];
}
