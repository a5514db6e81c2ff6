/** Keeps the clock and the desk together: the clock turns the music, and the player puts the clock right. */

import { clamp } from "./markings/coordinates.js";
import { Clock } from "./time/clock.js";
import { pedalledTime } from "./time/pedal-correction.js";
import { TempoAdjuster } from "./time/tempo-adjuster.js";
import { EPSILON, Timetable } from "./time/timetable.js";
import { TimingRecorder } from "./time/timing-recorder.js";
import { stopAt } from "./turning/reading-order.js";

/** @import { Viewport, OpenPiece } from "./viewport.js" */
/** @import { Loop } from "./time/clock.js" */
/** @import { Beat } from "./time/timetable.js" */
/** @import { Cell } from "./types.js" */

const LONGEST_SLEEP = 0.25; // seconds
const LONGEST_BEAT = 6;

/** Fires "tick" whenever anything may have moved, and "ended" with the time of day in `detail`. */
export class Player extends EventTarget {
  clock = new Clock();
  /** True while the next press of the pedal starts the clock. */
  armed = false;
  /** True once the clock has played the last bar. */
  finished = false;
  /** @type {TimingRecorder | null} */
  lesson = null;
  /** The beat that sounded last. @type {Beat | null} */
  beat = null;
  #pull = new TempoAdjuster();
  #cancel = () => {};

  /** @param {Viewport} viewport */
  constructor(viewport) {
    super();
    this.viewport = viewport;
  }

  get running() {
    return this.clock.run !== null;
  }

  get playable() {
    return this.clock.table.steps.length > 0;
  }

  /** Only for use while `playable`, or once `viewport.open` has been checked. */
  get #open() {
    return /** @type {OpenPiece} */ (this.viewport.open);
  }

  /** Take up what is on the desk. @param {boolean} fresh another piece, not a new layout of the same */
  loadPiece(fresh) {
    const { clock, viewport } = this;
    const table = viewport.open?.piece.timetable() ?? new Timetable([]);
    const reordered = table.steps.length !== clock.table.steps.length;
    if (fresh || reordered) {
      this.lesson = clock.loop = viewport.loop = null;
      viewport.recording = this.finished = false;
    }
    if (fresh) {
      clock.pause();
      clock.speed = clock.adjustment = 1;
    }
    clock.retime({ table });
    if (viewport.open && (fresh || reordered || !this.running)) this.#setClock();
    this.tick();
  }

  /** @param {{countIn?: boolean, at?: number}} [how] */
  play(how) {
    if (!this.playable) return;
    if (this.finished) this.clock.seek(0);
    this.armed = this.finished = false;
    this.clock.play(how);
    this.#pull.restart(this.clock.time, this.clock.run?.start ?? 0);
    this.tick();
  }

  pause() {
    this.armed = false;
    this.clock.pause(this.#limited(this.clock.time));
    if (this.lesson) {
      const { learned } = this.lesson;
      this.lesson = null;
      if (learned.size) this.#open.piece.saveTiming(learned);
      this.clock.retime({ table: this.#open.piece.timetable(), speed: 1, adjustment: 1 });
      this.dispatchEvent(new CustomEvent("learned", { detail: learned.size }));
    }
    this.tick();
  }

  /** @param {Loop | null} loop */
  setLoop(loop) {
    this.clock.loop = loop;
    const { step } = this.clock.position();
    this.goTo(loop && (step < loop.first || step > loop.last || !this.running) ? loop.first : step);
  }

  learn() {
    this.pause();
    const { clock } = this;
    clock.loop = null;
    const from = this.finished ? 0 : clock.table.timeOf(clock.position().step);
    this.goTo(clock.table.locate(from).step);
    this.lesson = new TimingRecorder(clock.table, from, () =>
      this.#open.turner.turnTimes(clock.table, false),
    );
    this.tick();
  }

  /** @param {number} step */
  goTo(step) {
    const { clock } = this;
    if (this.lesson) this.pause();
    if (clock.loop && (step < clock.loop.first || step > clock.loop.last)) clock.loop = null;
    if (clock.run) clock.run.pass = 0;
    this.#putAt(clock.table.timeOf(step));
    if (!this.running) this.#open.turner.follow({ step, part: 0 });
    this.tick();
  }

  /** A tap on a measure. At rest only the marker moves. @param {Cell} cell */
  touch(cell) {
    const { turner } = this.#open;
    const stop = turner.stopOf(cell);
    if (stop < 0) return;
    turner.stop = stop;
    this.#putAt(turner.timeOf(this.clock.table, stop));
    this.tick();
  }

  /** A pedal, a swipe or a tap at the edge. @param {1 | -1} direction @returns {boolean} false at either end */
  press(direction) {
    if (!this.viewport.open) return false;
    const { turner } = this.#open;
    if (this.lesson) this.#teach(this.lesson, direction);
    else if (this.running) this.#correct(direction);
    else if (this.armed && direction > 0 && this.playable) {
      if (turner.find(turner.frame(), turner.marked)) this.play();
      else this.goTo(turner.step); // nobody can start a movement that is not in view yet
    } else if ((this.finished && direction > 0) || !turner.turn(direction)) return false;
    else this.moved();
    this.tick();
    return true;
  }

  /** The music was moved by hand. */
  moved() {
    this.armed = this.finished = false;
    this.#setClock();
    this.tick();
  }

  tick() {
    this.#cancel();
    const { clock, viewport } = this;
    const { run } = clock;
    const ended = this.lesson ? null : clock.advance();
    const loop = clock.run && clock.loop;
    if (viewport.loop !== loop || viewport.recording !== (this.lesson !== null)) {
      Object.assign(viewport, { loop, recording: this.lesson !== null });
      viewport.refit();
      this.dispatchEvent(new Event("refitted"));
    }
    if (run) this.#follow(ended ? run.until - 2 * EPSILON : clock.time);
    if (ended === "movement") {
      this.#open.turner.stop = stopAt(this.#open.turner.order, clock.position());
      [this.armed, clock.adjustment] = [true, 1];
    }
    this.finished ||= ended === "piece";
    const now = clock.now();
    this.beat = (clock.run && clock.beats(clock.run, now - LONGEST_BEAT, now + EPSILON).at(-1)) ?? null;
    const early = !!run && !loop && this.#lead > 0 && clock.when(run, clock.table.end) - this.#lead <= now;
    viewport.paint({
      running: !!run,
      showUpcoming: early,
      count: clock.counting && this.beat ? `${this.beat.count}` : "",
    });
    if (clock.run) this.#sleep(clock.run);
    this.dispatchEvent(new Event("tick"));
    if (run && ended === "piece")
      this.dispatchEvent(new CustomEvent("ended", { detail: clock.when(run, run.until) }));
  }

  /** Seconds by which a whole screen turns early. */
  get #lead() {
    const { turn, lead } = this.#open.piece.view;
    return turn === "screen" && !this.lesson ? lead : 0;
  }

  /** In a lesson the clock waits for the player at the end of each line. @param {number} time */
  #limited(time) {
    return this.lesson?.presses.length ? Math.min(time, this.lesson.awaited - 2 * EPSILON) : time;
  }

  /** @param {number} time */
  #follow(time) {
    const { clock } = this;
    const now = { ...clock.table.locate(this.#limited(time)), pass: clock.run?.pass };
    this.#open.turner.follow(
      now,
      this.#lead && clock.run && !clock.counting ? clock.position(this.#lead) : now,
    );
  }

  /** Wake for the next thing that shows. @param {import("./time/clock.js").Run} run */
  #sleep(run) {
    const { clock } = this;
    const { turner, piece } = this.#open;
    if (piece.view.turn === "scroll" && !document.hidden) {
      const frame = requestAnimationFrame(() => this.tick());
      this.#cancel = () => cancelAnimationFrame(frame);
      return;
    }
    const now = clock.now();
    const after = (/** @type {number} */ stop) => clock.when(run, turner.timeOf(clock.table, stop + 1));
    const beats = clock.beats(run, now + EPSILON, now + LONGEST_SLEEP).map(({ at }) => at);
    const due = [
      after(turner.stop),
      after(turner.shownStop) - this.#lead,
      clock.when(run, run.until),
      ...beats,
    ];
    const wait = Math.min(LONGEST_SLEEP, ...due.map((at) => at - now).filter((left) => left > 0));
    const timer = setTimeout(() => this.tick(), Math.ceil(1000 * wait));
    this.#cancel = () => clearTimeout(timer);
  }

  #setClock() {
    const { turner } = this.#open;
    this.clock.seek(turner.timeOf(this.clock.table, turner.stop));
  }

  /** @param {number} time */
  #putAt(time) {
    this.finished = false;
    this.clock.seek(time);
    this.#pull.restart(time, this.clock.now());
  }

  /** @param {1 | -1} direction */
  #correct(direction) {
    const { clock } = this;
    const { turner, piece } = this.#open;
    const { from, until } = /** @type {import("./time/clock.js").Run} */ (clock.run);
    if (clock.counting && direction > 0) return this.#putAt(from);
    const whole = piece.view.turn === "screen";
    const screens = whole
      ? { starts: turner.turnTimes(clock.table, true), lead: this.#lead * clock.rate }
      : null;
    const found = pedalledTime(
      direction,
      { time: clock.time, from, until },
      turner.turnTimes(clock.table, false),
      screens,
    );
    const time = Math.min(found, until - 3 * EPSILON);
    if (direction < 0) return this.#putAt(time);
    clock.retime({
      adjustment: clamp(clock.adjustment * this.#pull.correct(time, clock.now(), clock.rate), 0.5, 2),
    });
    clock.seek(time);
  }

  /** @param {TimingRecorder} lesson @param {1 | -1} direction */
  #teach(lesson, direction) {
    const { clock } = this;
    const time = Math.min(lesson.press(direction, clock.now()), lesson.end - 3 * EPSILON);
    if (!lesson.presses.length) clock.pause();
    else if (!this.running) clock.play({ countIn: false });
    clock.seek(time);
    this.#follow(time);
    if (!lesson.done) return;
    this.pause();
    this.goTo(clock.table.locate(lesson.from).step);
  }
}
