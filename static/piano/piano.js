// A synthesised piano, which needs no download. Notes are scheduled on the audio clock.

import { clamp } from "../shared/numbers.js";
import { whiteNoise } from "./noise.js";
import { keySamples, SAMPLE_RATE } from "./string-model.js";

const KEYS = { lowest: 21, highest: 108 }; // MIDI numbers
const LOUDNESS = 0.13; // gain of one note
const DAMPER_DECAY = 0.045; // seconds for a released key to fall by e
const SAMPLE_SPACING = 3; // semitones that share one recording
const MIN_NOTE_LENGTH = 0.03; // seconds
const EARLY_RELEASE = 0.01; // seconds, so that a repeated note is struck anew
const RELEASE_TAIL = 8 * DAMPER_DECAY; // seconds that a released key goes on sounding
const STOP_TAIL = 4 * DAMPER_DECAY; // the same when everything is stopped
/** The limiter is a tanh curve from -2 to 2. */
const LIMITER_POINTS_PER_UNIT = 256;

const ROOM_SECONDS = 1.1;
const ROOM_GAIN = 0.3;
const ROOM_DELAY = 0.015; // seconds to the first reflection
const ROOM_DECAY = 6.5; // times that the echo falls by e
const ROOM_BRIGHTNESS = 0.3; // coefficient of a one-pole low-pass filter
const ROOM_SEED = 7;

/** The key whose recording serves for this one. @param {number} midi */
const recorded = (midi) =>
  clamp(Math.round(midi / SAMPLE_SPACING) * SAMPLE_SPACING, KEYS.lowest, KEYS.highest);

export class Piano {
  /** @type {Map<number, AudioBuffer>} */
  #recordings = new Map();
  /** @type {Set<{source: AudioBufferSourceNode, damper: GainNode, start: number}>} */
  #voices = new Set();
  #context;
  #input;

  /**
   * @param {BaseAudioContext} context
   * @param {AudioNode} [output]
   */
  constructor(context, output = context.destination) {
    this.#context = context;
    this.#input = new GainNode(context, { gain: LOUDNESS / 2 });
    // A big chord is rounded off rather than clipped.
    const curve = Float32Array.from({ length: 4 * LIMITER_POINTS_PER_UNIT + 1 }, (_, i) =>
      Math.tanh(i / LIMITER_POINTS_PER_UNIT - 2),
    );
    const limiter = new WaveShaperNode(context, { curve });
    const room = new ConvolverNode(context, { buffer: roomResponse(context) });
    this.#input.connect(limiter).connect(output);
    this.#input
      .connect(room)
      .connect(new GainNode(context, { gain: ROOM_GAIN }))
      .connect(limiter);
  }

  /**
   * @param {number} midi
   * @param {number} when on the context's clock; a time already past means now
   * @param {number} seconds until the key is let go
   */
  play(midi, when, seconds) {
    const context = this.#context;
    const nearest = recorded(midi);
    const buffer = this.#recording(nearest);
    const start = Math.max(when, context.currentTime);
    const end = Math.max(start + MIN_NOTE_LENGTH, when + seconds - EARLY_RELEASE);
    const source = new AudioBufferSourceNode(context, { buffer, playbackRate: 2 ** ((midi - nearest) / 12) });
    const voice = { source, damper: new GainNode(context), start };
    source.connect(voice.damper).connect(this.#input);
    voice.damper.gain.setTargetAtTime(0, end, DAMPER_DECAY);
    source.start(start);
    source.stop(end + RELEASE_TAIL);
    this.#voices.add(voice);
    source.onended = () => {
      this.#voices.delete(voice);
      voice.damper.disconnect();
    };
  }

  /** Make the sounds of these keys now, rather than when they are due. @param {number[]} keys */
  prepare(keys) {
    for (const midi of keys) this.#recording(recorded(midi));
  }

  /** Damp what sounds, and cancel what is scheduled. */
  stop() {
    const now = this.#context.currentTime;
    for (const { source, damper, start } of this.#voices) {
      if (start > now) damper.disconnect();
      damper.gain.setTargetAtTime(0, now, DAMPER_DECAY / 2);
      source.stop(now + STOP_TAIL);
    }
    this.#voices.clear();
  }

  /** @param {number} midi */
  #recording(midi) {
    let buffer = this.#recordings.get(midi);
    if (!buffer) {
      const samples = keySamples(midi);
      buffer = this.#context.createBuffer(1, samples.length, SAMPLE_RATE);
      buffer.getChannelData(0).set(samples);
      this.#recordings.set(midi, buffer);
    }
    return buffer;
  }
}

/**
 * The impulse response of a small, soft room: dull noise that dies away, different for each ear.
 * @param {BaseAudioContext} context
 */
function roomResponse(context) {
  const rate = context.sampleRate;
  const buffer = context.createBuffer(2, Math.round(ROOM_SECONDS * rate), rate);
  const noise = whiteNoise(ROOM_SEED);
  for (const ear of [0, 1]) {
    const samples = buffer.getChannelData(ear);
    let dull = 0;
    for (let i = Math.round(ROOM_DELAY * rate); i < samples.length; i++) {
      dull += ROOM_BRIGHTNESS * (noise() - dull);
      samples[i] = dull * Math.exp((-ROOM_DECAY * i) / samples.length);
    }
  }
  return buffer;
}
