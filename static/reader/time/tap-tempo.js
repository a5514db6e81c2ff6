/** Works out a tempo from taps on a button. */

const MAX_TAPS = 8; // the latest so many count
const MAX_TAP_GAP = 3; // seconds; a later tap starts afresh

export class TapTempo {
  /** @type {number[]} */
  #taps = [];

  /** @param {number} now @returns {number | null} beats a minute, from the second tap on */
  tap(now) {
    const going = now - (this.#taps.at(-1) ?? -Infinity) < MAX_TAP_GAP;
    this.#taps = [...(going ? this.#taps : []), now].slice(-MAX_TAPS);
    return now > this.#taps[0] ? (60 * (this.#taps.length - 1)) / (now - this.#taps[0]) : null;
  }
}
