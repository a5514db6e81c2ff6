/** Goes through a programme: opens each item, and does what is to follow it. A single score is a set of one. */

import { messageOf } from "../shared/dom.js";
import { Supply } from "./data/downloader.js";
import { recall } from "./data/local-storage.js";
import { Refusal } from "./data/server-source.js";
import { BEGINNING, whereabouts } from "./find-measure.js";
import { wallTime } from "./time/clock.js";

/** @import { Piece } from "./programme-piece.js" */
/** @import { Player } from "./player.js" */
/** @import { Plan, Programme, Source, View, Whereabouts } from "./types.js" */

/** Of a timed pause, the last page stays up so long at most, for a player who is behind the clock. */
const LAST_LOOK = 4; // seconds

/** Fires "change" when another item or plan is up, and "trouble" with a message in `detail`. */
export class Concert extends EventTarget {
  index = 0;
  /** Why the present piece cannot be shown. */
  failure = "";
  busy = false;
  /** True while the programme goes by the clock rather than by hand. */
  automatic = false;
  /** The time of day at which an interval or a timed pause is over. @type {number | null} */
  due = null;
  #ticket = 0;
  #timer = 0;
  /** @type {Plan | null} */
  #retried = null;

  /** @param {Programme} programme @param {(Piece | null)[]} pieces
   * @param {Source} source @param {Player} player */
  constructor(programme, pieces, source, player) {
    super();
    this.programme = programme;
    this.player = player;
    this.desk = player.desk;
    this.pieces = pieces;
    this.supply = new Supply(source, true);
    this.supply.addEventListener("change", () => this.#supplied());
    this.supply.addEventListener("failed", (event) =>
      this.#rescue(/** @type {CustomEvent} */ (event).detail),
    );
    player.addEventListener("refitted", () => this.#expect());
    player.addEventListener("ended", (event) => this.#follow(/** @type {CustomEvent} */ (event).detail));
  }

  get item() {
    return this.programme.items[this.index];
  }

  /** @returns {import("./types.js").Item | undefined} */
  get next() {
    return this.programme.items[this.index + 1];
  }

  /** @param {number} index @param {Whereabouts | ((plan: Plan) => Whereabouts)} [where] null place: the start
   * @param {boolean} [joined] straight on from the piece before @returns {Promise<boolean>} unless overtaken */
  async open(index, where = BEGINNING, joined = false) {
    const { desk, player } = this;
    const [ticket, piece] = [++this.#ticket, this.pieces[index]];
    this.#callOff();
    this.busy = true;
    let [open, failure] = [joined && desk.sequel?.piece === piece ? desk.sequel : null, ""];
    try {
      if (piece && !open) {
        piece.marks.refresh().catch(() => {});
        const plan = piece.whole ?? piece.plan ?? (await piece.fetchPlan(true));
        const turner = desk.turnerFor(piece, plan, typeof where === "function" ? where(plan) : where);
        await desk.fetch(turner);
        open = { piece, turner, joined };
      }
    } catch (error) {
      failure = messageOf(error);
    }
    if (ticket !== this.#ticket) return false;
    Object.assign(this, { index, failure, busy: false });
    desk.put(open);
    player.armed = !!open?.turner.plan.steps.length && (this.automatic || recall("pedal-starts", false));
    player.takeUp(true);
    if (!piece) this.#sitOut();
    this.#settle();
    if (open && !open.piece.suited && !joined) this.replan(true);
    return true;
  }

  /** @param {1 | -1} way */
  async press(way) {
    if (this.busy) return;
    if (this.player.armed || way < 0) this.#callOff();
    if (this.player.press(way)) this.automatic = this.player.running || this.player.armed;
    else if (way > 0 && this.next) await this.open(this.index + 1);
    else if (way < 0 && this.index > 0) {
      this.automatic = false;
      await this.open(this.index - 1, lastBarOf);
    }
    this.#tell();
  }

  /** Whether the clock, or a count towards the next item, is going. */
  get going() {
    return this.player.running || this.#timer !== 0;
  }

  /** Play or pause. @param {number} [delay] seconds */
  async toggle(delay = 0) {
    this.automatic = !this.going && !this.player.lesson;
    this.#callOff();
    if (!this.automatic) this.player.pause();
    else if (this.next && (this.player.finished || !this.desk.open)) await this.#start(wallTime(), true);
    else this.player.play({ at: wallTime() + delay });
    this.#tell();
  }

  /** @param {Partial<View>} change */
  changeView(change) {
    this.desk.open?.piece.changeView(change);
    this.replan();
    if ("turn" in change || "two_up" in change) this.refit();
    else this.player.tick();
  }

  /** Fit what is shown to the screen at once, with the pictures that are here. */
  refit() {
    this.desk.refit();
    this.player.takeUp(false);
    this.#expect();
    this.#tell();
  }

  /** Have the piece laid out for the present screen and settings. The old layout stays until the new is here.
   * @param {boolean} [quietly] @param {boolean} [anyway] even if nothing has changed on this side */
  async replan(quietly = false, anyway = false) {
    const piece = this.desk.open?.piece;
    if (!piece || this.busy) return;
    const ticket = ++this.#ticket;
    if (piece.suited && !anyway) return this.#settle();
    this.supply.halt(); // what is wanted now should not queue behind it
    try {
      const plan = await piece.fetchPlan(false).catch(async (error) => {
        const kept = error instanceof Refusal ? null : await piece.fetchPlan(true);
        if (!kept || kept.makeshift) throw error;
        return kept;
      });
      await this.#exchange(plan, ticket);
    } catch (error) {
      const detail = `${messageOf(error)} The music stays as it was.`;
      if (ticket !== this.#ticket) return;
      if (!quietly) this.dispatchEvent(new CustomEvent("trouble", { detail }));
      this.#settle();
    }
  }

  /** @param {Plan} plan @param {number} ticket */
  async #exchange(plan, ticket) {
    const { desk } = this;
    const laid = () =>
      desk.open && ticket === this.#ticket
        ? {
            piece: desk.open.piece,
            turner: desk.turnerFor(desk.open.piece, plan, whereabouts(desk.open.turner)),
          }
        : null;
    const trial = laid();
    if (trial) await desk.fetch(trial.turner);
    const open = laid(); // the music may have moved on meanwhile
    if (!open) return;
    desk.put(open);
    this.player.takeUp(false);
    this.#settle();
  }

  /** A picture did not come. Go back to a layout that is whole, unless the score itself has changed.
   * @param {{piece: Piece, error: unknown}} failed */
  #rescue({ piece, error }) {
    if (piece !== this.desk.open?.piece || this.busy) return;
    if (error instanceof Refusal && error.status === 409) this.replan(true, true);
    else if (piece.whole) this.#exchange(piece.whole, ++this.#ticket).catch(() => {});
  }

  #settle() {
    const inTurn = [...this.pieces.slice(this.index), ...this.pieces.slice(0, this.index)];
    this.supply.load(
      inTurn.filter((piece) => piece !== null),
      this.desk.open?.piece,
    );
    this.#tell();
  }

  /** A piece that could not be opened gets another try once it has arrived. */
  #supplied() {
    const whole = this.pieces[this.index]?.whole;
    if (this.failure && !this.busy && whole && whole !== this.#retried) {
      this.#retried = whole;
      this.open(this.index);
    }
    this.#expect();
  }

  #expect() {
    const before = this.desk.sequel;
    this.desk.expect(this.pieces[this.index + 1] ?? null, this.item.then === "attacca");
    if (this.desk.sequel !== before) this.desk.paint();
  }

  /** An interval or a note lasts its own time. */
  #sitOut() {
    const over = wallTime() + (this.item.seconds ?? 0);
    this.due = this.item.seconds ? over : null;
    if (this.automatic && this.item.then !== "wait") this.#at(over, () => this.#follow(over));
  }

  /** The present item was over at a time of day. @param {number} over */
  #follow(over) {
    const { then, pause } = this.item;
    if (this.next && then === "attacca") this.#start(over, !this.desk.open);
    else if (this.next && then === "pause") {
      this.due = over + pause;
      const look = this.pieces[this.index + 1] ? Math.min(pause / 2, LAST_LOOK) : pause;
      this.#at(over + look, () => this.#start(over + pause, true));
    }
    this.#tell();
  }

  /** Open the next item, and start it at a time of day. @param {number} at @param {boolean} countIn */
  async #start(at, countIn) {
    if (!(await this.open(this.index + 1, BEGINNING, !countIn)) || !this.player.playable) return;
    if (at <= wallTime()) return this.player.play({ at, countIn });
    this.due = at;
    this.#at(at, () => this.player.play({ at }));
    this.#tell();
  }

  /** @param {number} when @param {() => void} work */
  #at(when, work) {
    this.#timer = setTimeout(
      () => {
        this.#callOff();
        work();
      },
      Math.ceil(1000 * (when - wallTime())),
    );
  }

  #callOff() {
    clearTimeout(this.#timer);
    [this.#timer, this.due] = [0, null];
  }

  #tell() {
    this.dispatchEvent(new Event("change"));
  }
}

/** @param {Plan} plan @returns {Whereabouts} */
function lastBarOf({ steps, bars, lines }) {
  const last = steps.at(-1);
  const place = bars.find(({ index }) => index === last?.measure)?.place ?? null;
  return { place, time: last?.time ?? 1, page: place ? null : lines[lines.length - 1].page, byHand: true };
}
