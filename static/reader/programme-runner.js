/** Goes through a programme: opens each item, and does what follows it. A single score is a set of one. */

import { messageOf } from "../shared/dom.js";
import { Downloader } from "./data/downloader.js";
import { readStored } from "./data/local-storage.js";
import { BEGINNING } from "./data/opening-place.js";
import { RefusedError } from "./data/server-request.js";
import { NewSizes } from "./new-sizes.js";
import { readingPlaceOf } from "./reading-place.js";
import { afterPaint } from "./screen/after-paint.js";
import { wallTime } from "./time/wall-time.js";
import { barBeingRead } from "./turning/bar-being-read.js";

/** @import { ProgrammePiece } from "./programme-piece.js" */
/** @import { Player } from "./player.js" */
/** @import { FirstScreen, Plan, Programme, MusicSource, View, ReadingPlace, Resizing } from "./types.js" */

/** Of a timed pause, the last page stays up so long at most, for a player who is behind the marker. */
const MAX_LAST_PAGE_TIME = 4; // seconds
/** By ear, the last page stays up so long after its last bar, which may be held. */
const LAST_PAGE_TIME_BY_EAR = 2; // seconds
const MAX_PREVIEW_WAIT_MS = 300; // by which a first screen that is here may put off the whole plan
const MAX_FETCHES = 3; // of a new plan's pictures, while the music moves on to other lines

/** Fires "change" when another item or plan is up, and "problem" with a message in `detail`. */
export class ProgrammeRunner extends EventTarget {
  index = 0;
  /** Why the present piece cannot be shown. */
  failure = "";
  busy = false;
  /** True while the programme goes on by itself rather than by hand. */
  automatic = false;
  /** The wall time at which an interval or a timed pause is over. @type {number | null} */
  due = null;
  #latestRequest = 0;
  #timer = 0;
  /** @type {Plan | null} */
  #retried = null;
  /** What was pressed while only the first screen of the first piece was up. @type {(() => void)[]} */
  #early = [];

  /** @param {Programme} programme @param {(ProgrammePiece | null)[]} pieces
   * @param {MusicSource} source @param {Player} player */
  constructor(programme, pieces, source, player) {
    super();
    this.programme = programme;
    this.player = player;
    this.viewport = player.viewport;
    this.pieces = pieces;
    this.newSizes = new NewSizes(this.viewport);
    this.downloader = new Downloader(source, true);
    this.downloader.addEventListener("change", () => this.#onDownloadProgress());
    this.downloader.addEventListener("failed", (event) =>
      this.#recoverFromFailedDownload(/** @type {CustomEvent} */ (event).detail),
    );
    player.addEventListener("refitted", () => this.#prepareNextPiece());
    player.addEventListener("ended", (event) => this.#afterItem(/** @type {CustomEvent} */ (event).detail));
  }

  get item() {
    return this.programme.items[this.index];
  }

  /** @returns {import("./types.js").Item | undefined} */
  get next() {
    return this.programme.items[this.index + 1];
  }

  /** @param {number} index @param {ReadingPlace | ((plan: Plan) => ReadingPlace)} [where]
   * @param {boolean} [attacca] straight on from the piece before
   * @returns {Promise<boolean>} false if overtaken */
  async open(index, where = BEGINNING, attacca = false) {
    const { viewport, player } = this;
    const [request, piece] = [++this.#latestRequest, this.pieces[index]];
    this.#cancelTimer();
    this.busy = true;
    let [open, failure] = [attacca && viewport.upcoming?.piece === piece ? viewport.upcoming : null, ""];
    try {
      if (piece && !open) {
        piece.marks.refresh().catch(() => {});
        const start = request === 1 && typeof where !== "function" ? where : null;
        const first = start && piece.openingScreen(start);
        const shown = first && this.#preview(piece, first.screen, () => start, request);
        const plan = piece.downloadedPlan ?? piece.plan ?? (await piece.fetchPlan(true));
        if (first?.arrived && !plan.isFallback) await shown; // laying out the whole plan would hold it up
        const layOut = () =>
          viewport.turnerFor(piece, plan, typeof where === "function" ? where(plan) : where);
        const [turner, { version }] = [layOut(), piece.marks];
        await viewport.fetch(turner);
        // Marks that came while the pictures did need their room too.
        open = { piece, turner: piece.marks.version === version ? turner : layOut(), attacca };
      }
    } catch (error) {
      failure = messageOf(error);
    }
    if (request !== this.#latestRequest) return false;
    Object.assign(this, { index, failure, busy: false });
    viewport.show(open);
    player.armed = !!open?.turner.plan.steps.length && (this.automatic || readStored("pedal-starts", false));
    player.loadPiece(true);
    if (!piece) this.#timeInterval();
    this.#restartDownloads();
    if (open && !open.piece.planFitsScreen && !attacca) this.replan(true);
    for (const command of this.#early.splice(0)) if (open) command();
    return true;
  }

  /** Show a first screen, unless the whole plan is up before it.
   * @param {ProgrammePiece} piece @param {Promise<FirstScreen | null> | undefined} coming
   * @param {() => ReadingPlace} where @param {number} request */
  async #preview(piece, coming, where, request) {
    const { viewport } = this;
    const plan = viewport.open?.turner.plan;
    const wanted = () =>
      request === this.#latestRequest && (plan ? viewport.open?.turner.plan === plan : this.busy);
    const screen = await coming;
    if (!screen || !wanted()) return;
    if (plan && (screen.plan.revision !== plan.revision || screen.step_count !== plan.steps.length)) return;
    if (!piece.plan) piece.useBars(screen.plan);
    const layOut = () => (wanted() ? viewport.previewOf(piece, screen, where()) : null);
    const preview = await this.#withPictures(layOut).catch(() => null);
    if (!preview) return;
    viewport.preview = preview;
    this.player.tick();
    await afterPaint();
  }

  /** Lay a plan out, and again once its pictures have come, since the music may move on meanwhile.
   * @template {import("./viewport.js").OpenPiece} T @param {() => T | null} layOut null if overtaken */
  async #withPictures(layOut) {
    let laidOut = layOut();
    for (let fetches = 0; laidOut && fetches < MAX_FETCHES; fetches++) {
      await this.viewport.fetch(laidOut.turner);
      laidOut = layOut();
      if (laidOut && this.viewport.painter.has(laidOut.turner.frame())) break;
    }
    return laidOut;
  }

  /** Music that is in view but cannot be turned yet loses no command. @param {() => void} command */
  #putOff(command) {
    return this.busy && !!this.viewport.preview && !this.viewport.open && this.#early.push(command) > 0;
  }

  /** @param {1 | -1} direction */
  async press(direction) {
    if (this.#putOff(() => this.press(direction)) || this.busy) return;
    if (this.player.armed || direction < 0) this.#cancelTimer();
    if (this.player.press(direction)) this.automatic = this.player.running || this.player.armed;
    else if (direction > 0 && this.next) await this.open(this.index + 1);
    else if (direction < 0 && this.index > 0) {
      this.automatic = false;
      await this.open(this.index - 1, lastBarOf);
    }
    this.#notify();
  }

  /** Whether the music, or a countdown to the next item, is going. */
  get going() {
    return this.player.running || this.#timer !== 0;
  }

  /** Play or pause. @param {number} [delay] seconds */
  async toggle(delay = 0) {
    if (this.#putOff(() => this.toggle(delay))) return;
    this.automatic = !this.going && !this.player.needsPedal;
    this.#cancelTimer();
    if (!this.automatic) this.player.pause();
    else if (this.next && (this.player.finished || !this.viewport.open))
      await this.#startNext(wallTime(), false);
    else this.player.play({ at: wallTime() + delay });
    this.#notify();
  }

  /** @param {Partial<View>} change @param {Resizing} [resizing] */
  changeView(change, resizing) {
    this.viewport.open?.piece.changeView(change);
    this.replan(false, false, resizing);
    if ("turn" in change || "two_up" in change) this.refit();
    else this.player.tick();
  }

  /** Fit what is shown to the screen at once, with the pictures that are here. */
  refit() {
    this.viewport.refit();
    this.player.loadPiece(false);
    this.#prepareNextPiece();
    this.#notify();
  }

  /** Have the piece laid out for the present screen and settings. The old layout stays until the new is here.
   * @param {boolean} [quietly] @param {boolean} [force] even if nothing has changed on this side
   * @param {Resizing} [resizing] if only the size has changed */
  async replan(quietly = false, force = false, resizing = undefined) {
    const piece = this.viewport.open?.piece;
    if (!piece || this.busy) return;
    const request = ++this.#latestRequest;
    if (piece.planFitsScreen && !force) return this.#stayWithPlan();
    this.downloader.cancel(); // what is wanted now should not queue behind it
    const where = () => this.#presentPlace(resizing, force);
    const first = resizing && this.newSizes.screenAt(piece.view.size);
    if (first) {
      const shown = this.#preview(piece, first.screen, where, request);
      if (first.arrived)
        await Promise.race([shown, new Promise((resolve) => setTimeout(resolve, MAX_PREVIEW_WAIT_MS))]);
      if (request !== this.#latestRequest) return;
      piece.prefetchPlan(!first.arrived);
    }
    try {
      await this.#switchPlan(await piece.fetchNewPlan(!force), request, where);
    } catch (error) {
      const detail = `${messageOf(error)} The music stays as it was.`;
      if (request !== this.#latestRequest) return;
      if (!quietly) piece.restoreView();
      // A stored plan with other settings is better than none, but it must not pass for the right one.
      if (!quietly || piece.plan?.hasOtherSettings)
        this.dispatchEvent(new CustomEvent("problem", { detail }));
      this.#stayWithPlan();
    }
  }

  #stayWithPlan() {
    this.viewport.preview = null;
    this.player.tick();
    this.#restartDownloads();
  }

  /** The reader's place, and for a new size or a new reading of the score, where it is on the screen.
   * @param {Resizing} [resizing] @param {boolean} [reread] @returns {ReadingPlace} */
  #presentPlace(resizing, reread = false) {
    const { open, shown } = this.viewport;
    if (!open || !shown) return BEGINNING;
    const bar = resizing || reread ? barBeingRead(shown) : null;
    // The first line goes where its title leaves room, as when the piece is opened.
    const holds = resizing === "pinch" || !bar?.inFirstLine || (reread && shown.anchor);
    return { ...readingPlaceOf(open.turner), held: holds ? bar : null };
  }

  /** @param {Plan} plan @param {number} request @param {() => ReadingPlace} [where] */
  async #switchPlan(plan, request, where = () => this.#presentPlace()) {
    const { viewport } = this;
    const open = await this.#withPictures(() =>
      viewport.open && request === this.#latestRequest
        ? { piece: viewport.open.piece, turner: viewport.turnerFor(viewport.open.piece, plan, where()) }
        : null,
    );
    if (!open) return;
    viewport.show(open);
    this.player.loadPiece(false);
    this.#restartDownloads();
  }

  /** A picture did not come. Go back to a plan that is all downloaded, unless the score itself has changed.
   * @param {{piece: ProgrammePiece, error: unknown}} failed */
  #recoverFromFailedDownload({ piece, error }) {
    if (piece !== this.viewport.open?.piece || this.busy) return;
    if (error instanceof RefusedError && error.status === 409) this.replan(true, true);
    else if (piece.downloadedPlan)
      this.#switchPlan(piece.downloadedPlan, ++this.#latestRequest).catch(() => {});
  }

  #restartDownloads() {
    const byPriority = [...this.pieces.slice(this.index), ...this.pieces.slice(0, this.index)];
    this.downloader.download(
      byPriority.filter((piece) => piece !== null),
      this.viewport.open?.piece,
    );
    this.#notify();
  }

  /** A piece that could not be opened gets another try once it has arrived. */
  #onDownloadProgress() {
    const plan = this.pieces[this.index]?.downloadedPlan;
    if (this.failure && !this.busy && plan && plan !== this.#retried) {
      this.#retried = plan;
      this.open(this.index);
    }
    this.#prepareNextPiece();
  }

  #prepareNextPiece() {
    const before = this.viewport.upcoming;
    this.viewport.prepareNext(this.pieces[this.index + 1] ?? null, this.item.then === "attacca");
    if (this.viewport.upcoming !== before) this.viewport.paint();
  }

  /** An interval or a note lasts its own time. */
  #timeInterval() {
    const endedAt = wallTime() + (this.item.seconds ?? 0);
    this.due = this.item.seconds ? endedAt : null;
    if (this.automatic && this.item.then !== "wait") this.#setTimer(endedAt, () => this.#afterItem(endedAt));
  }

  /** The present item was over at a wall time. @param {number} endedAt */
  #afterItem(endedAt) {
    const { then, pause } = this.item;
    if (this.next && then === "attacca") this.#startNext(endedAt, this.viewport.open !== null);
    else if (this.next && this.viewport.open && this.player.source.hearsStart) {
      const goOn = () => (this.player.finished ? this.open(this.index + 1) : this.#notify());
      this.#setTimer(endedAt + LAST_PAGE_TIME_BY_EAR, goOn);
    } else if (this.next && then === "pause") {
      this.due = endedAt + pause;
      const lastPageTime = this.pieces[this.index + 1] ? Math.min(pause / 2, MAX_LAST_PAGE_TIME) : pause;
      this.#setTimer(endedAt + lastPageTime, () => this.#startNext(endedAt + pause, false));
    }
    this.#notify();
  }

  /** Open the next item, and start it at a wall time. @param {number} at @param {boolean} attacca */
  async #startNext(at, attacca) {
    if (!(await this.open(this.index + 1, BEGINNING, attacca)) || !this.player.playable) return;
    if (at <= wallTime()) return this.player.play({ at, attacca });
    this.due = at;
    this.#setTimer(at, () => this.player.play({ at }));
    this.#notify();
  }

  /** @param {number} when @param {() => void} work */
  #setTimer(when, work) {
    this.#timer = setTimeout(
      () => {
        this.#cancelTimer();
        work();
      },
      Math.ceil(1000 * (when - wallTime())),
    );
  }

  #cancelTimer() {
    clearTimeout(this.#timer);
    [this.#timer, this.due] = [0, null];
  }

  #notify() {
    this.dispatchEvent(new Event("change"));
  }
}

/** @param {Plan} plan @returns {ReadingPlace} */
function lastBarOf({ steps, bars, lines }) {
  const last = steps.at(-1);
  const place = bars.find(({ index }) => index === last?.measure)?.place ?? null;
  return { place, time: last?.time ?? 1, page: place ? null : lines[lines.length - 1].page, byHand: true };
}
