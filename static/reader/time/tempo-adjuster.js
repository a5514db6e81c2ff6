/** Three ways to take the pace from the player: taps, corrections by pedal, and a whole run-through. */

import { EPSILON } from "./timetable.js";

/** @import { Timetable } from "./timetable.js" */

const MAX_TAPS = 8;
const MAX_TAP_GAP = 3;
/** Beyond this ratio a press means "I am somewhere else", not "I am faster". */
const MAX_TEMPO_RATIO = 1.6;
const TEMPO_TOLERANCE = 0.02;

export class TapTempo {
  /** @type {number[]} */
  #taps = [];

  /** @param {number} now @returns {number | null} beats a minute, from the second tap on */
  tap(now) {
    const going = now - (this.#taps.at(-1) ?? -Infinity) < MAX_TAP_GAP;
    this.#taps = [...(going ? this.#taps : []), now].slice(-MAX_TAPS);
    return now > this.#taps[0] ? (60 * (this.#taps.length - 1)) / (now - this.#taps[0]) : null;
  }
}

export class TempoAdjuster {
  /** @type {{time: number, now: number} | null} */
  #last = null;
  #lastSign = 0;

  /** The player is at `time` now, for a reason that says nothing about the pace.
   * @param {number} time @param {number} now */
  restart(time, now) {
    this.#last = { time, now };
    this.#lastSign = 0;
  }

  /** One correction may be a breath. From the second in one direction on, go half way to the player.
   * @param {number} time @param {number} now @param {number} rate the clock's @returns {number} a factor */
  correct(time, now, rate) {
    const [last, lastSign] = [this.#last, this.#lastSign];
    this.restart(time, now);
    const ratio = last ? (time - last.time) / (now - last.now) / rate : 1;
    if (!(ratio > 1 / MAX_TEMPO_RATIO && ratio < MAX_TEMPO_RATIO) || Math.abs(ratio - 1) < TEMPO_TOLERANCE)
      return 1;
    this.#lastSign = Math.sign(ratio - 1);
    return this.#lastSign === lastSign ? Math.sqrt(ratio) : 1;
  }
}

/**
 * Share out the time between presses among the measures, in proportion to their lengths.
 * @param {Timetable} table
 * @param {{time: number, now: number}[]} presses where the music was, and when
 * @returns {Map<number, number>} seconds for each step that was played whole
 */
export function learnTiming(table, presses) {
  const learned = new Map();
  if (presses.length < 2) return learned;
  const [first, last] = [presses[0], presses[presses.length - 1]];
  /** @param {number} time */
  const playedAt = (time) => {
    const index = presses.findIndex((press, at) => at > 0 && press.time >= time - EPSILON);
    const [a, b] = [presses[index - 1], presses[index]];
    return a.now + ((time - a.time) / (b.time - a.time)) * (b.now - a.now);
  };
  for (const [index, { start, seconds }] of table.steps.entries()) {
    if (start > first.time - EPSILON && start + seconds < last.time + EPSILON) {
      learned.set(index, playedAt(start + seconds) - playedAt(start));
    }
  }
  return learned;
}
