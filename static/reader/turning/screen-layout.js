/** Turning between fixed screens: by a wipe, or a whole screen at once. */

import { nextMusic } from "./reading-order.js";
import { avoidOverlaps, boxOf, cellBox, collide } from "./row-placement.js";

/** @import { Cell, ReadingOrder, Row, Shown, Size, Placement } from "../types.js" */

const MAX_VISITS_AHEAD = 60; // more than any screen holds
const DECODED_SCREENS = { ahead: 3, behind: 2 }; // each counts the present one

export class ScreenLayout {
  /** Whether a finished line stays for a while, in case the marker is ahead of the player. */
  keepsFinishedLine = true;
  /** @type {number[] | undefined} */
  #handStops;

  /**
   * @param {ReadingOrder} order @param {Placement[]} homes @param {Size} size @param {boolean} wipe
   * `homes` has each row's own placement, which it leaves only to keep clear of the row before it.
   * @param {string} name sets this piece's rows apart from the next one's
   * @param {Shown | null} [before] the last row of a piece that runs straight into this one
   * @param {number} [held] a visit that stays at its row's own placement whatever comes before it
   */
  constructor(order, homes, size, wipe, name, before = null, held = 0) {
    this.order = order;
    this.homes = homes;
    this.size = size;
    this.wipe = wipe;
    this.name = name;
    this.before = before;
    this.placements = wipe
      ? avoidOverlaps(order, homes, size, before, held)
      : order.visits.map(({ row }) => homes[row.index]);
    /** @type {Row[][]} */
    this.screens = [];
    for (const row of order.rows) {
      this.screens[homes[row.index].screen] ??= [];
      this.screens[homes[row.index].screen].push(row);
    }
  }

  /** @param {number} visit @param {boolean} [home] @returns {Shown} */
  shown(visit, home = false) {
    const { row } = this.order.visits[visit];
    return home ? this.#atHome(row) : { ...this.#atHome(row), placement: this.placements[visit] };
  }

  /** @param {Row} row @returns {Shown} */
  #atHome(row) {
    return { key: `${this.name}/${row.index}`, row, placement: this.homes[row.index] };
  }

  /** @param {number} visit */
  #screenOf(visit) {
    return this.homes[this.order.visits[visit].row.index].screen;
  }

  /**
   * What is on the screen at a stop. By hand the place is known only to half a screen, so rows keep to their
   * own placements and nothing is held back for a player who is behind the marker.
   * @param {number} stop @param {boolean} byHand
   * @param {Shown[]} [upcoming] the opening of a piece that follows without a break
   * @returns {Shown[]}
   */
  frame(stop, byHand, upcoming = []) {
    const { stops, visits } = this.order;
    const { visit } = stops[stop];
    const screen = this.#screenOf(visit);
    if (!this.wipe) return this.screens[screen].map((row) => this.#atHome(row));

    const frame = [this.shown(visit, byHand)];
    /** @param {Shown} wanted */
    const claim = (wanted) => {
      const same = frame.find(({ key }) => key === wanted.key);
      if (same) return same.placement === wanted.placement;
      return !frame.some((other) => collide(other, wanted)) && frame.push(wanted) > 0;
    };
    const [ahead, behind] = [
      nextMusic(this.order, visits[visit].last),
      nextMusic(this.order, visits[visit].first, -1),
    ];
    const next = ahead >= 0 ? this.shown(stops[ahead].visit, byHand) : upcoming[0];
    const previous =
      !byHand && this.keepsFinishedLine && (behind >= 0 ? this.shown(stops[behind].visit) : this.before);
    const adjoins = !byHand || ahead === visits[visit].last + 1;
    if (next && adjoins && ahead >= 0 && next.key !== frame[0].key && collide(frame[0], next)) {
      const crossing = this.#crossing(stop, frame[0], next, ahead, byHand);
      if (crossing) return crossing;
    }
    if (previous && behind >= 0 && previous.key !== frame[0].key && collide(frame[0], previous)) {
      const kept = this.#keepingLastMeasure(stop, frame[0], previous, behind);
      if (kept) return kept;
    }

    // In order of need: the next row when it is near, the one just finished, then all that come.
    const near = stop + 1 >= visits[visit].last || 2 * stop >= visits[visit].first + visits[visit].last;
    if (next && near && adjoins) claim(next);
    if (previous) claim(previous);
    for (let back = visit - 1; back >= 0 && !visits[back].row.cells.length; back--) {
      if (this.#screenOf(back) === screen) claim(this.shown(back));
    }
    let open = true;
    for (let on = visit + 1; open && on < Math.min(visits.length, visit + MAX_VISITS_AHEAD); on++) {
      open = claim(this.shown(on, byHand)) || (!byHand && !visits[on].row.cells.length);
    }
    if (open && visits.length <= visit + MAX_VISITS_AHEAD) upcoming.every(claim);
    for (const row of this.screens[screen]) claim(this.#atHome(row));
    return frame;
  }

  /** With room for one line only, the next line replaces finished measures from the left.
   * @param {number} stop @param {Shown} now @param {Shown} next @param {number} ahead its first stop
   * @param {boolean} byHand @returns {Shown[] | null} */
  #crossing(stop, now, next, ahead, byHand) {
    const { stops, visits } = this.order;
    const { first, last } = visits[stops[stop].visit];
    const jumpTarget = stops[ahead].cell;
    if (!jumpTarget || now.row.line.kind !== "music" || !stops[stop].cell) return null;
    /** @param {number} from */
    const edgeSparing = (from) => {
      const spared = stops
        .slice(from, last + 1)
        .map(({ cell }) => cellBox(now, /** @type {Cell} */ (cell))[0]);
      const edges = next.row.cells.map((cell) => cellBox(next, cell)[2]);
      const edge = edges.findLast((right) => right <= Math.min(...spared)) ?? 0;
      return edge >= cellBox(next, jumpTarget)[2] ? edge : 0;
    };
    const edge =
      edgeSparing(byHand ? stop : Math.max(first, stop - 1)) || (stop === last && edgeSparing(stop));
    return edge ? this.#splitAt(next, now, edge) : null;
  }

  /** The last measure of such a line stays for one measure more, in case the marker is early.
   * @param {number} stop @param {Shown} now @param {Shown} previous @param {number} behind its last stop */
  #keepingLastMeasure(stop, now, previous, behind) {
    const { stops, visits } = this.order;
    const { first, last } = visits[stops[stop].visit];
    const [cell, following, left] = [stops[stop].cell, stops[stop + 1]?.cell, stops[behind].cell];
    if (stop !== first || stop === last || !cell || !following || !left || now.row.line.kind !== "music")
      return null;
    const edge = cellBox(previous, left)[0];
    const clear = Math.max(cellBox(now, cell)[2], cellBox(now, following)[2]) <= edge;
    return clear ? this.#splitAt(now, previous, edge) : null;
  }

  /** @param {Shown} left @param {Shown} right @param {number} edge @returns {Shown[]} */
  #splitAt(left, right, edge) {
    return [
      { ...left, clip: [0, edge] },
      { ...right, clip: [edge, this.size.width] },
    ];
  }

  /** The stops at which a new screen begins. */
  get screenStops() {
    const { visits } = this.order;
    return visits
      .filter((_, v) => v === 0 || this.#screenOf(v) !== this.#screenOf(v - 1))
      .map(({ first }) => first);
  }

  /** The stops that turning by hand goes through: each screen's start and, for a wipe, its second half. */
  get handStops() {
    this.#handStops ??= this.#findHandStops();
    return this.#handStops;
  }

  #findHandStops() {
    const { stops, visits } = this.order;
    const starts = this.screenStops;
    if (!this.wipe) return starts;
    return starts.flatMap((start, index) => {
      const run = visits.slice(stops[start].visit, stops[starts[index + 1]]?.visit);
      const rows = this.screens[this.#screenOf(stops[start].visit)];
      if (rows.length === 1) return run[0].last > start ? [start, run[0].last] : [start];
      const half = this.#secondHalf(rows);
      const last = run.findLastIndex(({ row }) => row.index < half.index);
      return last >= 0 && run[last + 1] ? [start, run[last + 1].first] : [start];
    });
  }

  /** The right-hand page of two, or the row that starts nearest the middle or where the player has said.
   * @param {Row[]} rows */
  #secondHalf(rows) {
    const right = rows.find((row) => boxOf(this.#atHome(row))[0] >= this.size.width / 2 - 1);
    const distance = (/** @type {Row} */ { line, top, index }) =>
      Math.abs(line.half ? top - line.half : this.homes[index].y - this.size.height / 2);
    return right ?? rows.slice(1).reduce((best, row) => (distance(row) < distance(best) ? row : best));
  }

  /** The rows to have decoded at a stop, the most pressing first. @param {number} stop @returns {Shown[]} */
  near(stop) {
    const { stops, visits } = this.order;
    const { visit } = stops[stop];
    /** @param {1 | -1} direction @param {number} count */
    const screensFrom = (direction, count) => {
      const found = new Set();
      for (let at = visit; visits[at] && found.size < count; at += direction) found.add(this.#screenOf(at));
      return [...found];
    };
    const [ahead, behind] = [screensFrom(1, DECODED_SCREENS.ahead), screensFrom(-1, DECODED_SCREENS.behind)];
    const screens = new Set([...ahead.slice(0, 2), ...behind, ...ahead]);
    return [...screens].flatMap((screen) => this.screens[screen].map((row) => this.#atHome(row)));
  }
}
