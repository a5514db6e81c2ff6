/** Draws the clock's tempo towards the player's when the pedal keeps correcting it in one direction. */

/** Beyond this ratio a press means "I am somewhere else", not "I am faster". */
const MAX_TEMPO_RATIO = 1.6;
const TEMPO_TOLERANCE = 0.02; // share of the tempo within which the player counts as in time

export class TempoAdjuster {
  /** @type {{time: number, now: number} | null} */
  #last = null;
  #lastSign = 0;

  /** The player is at `time` now, for a reason that says nothing about the pace.
   * @param {number} time @param {number} now */
  restart(time, now) {
    this.#last = { time, now };
    this.#lastSign = 0;
  }

  /** One correction may be a breath. From the second in one direction on, go half way to the player.
   * @param {number} time @param {number} now @param {number} rate the clock's @returns {number} a factor */
  correct(time, now, rate) {
    const [last, lastSign] = [this.#last, this.#lastSign];
    this.restart(time, now);
    const ratio = last ? (time - last.time) / (now - last.now) / rate : 1;
    if (!(ratio > 1 / MAX_TEMPO_RATIO && ratio < MAX_TEMPO_RATIO) || Math.abs(ratio - 1) < TEMPO_TOLERANCE)
      return 1;
    this.#lastSign = Math.sign(ratio - 1);
    return this.#lastSign === lastSign ? Math.sqrt(ratio) : 1;
  }
}
