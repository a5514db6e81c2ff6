/** Clicks, scheduled on the audio clock. */

/** @import { Beat } from "../time/timetable.js" */

const DECAY = 0.012; // seconds to fall by e
const CLICK_LENGTH = 10 * DECAY; // seconds
// Pitches are in hertz.
const STRONG = { pitch: 1760, loudness: 0.7 };
const MEDIUM = { pitch: 1320, loudness: 0.45 };
const WEAK = { pitch: 1100, loudness: 0.3 };

/** A long bar falls into threes if it can, else into halves. @param {Beat} beat */
function accentOf({ count, of }) {
  const group = of % 3 === 0 ? 3 : Math.ceil(of / 2);
  return count === 1 ? STRONG : of > 3 && (count - 1) % group === 0 ? MEDIUM : WEAK;
}

export class Metronome {
  /** @param {BaseAudioContext} context */
  constructor(context) {
    this.context = context;
    this.output = this.#connect();
  }

  #connect() {
    const output = new GainNode(this.context);
    output.connect(this.context.destination);
    return output;
  }

  /** @param {Beat} beat @param {number} when on the context's clock */
  click(beat, when) {
    const { pitch, loudness } = accentOf(beat);
    const start = Math.max(when, this.context.currentTime);
    const tone = new OscillatorNode(this.context, { frequency: pitch });
    const level = new GainNode(this.context, { gain: loudness });
    level.gain.setTargetAtTime(0, start, DECAY);
    tone.connect(level).connect(this.output);
    tone.onended = () => level.disconnect();
    tone.start(start);
    tone.stop(start + CLICK_LENGTH);
  }

  /** Cancel what is scheduled. */
  stop() {
    this.output.disconnect();
    this.output = this.#connect();
  }
}
