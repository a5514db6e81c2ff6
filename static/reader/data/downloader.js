/** Downloads every picture of a programme onto this device, so that it plays to the end with no server. */

import { messageOf } from "../../shared/dom.js";

/** @import { ProgrammePiece } from "../programme-piece.js" */
/** @import { Plan, MusicSource } from "../types.js" */

const RETRY_MS = 5000;

/** Fires "change" as it goes, and "failed" with the piece and the error in `detail`. */
export class Downloader extends EventTarget {
  /** From 0 to 1. */
  share = 0;
  ready = false;
  problem = "";
  #attempt = 0;
  #timer = 0;

  /** @param {MusicSource} source @param {boolean} retries whether it tries again after a failure */
  constructor(source, retries) {
    super();
    this.source = source;
    this.retries = retries;
  }

  cancel() {
    this.#attempt++;
    clearTimeout(this.#timer);
  }

  /** Download these, in order, in place of any earlier list. Only the viewport changes the plan of `shown`.
   * @param {ProgrammePiece[]} pieces @param {ProgrammePiece | null} [shown] */
  async download(pieces, shown = null) {
    this.cancel();
    const attempt = this.#attempt;
    const wanted = () => attempt === this.#attempt;
    let problem = "";
    this.#notify({ ready: pieces.every(isDownloaded) });
    for (const [index, piece] of pieces.entries()) {
      const progress = (/** @type {number} */ share) =>
        wanted() && this.#notify({ share: (index + share) / pieces.length });
      try {
        await this.#download(piece, piece === shown, wanted, progress);
      } catch (error) {
        problem ||= messageOf(error);
        if (wanted()) this.dispatchEvent(new CustomEvent("failed", { detail: { piece, error } }));
      }
      if (!wanted()) return;
      progress(1);
    }
    this.#notify({ ready: pieces.every(isDownloaded), problem });
    if (!problem) await this.source.prune();
    else if (this.retries) this.#timer = setTimeout(() => this.download(pieces, shown), RETRY_MS);
  }

  /** @param {ProgrammePiece} piece @param {boolean} shown @param {() => boolean} wanted
   * @param {(share: number) => void} progress */
  async #download(piece, shown, wanted, progress) {
    const kept =
      piece.plan && (shown || (piece.planFitsScreen && isDownloaded(piece) && piece.plan.prepared));
    const plan = kept ? /** @type {Plan} */ (piece.plan) : await piece.fetchPlan(true);
    if (plan === piece.downloadedPlan || !wanted()) return;
    if (!piece.plan) piece.use(plan);
    if (!shown) await piece.marks.refresh().catch(() => {}); // the music matters more
    if (!(await this.source.download(plan.lines, wanted, (done) => progress(done / plan.lines.length))))
      return;
    piece.downloadedPlan = plan;
    if (!shown && wanted()) piece.use(plan);
  }

  /** @param {Partial<Downloader>} state */
  #notify(state) {
    Object.assign(this, state);
    this.dispatchEvent(new Event("change"));
  }
}

/** @param {ProgrammePiece} piece */
const isDownloaded = (piece) => piece.plan !== null && piece.plan === piece.downloadedPlan;
