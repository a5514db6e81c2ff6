/** The notes that sound in a stretch of the clock's time. */

import { EPSILON } from "../time/timetable.js";

/** @import { Clock, Run } from "../time/clock.js" */
/** @import { Notes } from "../types.js" */

/**
 * @param {Clock} clock @param {Run} run @param {Notes} notes
 * @param {number} after @param {number} before wall times
 * @returns {{midi: number, staff: number, at: number, seconds: number}[]}
 */
export function dueNotes(clock, run, notes, after, before) {
  const { steps } = clock.table;
  /** When so many written quarter notes from a step's start are over. What lasts to a hold lasts through it.
   * @param {number} index @param {number} quarters @returns {number} */
  const timeOf = (index, quarters) => {
    const { start, seconds, quarter, length, written, measure } = steps[index];
    if (quarters < written - EPSILON) return start + (quarters * quarter * length) / written;
    const tiedOn = quarters > written + EPSILON && steps[index + 1]?.measure === measure + 1;
    return tiedOn ? timeOf(index + 1, quarters - written) : start + seconds;
  };
  return clock.steps(run, after, before).flatMap((index) => {
    const { measure, start } = steps[index];
    // A tied note is struck when what it is tied from was not played.
    const carried = start > run.from + EPSILON && steps[index - 1]?.measure === measure - 1;
    return (notes.measures[measure] ?? []).flatMap(({ midi, staff, onset, duration, tied }) => {
      const [from, until] = [timeOf(index, onset), Math.min(run.until, timeOf(index, onset + duration))];
      const at = clock.when(run, from);
      if ((tied && carried) || from < run.from - EPSILON || at < after || at >= before) return [];
      return [{ midi, staff, at, seconds: clock.when(run, until) - at }];
    });
  });
}
