/** Joins the plans of single pages into one. It holds one unbroken run of them, and the rest as plain pages. */

import { barOf, pageOf } from "../find-measure.js";

/** @import { Turner } from "../turning/turner.js" */
/** @import { Line, PartialPlan, Plan, Size } from "../types.js" */

const LAST_BARS = 6; // of those that are read

/** @param {Turner} turner */
export const lineAt = ({ order, stop }) => order.visits[order.stops[stop].visit].row.line;

/** The position of the page that is being read. @param {Turner} turner */
export function pageAt(turner) {
  const { cell } = turner.order.stops[turner.stop];
  return cell ? pageOf(barOf(turner.plan, cell.measure)) : lineAt(turner).page;
}

/** Drawing a plain page holds up the reading, so it is fetched ahead only when it is about to be needed.
 * @param {Line} line @param {Turner} turner */
export function isWorthFetching(line, turner) {
  const nearEnd = lineAt(turner).unread || turner.plan.steps.length - turner.step <= LAST_BARS;
  return !line.unread || (nearEnd && line.page === pageAt(turner) + 1);
}

/** A plan in which no page is reflowed yet.
 * @param {Plan} plain what the server gives for a score that is not prepared
 * @param {Size & Record<string, unknown>} request @returns {PartialPlan} */
export function unreadPlan(plain, request) {
  const reflowed = request.view === "reflowed";
  // Among reflowed lines each fills a screen. With no crop it takes no marks, which could not be placed.
  const shape = reflowed && { width: plain.width, height: plain.height, crop: null };
  const lines = plain.lines.map((line) => ({ ...line, ...shape, unread: true }));
  const partial = { request, plain: lines, first: lines[0].page, next: lines[0].page, counted: true };
  return { ...plain, view: reflowed ? "reflowed" : "pages", name: undefined, lines, partial };
}

/** The same with an empty run, which will begin at a page.
 * @param {PartialPlan} plan @param {number} page @param {boolean} counted whether its bars are counted from the start
 * @returns {PartialPlan} */
export function beginningAt(plan, page, counted) {
  const partial = { ...plan.partial, first: page, next: page, counted };
  const music = { steps: [], bars: [], shared: [], movements: [], rehearsal_marks: [] };
  return { ...plan, ...music, lines: partial.plain, kept: undefined, partial };
}

/** Add the next page to the run. The lines and steps that it has already stay as they are.
 * @param {PartialPlan} plan @param {Plan} page @returns {PartialPlan} */
export function withNextPage(plan, page) {
  const { plain, first, next } = plan.partial;
  const count = plan.bars.length;
  const opens = page.movements[0]?.first === 0;
  const movement = plan.steps.at(-1)?.movement ?? 0;
  const quarters = plan.steps.reduce((sum, { length }) => sum + length, 0);
  // A run in mid-book has a tempo of its own, as a later movement has.
  const waits = count ? opens : first > plain[0].page;

  const steps = page.steps.map((step, index) => ({
    ...step,
    measure: count + step.measure,
    movement: movement + step.movement,
    wait: index ? step.wait : waits,
  }));
  const shared = (page.shared ?? []).map(([own, bar, time, beat, length, from, to, bars]) => [
    ...[movement + own, bar, time, beat, length],
    ...[quarters + from, quarters + to, bars],
  ]);
  const marks = (page.rehearsal_marks ?? []).map((mark) => ({ ...mark, measure: count + mark.measure }));
  /** @param {Line} line */
  const moved = (line) => ({
    ...line,
    url: `${page.pictures}&line=${line.key}`,
    cells: line.cells.map((cell) => ({ ...cell, measure: count + cell.measure, step: count + cell.step })),
  });
  /** @param {Line} line */
  const replaced = (line) => {
    if (!line.unread || line.page !== next) return [line];
    return page.lines.length ? page.lines.map(moved) : [{ ...line, unread: false }]; // a blank page
  };
  return {
    ...plan,
    lines: plan.lines.flatMap(replaced),
    steps: [...plan.steps, ...steps],
    bars: [...plan.bars, ...page.bars.map((bar) => ({ ...bar, index: count + bar.index }))],
    shared: [...(plan.shared ?? []), ...shared],
    movements: [...plan.movements, ...page.movements.map((it) => ({ ...it, first: count + it.first }))],
    rehearsal_marks: [...(plan.rehearsal_marks ?? []), ...marks],
    staff_count: plan.staff_count || page.staff_count,
    staff_size: count ? plan.staff_size : page.staff_size,
    partial: { ...plan.partial, next: next + 1 },
  };
}
