/** Gets the lines in view at another size, ahead of need where it can. */

import { screenSize } from "./screen/size.js";
import { barBeingRead } from "./turning/bar-being-read.js";

/** @import { Viewport } from "./viewport.js" */

export class NewSizes {
  /** Sizes to have ready, the first first. @type {number[]} */
  #waiting = [];
  #fetching = false;

  /** @param {Viewport} viewport */
  constructor(viewport) {
    this.viewport = viewport;
  }

  /** Ask for the screen that is being read. A loop or a recording has its own order of lines, and has none.
   * @param {number} size @param {boolean} [background] */
  screenAt(size, background = false) {
    const { open, shown, loop, recording } = this.viewport;
    const bar = shown && barBeingRead(shown);
    if (!open || !bar || loop || recording || !open.turner.plan.prepared) return null;
    const at = bar.inFirstLine ? {} : { step: open.turner.order.stops[open.turner.marked].step };
    const change = { size, measures_per_line: null, lines_per_screen: null };
    return open.piece.firstScreen(screenSize(), change, at, bar.inFirstLine ? 0 : bar.above, background);
  }

  /** Have these ready in place of any earlier ones. One is fetched at a time. @param {number[]} sizes */
  async prepare(sizes) {
    this.#waiting = sizes;
    if (this.#fetching) return;
    this.#fetching = true;
    for (let size = this.#waiting.shift(); size; size = this.#waiting.shift())
      await this.screenAt(size, true)?.screen;
    this.#fetching = false;
  }
}
