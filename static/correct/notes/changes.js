// Turns what the player asks for into changes for the server.

/** @import { BarView, Change, Mark, Printed } from "./types.js" */

const IN_LINE = 0.8; // staff spaces within which a new note joins a chord
const FARTHEST = 20; // steps from the middle line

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
export function lengthName({ value, dots, triplet, grace }) {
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
 * @param {Mark} mark
 * @param {Partial<Printed>} fields
 * @returns {Change}
 */
export function change({ staff, x, printed }, fields) {
  return { staff, x, old: printed, new: { ...printed, ...fields } };
}

/**
 * Change a note together with the others on its stem, which share its length.
 * @param {BarView} bar
 * @param {Mark} mark
 * @param {Partial<Printed>} fields
 */
export function changeChord(bar, mark, fields) {
  const others = bar.marks.filter((other) => other.chord === mark.chord && other !== mark);
  return [mark, ...others].map((each) => change(each, fields));
}

/**
 * Move a note to the next free line or space.
 * @param {BarView} bar
 * @param {Mark} mark
 * @param {1 | -1} direction
 */
export function move(bar, mark, direction) {
  const taken = bar.marks.filter((other) => other.chord === mark.chord).map((other) => other.printed.step);
  let step = mark.printed.step + direction;
  while (taken.includes(step)) step += direction;
  return change(mark, { step });
}

/**
 * Add a note or rest at a point. A note in line with a chord joins it.
 * @param {BarView} bar
 * @param {{x: number, y: number, rest: boolean}} wanted
 * @returns {Change}
 */
export function add(bar, { x, y, rest }) {
  const distances = bar.staves.map(({ middle }) => Math.abs(middle - y));
  const staff = distances.indexOf(Math.min(...distances));
  const { middle, space } = bar.staves[staff];
  const step = Math.max(-FARTHEST, Math.min(FARTHEST, Math.round((2 * (middle - y)) / space)));
  const near = nearest(
    bar.marks.filter((mark) => mark.staff === staff && !mark.printed.rest && !mark.printed.grace),
    x,
    y,
  );
  if (near && !rest && Math.abs(near.x - x) < IN_LINE) {
    return { staff, x: near.x, new: { ...near.printed, step, accidental: null, tie: false } };
  }
  const inside = Math.max(bar.left + 0.5, Math.min(bar.right - 0.5, x));
  return { staff, x: inside, new: { step, rest, value: near?.printed.value ?? 1 } };
}

/**
 * @param {Mark[]} marks
 * @param {number} x
 * @param {number} y
 * @returns {Mark | undefined}
 */
export function nearest(marks, x, y) {
  /** @param {Mark} mark */
  const distance = (mark) => Math.hypot(mark.x - x, mark.y - y);
  return [...marks].sort((a, b) => distance(a) - distance(b))[0];
}
