/** What stands on the desk: one piece, laid out for this screen, with the next one ready behind it. */

import { bring, whereabouts } from "./find-measure.js";
import { stageSize } from "./programme-piece.js";
import { Stage } from "./screen/painter.js";
import { Screens } from "./turning/screen-layout.js";
import { Turner } from "./turning/turner.js";

/** @import { Piece } from "./programme-piece.js" */
/** @import { Owned } from "./screen/painter.js" */
/** @import { Line, Plan, Shown, Source, Whereabouts } from "./types.js" */
/** @typedef {{piece: Piece, turner: Turner}} Open */
/** @typedef {{running: boolean, early: boolean, count: string}} State `early`: the next piece's screen is due */

const AFTER_PAINT = 60; // milliseconds, so that decoding never delays a turn
const LONGEST_WAIT = 500; // for the pictures of a place that was jumped to

export class Desk {
  /** @type {Open | null} */
  open = null;
  /** @type {(Open & {joined: boolean}) | null} */
  sequel = null;
  /** The range being looped, while the clock runs. @type {{first: number, last: number} | null} */
  loop = null;
  /** While the player marks each line, the next must be in view and the last need not be. */
  learning = false;
  /** @type {WeakMap<Line, Piece>} */
  #owners = new WeakMap();
  /** @type {State} */
  #state = { running: false, early: false, count: "" };
  #prepared = "";
  #waitedFor = "";
  #waiting = false;

  /** @param {HTMLElement} element @param {Source} source */
  constructor(element, source) {
    this.stage = new Stage(element, source);
  }

  /** @param {Piece} piece @param {Plan} plan @param {Whereabouts} where @param {Shown | null} [before] */
  turnerFor(piece, plan, where, before = null) {
    for (const line of plan.lines) this.#owners.set(line, piece);
    const own = piece === this.open?.piece;
    const learning = own && this.learning;
    const view =
      learning && piece.view.turn === "screen"
        ? { ...piece.view, turn: /** @type {const} */ ("wipe") }
        : piece.view;
    const loop = own && plan.steps.length === piece.plan?.steps.length ? this.loop : null;
    const turner = new Turner(plan, view, stageSize(), { loop, before });
    if (turner.layout instanceof Screens) turner.layout.lingers = !learning;
    bring(turner, where);
    return turner;
  }

  /** Resolves once what a turner shows can go up with no blank. @param {Turner} turner */
  fetch(turner) {
    return this.stage.fetch(this.#owned(turner.frame()));
  }

  /** @param {Open | null} open */
  put(open) {
    open?.piece.use(open.turner.plan);
    this.open = open;
    this.sequel = null;
  }

  /** Lay the same plan out again, at the same place. */
  refit() {
    if (!this.open) return;
    const { piece, turner } = this.open;
    this.put({ piece, turner: this.turnerFor(piece, turner.plan, whereabouts(turner)) });
  }

  /** Get the next piece ready. @param {Piece | null} piece @param {boolean} joined whether it follows attacca */
  expect(piece, joined) {
    const { open } = this;
    if (!open || !piece?.plan || (this.sequel?.turner.plan === piece.plan && this.sequel.piece === piece))
      return;
    const where = { place: null, time: 1, page: null, byHand: !joined };
    const turner = this.turnerFor(piece, piece.plan, where, joined ? open.turner.closing : null);
    this.sequel = { piece, turner, joined };
    open.turner.join(joined && !this.loop ? turner : null);
    this.#prepared = "";
  }

  /** @param {State} [state] */
  paint(state = this.#state) {
    this.#state = state;
    const { open, sequel, stage } = this;
    if (!open) {
      stage.paint([], 0, false);
      for (const element of [stage.marker, stage.landing]) stage.point(element, null);
      return;
    }
    const { turner } = state.early && sequel?.joined ? sequel : open;
    const frame = turner.frame();
    const look = `${frame.map(({ key }) => key)}`;
    if (!state.running && turner.layout instanceof Screens && this.#holdBack(frame, look)) return;
    stage.paint(this.#owned(frame), turner.offset, !state.running);
    this.#point(open.turner, frame);
    if (look === this.#prepared) return;
    this.#prepared = look;
    setTimeout(() => this.#prepare(), AFTER_PAINT);
  }

  /** After a jump the old screen stays until the new one is whole. @param {Shown[]} frame @param {string} look */
  #holdBack(frame, look) {
    if (this.stage.has(frame)) return false;
    if (look === this.#waitedFor) return this.#waiting;
    [this.#waitedFor, this.#waiting] = [look, true];
    const late = new Promise((resolve) => setTimeout(resolve, LONGEST_WAIT));
    Promise.race([this.stage.fetch(this.#owned(frame)).catch(() => {}), late]).then(() => {
      if (look === this.#waitedFor) this.#waiting = false;
      this.paint();
    });
    return true;
  }

  /** @param {Turner} turner @param {Shown[]} frame */
  #point(turner, frame) {
    const { stage } = this;
    /** @param {number} stop @param {string} text */
    const at = (stop, text) => {
      const cell = turner.route.stops[stop]?.cell;
      const shown = cell && turner.find(frame, stop);
      return shown ? { shown, cell, text } : null;
    };
    stage.point(stage.marker, at(turner.marked, this.#state.count));
    stage.marker.classList.toggle("vague", turner.byHand);
    stage.marker.dataset.step = `${turner.step}`;
    const { landing } = turner;
    stage.point(
      stage.landing,
      at(landing, turner.plan.steps[turner.route.stops[landing]?.step]?.label ?? ""),
    );
  }

  #prepare() {
    const rows = [...(this.open?.turner.near() ?? []), ...(this.sequel?.turner.frame() ?? [])];
    this.stage.prepare(this.#owned(rows));
  }

  /** @param {Shown[]} rows @returns {Owned[]} */
  #owned(rows) {
    return rows.map((shown) => [shown, /** @type {Piece} */ (this.#owners.get(shown.row.line))]);
  }
}
