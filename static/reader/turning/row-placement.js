/** Places every row on a screen, such that the row being played and the next can be seen together. */

/** @import { Box, Cell, ReadingOrder, Row, Size, Placement, Visit } from "../types.js" */
/** @typedef {{row: Row, placement: Placement}} Placed */

export const TOLERANCE = 0.01; // pixels lost to rounding
export const MAX_GAP = 0.3; // of a line's height
const MIN_ROOM = 1 / 8; // of the screen's height, for a row to be shrunk into it

/** @param {Row} row */
export const heightOf = (row) => row.bottom - row.top + row.over + row.under;

/** @param {Placed} placed @returns {Box} */
export function boxOf({ row, placement }) {
  const top = placement.y - row.over * placement.scale;
  return [
    placement.x,
    top,
    placement.x + row.line.width * placement.scale,
    top + heightOf(row) * placement.scale,
  ];
}

/** @param {Placed} placed @param {Cell} cell @returns {Box} */
export function cellBox({ row, placement }, { box }) {
  const [x, y] = [placement.x, placement.y - row.top * placement.scale];
  return [
    x + box[0] * placement.scale,
    y + box[1] * placement.scale,
    x + box[2] * placement.scale,
    y + box[3] * placement.scale,
  ];
}

/** Whether two rows cannot be shown at once. @param {Placed} a @param {Placed} b */
export function collide(a, b) {
  if (a.placement.screen >= 0 && a.placement.screen === b.placement.screen) return false;
  const [p, q] = [boxOf(a), boxOf(b)];
  return (
    p[0] < q[2] - TOLERANCE && q[0] < p[2] - TOLERANCE && p[1] < q[3] - TOLERANCE && q[1] < p[3] - TOLERANCE
  );
}

/** Whether the first measure of the next visit lies left of the last of this one, so a wipe can cross.
 * @param {ReadingOrder} order @param {Visit} visit @param {Placement} placement @param {Visit} next
 * @param {Placement} nextPlacement */
function crossable({ stops }, visit, placement, next, nextPlacement) {
  const [last, first] = [stops[visit.last].cell, stops[next.first].cell];
  if (!last || !first || visit.row.line.kind !== "music") return false;
  return (
    cellBox({ row: next.row, placement: nextPlacement }, first)[2] <=
    cellBox({ row: visit.row, placement }, last)[0]
  );
}

/** @param {Row} row @param {number} scale @param {Size} size @returns {Placement} */
export const centred = (row, scale, size) => ({
  x: (size.width - row.line.width * scale) / 2,
  y: 0,
  scale,
  screen: -1,
});

/**
 * The scale of each row: the screen's width, less where two rows in succession could not be seen together.
 * @param {ReadingOrder} order @param {Size} size @param {"wipe" | "screen" | "scroll"} turn
 */
export function scalesOf(order, size, turn) {
  const scales = order.rows.map((row) => Math.min(size.width / row.line.width, size.height / heightOf(row)));
  const music = turn === "screen" ? [] : order.visits.filter(({ row }) => row.cells.length);
  for (let shrunk = true; shrunk; ) {
    shrunk = false;
    for (const [index, next] of music.slice(1).entries()) {
      const rows = [music[index].row, next.row];
      const heights = rows.map((row) => heightOf(row) * scales[row.index]);
      if (rows[0] === rows[1] || heights[0] + heights[1] <= size.height + TOLERANCE) continue;
      const [a, b] = rows.map((row) => centred(row, scales[row.index], size));
      if (turn === "wipe" && crossable(order, music[index], a, next, b)) continue;
      for (const [side, row] of rows.entries()) {
        const room = Math.max(size.height / 2, size.height - heights[1 - side]);
        scales[row.index] = Math.min(scales[row.index], room / heightOf(row));
      }
      shrunk = true;
    }
  }
  return scales;
}

/** Fill screens with reflowed lines in written order.
 * @param {ReadingOrder} order @param {Size} size @param {"wipe" | "screen"} turn
 * @param {number | null} maxLines
 * @returns {Placement[]} one for each row */
export function packLines(order, size, turn, maxLines) {
  const scales = scalesOf(order, size, turn);
  const tall = (/** @type {Row} */ row) => heightOf(row) * scales[row.index];
  return placeScreens(fillScreens(order.rows, tall, size, maxLines), scales, size);
}

/** @param {Row[]} rows @param {(row: Row) => number} tall @param {Size} size @param {number | null} maxLines */
export function fillScreens(rows, tall, size, maxLines) {
  /** @type {Row[][]} */
  const screens = [];
  let used = Infinity;
  for (const row of rows) {
    const music = screens.at(-1)?.filter(({ cells }) => cells.length).length ?? 0;
    if (used + tall(row) > size.height + TOLERANCE || (maxLines && maxLines > 1 && music >= maxLines)) {
      screens.push([]);
      used = 0;
    }
    screens[screens.length - 1].push(row);
    used += tall(row);
  }
  return screens;
}

/** Spread each screen's rows over its height.
 * @param {Row[][]} screens @param {number[]} scales @param {Size} size @returns {Placement[]} */
export function placeScreens(screens, scales, size) {
  const tall = (/** @type {Row} */ row) => heightOf(row) * scales[row.index];
  return screens.flatMap((rows, screen) => {
    const total = rows.reduce((sum, row) => sum + tall(row), 0);
    const following = screens[screen + 1]?.[0];
    const gap = Math.min((size.height - total) / rows.length, (MAX_GAP * total) / rows.length);
    let y = gap / 2;
    const placements = rows.map((row) => {
      const placement = { ...centred(row, scales[row.index], size), y, screen };
      y += tall(row) + gap;
      return placement;
    });
    // The next screen's first line must fit above this screen's last. An unread page's lines go on below it.
    const last = rows.length - 1;
    if (following && !following.line.unread && last > 0) {
      const clear = tall(following) * (1 + MAX_GAP / 2);
      placements[last].y = Math.min(Math.max(placements[last].y, clear), size.height - tall(rows[last]));
    }
    return placements;
  });
}

/** Lay original pages whole on screens, one or two at a time.
 * @param {ReadingOrder} order @param {Size} size @param {number} across @returns {Placement[]} */
export function packPages(order, size, across) {
  const room = size.width / across;
  let page = -1;
  return order.rows.map((row, index) => {
    const { line } = row;
    if (line !== order.rows[index - 1]?.line) page++;
    const scale = Math.min(room / line.width, size.height / line.height);
    const x = (page % across) * room + (room - line.width * scale) / 2;
    return { x, y: row.top * scale, scale, screen: Math.floor(page / across) };
  });
}

/**
 * The placement of each visit: the row's own, unless that would cover the one played before, as after a jump.
 * @param {ReadingOrder} order @param {Placement[]} homes @param {Size} size
 * @param {Placed | null} before the last row of a piece that runs straight into this one
 * @param {number} [held] a visit that keeps its row's placement, so that those before it give way instead
 */
export function avoidOverlaps(order, homes, size, before, held = 0) {
  const earlier = placeInTurn(order, order.visits.slice(0, held + 1).reverse(), homes, size, null);
  const later = placeInTurn(order, order.visits.slice(held), homes, size, held ? null : before);
  return [...earlier.slice(1).reverse(), ...later];
}

/** Keep each visit clear of the one placed last.
 * @param {ReadingOrder} order @param {Visit[]} visits forwards or backwards @param {Placement[]} homes
 * @param {Size} size @param {(Placed & {visit?: Visit}) | null} last */
function placeInTurn(order, visits, homes, size, last) {
  return visits.map((visit) => {
    const { row } = visit;
    let placement = homes[row.index];
    if (!row.cells.length) return placement;
    if (last?.row === row) {
      placement = last.placement;
    } else if (last && collide(last, { row, placement })) {
      const [, top, , bottom] = boxOf(last);
      const room = Math.max(top, size.height - bottom);
      const fits = heightOf(row) * placement.scale <= room + TOLERANCE;
      const crosses =
        last.visit &&
        (last.visit.first < visit.first
          ? crossable(order, last.visit, last.placement, visit, placement)
          : crossable(order, visit, placement, last.visit, last.placement));
      if (fits || (!crosses && room > size.height * MIN_ROOM))
        placement = beside(row, placement, top, bottom, size);
    }
    last = { row, placement, visit };
    return placement;
  });
}

/** Below the row between `top` and `bottom` if there is room, else above it, else smaller.
 * @param {Row} row @param {Placement} home @param {number} top @param {number} bottom @param {Size} size */
function beside(row, home, top, bottom, size) {
  const room = size.height - bottom;
  const below = heightOf(row) * home.scale <= room + TOLERANCE || room > top;
  const scale = Math.min(home.scale, (below ? room : top) / heightOf(row));
  const x = home.x + (row.line.width * (home.scale - scale)) / 2;
  // A line that leaves no room under it goes to the very bottom, so that the next fits above.
  const tall = heightOf(row) * scale;
  const y = below ? (room < 2 * tall ? size.height - tall : bottom) : 0;
  return { x, y: y + row.over * scale, scale, screen: -1 };
}
