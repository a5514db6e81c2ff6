/** Works out which rows of one piece are on the screen at a position, in any view and kind of turn. */

import { packLinesAround } from "./anchored-lines.js";
import { packAroundKept } from "./kept-rows.js";
import { nextMusic, readingOrderOf, rowsOf, stopAt } from "./reading-order.js";
import { packLines, packPages } from "./row-placement.js";
import { ScreenLayout } from "./screen-layout.js";
import { ScrollLayout } from "./scroll-layout.js";

/** @import { Anchor, Cell, HeldBar, Plan, Position, Room, Shown, Size, StepRange, View } from "../types.js" */
/** @typedef {Pick<View, "turn" | "two_up" | "lines_per_screen">} Turning */

/** Rows are named after their plan, so that a new turner finds them decoded. @type {WeakMap<Plan, string>} */
const names = new WeakMap();
let planCount = 0;

const DECODED_SCREENS = 1.5; // above and below a scrolling screen

const SHIFTED_STOPS = 8; // within which a scroll that was held gets back to its usual height
const OTHER_SCREENS = 1e6; // more than any piece has

/** Rows of one screen are taken to fit together, so another piece's must not have the same screen numbers.
 * @param {Shown} shown @returns {Shown} */
function ofAnotherPiece({ placement, ...shown }) {
  const screen = placement.screen < 0 ? placement.screen : placement.screen + OTHER_SCREENS;
  return { ...shown, placement: { ...placement, screen } };
}

export class Turner {
  /** The measure being played. */
  stop = 0;
  /** The stop that the screen is arranged for: ahead of `stop` by the lead, or left alone by a tap. */
  shownStop = 0;
  /** How far the music has scrolled, in CSS pixels. */
  offset = 0;
  /** True from a turn by hand until the exact measure is known again. */
  byHand = false;
  /** The opening of a piece that follows without a break. @type {Shown[]} */
  #upcoming = [];
  /** The line around which the screens were filled, if any. @type {Anchor | null} */
  anchor = null;
  /** How much further than usual a scroll was held, and at which stop and share of it. */
  #shift = { by: 0, at: 0 };
  /** What `follow` was last given. @type {[Position, Position] | null} */
  #followed = null;
  /** @type {Position[] | undefined} */
  #lineStarts;
  /** @type {() => ScreenLayout | ScrollLayout} */
  #layOut;

  /** @param {Plan} plan @param {Turning} view @param {Size} size
   * @param {{loop?: StepRange | null, before?: Shown | null, room?: Room, anchor?: Anchor | null}} [around] */
  constructor(plan, view, size, { loop = null, before = null, room = new Map(), anchor = null } = {}) {
    const name = names.get(plan) ?? `${planCount++}`;
    names.set(plan, name);
    this.plan = plan;
    this.loop = loop;
    this.room = room;
    this.order = readingOrderOf(plan, rowsOf(plan, room), loop);
    this.anchor = anchor;
    const [{ order }, { turn, two_up, lines_per_screen }] = [this, view];
    this.#layOut = () => {
      if (turn === "scroll") return new ScrollLayout(order, size, name);
      const { anchor } = this;
      const homes =
        plan.view === "pages"
          ? packPages(order, size, two_up && size.width > size.height ? 2 : 1)
          : anchor
            ? packLinesAround(order, size, turn, lines_per_screen, anchor)
            : (packAroundKept(plan.kept, order, size, turn, lines_per_screen) ??
              packLines(order, size, turn, lines_per_screen));
      const visit = anchor ? order.stops[stopAt(order, anchor.position)].visit : 0;
      const held = order.visits[visit].row.index === anchor?.row ? visit : 0;
      return new ScreenLayout(order, homes, size, turn === "wipe", name, before, held);
    };
    this.layout = this.#layOut();
  }

  /** Show the marked bar at the height that it had in another layout, as nearly as its line fits there.
   * @param {Pick<HeldBar, "y" | "share">} held */
  hold({ y, share }) {
    const { marked, order } = this;
    const { cell, visit } = order.stops[marked];
    if (!cell) return;
    const { row } = order.visits[visit];
    const within = cell.box[1] + share * (cell.box[3] - cell.box[1]);
    if (this.layout instanceof ScrollLayout) {
      const { placement } = this.layout.rows[visit];
      const offset = this.layout.keepingWhole(visit, placement.y + (within - row.top) * placement.scale - y);
      this.#shift = { by: this.byHand ? 0 : offset - this.offset, at: this.#progress };
      if (this.byHand) this.offset = offset;
      else if (this.#followed) this.follow(...this.#followed);
    } else if (this.plan.view === "reflowed") {
      this.anchor = { row: row.index, within, y, position: this.positionOf(marked) };
      this.layout = this.#layOut();
      if (!this.find(this.frame(), marked)) this.showByHand(marked); // its title had no room
    }
  }

  /** Be where another turner is, whose plan has the same steps. @param {Turner} other */
  mirror(other) {
    const stop = stopAt(this.order, other.positionOf(other.marked));
    if (other.byHand) {
      if (!this.byHand || this.order.stops[this.marked].step !== other.order.stops[other.marked].step)
        this.showByHand(stop);
    } else if (other.#followed) this.follow(...other.#followed);
    if (other.stop !== other.shownStop && other.order.stops[other.stop].cell) this.stop = stop;
  }

  /** Go on from a turner that has the same lines in view, at the same height.
   * @param {Turner} other @param {number} stop @param {number} shownStop this one's numbers for its stops */
  takeOver(other, stop, shownStop) {
    Object.assign(this, { stop, shownStop, byHand: other.byHand, offset: other.offset });
    this.#shift = { by: other.#shift.by, at: other.#shift.at + stop - other.stop };
    const topOf = (/** @type {Turner} */ { layout, order, stop }) =>
      layout instanceof ScrollLayout ? layout.top(order.stops[stop].visit) : 0;
    if (this.layout instanceof ScrollLayout) this.layout.moveBy(topOf(other) - topOf(this), other.offset);
  }

  /** The present stop, and the share of it that has been played. */
  get #progress() {
    const [from, to] = this.order.stops[this.stop].cell?.part ?? [0, 1];
    return this.stop + ((this.#followed?.[0].part ?? from) - from) / (to - from);
  }

  get step() {
    return this.order.stops[this.stop].step;
  }

  /** Where the marker stands: on a title, at the music that follows it. */
  get marked() {
    return this.order.stops[this.stop].cell
      ? this.stop
      : Math.max(this.stop, nextMusic(this.order, this.stop));
  }

  /** Move to the player's position. @param {Position} now @param {Position} [ahead] `now` plus the lead */
  follow(now, ahead = now) {
    this.stop = stopAt(this.order, now);
    const { cell } = this.order.stops[this.stop];
    this.shownStop = ahead === now ? this.stop : stopAt(this.order, ahead);
    this.byHand = !cell;
    this.#followed = [now, ahead];
    if (this.layout instanceof ScrollLayout) {
      const [progress, { by, at }] = [this.#progress, this.#shift];
      const shift = by * Math.max(0, 1 - Math.abs(progress - at) / SHIFTED_STOPS);
      this.offset = this.layout.offset(this.stop, progress - this.stop, shift);
    }
  }

  /** Show a stop as a turn by hand would. @param {number} stop */
  showByHand(stop) {
    this.stop = this.shownStop = Math.max(0, Math.min(stop, this.order.stops.length - 1));
    this.byHand = true;
    if (this.layout instanceof ScrollLayout) {
      this.offset = this.layout.clampOffset(this.layout.top(this.order.stops[this.stop].visit));
    }
  }

  /** @param {1 | -1} direction @returns {boolean} false at either end of the piece */
  turn(direction) {
    const { layout } = this;
    if (layout instanceof ScrollLayout) return this.scrollTo(layout.turned(this.offset, direction));
    const signature = (/** @type {Shown[]} */ frame) =>
      frame
        .map(({ key, clip }) => `${key}:${clip}`)
        .sort()
        .join();
    const before = signature(this.frame());
    const stops = layout.handStops.filter((stop) => (stop - this.shownStop) * direction > 0);
    const found = (direction > 0 ? stops : stops.reverse()).find(
      (stop) => signature(layout.frame(stop, true)) !== before,
    );
    if (found !== undefined) this.showByHand(found);
    return found !== undefined;
  }

  /** @param {number} offset @returns {boolean} whether it moved */
  scrollTo(offset) {
    if (!(this.layout instanceof ScrollLayout) || this.layout.clampOffset(offset) === this.offset)
      return false;
    this.offset = this.layout.clampOffset(offset);
    this.stop = this.shownStop = this.layout.stopFrom(this.offset);
    this.byHand = true;
    return true;
  }

  /** The stop nearest to the present one at which a cell is played; -1 if it never is. @param {Cell} cell */
  stopOf(cell) {
    const distance = (/** @type {number} */ stop) => (stop < 0 ? Infinity : Math.abs(stop - this.stop));
    const { stops } = this.order;
    // A cell of a first screen is in no whole plan.
    if (!this.plan.written && !stops.some((found) => found.cell === cell))
      return stops.findIndex((found) => found.cell?.step === cell.step);
    return stops.reduce(
      (best, found, at) => (found.cell === cell && distance(at) < distance(best) ? at : best),
      -1,
    );
  }

  /** The last row that is played, for a piece that follows to keep clear of. */
  get lastRow() {
    const { layout, order } = this;
    const last = nextMusic(order, order.stops.length, -1);
    return layout instanceof ScreenLayout && layout.wipe && last >= 0
      ? ofAnotherPiece(layout.shown(order.stops[last].visit))
      : null;
  }

  /** Show the first lines of the next piece as soon as there is room. @param {Turner | null} next */
  join(next) {
    const own = next?.frame().filter(({ row }) => row.cells.length && next.plan.lines.includes(row.line));
    this.#upcoming = own?.map(ofAnotherPiece) ?? [];
    if (this.layout instanceof ScrollLayout) this.layout.join(this.#upcoming);
  }

  /** @returns {Shown[]} */
  frame() {
    const { layout } = this;
    return layout instanceof ScrollLayout
      ? layout.frame(this.offset, this.byHand ? undefined : this.stop)
      : layout.frame(this.shownStop, this.byHand, this.#upcoming);
  }

  /** The rows to have decoded, the most pressing first. */
  near() {
    const { layout } = this;
    return layout instanceof ScrollLayout
      ? layout.around(this.offset, DECODED_SCREENS)
      : layout.near(this.shownStop);
  }

  /** The row of a frame that holds a stop. @param {Shown[]} frame @param {number} stop */
  find(frame, stop) {
    const { layout } = this;
    const { visit } = this.order.stops[stop];
    const { key } = layout instanceof ScrollLayout ? layout.rows[visit] : layout.shown(visit);
    return frame.find((shown) => shown.key === key);
  }

  /** The next stop, or the one just turned to by hand, when the eye must jump to find it.
   * @returns {number} -1 if it simply reads on */
  get jumpTarget() {
    const { stops, visits } = this.order;
    const next = this.byHand ? this.stop : nextMusic(this.order, this.stop);
    const [from, to] = [stops[this.byHand ? nextMusic(this.order, next, -1) : this.stop], stops[next]];
    if (!from?.cell || !to?.cell) return -1;
    const [row, nextRow] = [visits[from.visit].row, visits[to.visit].row];
    const { layout } = this;
    if (row === nextRow) return row.cells.indexOf(to.cell) === row.cells.indexOf(from.cell) + 1 ? -1 : next;
    const moved =
      !this.byHand &&
      layout instanceof ScreenLayout &&
      [from, to].some(({ visit }) => layout.placements[visit].screen < 0);
    const onward =
      nextRow.index > row.index && row.cells.at(-1) === from.cell && nextRow.cells[0] === to.cell;
    const skips = this.order.rows.slice(row.index + 1, nextRow.index).some(({ cells }) => cells.length);
    return onward && !skips && !moved ? -1 : next;
  }

  /** Where a stop begins; past the last, the end of the piece. @param {number} stop @returns {Position} */
  positionOf(stop) {
    const found = this.order.stops[stop];
    return { step: found?.step ?? this.plan.steps.length, part: found?.cell?.part[0] ?? 0 };
  }

  /** Where each line begins, in playing order. */
  lineStarts() {
    this.#lineStarts ??= this.#firstPass(this.order.visits.map(({ first }) => first));
    return this.#lineStarts;
  }

  /** Where each screen begins. A scroll has only lines. */
  screenStarts() {
    return this.layout instanceof ScreenLayout ? this.#firstPass(this.layout.screenStops) : this.lineStarts();
  }

  /** @param {number[]} stops */
  #firstPass(stops) {
    return stops.filter((stop) => this.order.stops[stop].pass === 0).map((stop) => this.positionOf(stop));
  }
}
