/** Downloads every picture of a programme onto this device, so that it plays to the end with no server,
 * reflowed or as original pages. Its notes come too, for listening. */

import { messageOf } from "../../shared/dom.js";
import { afterPaint } from "../screen/after-paint.js";
import { screenSize } from "../screen/size.js";
import { DEVICE_FULL, messageOfStoring } from "./offline-store.js";
import { isSilent, RefusedError } from "./server-request.js";

/** @import { ProgrammePiece } from "../programme-piece.js" */
/** @import { Plan, MusicSource } from "../types.js" */

const RETRY_MS = 5000;
const FULL_RETRY_MS = 60000;
const MAX_SHARE = 0.99; // until it is ready

/** Fires "change" as it goes, and "failed" with the piece and the error in `detail`. */
export class Downloader extends EventTarget {
  /** From 0 to 1. */
  share = 0;
  ready = false;
  problem = "";
  /** What else must be done before it is ready. @type {(wanted: () => boolean) => Promise<void>} */
  finish = async () => {};
  /** The plans that are stored, as is the other view of their piece. @type {WeakSet<Plan>} */
  #whole = new WeakSet();
  /** False while nothing new has come, so that going on to the next piece costs nothing. */
  #unfinished = true;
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
    const whole = () => pieces.every(({ plan }) => plan && this.#whole.has(plan));
    this.#notify({ ready: this.ready && whole() });
    if (shown?.plan?.partial) return; // it cannot be ready until the whole score is read
    await afterPaint();
    if (!wanted()) return;
    // Every piece in the view that it is played in comes before any other view.
    const jobs = [false, true].flatMap((other) => pieces.map((piece) => ({ piece, other })));
    for (const [index, { piece, other }] of jobs.entries()) {
      const progress = (/** @type {number} */ share) =>
        wanted() && this.#notify({ share: Math.min(MAX_SHARE, (index + share) / jobs.length) });
      try {
        if (other) await this.#downloadOtherView(piece, wanted, progress);
        else await this.#download(piece, piece === shown, wanted, progress);
      } catch (error) {
        problem ||= messageOf(error);
        if (wanted() && !other) this.dispatchEvent(new CustomEvent("failed", { detail: { piece, error } }));
      }
      if (!wanted()) return;
      progress(1);
    }
    if (!problem && !this.#unfinished) return this.#notify({ ready: whole(), problem });
    if (!problem) problem = await this.finish(wanted).then(() => "", messageOfStoring);
    if (!wanted()) return;
    if (!problem) this.#unfinished = false;
    this.#notify({ ready: whole() && !problem, problem });
    if (!problem || problem === DEVICE_FULL) await this.source.prune();
    const pause = problem === DEVICE_FULL ? FULL_RETRY_MS : RETRY_MS;
    if (problem && this.retries && wanted())
      this.#timer = setTimeout(() => this.download(pieces, shown), pause);
  }

  /** @param {ProgrammePiece} piece @param {() => boolean} wanted @param {(share: number) => void} progress */
  async #downloadOtherView(piece, wanted, progress) {
    const { plan } = piece;
    if (!plan || !isDownloaded(piece) || this.#whole.has(plan)) return;
    if (plan.hasOtherSettings) throw new Error("What is stored has other settings.");
    const plans = [plan.standsFor ?? plan];
    if (!this.source.fixed && plan.steps.length) {
      const request = piece.request(screenSize(), { view: plan.view === "pages" ? "reflowed" : "pages" });
      const found = await this.source.plan(piece.item, request, true, true);
      plans.push(found.hasOtherSettings ? await this.source.plan(piece.item, request) : found);
      // Elsewhere a browser cannot listen. Notes may be slow to come, and stored ones may be out of date.
      if (isSecureContext) await piece.notes(isSilent()).catch(unlessRefused);
    }
    for (const each of plans) {
      const report = (/** @type {number} */ done) => progress(done / each.lines.length);
      if (!(await this.source.download(each.lines, wanted, report))) return;
      if (!(await this.source.isStored(each))) throw new Error(DEVICE_FULL);
    }
    this.#whole.add(plan);
    this.#unfinished = true;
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

/** What the server does not have cannot be waited for. @param {unknown} error */
function unlessRefused(error) {
  if (!(error instanceof RefusedError)) throw error;
}

/** @param {ProgrammePiece} piece */
const isDownloaded = (piece) => piece.plan !== null && piece.plan === piece.downloadedPlan;
