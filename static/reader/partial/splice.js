/** Puts the lines that are on the screen into the plan of the whole score, in place of its own. */

import { barOf, stepOf } from "../find-measure.js";
import { nearestBar } from "../markings/coordinates.js";

/** @import { Line, Place, Plan, Step } from "../types.js" */
/** Measures `first` to `last` of the whole score, which are `shift` later there than in the plan shown.
 * `step` is where it plays the first, or -1 if it does not then play them all straight through.
 * @typedef {{first: number, last: number, shift: number, step: number, places: [Place, Place]}} Passage */

const MAX_BAR_LINE_SHIFT = 0.5; // staff spaces between two readings of the same measure

/** Find the measures of some lines in the whole score.
 * @param {Plan} whole @param {Plan} shown @param {Line[]} lines @param {Step} now the step being played
 * @returns {Passage | null} null if it has other bar lines there */
export function findPassage(whole, shown, lines, now) {
  const bars = lines.flatMap(({ cells }) => cells).map(({ measure }) => barOf(shown, measure));
  const onPage = whole.bars.filter(({ place }) => place[0] === bars[0]?.place[0]);
  const opening = bars.length ? nearestBar(onPage, bars[0].place) : undefined;
  if (!opening) return null;
  const shift = opening.index - bars[0].index;
  const alike = bars.every(({ index, place, right }) => {
    const found = barOf(whole, index + shift);
    return found?.place[0] === place[0] && Math.abs(found.right - right) < MAX_BAR_LINE_SHIFT;
  });
  const [first, last] = [opening.index, bars[bars.length - 1].index + shift];
  if (!alike) return null;
  const step = stepOf(whole, now.measure + shift, now.time) - (now.measure + shift - first);
  const straight = bars.every(
    ({ index }) => whole.steps[step + index + shift - first]?.measure === index + shift,
  );
  return {
    first,
    last,
    shift,
    step: straight ? step : -1,
    places: [opening.place, barOf(whole, last).place],
  };
}

/** @param {Plan} whole @param {Line[]} lines @param {Passage} passage
 * @returns {{plan: Plan, copies: Map<Line, Line>} | null} null unless its own lines break at both ends */
export function spliced(whole, lines, { first, last, shift, step }) {
  if (!whole.written && step < 0) return null;
  const [from, to] = whole.written ? [first, last] : [step, step + last - first];
  /** @param {Line} line */
  const within = ({ cells }) =>
    cells.map((cell) => (whole.written ? cell.measure : cell.step)).map((at) => from <= at && at <= to);
  let start = whole.lines.findIndex((line) => within(line).includes(true));
  let end = whole.lines.findLastIndex((line) => within(line).includes(true)) + 1;
  if (start < 0 || whole.lines.slice(start, end).some((line) => within(line).includes(false))) return null;

  // Titles and footnotes that are among the kept lines would be there twice.
  const pages = new Set(lines.filter(({ cells }) => !cells.length).map(({ page }) => page));
  const isDouble = (/** @type {Line | undefined} */ line) =>
    line && !line.cells.length && pages.has(line.page);
  if (!lines[0].cells.length) while (isDouble(whole.lines[start - 1])) start--;
  if (!lines[lines.length - 1].cells.length) while (isDouble(whole.lines[end])) end++;
  const others = whole.lines.slice(start, end).filter((line) => !line.cells.length && !isDouble(line));

  /** @param {Line} line @returns {[Line, Line]} */
  const copied = (line) => {
    const cells = line.cells.map((cell) => {
      const measure = cell.measure + shift;
      return { ...cell, measure, step: Math.max(0, step) + measure - first };
    });
    return [line, { ...line, cells }];
  };
  const copies = new Map(lines.map(copied));
  const all = [...whole.lines.slice(0, start), ...copies.values(), ...others, ...whole.lines.slice(end)];
  return { plan: { ...whole, lines: all }, copies };
}
