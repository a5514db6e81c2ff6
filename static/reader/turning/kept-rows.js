/** Packs a plan's rows around those that are to stay where an earlier plan had them. */

import { boxOf, heightOf, packLines } from "./row-placement.js";

/** @import { Kept, Placement, ReadingOrder, Row, Size } from "../types.js" */

/** What the places of rows depend on. @param {Size} size @param {string} turn @param {number | null} maxLines */
export const packingOf = (size, turn, maxLines) => `${size.width} ${size.height} ${turn} ${maxLines}`;

/** Some rows as an order of their own. @param {ReadingOrder} order @param {Row[]} rows */
function only({ stops, visits }, rows) {
  const copies = new Map(rows.map((row, index) => [row, { ...row, index }]));
  const own = visits.flatMap((visit) => {
    const row = copies.get(visit.row);
    return row ? [{ ...visit, row }] : [];
  });
  return { rows: [...copies.values()], stops, visits: own };
}

/** As `packLines`. @param {Kept | undefined} kept @param {ReadingOrder} order @param {Size} size
 * @param {"wipe" | "screen"} turn @param {number | null} maxLines
 * @returns {Placement[] | null} null if nothing is kept, or if the screen or the room for marks has changed */
export function packAroundKept(kept, order, size, turn, maxLines) {
  if (kept?.packing !== packingOf(size, turn, maxLines)) return null;
  const rows = order.rows.filter(({ line }) => kept.rows.has(line));
  const homes = rows.flatMap((row) => {
    const was = kept.rows.get(row.line);
    return was?.height === heightOf(row) ? [was.placement] : [];
  });
  if (!rows.length || homes.length < rows.length) return null;

  // Packed from the end, so that the line before the first kept one is at the foot of its screen.
  const earlier = order.rows.slice(0, rows[0].index).reverse();
  const upsideDown = packLines({ ...only(order, earlier), visits: [] }, size, turn, maxLines);
  const count = (upsideDown.at(-1)?.screen ?? -1) + 1;
  const before = upsideDown.map((home, at) => ({
    ...home,
    y: size.height - home.y - heightOf(earlier[at]) * home.scale,
    screen: count - 1 - home.screen,
  }));
  const opening = homes[0].screen;
  const placed = [
    ...before.reverse(),
    ...homes.map((home) => ({ ...home, screen: count + home.screen - opening })),
  ];

  fillScreen(order.rows, placed, size, maxLines);
  const next = placed[placed.length - 1].screen + 1;
  const after = packLines(only(order, order.rows.slice(placed.length)), size, turn, maxLines);
  return [...placed, ...after.map((home) => ({ ...home, screen: next + home.screen }))];
}

/** Place the next rows under the last that is placed, as far as they fit.
 * @param {Row[]} rows @param {Placement[]} placed @param {Size} size @param {number | null} maxLines */
function fillScreen(rows, placed, size, maxLines) {
  const { screen } = placed[placed.length - 1];
  for (const row of rows.slice(placed.length)) {
    const last = placed.length - 1;
    const y = boxOf({ row: rows[last], placement: placed[last] })[3];
    const scale = size.width / row.line.width;
    const music = placed.filter((home, at) => home.screen === screen && rows[at].cells.length).length;
    if (y + heightOf(row) * scale > size.height || (maxLines && maxLines > 1 && music >= maxLines)) return;
    placed.push({ x: 0, y, scale, screen });
  }
}
