/** The notes that a tempo may count. */

/** @type {[number, string][]} in quarter notes */
export const BEATS = [
  [0.25, "Sixteenth"],
  [0.375, "Dotted sixteenth"],
  [0.5, "Eighth"],
  [0.75, "Dotted eighth"],
  [1, "Quarter"],
  [1.5, "Dotted quarter"],
  [2, "Half"],
  [3, "Dotted half"],
  [4, "Whole"],
  [6, "Dotted whole"],
];
