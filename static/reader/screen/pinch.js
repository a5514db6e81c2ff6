/** Scales the music under two fingers, about the bar being read, until sharp lines of that size replace it. */

import { toast } from "../../shared/dom.js";
import { clamp } from "../../shared/numbers.js";
import { barBeingRead } from "../turning/bar-being-read.js";
import { nearestSize, STAFF_SIZES } from "../view-request.js";

/** @import { ReadingPage } from "../reading-page.js" */
/** @import { Plan, Point } from "../types.js" */

const MIN_PINCH = 0.04; // change of size, as a share
const STAFF_SPACES = 4; // in the height of a staff
const REST_MS = 80; // at one size, after which its lines are fetched
const MAX_WAIT_MS = 2000; // for sharp lines; scaled ones are cut off at the screen's edges
const MARKED_MS = 1500; // after a pinch, the marker shows where the bar has gone in its line

export class Pinch {
  /** The height of a staff as the fingers came down; 0 once they are lifted. */
  #from = 0;
  /** The height that they ask for; 0 while nothing is scaled. */
  #wanted = 0;
  /** The plan that was shown as they were lifted. @type {Plan | undefined} */
  #replaced;
  /** The point that stays in place. @type {Point} */
  #origin = [0, 0];
  #scale = 1;
  #timers = { rest: 0, wait: 0, marked: 0 };

  /** @param {ReadingPage} reader */
  constructor(reader) {
    this.reader = reader;
    this.viewport = reader.runner.viewport;
    this.element = this.viewport.painter.zoom;
    reader.player.addEventListener("tick", () => this.#wanted && this.#show());
    reader.runner.addEventListener("problem", () => this.#from || this.#end(true));
  }

  /** Where a point of the screen would be if nothing were scaled. @param {Point} point @returns {Point} */
  unscaled([x, y]) {
    const [left, top] = this.#origin;
    return [left + (x - left) / this.#scale, top + (y - top) / this.#scale];
  }

  /** @param {number} factor since the fingers came down @param {Point} middle between them */
  move(factor, middle) {
    const turner = this.viewport.shown;
    if (!turner) return;
    if (!this.#from) {
      for (const timer of Object.values(this.#timers)) clearTimeout(timer);
      const bar = barBeingRead(turner);
      [this.#from, this.#origin] = [this.#wanted || this.#shownSize, bar ? [bar.x, bar.y] : middle];
      this.element.className = "zoom scaled pinched";
    }
    const before = nearestSize(this.#wanted);
    const { min, max } = STAFF_SIZES;
    this.#wanted = clamp(this.#from * factor, Math.min(min, this.#from), Math.max(max, this.#from));
    this.#show();
    const size = nearestSize(this.#wanted);
    if (size === before || !this.#reflows) return;
    clearTimeout(this.#timers.rest);
    this.#timers.rest = setTimeout(() => this.reader.runner.newSizes.prepare([size]), REST_MS);
  }

  /** @param {number} factor 1 if the pinch was cancelled */
  release(factor) {
    if (!this.#from) return;
    const { reader } = this;
    const size = nearestSize(this.#wanted);
    this.#from = 0;
    clearTimeout(this.#timers.rest);
    if (Math.abs(factor - 1) < MIN_PINCH || !this.viewport.open) return this.#end(true);
    if (!this.#reflows) {
      const run = () => reader.runner.changeView({ view: "reflowed", size }, "pinch");
      if (!reader.source.fixed && reader.player.playable)
        toast("Original pages keep their size.", { label: "Reflow", run });
      return this.#end(true);
    }
    this.#replaced = this.viewport.shown?.plan;
    this.#timers.wait = setTimeout(() => this.#end(true), MAX_WAIT_MS);
    reader.resize(size, "pinch");
    if (reader.piece.planFitsScreen) this.#end(true);
  }

  get #reflows() {
    return !this.reader.source.fixed && this.viewport.shown?.plan.view === "reflowed";
  }

  /** The height of a staff on the screen, without the pinch. */
  get #shownSize() {
    const [plan, [shown]] = [this.viewport.shown?.plan, this.viewport.painter.frame];
    if (plan?.view === "reflowed") return (plan.staff_size * innerWidth) / plan.width;
    return STAFF_SPACES * shown?.row.line.space * shown?.placement.scale || STAFF_SIZES.tablet;
  }

  /** This runs in the task that paints, so new lines are never seen scaled. */
  #show() {
    const turner = this.viewport.shown;
    if (!turner || (!this.#from && turner.plan !== this.#replaced)) return this.#end(false);
    this.#scale = this.#wanted / this.#shownSize;
    // The player may have gone on meanwhile, to a bar that the scaling has pushed off the screen.
    const [bar, { width, height }] = [barBeingRead(turner), turner.layout.size];
    const [[left, top], [right, bottom]] = [this.unscaled([0, 0]), this.unscaled([width, height])];
    if (bar && (bar.x < left || bar.x > right || bar.y < top || bar.y > bottom))
      this.#origin = [bar.x, bar.y];
    this.element.style.transformOrigin = `${this.#origin[0]}px ${this.#origin[1]}px`;
    this.element.style.transform = `scale(${this.#scale})`;
  }

  /** @param {boolean} glides back, since no other lines have come */
  #end(glides) {
    if (!this.#wanted) return;
    [this.#from, this.#wanted, this.#scale] = [0, 0, 1];
    clearTimeout(this.#timers.wait);
    this.element.className = glides ? "zoom gliding" : "zoom pinched";
    this.element.style.transform = "";
    this.#timers.marked = setTimeout(() => this.element.classList.remove("pinched"), MARKED_MS);
  }
}
