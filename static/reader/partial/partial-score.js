/** A score that is still being prepared: tells the server which page is open, and fetches those it has read. */

import { timeoutSignal } from "../../shared/api.js";
import { clamp } from "../../shared/numbers.js";
import { request as get } from "../data/server-request.js";
import { beginningAt, unreadPlan, withNextPage } from "./joined-plan.js";

/** @import { PartialPlan, Plan, Size } from "../types.js" */
/** @typedef {{state: "reading" | "stopped" | "whole", read: number[]}} Preparation */

export const AWAITED_POLL_MS = 50;
const MAX_OPENING_WAIT_MS = 5000; // for the open page to be read, before it is shown plain
const TIMEOUT_MS = 10000;

/** Fires "change" when `awaited` is set. */
export class PartialScore extends EventTarget {
  /** True once the first screen has had to wait for its page. */
  awaited = false;
  /** As the server last told it. @type {Preparation} */
  preparation = { state: "reading", read: [] };
  /** The pages in which no music could be looked for. They end a run, and stay plain. @type {Set<number>} */
  #failed = new Set();
  /** For a page, the reading that it carries on from, and whether that counts its bars from the start.
   * @type {Map<number, {after: string, counted: boolean}>} */
  #carried = new Map();
  /** The name of each reading, by its page and `after`. @type {Map<string, string>} */
  #readings = new Map();
  #url;
  #openPage;

  /** @param {string} entry @param {() => number} openPage */
  constructor(entry, openPage) {
    super();
    this.#url = `/api/reading/${entry}/pages`;
    this.#openPage = openPage;
  }

  /** Have a page read next, with those after it. @param {number} page */
  async ask(page) {
    const asking = { method: "PUT", body: JSON.stringify({ page }), signal: timeoutSignal(TIMEOUT_MS) };
    const response = await fetch(this.#url, asking);
    if (!response.ok) throw new Error(response.statusText);
    this.preparation = await response.json();
    return this.preparation;
  }

  /** @param {number} page */
  has(page) {
    return this.preparation.read.includes(page) && !this.#failed.has(page);
  }

  /** The plan to show in place of plain pages.
   * @param {Plan} plain @param {Size & Record<string, unknown>} request @param {Plan | null} shown
   * @returns {Promise<Plan | null>} null if the score is prepared by now */
  async planFor(plain, request, shown) {
    const page = clamp(this.#openPage(), plain.lines[0].page, plain.lines[plain.lines.length - 1].page);
    if (!(await this.ask(page).catch(() => null))) return plain; // it came from this device
    const reflowed = request.view === "reflowed";
    const due = performance.now() + (shown || !reflowed ? 0 : MAX_OPENING_WAIT_MS);
    while (this.preparation.state === "reading" && !this.has(page) && performance.now() < due) {
      if (!this.awaited) {
        this.awaited = true;
        this.dispatchEvent(new Event("change"));
      }
      await new Promise((resolve) => setTimeout(resolve, AWAITED_POLL_MS));
      await this.ask(page);
    }
    if (this.preparation.state === "whole") return null;
    if (this.preparation.state === "stopped" && !shown?.partial) return plain;

    // A new size has the same pages as the old one, and so the same steps.
    const { first = page, next = page } = shown?.partial ?? {};
    const [from, to] = first <= page && page < next ? [first, next - 1] : [page, page];
    let plan = this.beginAt(unreadPlan(plain, request), from);
    for (let at = from; reflowed && at <= to && this.has(plan.partial.next); at++)
      plan = await this.extend(plan);
    return plan;
  }

  /** @param {PartialPlan} plan @param {number} page */
  beginAt(plan, page) {
    return beginningAt(plan, page, this.#carried.get(page)?.counted ?? page === 0);
  }

  /** @param {PartialPlan} plan @returns {Promise<PartialPlan>} with one more page, if that has come out */
  async extend(plan) {
    const { next, request, counted } = plan.partial;
    const after = this.#carried.get(next)?.after ?? "";
    const reading = this.#readings.get(`${next} ${after}`) ?? "";
    const query = new URLSearchParams({ request: JSON.stringify(request), after, reading });
    /** @type {Plan} */
    const page = await (await get(`${this.#url}/${next}/plan?${query}`)).json();
    if (page.warning) {
      this.#failed.add(next);
      return plan;
    }
    this.#readings.set(`${next} ${after}`, page.revision);
    this.#carried.set(next + 1, { after: page.bars.length ? page.revision : after, counted });
    return withNextPage(plan, page);
  }
}
