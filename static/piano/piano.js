// A piano that needs no download. Notes are scheduled on the audio clock.

import { keySamples, SAMPLE_RATE } from "./string-model.js";

const LOUDNESS = 0.13;
const DAMPER_DECAY = 0.045; // seconds for a released key to fall by e
const SAMPLE_SPACING = 3; // semitones that share one recording
const ROOM_SECONDS = 1.1;

/** The key whose recording serves for this one. @param {number} midi */
const recorded = (midi) => Math.min(108, Math.max(21, Math.round(midi / SAMPLE_SPACING) * SAMPLE_SPACING));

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
    const curve = Float32Array.from({ length: 1025 }, (_, i) => Math.tanh((i - 512) / 256));
    const limiter = new WaveShaperNode(context, { curve });
    const room = new ConvolverNode(context, { buffer: roomResponse(context) });
    this.#input.connect(limiter).connect(output);
    this.#input
      .connect(room)
      .connect(new GainNode(context, { gain: 0.3 }))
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
    const end = Math.max(start + 0.03, when + seconds - 0.01);
    const source = new AudioBufferSourceNode(context, { buffer, playbackRate: 2 ** ((midi - nearest) / 12) });
    const voice = { source, damper: new GainNode(context), start };
    source.connect(voice.damper).connect(this.#input);
    voice.damper.gain.setTargetAtTime(0, end, DAMPER_DECAY);
    source.start(start);
    source.stop(end + 8 * DAMPER_DECAY);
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
      source.stop(now + 4 * DAMPER_DECAY);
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
 * The answer of a small, soft room: dull noise that dies away, different for each ear.
 * @param {BaseAudioContext} context
 */
function roomResponse(context) {
  const rate = context.sampleRate;
  const buffer = context.createBuffer(2, Math.round(ROOM_SECONDS * rate), rate);
  let noise = 7;
  for (const ear of [0, 1]) {
    const samples = buffer.getChannelData(ear);
    let dull = 0;
    for (let i = Math.round(0.015 * rate); i < samples.length; i++) {
      noise = (noise * 16807) % 2147483647;
      dull += 0.3 * (noise / 1073741823 - 1 - dull);
      samples[i] = dull * Math.exp((-6.5 * i) / samples.length);
    }
  }
  return buffer;
}
