/** Puts pages on the stand as they are read, and at last the whole score, without moving what is shown. */

import { deviceSource } from "../data/device-source.js";
import { BEGINNING, openingPlace } from "../data/opening-place.js";
import { movementStart, stepOf } from "../find-measure.js";
import { screenSize } from "../screen/size.js";
import { lineAt, pageAt } from "./joined-plan.js";
import { AWAITED_POLL_MS, PartialScore } from "./partial-score.js";
import { layOutAlike, linesToKeep, showsTheSame } from "./same-screen.js";
import { findPassage, spliced } from "./splice.js";

/** @import { ProgrammePiece } from "../programme-piece.js" */
/** @import { ReadingPage } from "../reading-page.js" */
/** @import { Turner } from "../turning/turner.js" */
/** @import { Line, PartialPlan, Plan } from "../types.js" */
/** @import { Successor } from "./same-screen.js" */

const POLL_MS = 1000;
const PAGES_AHEAD = 2; // of the open one, that are fetched
const LINES_AHEAD = 2; // that are kept too while the music runs, since the whole score takes time to come
/** A plain page gives way to its lines only so soon after it came up. Later it may be being played. */
const MAX_PLAIN_MS = 10000;

export class Arrivals {
  /** The plain page that the player is at, and until when it may be replaced unasked.
   * @type {{page: number, until: number} | null} */
  #plain = null;
  #page = -1;
  #timer = 0;
  #working = false;
  /** The whole score's own plan, once there is one. @type {{request: string, plan: Plan} | null} */
  #whole = null;
  /** The screen at which the whole score could not be shown. */
  #triedAt = "";
  /** The last partial plan whose coming lines are all on this device. @type {Plan | null} */
  #downloaded = null;

  /** @param {ReadingPage} reader */
  constructor(reader) {
    const { runner, player } = reader;
    this.reader = reader;
    this.viewport = runner.viewport;
    const [piece] = runner.pieces;
    const { page, place } = openingPlace(runner.programme).where;
    const openPage = () =>
      this.viewport.open ? pageAt(this.viewport.open.turner) : (page ?? place?.[0] ?? 0);
    // A set's cuts, attaccas and linked tablets need whole scores, so it shows plain pages until then.
    if (piece && !runner.programme.set) {
      piece.partial = new PartialScore(piece.item.entry ?? "", openPage);
      piece.partial.addEventListener("change", () => reader.controls.sync());
    }
    player.addEventListener("tick", () => this.#notePage());
    player.addEventListener("ended", () => this.#turnToUnread());
  }

  /** Whether the plain page on the screen can be shown reflowed, if the player wants that. */
  get offersPage() {
    const { open } = this.viewport;
    const { partial, view } = open?.turner.plan ?? {};
    const waiting = partial && view === "reflowed" && this.#plain && !this.#mayReplacePlain;
    return !!waiting && !!open?.piece.partial?.has(this.#page) && !this.reader.prepared;
  }

  showPage() {
    if (this.#plain) this.#plain.until = Infinity;
    this.look();
  }

  get #mayReplacePlain() {
    const reflowed = this.viewport.open?.turner.plan.view === "reflowed";
    return reflowed && this.#plain !== null && performance.now() < this.#plain.until;
  }

  /** Whether the plan shown is still to be replaced. */
  get #awaitsMore() {
    const plan = this.viewport.open?.turner.plan;
    return !!plan && (!plan.prepared || plan.written !== (plan.standsFor ?? plan).written);
  }

  #notePage() {
    const turner = this.viewport.open?.turner;
    if (!turner || !this.#awaitsMore) return;
    const page = pageAt(turner);
    if (!lineAt(turner).unread) this.#plain = null;
    else if (this.#plain?.page !== page) this.#plain = { page, until: performance.now() + MAX_PLAIN_MS };
    if (page !== this.#page || !this.#timer) this.#schedule(0);
    this.#page = page;
  }

  /** The clock has come to the end of what is read. The player goes on from the plain page. */
  #turnToUnread() {
    const turner = this.viewport.open?.turner;
    const next = turner?.plan.partial?.next;
    const found = turner?.order.visits.find(({ row: { line } }) => line.unread && line.page === next);
    if (!turner || !found) return;
    turner.showByHand(found.first);
    this.#plain = { page: found.row.line.page, until: 0 };
    this.reader.player.moved();
  }

  /** @param {number} ms */
  #schedule(ms) {
    if (this.#working) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.look(), ms);
  }

  /** Ask the server how far it has come, and show what there is. */
  async look() {
    if (this.#working) return;
    this.#working = true;
    clearTimeout(this.#timer);
    const again = await this.#update().catch(() => POLL_MS); // what is shown plays on without the server
    [this.#working, this.#timer] = [false, 0];
    this.reader.controls.sync();
    if (this.#awaitsMore) this.#schedule(again);
  }

  /** @returns {Promise<number>} when to look again */
  async #update() {
    const { reader } = this;
    const { open } = this.viewport;
    if (!open || !this.#awaitsMore || reader.runner.busy || document.hidden) return POLL_MS;
    const { piece, turner } = open;
    const [{ plan }, page] = [turner, pageAt(turner)];
    const score = piece.partial ?? new PartialScore(piece.item.entry ?? "", () => page);
    const state = plan.prepared ? "whole" : (await score.ask(page)).state;
    if (!(plan.partial || plan.standsFor) || !this.#stillShows(plan)) return POLL_MS;
    if (state === "whole" && (await this.#showWhole(piece, plan))) return 0;
    if (plan.partial && (await this.#showNextPage(score, /** @type {PartialPlan} */ (plan)))) return 0;
    if (plan.partial && plan !== this.#downloaded) {
      const wanted = () => page === this.#page && this.#stillShows(plan);
      const coming = plan.lines.filter((line) => !line.unread && line.page >= page);
      if (await this.#download(coming, wanted)) this.#downloaded = plan;
    }
    if (page !== this.#page) return 0;
    return state === "reading" && this.#mayReplacePlain ? AWAITED_POLL_MS : POLL_MS;
  }

  /** False too while it is giving way to one of another size. @param {Plan} plan */
  #stillShows(plan) {
    return this.viewport.open?.turner.plan === plan && this.viewport.open.piece.planFitsScreen;
  }

  /** @param {PartialScore} score @param {PartialPlan} plan @returns {Promise<boolean>} whether one came */
  async #showNextPage(score, plan) {
    const [page, replacing] = [this.#page, this.#mayReplacePlain];
    const { first, next } = plan.partial;
    const wanted = !this.#plain ? next : replacing ? page : first === page + 1 ? next : page + 1;
    if (plan.view !== "reflowed" || wanted > page + PAGES_AHEAD || !score.has(wanted)) return false;
    const longer = await score.extend(wanted === next && first < next ? plan : score.beginAt(plan, wanted));
    if (!score.has(wanted) || !this.#stillShows(plan)) return false;
    return replacing
      ? this.#show(plan, 0, () =>
          this.#page === page
            ? this.viewport.turnerFor(this.reader.piece, longer, { ...BEGINNING, page })
            : null,
        )
      : this.#showAlike(plan, { plan: longer, lineFor: (line) => line, later: 0 }, false);
  }

  /** @param {ProgrammePiece} piece @param {Plan} shown @returns {Promise<boolean>} whether it is up */
  async #showWhole(piece, shown) {
    const { reader } = this;
    if (this.#plain) {
      if (this.#mayReplacePlain) await reader.showPrepared();
      else reader.prepared = true;
      return !this.#awaitsMore;
    }
    const request = piece.request(screenSize());
    if (this.#whole?.request !== JSON.stringify(request))
      this.#whole = { request: JSON.stringify(request), plan: await piece.source.plan(piece.item, request) };
    const [whole, turner] = [this.#whole.plan, this.viewport.open?.turner];
    if (!turner || !this.#stillShows(shown) || this.#isEngaged) return false;
    const screen = `${turner.frame().map(({ key }) => key)} ${turner.byHand}`;
    if (screen === this.#triedAt) return false;
    reader.prepared = false;

    const lines = linesToKeep(turner, reader.player.running ? LINES_AHEAD : 0);
    const passage = findPassage(whole, shown, lines, shown.steps[turner.step]);
    // With a repeat on the screen, the lines can stay only if each is shown once, and jumped back to.
    const written = whole.written || passage?.step === -1;
    if (passage && !(shown.prepared && written)) {
      const asked = { ...request, written, kept: passage.places };
      const made =
        spliced(whole, lines, passage) ?? spliced(await piece.source.plan(piece.item, asked), lines, passage);
      if (
        made &&
        (await this.#showSpliced(shown, { ...made.plan, standsFor: whole }, made.copies, passage.shift))
      )
        return true;
    }
    if (!this.#isEngaged) this.#triedAt = screen;
    reader.prepared = !shown.prepared; // the player may have it now, or else it is tried at the next turn
    return false;
  }

  /** @param {Plan} shown @param {Plan} plan @param {Map<Line, Line>} copies
   * @param {number} shift by which its measures are later */
  async #showSpliced(shown, plan, copies, shift) {
    const { piece, player } = this.reader;
    await this.#download([...copies.values()]);
    const { step } = player.source.position();
    const now = shown.steps[step];
    const later = stepOf(plan, now.measure + shift, now.time) - step;
    const tempo = piece.tempoOf(shown.steps[movementStart(shown.steps, step)]);
    if (!(await this.#showAlike(shown, { plan, lineFor: (line) => copies.get(line), later }, true)))
      return false;
    // One that was set in mid-movement would be lost.
    const opening = plan.steps[movementStart(plan.steps, step + later)];
    if (tempo && !piece.tempoOf(opening)) piece.setTempo(opening, tempo);
    this.reader.clock.retime({ table: piece.timetable() });
    await deviceSource.store.holdPictures(piece.item.id, [...copies.values()]);
    this.reader.runner.replan(true); // which only starts the downloads
    return true;
  }

  /** A pen, a loop, a recording and a count-in hold on to the measures and steps that they began with. */
  get #isEngaged() {
    const { controls, clock, player, loopPicker } = this.reader;
    return (
      controls.marking ||
      !!controls.panel ||
      !!clock.loop ||
      loopPicker.active ||
      player.needsPedal ||
      clock.counting
    );
  }

  /** @param {Plan} shown @param {Successor} successor
   * @param {boolean} renumbered if not, it only has more lines, which may wipe those that are finished */
  #showAlike(shown, successor, renumbered) {
    return this.#show(shown, successor.later, () => {
      const { open, loop } = this.viewport;
      if (!open || loop || this.reader.clock.counting || (renumbered && this.#isEngaged)) return null;
      const turner = layOutAlike(this.viewport, open, successor);
      return turner && showsTheSame(open.turner, turner, successor, !renumbered) ? turner : null;
    });
  }

  /** @param {Plan} shown @param {number} later by how much the new plan's steps are
   * @param {() => Turner | null} layOut */
  async #show(shown, later, layOut) {
    const { viewport, reader } = this;
    const trial = this.#stillShows(shown) && layOut();
    if (!trial) return false;
    await viewport.fetch(trial);
    const turner = this.#stillShows(shown) && layOut(); // the music may have moved on meanwhile
    if (!turner) return false;
    reader.piece.succeedBy(turner.plan);
    viewport.show({ piece: reader.piece, turner });
    reader.player.carryOn(later);
    return true;
  }

  /** @param {Line[]} lines */
  #download(lines, wanted = () => true) {
    return this.reader.source.download(lines, wanted, () => {});
  }
}
