// The sound of one piano key, worked out from how a struck string behaves.

export const SAMPLE_RATE = 24000;

const PARTIALS = 22;
const HAMMER_PLACE = 0.118; // along the string; partials with a node there stay quiet
const SILENT = 0.0005;

/** @param {number} midi */
export const frequency = (midi) => 440 * 2 ** ((midi - 69) / 12);

/**
 * Return the samples of a key that is struck and held.
 * @param {number} midi
 */
export function keySamples(midi) {
  const pitch = frequency(midi);
  const ring = Math.min(3.2, 1.5 * (262 / pitch) ** 0.6); // seconds for the aftersound to fall by e
  const samples = new Float32Array(Math.round(SAMPLE_RATE * Math.min(7, 0.6 + 3 * ring)));
  const stiffness = 0.00012 * 2 ** ((Math.max(midi, 45) - 45) / 10); // sharpens the upper partials
  let power = 0;
  for (let n = 1; n <= PARTIALS; n++) {
    const hertz = n * pitch * Math.sqrt((1 + stiffness * n * n) / (1 + stiffness));
    if (hertz > SAMPLE_RATE * 0.4 && n > 1) break;
    const felt = 1 / (1 + (hertz / (900 + 1.6 * pitch)) ** 2);
    const board = hertz / (hertz + 90); // a soundboard hardly carries the lowest tones
    const level = ((0.15 + Math.abs(Math.sin(Math.PI * n * HAMMER_PLACE))) * felt * board) / n ** 1.1;
    const fade = ring / (1 + 0.12 * (n - 1) + (hertz / 2500) ** 2);
    // The strings of one key differ a little: a quick first sound, then a slow one that beats against it.
    addPartial(samples, hertz * 1.0005, 0.6 * level, fade / 4, n * n);
    addPartial(samples, hertz * 0.9998, 0.4 * level, fade, n * n);
    power += level * level;
  }
  applyEnvelope(samples, 1 / Math.sqrt(power));
  return samples;
}

/**
 * A dying sine, by recurrence: far cheaper than `Math.sin` for each sample.
 * @param {Float32Array} samples
 * @param {number} hertz
 * @param {number} level
 * @param {number} fade
 * @param {number} phase
 */
function addPartial(samples, hertz, level, fade, phase) {
  const turn = (2 * Math.PI * hertz) / SAMPLE_RATE;
  const loss = Math.exp(-1 / (fade * SAMPLE_RATE));
  const [a, b] = [2 * loss * Math.cos(turn), loss * loss];
  const end = Math.min(samples.length, fade * SAMPLE_RATE * Math.log(level / SILENT));
  let before = (level * Math.sin(phase - turn)) / loss;
  let now = level * Math.sin(phase);
  for (let i = 0; i < end; i++) {
    samples[i] += now;
    const next = a * now - b * before;
    before = now;
    now = next;
  }
}

/**
 * Even out the keys' loudness, add the hammer's knock, and soften both ends.
 * @param {Float32Array} samples
 * @param {number} gain
 */
function applyEnvelope(samples, gain) {
  const [attack, tail, knockLength] = [0.003 * SAMPLE_RATE, 0.4 * SAMPLE_RATE, 0.05 * SAMPLE_RATE];
  let [noise, knock] = [1, 0];
  for (let i = 0; i < samples.length; i++) {
    let value = samples[i] * gain;
    if (i < knockLength) {
      noise = (noise * 16807) % 2147483647;
      knock += 0.12 * (noise / 1073741823 - 1 - knock);
      value += 0.5 * knock * (1 - i / knockLength) ** 3;
    }
    samples[i] = value * Math.min(1, i / attack, (samples.length - 1 - i) / tail);
  }
}
