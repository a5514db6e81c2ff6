/** Smooth scrolling: the rows in the order they are played, on one long roll. */

import { nextMusic } from "./reading-order.js";
import { heightOf, scalesOf } from "./row-placement.js";

/** @import { Route, Shown, Size } from "../types.js" */

const EYE = 0.33; // of the screen's height: where a line's top is as it begins
const BEYOND = 0.6; // screens above and below that are kept painted
const STRIDE = 0.5; // of the screen's height, for one turn by hand

export class Scroll {
  /** @type {Shown[]} */
  #sequel = [];

  /** @param {Route} route @param {Size} size @param {string} name */
  constructor(route, size, name) {
    this.route = route;
    this.size = size;
    const scales = scalesOf(route, size, "scroll");
    let y = 0;
    /** @type {Shown[]} */
    this.roll = route.visits.map(({ row }, visit) => {
      const scale = scales[row.index];
      const before = route.visits[visit - 1]?.row;
      const tiles = before?.index === row.index - 1 && scales[before.index] === scale;
      if (before && !tiles) y += before.under * scales[before.index] + row.over * scale;
      const spot = { x: (size.width - row.line.width * scale) / 2, y, scale, screen: 0 };
      y += (row.bottom - row.top) * scale;
      return { key: `${name}/${row.index}/${visit}`, row, spot };
    });
    this.end = y;
    this.furthest = Math.max(0, y - size.height);
  }

  /** Hang the opening of the next piece under the last line. @param {Shown[]} rows */
  join(rows) {
    const down = this.end - (rows[0]?.spot.y ?? 0);
    this.#sequel = rows.map((shown) => ({ ...shown, spot: { ...shown.spot, y: shown.spot.y + down } }));
    this.furthest = Math.max(0, this.end - (rows.length ? EYE : 1) * this.size.height);
  }

  /** @param {number} visit */
  top(visit) {
    const { row, spot } = this.roll[visit];
    return spot.y - row.over * spot.scale;
  }

  /** @param {number} visit */
  #bottom(visit) {
    const { row, spot } = this.roll[visit];
    return this.top(visit) + heightOf(row) * spot.scale;
  }

  /** The offsets that show a stop and the next. When a title parts them too far, the present one wins.
   * @param {number} stop @param {number} offset */
  #showing(stop, offset) {
    const { stops } = this.route;
    const next = stops[nextMusic(this.route, stop)] ?? stops[stop];
    const least = this.#bottom(next.visit) - this.size.height;
    return Math.min(Math.max(offset, least), this.top(stops[stop].visit));
  }

  /** The offset as a stop begins. @param {number} stop */
  #offsetAt(stop) {
    const { stops, visits } = this.route;
    const { visit } = stops[stop];
    const { first, last } = visits[visit];
    const through = ((stop - first) / (last - first + 1)) * (this.#bottom(visit) - this.top(visit));
    const wanted = this.#showing(stop, this.top(visit) + through - EYE * this.size.height);
    const before = nextMusic(this.route, stop, -1);
    return before < 0 ? wanted : this.#showing(before, wanted);
  }

  /** How far the roll has moved when a share of a stop is played. @param {number} stop @param {number} part */
  offset(stop, part) {
    const next = nextMusic(this.route, stop);
    const from = this.#offsetAt(stop);
    const moved = next < 0 ? from : from + part * (this.#offsetAt(next) - from);
    return this.within(this.#showing(stop, moved));
  }

  /** @param {number} offset */
  within(offset) {
    return Math.max(0, Math.min(offset, this.furthest));
  }

  /** The offset after one turn by hand: about half a screen on, with a row starting at the top.
   * @param {number} offset @param {1 | -1} way */
  turned(offset, way) {
    const wanted = offset + way * STRIDE * this.size.height;
    const tops = this.roll.map((_, visit) => this.top(visit)).filter((top) => (top - offset) * way > 1);
    const off = (/** @type {number} */ top) => Math.abs(top - wanted);
    return this.within(tops.reduce((best, top) => (off(top) < off(best) ? top : best), way * Infinity));
  }

  /** The first stop that is whole on the screen. @param {number} offset */
  stopFrom(offset) {
    const visit = this.roll.findIndex((_, index) => this.top(index) >= offset - 1);
    return (this.route.visits.at(visit) ?? this.route.visits[0]).first;
  }

  /** What is on or near the screen. Where a title would keep the next line off it, the line takes its place.
   * @param {number} offset @param {number} [stop] the one being played, if that is known @returns {Shown[]} */
  frame(offset, stop) {
    const rows = this.around(offset, BEYOND);
    const { stops } = this.route;
    const next = stop === undefined ? undefined : stops[nextMusic(this.route, stop)];
    const over = next ? this.#bottom(next.visit) - offset - this.size.height : 0;
    if (stop === undefined || !next || over < 0.5) return rows;
    const shown = this.roll[next.visit];
    const drawnUp = { ...shown, spot: { ...shown.spot, y: shown.spot.y - over, screen: -1 } };
    return [...rows.filter(({ spot }) => spot.y <= this.roll[stops[stop].visit].spot.y), drawnUp];
  }

  /** The rows within some screens of an offset. @param {number} offset @param {number} screens */
  around(offset, screens) {
    const [from, to] = [offset - screens * this.size.height, offset + (screens + 1) * this.size.height];
    const own = this.roll.filter((_, visit) => this.top(visit) < to && this.#bottom(visit) > from);
    return [...own, ...this.#sequel.filter(({ spot }) => spot.y < to)];
  }
}
