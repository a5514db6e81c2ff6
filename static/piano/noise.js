/** White noise that is the same every time. */

// The Park-Miller generator.
const MULTIPLIER = 16807;
const MODULUS = 2147483647;
const HALF_RANGE = 1073741823;

/** @param {number} seed @returns {() => number} gives the next sample, from -1 to 1 */
export function whiteNoise(seed) {
  let state = seed;
  return () => {
    state = (state * MULTIPLIER) % MODULUS;
    return state / HALF_RANGE - 1;
  };
}
