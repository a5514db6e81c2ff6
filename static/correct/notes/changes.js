// Turns what the player asks for into changes for the server.

import { clamp, minBy } from "../../shared/numbers.js";

/** @import { BarView, NoteChange, NoteView, Printed } from "./types.js" */

const CHORD_REACH = 0.8; // staff spaces within which a new note joins a chord
const MAX_STEP = 20; // steps from the middle line
const BAR_LINE_MARGIN = 0.5; // staff spaces that a new note keeps from a bar line

/** @type {[number, string][]} */
export const VALUES = [
  [8, "Breve"],
  [4, "Whole"],
  [2, "Half"],
  [1, "Quarter"],
  [0.5, "8th"],
  [0.25, "16th"],
  [0.125, "32nd"],
  [0.0625, "64th"],
];

/** @param {Printed} printed */
export function noteValueName({ value, dots, triplet, grace }) {
  const name = VALUES.find(([each]) => each === value)?.[1].toLowerCase();
  const words = [
    ["", "dotted", "double-dotted"][dots ?? 0],
    triplet && "triplet",
    name,
    grace && "grace note",
  ];
  return words.filter(Boolean).join(" ");
}

/**
 * Change one note.
 * @param {NoteView} note
 * @param {Partial<Printed>} fields
 * @returns {NoteChange}
 */
export function change({ staff, x, printed }, fields) {
  return { staff, x, old: printed, new: { ...printed, ...fields } };
}

/**
 * Change a note together with the others on its stem, which share its length.
 * @param {BarView} bar
 * @param {NoteView} note
 * @param {Partial<Printed>} fields
 */
export function changeChord(bar, note, fields) {
  const others = bar.marks.filter((other) => other.chord === note.chord && other !== note);
  return [note, ...others].map((each) => change(each, fields));
}

/**
 * Move a note to the next free line or space.
 * @param {BarView} bar
 * @param {NoteView} note
 * @param {1 | -1} direction
 */
export function move(bar, note, direction) {
  const taken = bar.marks.filter((other) => other.chord === note.chord).map((other) => other.printed.step);
  let step = note.printed.step + direction;
  while (taken.includes(step)) step += direction;
  return change(note, { step });
}

/**
 * Add a note or rest at a point. A note in line with a chord joins it.
 * @param {BarView} bar
 * @param {{x: number, y: number, rest: boolean}} wanted
 * @returns {NoteChange}
 */
export function add(bar, { x, y, rest }) {
  const distances = bar.staves.map(({ middle }) => Math.abs(middle - y));
  const staff = distances.indexOf(Math.min(...distances));
  const { middle, space } = bar.staves[staff];
  const step = clamp(Math.round((2 * (middle - y)) / space), -MAX_STEP, MAX_STEP);
  const near = nearestNote(
    bar.marks.filter((note) => note.staff === staff && !note.printed.rest && !note.printed.grace),
    x,
    y,
  );
  if (near && !rest && Math.abs(near.x - x) < CHORD_REACH) {
    return { staff, x: near.x, new: { ...near.printed, step, accidental: null, tie: false } };
  }
  const inside = Math.max(bar.left + BAR_LINE_MARGIN, Math.min(bar.right - BAR_LINE_MARGIN, x));
  return { staff, x: inside, new: { step, rest, value: near?.printed.value ?? 1 } };
}

/**
 * @param {NoteView[]} marks
 * @param {number} x
 * @param {number} y
 * @returns {NoteView | undefined}
 */
export function nearestNote(marks, x, y) {
  return minBy(marks, (note) => Math.hypot(note.x - x, note.y - y));
}
