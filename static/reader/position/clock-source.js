/** The clock as a source of the player's position, with the pedal to put it right. */

import { clamp } from "../../shared/numbers.js";
import { pedalledTime } from "../time/pedal-correction.js";
import { TempoAdjuster } from "../time/tempo-adjuster.js";
import { EPSILON, JUST_BEFORE, Timetable } from "../time/timetable.js";
import { TimingRecorder } from "../time/timing-recorder.js";

/** @import { ProgrammePiece } from "../programme-piece.js" */
/** @import { Clock, Run } from "../time/clock.js" */
/** @import { Position } from "../types.js" */
/** @import { Ending, Forecast, PieceChange, PositionSource, StartOptions, TurnPoints } from "./source.js" */

const MAX_BEAT_LENGTH = 6; // seconds
const END_MARGIN = 3 * EPSILON; // seconds before the end of a run, beyond which the pedal does not go
const ADJUSTMENT = { min: 0.5, max: 2 }; // factors by which pedalling may change the tempo

/**
 * Fires "recorded" when a recording of the player's timing ends, with the seconds by step in `detail`.
 * @implements {PositionSource}
 */
export class ClockSource extends EventTarget {
  #clock;
  #adjuster = new TempoAdjuster();
  /** @type {TimingRecorder | null} */
  #recorder = null;

  /** @param {Clock} clock */
  constructor(clock) {
    super();
    this.#clock = clock;
  }

  get status() {
    return !this.#clock.run ? "stopped" : this.#clock.counting ? "waiting" : "following";
  }

  position() {
    return { ...this.#clock.table.locate(this.#time), pass: this.#clock.run?.pass };
  }

  /** @returns {Ending | null} */
  advance() {
    const clock = this.#clock;
    const { run } = clock;
    const of = this.#recorder ? null : clock.advance();
    if (!run || !of) return null;
    const at = clock.when(run, run.until);
    if (of === "movement") clock.adjustment = 1;
    return { of, last: clock.table.locate(run.until - JUST_BEFORE), at };
  }

  /** @param {ProgrammePiece | null} piece @param {PieceChange} change */
  load(piece, change) {
    const clock = this.#clock;
    if (change !== "layout") this.#recorder = clock.loop = null;
    if (change === "piece") {
      clock.pause();
      clock.speed = clock.adjustment = 1;
    }
    clock.retime({ table: piece?.timetable() ?? new Timetable([]) });
  }

  /** @param {StartOptions} options */
  start({ at, attacca }) {
    const clock = this.#clock;
    clock.play({ at, countIn: !attacca });
    this.#adjuster.restart(clock.time, clock.run?.start ?? 0);
  }

  stop() {
    const recorder = this.#recorder;
    this.#clock.pause(this.#time);
    this.#recorder = null;
    if (recorder) this.dispatchEvent(new CustomEvent("recorded", { detail: recorder.timing }));
  }

  /** @param {Position} position */
  jumpTo(position) {
    const clock = this.#clock;
    const { step } = position;
    if (this.#recorder) this.stop();
    if (clock.loop && (step < clock.loop.first || step > clock.loop.last)) clock.loop = null;
    if (clock.run) clock.run.pass = 0;
    this.correct(position);
  }

  /** @param {Position} position */
  correct(position) {
    this.#seek(this.#musicTime(position));
  }

  /** @param {1 | -1} direction @param {TurnPoints} turns */
  pedal(direction, turns) {
    if (this.#recorder) this.#recordPress(this.#recorder, direction);
    else if (this.#clock.run) this.#correctByPedal(this.#clock.run, direction, turns);
  }

  /** Record the player's timing, from the present place to the end of the movement.
   * @param {() => Position[]} lines where each begins; they change with the layout */
  record(lines) {
    const { table, time } = this.#clock;
    this.#recorder = new TimingRecorder(table, time, () => lines().map((line) => this.#musicTime(line)));
  }

  /** @returns {Forecast | null} */
  get forecast() {
    const clock = this.#clock;
    const { run } = clock;
    if (!run) return null;
    return {
      positionIn: (seconds) => clock.position(seconds),
      timeOf: (position) => clock.when(run, this.#musicTime(position)),
      eventTimes: (seconds) => {
        const now = clock.now();
        const beats = clock.beats(run, now + EPSILON, now + seconds);
        return [clock.when(run, run.until), ...beats.map(({ at }) => at)];
      },
    };
  }

  get beat() {
    const clock = this.#clock;
    const now = clock.now();
    return (clock.run && clock.beats(clock.run, now - MAX_BEAT_LENGTH, now + EPSILON).at(-1)) ?? null;
  }

  get loop() {
    return this.#clock.loop;
  }

  get rate() {
    return this.#clock.rate;
  }

  get pedalPrompt() {
    return this.#recorder?.prompt ?? null;
  }

  /** Seconds of music. While recording, the clock waits for the player at the end of each line. */
  get #time() {
    const { time } = this.#clock;
    return this.#recorder?.presses.length ? Math.min(time, this.#recorder.awaited - JUST_BEFORE) : time;
  }

  /** @param {Position} position */
  #musicTime({ step, part }) {
    return this.#clock.table.timeOf(step, part);
  }

  /** Move for a reason that says nothing about the tempo. @param {number} time */
  #seek(time) {
    this.#clock.seek(time);
    this.#adjuster.restart(time, this.#clock.now());
  }

  /** @param {Run} run @param {1 | -1} direction @param {TurnPoints} turns */
  #correctByPedal({ from, until }, direction, { lines, screens, lead }) {
    const clock = this.#clock;
    if (clock.counting && direction > 0) return this.#seek(from);
    const times = (/** @type {Position[]} */ positions) => positions.map((each) => this.#musicTime(each));
    const found = pedalledTime(
      direction,
      { time: clock.time, from, until },
      times(lines),
      screens && { starts: times(screens), lead: lead * clock.rate },
    );
    const time = Math.min(found, until - END_MARGIN);
    if (direction < 0) return this.#seek(time);
    const adjustment = clock.adjustment * this.#adjuster.correct(time, clock.now(), clock.rate);
    clock.retime({ adjustment: clamp(adjustment, ADJUSTMENT.min, ADJUSTMENT.max) });
    clock.seek(time);
  }

  /** @param {TimingRecorder} recorder @param {1 | -1} direction */
  #recordPress(recorder, direction) {
    const clock = this.#clock;
    const time = Math.min(recorder.press(direction, clock.now()), recorder.end - END_MARGIN);
    if (!recorder.presses.length) clock.pause();
    else if (!clock.run) clock.play({ countIn: false });
    clock.seek(time);
    if (recorder.done) this.jumpTo({ step: recorder.table.locate(recorder.from).step, part: 0 });
  }
}
