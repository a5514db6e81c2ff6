/** "Learn my timing": the player goes through a movement, and presses as each line begins. */

import { learnTiming } from "./tempo-adjuster.js";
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

  /** Back takes back a press made by mistake. @param {1 | -1} direction @param {number} now
   * @returns {number} where the player is */
  press(direction, now) {
    if (direction > 0) this.presses.push({ time: this.awaited, now });
    else this.presses.pop();
    return this.presses.at(-1)?.time ?? this.from;
  }

  get learned() {
    return learnTiming(this.table, this.presses);
  }
}
