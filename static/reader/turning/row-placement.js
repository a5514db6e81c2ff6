/** Give every row its place on a screen, such that the row being played and the next can be seen together. */

/** @import { Box, Cell, Route, Row, Size, Spot, Visit } from "../types.js" */
/** @typedef {{row: Row, spot: Spot}} Placed */

const SLACK = 0.01; // pixels lost to rounding
const WIDEST_GAP = 0.3; // of a line's height

/** @param {Row} row */
export const heightOf = (row) => row.bottom - row.top + row.over + row.under;

/** @param {Placed} placed @returns {Box} */
export function boxOf({ row, spot }) {
  const top = spot.y - row.over * spot.scale;
  return [spot.x, top, spot.x + row.line.width * spot.scale, top + heightOf(row) * spot.scale];
}

/** @param {Placed} placed @param {Cell} cell @returns {Box} */
export function cellBox({ row, spot }, { box }) {
  const [x, y] = [spot.x, spot.y - row.top * spot.scale];
  return [x + box[0] * spot.scale, y + box[1] * spot.scale, x + box[2] * spot.scale, y + box[3] * spot.scale];
}

/** Whether two rows cannot be shown at once. @param {Placed} a @param {Placed} b */
export function collide(a, b) {
  if (a.spot.screen >= 0 && a.spot.screen === b.spot.screen) return false;
  const [p, q] = [boxOf(a), boxOf(b)];
  return p[0] < q[2] - SLACK && q[0] < p[2] - SLACK && p[1] < q[3] - SLACK && q[1] < p[3] - SLACK;
}

/** Whether the first measure of the next visit lies left of the last of this one, so a wipe can cross.
 * @param {Route} route @param {Visit} visit @param {Spot} spot @param {Visit} next @param {Spot} nextSpot */
function crossable({ stops }, visit, spot, next, nextSpot) {
  const [last, first] = [stops[visit.last].cell, stops[next.first].cell];
  if (!last || !first || visit.row.line.kind !== "music") return false;
  return cellBox({ row: next.row, spot: nextSpot }, first)[2] <= cellBox({ row: visit.row, spot }, last)[0];
}

/** @param {Row} row @param {number} scale @param {Size} size @returns {Spot} */
const centred = (row, scale, size) => ({
  x: (size.width - row.line.width * scale) / 2,
  y: 0,
  scale,
  screen: -1,
});

/**
 * The scale of each row: the screen's width, less where two rows in succession could not be seen together.
 * @param {Route} route @param {Size} size @param {"wipe" | "screen" | "scroll"} turn
 */
export function scalesOf(route, size, turn) {
  const scales = route.rows.map((row) => Math.min(size.width / row.line.width, size.height / heightOf(row)));
  const music = turn === "screen" ? [] : route.visits.filter(({ row }) => row.cells.length);
  for (let shrunk = true; shrunk; ) {
    shrunk = false;
    for (const [index, next] of music.slice(1).entries()) {
      const rows = [music[index].row, next.row];
      const heights = rows.map((row) => heightOf(row) * scales[row.index]);
      if (rows[0] === rows[1] || heights[0] + heights[1] <= size.height + SLACK) continue;
      const [a, b] = rows.map((row) => centred(row, scales[row.index], size));
      if (turn === "wipe" && crossable(route, music[index], a, next, b)) continue;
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
 * @param {Route} route @param {Size} size @param {"wipe" | "screen"} turn @param {number | null} most lines
 * @returns {Spot[]} one for each row */
export function packLines(route, size, turn, most) {
  const scales = scalesOf(route, size, turn);
  /** @param {Row} row */
  const tall = (row) => heightOf(row) * scales[row.index];
  /** @type {Row[][]} */
  const screens = [];
  let used = Infinity;
  for (const row of route.rows) {
    const music = screens.at(-1)?.filter(({ cells }) => cells.length).length ?? 0;
    if (used + tall(row) > size.height + SLACK || (most && most > 1 && music >= most)) {
      screens.push([]);
      used = 0;
    }
    screens[screens.length - 1].push(row);
    used += tall(row);
  }
  return screens.flatMap((rows, screen) => {
    const total = rows.reduce((sum, row) => sum + tall(row), 0);
    const following = screens[screen + 1]?.[0];
    const gap = Math.min((size.height - total) / rows.length, (WIDEST_GAP * total) / rows.length);
    let y = gap / 2;
    const spots = rows.map((row) => {
      const spot = { ...centred(row, scales[row.index], size), y, screen };
      y += tall(row) + gap;
      return spot;
    });
    // The next screen's first line must fit above this screen's last.
    const last = rows.length - 1;
    if (following && last > 0) {
      const clear = tall(following) * (1 + WIDEST_GAP / 2);
      spots[last].y = Math.min(Math.max(spots[last].y, clear), size.height - tall(rows[last]));
    }
    return spots;
  });
}

/** Lay original pages whole on screens, one or two at a time.
 * @param {Route} route @param {Size} size @param {number} across @returns {Spot[]} */
export function packPages(route, size, across) {
  const room = size.width / across;
  let page = -1;
  return route.rows.map((row, index) => {
    const { line } = row;
    if (line !== route.rows[index - 1]?.line) page++;
    const scale = Math.min(room / line.width, size.height / line.height);
    const x = (page % across) * room + (room - line.width * scale) / 2;
    return { x, y: row.top * scale, scale, screen: Math.floor(page / across) };
  });
}

/**
 * The spot of each visit: the row's own, unless that would cover the row played before it, as after a jump.
 * @param {Route} route @param {Spot[]} homes @param {Size} size
 * @param {Placed | null} before the last row of a piece that runs straight into this one
 */
export function untangle(route, homes, size, before) {
  /** @type {(Placed & {visit?: Visit}) | null} */
  let last = before;
  return route.visits.map((visit) => {
    const { row } = visit;
    let spot = homes[row.index];
    if (!row.cells.length) return spot;
    if (last?.row === row) {
      spot = last.spot;
    } else if (last && collide(last, { row, spot })) {
      const [, top, , bottom] = boxOf(last);
      const room = Math.max(top, size.height - bottom);
      const fits = heightOf(row) * spot.scale <= room + SLACK;
      const crosses = last.visit && crossable(route, last.visit, last.spot, visit, spot);
      if (fits || (!crosses && room > size.height / 8)) spot = beside(row, spot, top, bottom, size);
    }
    last = { row, spot, visit };
    return spot;
  });
}

/** Below the row between `top` and `bottom` if there is room, else above it, else smaller.
 * @param {Row} row @param {Spot} home @param {number} top @param {number} bottom @param {Size} size */
function beside(row, home, top, bottom, size) {
  const room = size.height - bottom;
  const below = heightOf(row) * home.scale <= room + SLACK || room > top;
  const scale = Math.min(home.scale, (below ? room : top) / heightOf(row));
  const x = home.x + (row.line.width * (home.scale - scale)) / 2;
  // A line that leaves no room under it goes to the very bottom, so that the next fits above.
  const tall = heightOf(row) * scale;
  const y = below ? (room < 2 * tall ? size.height - tall : bottom) : 0;
  return { x, y: y + row.over * scale, scale, screen: -1 };
}
