/**
 * Converts points between the source page, a measure's staff spaces and a line's picture.
 * Markings are stored as places on the source page, which no size, view or correction changes. A measure's
 * frame leads from the page to staff spaces, and its cell from there into a line.
 * stand/exports/place_markings.py does the same for PDFs.
 */

import { clamp, minBy } from "../../shared/numbers.js";

/** @import { Bar, Box, Cell, Line, Place, Point } from "../types.js" */

/** @param {Bar} bar @param {Point} units @returns {Point} */
export function unitsToPage({ frame: [ox, oy, ux, uy, vx, vy], left }, [x, y]) {
  return [ox + (x - left) * ux + y * vx, oy + (x - left) * uy + y * vy];
}

/** @param {Bar} bar @param {Point} shares @returns {Point} */
export function pageToUnits({ frame: [ox, oy, ux, uy, vx, vy], left }, [x, y]) {
  const area = ux * vy - uy * vx;
  return [left + ((x - ox) * vy - (y - oy) * vx) / area, ((y - oy) * ux - (x - ox) * uy) / area];
}

/** @param {Box} box @param {Point} point */
export const distanceToBox = ([left, top, right, bottom], [x, y]) =>
  Math.hypot(x - clamp(x, left, right), y - clamp(y, top, bottom));

/** @param {Bar[]} bars those of the place's page @param {Place} place */
export function nearestBar(bars, [, x, y]) {
  return minBy(bars, (bar) =>
    distanceToBox(
      [bar.left, bar.staves[0], bar.right, bar.staves[bar.staves.length - 1]],
      pageToUnits(bar, [x, y]),
    ),
  );
}

/** Straight between the knots, and at `slope` beyond them.
 * @param {number[]} from @param {number[]} to @param {number} value @param {number} slope */
function interpolate(from, to, value, slope) {
  const after = from.findIndex((knot) => knot > value);
  const index = after < 0 ? from.length - 1 : Math.max(0, after - 1);
  const rise = after > 0 ? (to[after] - to[index]) / (from[after] - from[index]) : slope;
  return to[index] + (value - from[index]) * rise;
}

/** @param {Line} line @param {Cell} cell */
const staffKnots = ({ space }, { staves }) => [
  staves.flatMap(({ source_top, top, bottom }) => [source_top, source_top + (bottom - top) / space]),
  staves.flatMap(({ top, bottom }) => [top, bottom]),
];

/** @param {Line} line @param {Cell | undefined} cell @param {Bar | undefined} bar
 * @param {Point} shares of the page @returns {Point} pixels of the line's picture */
export function pageToLine(line, cell, bar, shares) {
  if (line.crop || !cell || !bar) {
    const [left, top, right, bottom] = line.crop ?? [0, 0, 1, 1];
    return [
      ((shares[0] - left) / (right - left)) * line.width,
      ((shares[1] - top) / (bottom - top)) * line.height,
    ];
  }
  const [x, y] = pageToUnits(bar, shares);
  const [sourceYs, ys] = staffKnots(line, cell);
  return [interpolate(cell.source_xs, cell.xs, x, line.space), interpolate(sourceYs, ys, y, line.space)];
}

/** @param {Line} line @param {Cell | undefined} cell @param {Bar | undefined} bar
 * @param {Point} pixels @returns {Point} */
export function lineToPage(line, cell, bar, [x, y]) {
  if (line.crop || !cell || !bar) {
    const [left, top, right, bottom] = line.crop ?? [0, 0, 1, 1];
    return [left + (x / line.width) * (right - left), top + (y / line.height) * (bottom - top)];
  }
  const [sourceYs, ys] = staffKnots(line, cell);
  return unitsToPage(bar, [
    interpolate(cell.xs, cell.source_xs, x, 1 / line.space),
    interpolate(ys, sourceYs, y, 1 / line.space),
  ]);
}

/** Pixels of a line's picture for the whole width of the page.
 * @param {Line} line @param {Bar | undefined} bar */
export function pageWidthIn(line, bar) {
  return line.crop || !bar
    ? line.width / (line.crop ? line.crop[2] - line.crop[0] : 1)
    : line.space / bar.frame[2];
}

/** Whether a cell shows the staff, and the part of the measure, that a stroke is tied to.
 * @param {Cell} cell @param {Bar} bar @param {Place} anchor */
export function showsAnchor({ staves, source_xs, part }, bar, anchor) {
  const [x, y] = pageToUnits(bar, [anchor[1], anchor[2]]);
  const staff = bar.staves.indexOf(minBy(bar.staves, (middle) => Math.abs(middle - y)) ?? 0);
  const within =
    (part[0] === 0 || x >= source_xs[0]) && (part[1] === 1 || x < source_xs[source_xs.length - 1]);
  return within && staves.some(({ index }) => index === staff);
}
