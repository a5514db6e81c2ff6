/** What a press of the pedal means while the clock runs. All times are seconds of music. */

import { HAIR } from "./timetable.js";

/** A press within this share of a line is for its start: the clock was only a little ahead. */
const JUST_BEGUN = 0.4;
/** A press so soon after a screen turned by itself was for that turn, and must not make a second. */
const JUST_TURNED = 1.5;

/**
 * Return where the player is.
 * @param {1 | -1} way
 * @param {{time: number, from: number, until: number}} clock `from` is where it was last started or put right
 * @param {number[]} lines when each begins
 * @param {{starts: number[], lead: number} | null} screens for whole-screen turns
 */
export function pedalled(way, { time, from, until }, lines, screens) {
  const lead = screens?.lead ?? 0;
  const starts = (screens?.starts ?? lines).filter((start) => start < until - HAIR);
  const index = starts.findLastIndex((start) => start <= time + lead + HAIR);
  const [start, end] = [starts[index] ?? from, starts[index + 1] ?? until];
  const recent = time + lead - start < (screens ? JUST_TURNED : JUST_BEGUN * (end - start));
  if (way < 0) {
    return screens || recent ? (lines.findLast((line) => line < start - lead - HAIR) ?? lines[0]) : start;
  }
  if (recent && start - lead > from + HAIR) return start - lead;
  return end < until ? end - lead : until;
}
