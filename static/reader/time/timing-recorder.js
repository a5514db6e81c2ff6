/** Records the player's timing: they play a movement, and press the pedal as each line begins. */

import { EPSILON } from "./timetable.js";

/** @import { Timetable } from "./timetable.js" */

export class TimingRecorder {
  /** @type {{time: number, now: number}[]} */
  presses = [];

  /** @param {Timetable} table @param {number} from @param {() => number[]} lines when each begins */
  constructor(table, from, lines) {
    this.table = table;
    this.from = from;
    this.end = table.movementEnd(from);
    this.lines = lines;
  }

  /** The time that the next press stands for. */
  get awaited() {
    const last = this.presses.at(-1);
    if (!last) return this.from;
    return Math.min(this.end, this.lines().find((start) => start > last.time + EPSILON) ?? this.end);
  }

  get done() {
    return this.presses.at(-1)?.time === this.end;
  }

  get prompt() {
    if (!this.presses.length) return "Press the pedal or tap as you play the first note";
    return this.awaited === this.end ? "Press as the last bar ends" : "Press as each line begins";
  }

  /** The back pedal undoes a press made by mistake. @param {1 | -1} direction @param {number} now
   * @returns {number} where the player is */
  press(direction, now) {
    if (direction > 0) this.presses.push({ time: this.awaited, now });
    else this.presses.pop();
    return this.presses.at(-1)?.time ?? this.from;
  }

  /** Seconds by step. */
  get timing() {
    return secondsByStep(this.table, this.presses);
  }
}

/**
 * Share out the time between presses among the measures, in proportion to their lengths.
 * @param {Timetable} table
 * @param {{time: number, now: number}[]} presses where the music was, and when
 * @returns {Map<number, number>} seconds for each step that was played whole
 */
function secondsByStep(table, presses) {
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
