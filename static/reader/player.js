/** Moves the marker and turns the music as a position source says, and passes it the pedal and taps. */

import { restCount } from "./find-measure.js";
import { lineAt } from "./partial/joined-plan.js";
import { wallTime } from "./time/wall-time.js";
import { stopAt } from "./turning/reading-order.js";

/** @import { PositionSource, StartOptions } from "./position/source.js" */
/** @import { Beat } from "./time/timetable.js" */
/** @import { Cell, Position } from "./types.js" */
/** @import { OpenPiece, Viewport } from "./viewport.js" */

const MAX_TICK_GAP = 0.25; // seconds

/**
 * Fires "tick" whenever anything may have moved, "refitted" when it has laid the lines out again, "swapped"
 * when it has another source, and "ended" with the wall time in `detail`.
 */
export class Player extends EventTarget {
  /** True while the next press of the pedal starts the source. */
  armed = false;
  /** True once the last bar has been played. */
  finished = false;
  /** The beat that had sounded last at the last tick. @type {Beat | null} */
  beat = null;
  #source;
  #stepCount = 0;
  #cancelTick = () => {};

  /** @param {Viewport} viewport @param {PositionSource} source */
  constructor(viewport, source) {
    super();
    this.viewport = viewport;
    this.#source = source;
    source.addEventListener("change", this.#onSourceChange);
  }

  get source() {
    return this.#source;
  }

  /** Hand over to another source, stopped at the present place. @param {PositionSource} source */
  setSource(source) {
    if (source === this.#source) return;
    this.pause();
    this.#source.removeEventListener("change", this.#onSourceChange);
    this.#source = source;
    source.addEventListener("change", this.#onSourceChange);
    this.loadPiece(true);
    this.dispatchEvent(new Event("swapped"));
  }

  get running() {
    return this.#source.status !== "stopped";
  }

  get playable() {
    return this.#stepCount > 0 && !this.#atUnreadPage;
  }

  /** Such a page has no steps, and is turned only by hand. */
  get #atUnreadPage() {
    return !!this.viewport.open && !!lineAt(this.#open.turner).unread;
  }

  /** True while every press goes to the source, as when the player's timing is being recorded. */
  get needsPedal() {
    return !!this.#source.pedalPrompt;
  }

  /** The count, while the player is inside a long rest. */
  get rest() {
    return this.playable && this.viewport.open ? restCount(this.#open.turner.plan, this.#source) : null;
  }

  /** Only for use while `playable`, or once `viewport.open` has been checked. */
  get #open() {
    return /** @type {OpenPiece} */ (this.viewport.open);
  }

  /** Take what is in the viewport. @param {boolean} isNew another piece, not a new layout of the same */
  loadPiece(isNew) {
    const { viewport } = this;
    const piece = viewport.open?.piece ?? null;
    const stepCount = piece?.plan?.steps.length ?? 0;
    const change = isNew ? "piece" : stepCount !== this.#stepCount ? "order" : "layout";
    this.#stepCount = stepCount;
    if (change !== "layout") {
      viewport.loop = null;
      viewport.recording = this.finished = false;
    }
    this.#source.load(piece, change);
    if (this.running) this.armed = false;
    if (piece && (change !== "layout" || !this.running)) this.#correctToMarker();
    this.tick();
  }

  /** Take a plan with more of the same piece, and go on without a break.
   * @param {number} later by how many steps the present place is later in it */
  carryOn(later) {
    const { piece, turner } = this.#open;
    const { step, part } = this.#source.position();
    this.#stepCount = turner.plan.steps.length;
    this.#source.load(piece, "layout");
    if (!this.running) this.#correctToMarker();
    else if (later) this.#source.correct({ step: step + later, part });
    this.tick();
  }

  /** @param {StartOptions} [options] */
  play(options = {}) {
    if (!this.playable) return;
    if (this.finished) this.#source.correct({ step: 0, part: 0 });
    this.armed = this.finished = false;
    this.#source.start(options);
    this.tick();
  }

  pause() {
    this.armed = false;
    this.#source.stop();
    this.tick();
  }

  /** @param {number} step @param {number} [part] of a long rest */
  goTo(step, part = 0) {
    this.finished = false;
    this.#source.jumpTo({ step, part });
    if (!this.running) this.#open.turner.follow({ step, part });
    this.tick();
  }

  /** A tap on a measure. At rest only the marker moves. @param {Cell} cell */
  touch(cell) {
    const { turner } = this.#open;
    const stop = turner.stopOf(cell);
    if (stop < 0) return;
    turner.stop = stop;
    this.finished = false;
    this.#correctToMarker();
    this.tick();
  }

  /** A pedal, a swipe or a tap at the edge.
   * @param {1 | -1} direction @returns {boolean} false at either end */
  press(direction) {
    if (!this.viewport.open) return false;
    const { turner, piece } = this.viewport.preview ?? this.#open;
    if (this.running || this.needsPedal) {
      const screens = piece.view.turn === "screen" ? turner.screenStarts() : null;
      const turns = { lines: turner.lineStarts(), screens, lead: this.#lead };
      if (this.#source.pedal(direction, turns) === false) return false;
      if (!this.running) this.#follow(); // the tick follows only a running source
    } else if (this.armed && direction > 0 && this.playable) {
      if (turner.find(turner.frame(), turner.marked)) this.play();
      else this.goTo(turner.step); // nobody can start a movement that is not in view yet
    } else if ((this.finished && direction > 0) || !this.viewport.turn(direction)) return false;
    else this.moved();
    this.tick();
    return true;
  }

  /** The music was moved by hand. */
  moved() {
    if (this.#atUnreadPage) this.#source.stop();
    this.armed = this.finished = false;
    this.#correctToMarker();
    this.tick();
  }

  /** Ask the source where the player is, and show it. */
  tick() {
    this.#cancelTick();
    const source = this.#source;
    const ending = source.advance();
    this.#refitToSource();
    if (ending) this.#follow(ending.last);
    else if (this.running) this.#follow();
    if (ending?.of === "movement") {
      this.#open.turner.stop = stopAt(this.#open.turner.order, source.position());
      this.armed = true;
    }
    const ended = ending?.of === "piece";
    this.finished ||= ended;
    this.beat = source.beat ?? null;
    this.viewport.paint({
      running: this.running || ending !== null,
      showUpcoming: ended ? this.#lead > 0 : this.#endIsWithinLead,
      count: source.status === "waiting" && this.beat ? `${this.beat.count}` : "",
      rest: this.rest?.words ?? "",
    });
    if (this.running) this.#scheduleTick();
    this.dispatchEvent(new Event("tick"));
    if (ended) this.dispatchEvent(new CustomEvent("ended", { detail: ending.at }));
  }

  #onSourceChange = () => {
    if (!this.playable) return;
    if (this.running) this.armed = this.finished = false;
    else this.#follow();
    this.tick();
  };

  /** A loop has its own order of lines, and a source that needs the pedal needs the next line in view. */
  #refitToSource() {
    const { viewport, needsPedal } = this;
    const loop = (this.running && this.#source.loop) || null;
    if (viewport.loop === loop && viewport.recording === needsPedal) return;
    viewport.loop = loop;
    viewport.recording = needsPedal;
    viewport.refit();
    this.dispatchEvent(new Event("refitted"));
  }

  /** Seconds by which a whole screen turns early, if the source has a forecast. */
  get #lead() {
    const { turn, lead } = this.#open.piece.view;
    return turn === "screen" && !this.needsPedal ? lead : 0;
  }

  get #endIsWithinLead() {
    const { forecast, loop } = this.#source;
    if (!forecast || loop || !this.#lead) return false;
    return forecast.timeOf({ step: this.#stepCount, part: 0 }) - this.#lead <= wallTime();
  }

  /** @param {Position} [position] */
  #follow(position = this.#source.position()) {
    const { forecast, status } = this.#source;
    const early = forecast && status !== "waiting" && this.#lead > 0;
    this.#open.turner.follow(position, early ? forecast.positionIn(this.#lead) : position);
  }

  #correctToMarker() {
    const { turner } = this.#open;
    this.#source.correct(turner.positionOf(turner.stop));
  }

  /** Tick again when the next thing is due to show. */
  #scheduleTick() {
    const { turner, piece } = this.#open;
    if (piece.view.turn === "scroll" && !document.hidden) {
      const frame = requestAnimationFrame(() => this.tick());
      this.#cancelTick = () => cancelAnimationFrame(frame);
      return;
    }
    const { forecast } = this.#source;
    const now = wallTime();
    const due = forecast
      ? [
          forecast.timeOf(turner.positionOf(turner.stop + 1)),
          forecast.timeOf(turner.positionOf(turner.shownStop + 1)) - this.#lead,
          ...forecast.eventTimes(MAX_TICK_GAP),
        ]
      : [];
    const wait = Math.min(MAX_TICK_GAP, ...due.map((at) => at - now).filter((left) => left > 0));
    const timer = setTimeout(() => this.tick(), Math.ceil(1000 * wait));
    this.#cancelTick = () => clearTimeout(timer);
  }
}
