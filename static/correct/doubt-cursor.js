// Keeps the player's place in the list of doubts while corrections take some off it.

/** @import { DoubtfulPlace } from "./types.js" */

export class DoubtCursor {
  /** @type {DoubtfulPlace | undefined} */
  place;
  index = 0;

  /** Where the place last visited is in the list, or -1 once it is resolved.
   * @param {DoubtfulPlace[]} doubts */
  position(doubts) {
    const { page, system, measure } = this.place ?? {};
    return doubts.findIndex(
      (each) => each.page === page && each.system === system && each.measure === measure,
    );
  }

  /** @param {DoubtfulPlace[]} doubts */
  next(doubts) {
    const at = this.position(doubts);
    this.index = (at < 0 ? this.index : at + 1) % Math.max(1, doubts.length);
    this.place = doubts[this.index];
    return this.place;
  }
}
