/** Applies a player's saved metre, tempos and timing to the steps, as stand/sets/apply_practice.py does. */

import { Timetable } from "./timetable.js";

/** @import { Place, Practice, Step } from "../types.js" */
/** @typedef {(place: Place) => number | undefined} MeasureAt */

/** The tempo that the player has set for a movement, if any.
 * @param {Pick<Practice, "tempo" | "tempos">} practice @param {Step} first the movement's first step
 * @param {MeasureAt} measureAt */
export function ownTempo({ tempo, tempos }, first, measureAt) {
  return first.wait ? (tempos.find(([place]) => measureAt(place) === first.measure)?.[1] ?? null) : tempo;
}

/** A time through a repeat that was never recorded takes the timing of another.
 * @param {Step[]} steps @param {Practice} practice @param {MeasureAt} measureAt */
export function practiceTimetable(steps, practice, measureAt) {
  /** @type {Map<string, number>} */
  const learned = new Map();
  for (const [place, time, seconds] of practice.follow_timing ? practice.timing : []) {
    const measure = measureAt(place);
    learned.set(`${measure}/${time}`, seconds).set(`${measure}`, seconds);
  }
  return new Timetable(steps, {
    metre: practice.metre,
    tempo: (first) => ownTempo(practice, first, measureAt),
    learned: ({ measure, time }) => learned.get(`${measure}/${time}`) ?? learned.get(`${measure}`),
  });
}
