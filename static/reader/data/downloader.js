/** Brings every picture of a programme onto this device, so that it plays to the end with no server. */

import { messageOf } from "../../shared/dom.js";

/** @import { Piece } from "../programme-piece.js" */
/** @import { Plan, Source } from "../types.js" */

const RETRY = 5000;

/** Fires "change" as it goes, and "failed" with the piece and the error in `detail`. */
export class Supply extends EventTarget {
  /** From 0 to 1. */
  share = 0;
  ready = false;
  trouble = "";
  #round = 0;
  #timer = 0;

  /** @param {Source} source @param {boolean} persists whether it tries again after a failure */
  constructor(source, persists) {
    super();
    this.source = source;
    this.persists = persists;
  }

  halt() {
    this.#round++;
    clearTimeout(this.#timer);
  }

  /** Load these, in order, in place of any earlier wish. The plan of `shown` is the desk's to change.
   * @param {Piece[]} pieces @param {Piece | null} [shown] */
  async load(pieces, shown = null) {
    this.halt();
    const round = this.#round;
    const wanted = () => round === this.#round;
    let trouble = "";
    this.#tell({ ready: pieces.every(isWhole) });
    for (const [index, piece] of pieces.entries()) {
      const progress = (/** @type {number} */ share) =>
        wanted() && this.#tell({ share: (index + share) / pieces.length });
      try {
        await this.#stock(piece, piece === shown, wanted, progress);
      } catch (error) {
        trouble ||= messageOf(error);
        if (wanted()) this.dispatchEvent(new CustomEvent("failed", { detail: { piece, error } }));
      }
      if (!wanted()) return;
      progress(1);
    }
    this.#tell({ ready: pieces.every(isWhole), trouble });
    if (!trouble) await this.source.tidy();
    else if (this.persists) this.#timer = setTimeout(() => this.load(pieces, shown), RETRY);
  }

  /** @param {Piece} piece @param {boolean} shown @param {() => boolean} wanted
   * @param {(share: number) => void} progress */
  async #stock(piece, shown, wanted, progress) {
    const kept = piece.plan && (shown || (piece.suited && isWhole(piece) && piece.plan.prepared));
    const plan = kept ? /** @type {Plan} */ (piece.plan) : await piece.fetchPlan(true);
    if (plan === piece.whole || !wanted()) return;
    if (!piece.plan) piece.use(plan);
    if (!shown) await piece.marks.refresh().catch(() => {}); // the music matters more
    if (!(await this.source.load(plan.lines, wanted, (done) => progress(done / plan.lines.length)))) return;
    piece.whole = plan;
    if (!shown && wanted()) piece.use(plan);
  }

  /** @param {Partial<Supply>} news */
  #tell(news) {
    Object.assign(this, news);
    this.dispatchEvent(new Event("change"));
  }
}

/** @param {Piece} piece */
const isWhole = (piece) => piece.plan !== null && piece.plan === piece.whole;
