/** What a press of the pedal means while the clock runs. All times are seconds of music. */

import { EPSILON } from "./timetable.js";

/** A press within this share of a line is for its start: the clock was only a little ahead. */
const LINE_START_SHARE = 0.4;
/** A press so soon after a screen turned by itself was for that turn, and must not make a second. */
const RECENT_TURN = 1.5; // seconds

/**
 * Return where the player is.
 * @param {1 | -1} direction
 * @param {{time: number, from: number, until: number}} clock `from` is where it was last started or put right
 * @param {number[]} lines when each begins
 * @param {{starts: number[], lead: number} | null} screens for whole-screen turns
 */
export function pedalledTime(direction, { time, from, until }, lines, screens) {
  const lead = screens?.lead ?? 0;
  const starts = (screens?.starts ?? lines).filter((start) => start < until - EPSILON);
  const index = starts.findLastIndex((start) => start <= time + lead + EPSILON);
  const [start, end] = [starts[index] ?? from, starts[index + 1] ?? until];
  const recent = time + lead - start < (screens ? RECENT_TURN : LINE_START_SHARE * (end - start));
  if (direction < 0) {
    return screens || recent ? (lines.findLast((line) => line < start - lead - EPSILON) ?? lines[0]) : start;
  }
  if (recent && start - lead > from + EPSILON) return start - lead;
  return end < until ? end - lead : until;
}
