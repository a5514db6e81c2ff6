/** Three ways to take the pace from the player: taps, corrections by pedal, and a whole run-through. */

import { HAIR } from "./timetable.js";

/** @import { Timetable } from "./timetable.js" */

const TAPS = 8;
const LONGEST_TAP = 3;
/** Beyond this ratio a press means "I am somewhere else", not "I am faster". */
const PLAUSIBLE = 1.6;
const IN_TIME = 0.02;

export class TapTempo {
  /** @type {number[]} */
  #taps = [];

  /** @param {number} now @returns {number | null} beats a minute, from the second tap on */
  tap(now) {
    const going = now - (this.#taps.at(-1) ?? -Infinity) < LONGEST_TAP;
    this.#taps = [...(going ? this.#taps : []), now].slice(-TAPS);
    return now > this.#taps[0] ? (60 * (this.#taps.length - 1)) / (now - this.#taps[0]) : null;
  }
}

export class TempoPull {
  /** @type {{time: number, now: number} | null} */
  #last = null;
  #leaning = 0;

  /** The player is at `time` now, for a reason that says nothing about the pace.
   * @param {number} time @param {number} now */
  restart(time, now) {
    this.#last = { time, now };
    this.#leaning = 0;
  }

  /** One correction may be a breath. From the second in one direction on, go half way to the player.
   * @param {number} time @param {number} now @param {number} rate the clock's @returns {number} a factor */
  correct(time, now, rate) {
    const [last, leaning] = [this.#last, this.#leaning];
    this.restart(time, now);
    const ratio = last ? (time - last.time) / (now - last.now) / rate : 1;
    if (!(ratio > 1 / PLAUSIBLE && ratio < PLAUSIBLE) || Math.abs(ratio - 1) < IN_TIME) return 1;
    this.#leaning = Math.sign(ratio - 1);
    return this.#leaning === leaning ? Math.sqrt(ratio) : 1;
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
  const heard = (time) => {
    const index = presses.findIndex((press, at) => at > 0 && press.time >= time - HAIR);
    const [a, b] = [presses[index - 1], presses[index]];
    return a.now + ((time - a.time) / (b.time - a.time)) * (b.now - a.now);
  };
  for (const [index, { start, seconds }] of table.steps.entries()) {
    if (start > first.time - HAIR && start + seconds < last.time + HAIR) {
      learned.set(index, heard(start + seconds) - heard(start));
    }
  }
  return learned;
}
