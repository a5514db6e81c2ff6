/** The reader's place in one piece, in whichever view and kind of turn is chosen. */

import { nextMusic, routeOf, rowsOf, stopAt } from "./reading-order.js";
import { packLines, packPages } from "./row-placement.js";
import { Screens } from "./screen-layout.js";
import { Scroll } from "./scroll-layout.js";

/** @import { Timetable } from "../time/timetable.js" */
/** @import { Cell, Plan, Position, Shown, Size, View } from "../types.js" */
/** @typedef {Pick<View, "turn" | "two_up" | "lines_per_screen">} Turning */

/** Rows are named after their plan, so that a new turner finds them decoded. @type {WeakMap<Plan, string>} */
const names = new WeakMap();
let made = 0;

export class Turner {
  /** The measure being played. */
  stop = 0;
  /** The stop that the screen is arranged for: ahead of `stop` by the lead, or left alone by a tap. */
  seen = 0;
  /** How far the roll has scrolled. */
  offset = 0;
  /** True from a turn by hand until the exact measure is known again. */
  byHand = false;
  /** The opening of a piece that follows without a break. @type {Shown[]} */
  #sequel = [];

  /** @param {Plan} plan @param {Turning} view @param {Size} size
   * @param {{loop?: {first: number, last: number} | null, before?: Shown | null}} [around] */
  constructor(plan, view, size, { loop = null, before = null } = {}) {
    const name = names.get(plan) ?? `${made++}`;
    names.set(plan, name);
    this.plan = plan;
    this.loop = loop;
    this.route = routeOf(plan, rowsOf(plan), loop);
    if (view.turn === "scroll") {
      this.layout = new Scroll(this.route, size, name);
    } else {
      const homes =
        plan.view === "pages"
          ? packPages(this.route, size, view.two_up && size.width > size.height ? 2 : 1)
          : packLines(this.route, size, view.turn, view.lines_per_screen);
      this.layout = new Screens(this.route, homes, size, view.turn === "wipe", name, before);
    }
  }

  get step() {
    return this.route.stops[this.stop].step;
  }

  /** Where the marker stands: on a title, at the music that follows it. */
  get marked() {
    return this.route.stops[this.stop].cell
      ? this.stop
      : Math.max(this.stop, nextMusic(this.route, this.stop));
  }

  /** Move with the clock. @param {Position} now @param {Position} [ahead] `now` plus the lead */
  follow(now, ahead = now) {
    this.stop = stopAt(this.route, now);
    const { cell } = this.route.stops[this.stop];
    this.seen = ahead === now ? this.stop : stopAt(this.route, ahead);
    this.byHand = !cell;
    if (this.layout instanceof Scroll) {
      const [from, to] = cell?.part ?? [0, 1];
      this.offset = this.layout.offset(this.stop, (now.part - from) / (to - from));
    }
  }

  /** Show a stop as a turn by hand would. @param {number} stop */
  rest(stop) {
    this.stop = this.seen = Math.max(0, Math.min(stop, this.route.stops.length - 1));
    this.byHand = true;
    if (this.layout instanceof Scroll) {
      this.offset = this.layout.within(this.layout.top(this.route.stops[this.stop].visit));
    }
  }

  /** @param {1 | -1} way @returns {boolean} false at either end of the piece */
  turn(way) {
    const { layout } = this;
    if (layout instanceof Scroll) return this.scrollTo(layout.turned(this.offset, way));
    const look = (/** @type {Shown[]} */ frame) =>
      frame
        .map(({ key, clip }) => `${key}:${clip}`)
        .sort()
        .join();
    const before = look(this.frame());
    const stops = layout.handStops.filter((stop) => (stop - this.seen) * way > 0);
    const found = (way > 0 ? stops : stops.reverse()).find(
      (stop) => look(layout.frame(stop, true)) !== before,
    );
    if (found !== undefined) this.rest(found);
    return found !== undefined;
  }

  /** @param {number} offset @returns {boolean} whether it moved */
  scrollTo(offset) {
    if (!(this.layout instanceof Scroll) || this.layout.within(offset) === this.offset) return false;
    this.offset = this.layout.within(offset);
    this.stop = this.seen = this.layout.stopFrom(this.offset);
    this.byHand = true;
    return true;
  }

  /** The stop nearest to the present one at which a cell is played; -1 if it never is. @param {Cell} cell */
  stopOf(cell) {
    const away = (/** @type {number} */ stop) => (stop < 0 ? Infinity : Math.abs(stop - this.stop));
    return this.route.stops.reduce(
      (best, found, at) => (found.cell === cell && away(at) < away(best) ? at : best),
      -1,
    );
  }

  /** The last row that is played, for a piece that follows to keep clear of. */
  get closing() {
    const { layout, route } = this;
    const last = nextMusic(route, route.stops.length, -1);
    return layout instanceof Screens && layout.wipe && last >= 0
      ? layout.shown(route.stops[last].visit)
      : null;
  }

  /** Show the first lines of the next piece as soon as there is room. @param {Turner | null} next */
  join(next) {
    const own = next?.frame().filter(({ row }) => row.cells.length && next.plan.lines.includes(row.line));
    this.#sequel = own ?? [];
    if (this.layout instanceof Scroll) this.layout.join(this.#sequel);
  }

  /** @returns {Shown[]} */
  frame() {
    const { layout } = this;
    return layout instanceof Scroll
      ? layout.frame(this.offset, this.byHand ? undefined : this.stop)
      : layout.frame(this.seen, this.byHand, this.#sequel);
  }

  /** The rows to have decoded, the most pressing first. */
  near() {
    const { layout } = this;
    return layout instanceof Scroll ? layout.around(this.offset, 1.5) : layout.near(this.seen);
  }

  /** The row of a frame that holds a stop. @param {Shown[]} frame @param {number} stop */
  find(frame, stop) {
    const { layout } = this;
    const { visit } = this.route.stops[stop];
    const { key } = layout instanceof Scroll ? layout.roll[visit] : layout.shown(visit);
    return frame.find((shown) => shown.key === key);
  }

  /** The next stop, or the one just turned to by hand, when the eye must jump to find it.
   * @returns {number} -1 if it simply reads on */
  get landing() {
    const { stops, visits } = this.route;
    const next = this.byHand ? this.stop : nextMusic(this.route, this.stop);
    const [from, to] = [stops[this.byHand ? nextMusic(this.route, next, -1) : this.stop], stops[next]];
    if (!from?.cell || !to?.cell) return -1;
    const [row, nextRow] = [visits[from.visit].row, visits[to.visit].row];
    const { layout } = this;
    if (row === nextRow) return row.cells.indexOf(to.cell) === row.cells.indexOf(from.cell) + 1 ? -1 : next;
    const moved =
      !this.byHand &&
      layout instanceof Screens &&
      [from, to].some(({ visit }) => layout.spots[visit].screen < 0);
    const onward =
      nextRow.index > row.index && row.cells.at(-1) === from.cell && nextRow.cells[0] === to.cell;
    const skips = this.route.rows.slice(row.index + 1, nextRow.index).some(({ cells }) => cells.length);
    return onward && !skips && !moved ? -1 : next;
  }

  /** When a stop begins. @param {Timetable} table @param {number} stop */
  timeOf(table, stop) {
    const found = this.route.stops[stop];
    return found ? table.timeOf(found.step, found.cell?.part[0] ?? 0) : table.end;
  }

  /** The times that a pedal press stands for: where each line begins, or each screen.
   * @param {Timetable} table @param {boolean} screens */
  turnTimes(table, screens) {
    const { layout, route } = this;
    const stops =
      screens && layout instanceof Screens ? layout.screenStarts : route.visits.map(({ first }) => first);
    return stops.filter((stop) => route.stops[stop].pass === 0).map((stop) => this.timeOf(table, stop));
  }
}
