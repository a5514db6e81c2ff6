/** Debounces pedals, which are keyboards. Some repeat while held and some bounce; one press is one turn. */

/** @typedef {"forward" | "back" | "play"} Action */

/** @type {Record<string, Action>} */
export const DEFAULT_KEYS = {
  ArrowRight: "forward",
  ArrowDown: "forward",
  PageDown: "forward",
  Space: "forward",
  Enter: "forward",
  ArrowLeft: "back",
  ArrowUp: "back",
  PageUp: "back",
  KeyP: "play",
};

const MIN_PRESS_GAP = 0.2; // seconds
const MIN_RELEASE_GAP = 0.04; // seconds
/** A key that is still down counts as held for so long after its last sign, in case its release was lost. */
const HOLD_TIMEOUT = 0.8; // seconds

/** Some pedals send no code. @param {{code: string, key: string}} event */
export const keyName = ({ code, key }) =>
  code && code !== "Unidentified" ? code : key === " " ? "Space" : key;

export class Pedal {
  /** @type {Map<string, {down: number, up: number}>} */
  #keys = new Map();

  /** @param {string} key @param {number} now @param {boolean} repeat
   * @returns {boolean} whether it is a press */
  down(key, now, repeat) {
    const { down, up } = this.#keys.get(key) ?? { down: -Infinity, up: -Infinity };
    this.#keys.set(key, { down: now, up: -Infinity });
    const held = up < down && now - down < HOLD_TIMEOUT;
    return !repeat && !held && now - down >= MIN_PRESS_GAP && now - up >= MIN_RELEASE_GAP;
  }

  /** @param {string} key @param {number} now */
  up(key, now) {
    const known = this.#keys.get(key);
    if (known) known.up = now;
  }
}
