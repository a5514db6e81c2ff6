// The sound of one piano key, worked out from how a struck string behaves.

import { whiteNoise } from "./noise.js";

export const SAMPLE_RATE = 24000; // hertz

const PARTIALS = 22;
const HAMMER_PLACE = 0.118; // along the string; partials with a node there stay quiet
const SILENT = 0.0005; // amplitude at which a partial is dropped
const HIGHEST_PARTIAL = 0.4; // share of the sample rate

/** Seconds for the aftersound to fall by e: so long at middle C, and longer for lower keys. */
const DECAY = { atMiddleC: 1.5, exponent: 0.6, max: 3.2 };
const MIDDLE_C = 262; // hertz
/** A higher partial dies sooner: by its number, and by its frequency against `hertz`. */
const DAMPING = { perPartial: 0.12, hertz: 2500 };
/** Seconds of sound: `base`, and so many times the decay. */
const LENGTH = { base: 0.6, decays: 3, max: 7 };
/** The inharmonicity, which sharpens upper partials: `base` up to a key, then doubling every so many keys. */
const STIFFNESS = { base: 0.00012, fromKey: 45, keysToDouble: 10 };
/** The hammer's felt is a low-pass filter. Its cut-off is `hertz` and a multiple of the pitch. */
const FELT = { hertz: 900, pitches: 1.6 };
const SOUNDBOARD_CUTOFF = 90; // hertz; a soundboard hardly carries lower tones
/** A partial's level: the least that the hammer's place leaves, and the power of its number that
 * divides it. */
const LEVEL = { floor: 0.15, exponent: 1.1 };
// The strings of one key differ a little: a quick first sound, then a slow one that beats against it.
const PROMPT_SOUND = { detune: 1.0005, share: 0.6, timesFaster: 4 };
const AFTERSOUND = { detune: 0.9998, share: 0.4 };

const ENVELOPE = { attack: 0.003, tail: 0.4 }; // seconds
/** `brightness` is the coefficient of a one-pole low-pass filter; `falloff` is the power of its fade. */
const KNOCK = { seconds: 0.05, gain: 0.5, brightness: 0.12, falloff: 3 };

/** @param {number} midi */
const frequency = (midi) => 440 * 2 ** ((midi - 69) / 12);

/**
 * Return the samples of a key that is struck and held.
 * @param {number} midi
 */
export function keySamples(midi) {
  const pitch = frequency(midi);
  const decay = Math.min(DECAY.max, DECAY.atMiddleC * (MIDDLE_C / pitch) ** DECAY.exponent);
  const seconds = Math.min(LENGTH.max, LENGTH.base + LENGTH.decays * decay);
  const samples = new Float32Array(Math.round(SAMPLE_RATE * seconds));
  const stiffness = STIFFNESS.base * 2 ** (Math.max(midi - STIFFNESS.fromKey, 0) / STIFFNESS.keysToDouble);
  let power = 0;
  for (let n = 1; n <= PARTIALS; n++) {
    const hertz = n * pitch * Math.sqrt((1 + stiffness * n * n) / (1 + stiffness));
    if (hertz > SAMPLE_RATE * HIGHEST_PARTIAL && n > 1) break;
    const felt = 1 / (1 + (hertz / (FELT.hertz + FELT.pitches * pitch)) ** 2);
    const board = hertz / (hertz + SOUNDBOARD_CUTOFF);
    const struck = LEVEL.floor + Math.abs(Math.sin(Math.PI * n * HAMMER_PLACE));
    const level = (struck * felt * board) / n ** LEVEL.exponent;
    const fade = decay / (1 + DAMPING.perPartial * (n - 1) + (hertz / DAMPING.hertz) ** 2);
    const promptFade = fade / PROMPT_SOUND.timesFaster;
    addPartial(samples, hertz * PROMPT_SOUND.detune, PROMPT_SOUND.share * level, promptFade, n * n);
    addPartial(samples, hertz * AFTERSOUND.detune, AFTERSOUND.share * level, fade, n * n);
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
  const [attack, tail, knockLength] = [ENVELOPE.attack, ENVELOPE.tail, KNOCK.seconds].map(
    (seconds) => seconds * SAMPLE_RATE,
  );
  const noise = whiteNoise(1);
  let knock = 0;
  for (let i = 0; i < samples.length; i++) {
    let value = samples[i] * gain;
    if (i < knockLength) {
      knock += KNOCK.brightness * (noise() - knock);
      value += KNOCK.gain * knock * (1 - i / knockLength) ** KNOCK.falloff;
    }
    samples[i] = value * Math.min(1, i / attack, (samples.length - 1 - i) / tail);
  }
}
