/** Smooth scrolling: the rows in the order they are played, in one long column. */

import { nextMusic } from "./reading-order.js";
import { heightOf, scalesOf } from "./row-placement.js";

/** @import { ReadingOrder, Shown, Size } from "../types.js" */

const READING_HEIGHT = 0.33; // of the screen's height: where a line's top is as it begins
const PAINTED_SCREENS = 0.6; // screens above and below that are kept painted
const TURN_DISTANCE = 0.5; // of the screen's height, for one turn by hand
const MIN_OVERFLOW = 0.5; // pixels below the screen, before the next line is moved up

export class ScrollLayout {
  /** @type {Shown[]} */
  #upcoming = [];
  #minOffset = 0;

  /** @param {ReadingOrder} order @param {Size} size @param {string} name */
  constructor(order, size, name) {
    this.order = order;
    this.size = size;
    const scales = scalesOf(order, size, "scroll");
    let y = 0;
    /** @type {Shown[]} */
    this.rows = order.visits.map(({ row }, visit) => {
      const scale = scales[row.index];
      const before = order.visits[visit - 1]?.row;
      const tiles = before?.index === row.index - 1 && scales[before.index] === scale;
      if (before && !tiles) y += before.under * scales[before.index] + row.over * scale;
      const placement = { x: (size.width - row.line.width * scale) / 2, y, scale, screen: 0 };
      y += (row.bottom - row.top) * scale;
      return { key: `${name}/${row.index}/${visit}`, row, placement };
    });
    this.end = y;
    this.maxOffset = Math.max(0, y - size.height);
  }

  /** Move the whole column down, so that it can take over from another that is scrolled to an offset.
   * @param {number} distance @param {number} offset */
  moveBy(distance, offset) {
    for (const { placement } of this.rows) placement.y += distance;
    this.end += distance;
    this.#minOffset = Math.min(distance, offset);
    this.maxOffset = Math.max(this.maxOffset + distance, offset);
  }

  /** Put the opening of the next piece under the last line. @param {Shown[]} rows */
  join(rows) {
    const down = this.end - (rows[0]?.placement.y ?? 0);
    this.#upcoming = rows.map((shown) => ({
      ...shown,
      placement: { ...shown.placement, y: shown.placement.y + down },
    }));
    this.maxOffset = Math.max(0, this.end - (rows.length ? READING_HEIGHT : 1) * this.size.height);
  }

  /** @param {number} visit */
  top(visit) {
    const { row, placement } = this.rows[visit];
    return placement.y - row.over * placement.scale;
  }

  /** @param {number} visit */
  #bottom(visit) {
    const { row, placement } = this.rows[visit];
    return this.top(visit) + heightOf(row) * placement.scale;
  }

  /** The offsets that show a stop and the next. When a title parts them too far, the present one wins.
   * @param {number} stop @param {number} offset */
  #showing(stop, offset) {
    const { stops } = this.order;
    const next = stops[nextMusic(this.order, stop)] ?? stops[stop];
    const min = this.#bottom(next.visit) - this.size.height;
    return Math.min(Math.max(offset, min), this.top(stops[stop].visit));
  }

  /** The offset as a stop begins. @param {number} stop */
  #offsetAt(stop) {
    const { stops, visits } = this.order;
    const { visit } = stops[stop];
    const { first, last } = visits[visit];
    const through = ((stop - first) / (last - first + 1)) * (this.#bottom(visit) - this.top(visit));
    const wanted = this.#showing(stop, this.top(visit) + through - READING_HEIGHT * this.size.height);
    const before = nextMusic(this.order, stop, -1);
    return before < 0 ? wanted : this.#showing(before, wanted);
  }

  /** How far the music has scrolled when a share of a stop is played.
   * @param {number} stop @param {number} part @param {number} [shift] further than usual */
  offset(stop, part, shift = 0) {
    const next = nextMusic(this.order, stop);
    const from = this.#offsetAt(stop);
    const moved = next < 0 ? from : from + part * (this.#offsetAt(next) - from);
    const usual = this.clampOffset(this.#showing(stop, moved));
    return shift ? this.#showing(stop, usual + shift) : usual;
  }

  /** The offset nearest to one at which a visit's row is whole on the screen.
   * @param {number} visit @param {number} offset */
  keepingWhole(visit, offset) {
    return Math.min(Math.max(offset, this.#bottom(visit) - this.size.height), this.top(visit));
  }

  /** @param {number} offset */
  clampOffset(offset) {
    return Math.max(this.#minOffset, Math.min(offset, this.maxOffset));
  }

  /** The offset after one turn by hand: about half a screen on, with a row starting at the top.
   * @param {number} offset @param {1 | -1} direction */
  turned(offset, direction) {
    const wanted = offset + direction * TURN_DISTANCE * this.size.height;
    const tops = this.rows.map((_, visit) => this.top(visit)).filter((top) => (top - offset) * direction > 1);
    const distance = (/** @type {number} */ top) => Math.abs(top - wanted);
    return this.clampOffset(
      tops.reduce((best, top) => (distance(top) < distance(best) ? top : best), direction * Infinity),
    );
  }

  /** The first stop that is whole on the screen. @param {number} offset */
  stopFrom(offset) {
    const visit = this.rows.findIndex((_, index) => this.top(index) >= offset - 1);
    return (this.order.visits.at(visit) ?? this.order.visits[0]).first;
  }

  /** What is on or near the screen. Where a title would keep the next line off it, the line takes its place.
   * @param {number} offset @param {number} [stop] the one being played, if that is known
   * @returns {Shown[]} */
  frame(offset, stop) {
    const rows = this.around(offset, PAINTED_SCREENS);
    const { stops } = this.order;
    const next = stop === undefined ? undefined : stops[nextMusic(this.order, stop)];
    const over = next ? this.#bottom(next.visit) - offset - this.size.height : 0;
    if (stop === undefined || !next || over < MIN_OVERFLOW) return rows;
    const shown = this.rows[next.visit];
    const movedUp = { ...shown, placement: { ...shown.placement, y: shown.placement.y - over, screen: -1 } };
    return [
      ...rows.filter(({ placement }) => placement.y <= this.rows[stops[stop].visit].placement.y),
      movedUp,
    ];
  }

  /** The rows within some screens of an offset. @param {number} offset @param {number} screens */
  around(offset, screens) {
    const [from, to] = [offset - screens * this.size.height, offset + (screens + 1) * this.size.height];
    const own = this.rows.filter((_, visit) => this.top(visit) < to && this.#bottom(visit) > from);
    return [...own, ...this.#upcoming.filter(({ placement }) => placement.y < to)];
  }
}
