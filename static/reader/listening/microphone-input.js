/** Feeds the follower from the microphone. The samples never touch the page's thread, and are not kept. */

import { newAudioContext } from "../../shared/audio-context.js";
import { closeMicrophone, NEEDS_HTTPS, openMicrophone } from "../input/microphone.js";
import { wallTime } from "../time/wall-time.js";
import { NOT_LOADED } from "./follower-thread.js";

/** @import { FollowerThread } from "./follower-thread.js" */
/** @import { Input } from "./types.js" */

const LOST = "Microphone lost. Connect or allow it again, and tap Listen.";
/** Seconds from a click's sounding in which it may reach the follower. The devices' delays are not known. */
const CLICK = { from: -0.02, until: 0.15 };
const MAX_SILENCE = 3; // seconds of no samples, or only zeros. A live microphone always has some noise.
const LEVEL_DECAY = 0.85; // from block to block

/** @implements {Input} */
export class MicrophoneInput {
  /** The recent peak, from 0 to 1. */
  level = 0;
  #thread;
  /** It stays, with its worklet loaded. @type {{context: AudioContext, loaded: Promise<void>} | null} */
  #audio = null;
  /** The wall time of the last sound, while it is open. @type {number | null} */
  #heardAt = null;

  /** @param {FollowerThread} thread */
  constructor(thread) {
    this.#thread = thread;
    thread.onSound = (peak) => {
      this.level = Math.max(peak, LEVEL_DECAY * this.level);
      if (peak && this.#heardAt !== null) this.#heardAt = wallTime();
    };
  }

  /** True while it is open but muted, as by a switch or a phone call. */
  get silent() {
    return this.#heardAt !== null && wallTime() - this.#heardAt > MAX_SILENCE;
  }

  /** Fetch the worklet. */
  load() {
    if (!navigator.mediaDevices) throw new Error(NEEDS_HTTPS);
    if (!this.#audio) {
      const context = newAudioContext();
      const loaded = context.audioWorklet
        .addModule(new URL("./capture-worklet.js", import.meta.url))
        .catch(() => {
          this.#audio = null;
          context.close();
          throw new Error(NOT_LOADED);
        });
      this.#audio = { context, loaded };
    }
    return this.#audio.loaded;
  }

  prepare() {
    const loaded = this.load();
    this.#resume();
    return loaded;
  }

  /** @param {AbortSignal} signal @param {(message: string) => void} onLost */
  async open(signal, onLost) {
    const stream = await openMicrophone();
    if (signal.aborted || !this.#audio) return closeMicrophone(stream);
    const { context } = this.#audio;
    signal.addEventListener("abort", () => {
      closeMicrophone(stream);
      this.#heardAt = null;
    });
    const source = context.createMediaStreamSource(stream);
    const capture = new AudioWorkletNode(context, "capture", {
      channelCount: 1,
      channelCountMode: "explicit",
    });
    const { port1, port2 } = new MessageChannel();
    capture.port.postMessage(port1, [port1]);
    this.#thread.send({ type: "begin", sampleRate: context.sampleRate, sound: port2 }, [port2]);
    source.connect(capture).connect(context.destination); // it puts out silence; Safari runs no node that leads nowhere
    signal.addEventListener("abort", () => {
      capture.port.postMessage(null);
      for (const node of [source, capture]) node.disconnect();
      // Not after a refusal: suspended just as it resumes, Chromium's context may never run again.
      context.suspend().catch(() => {});
    });
    stream.getAudioTracks()[0].addEventListener("ended", () => onLost(LOST), { signal });
    // An iPad suspends the context for a call, an alarm or another app.
    context.addEventListener("statechange", this.#resume, { signal });
    for (const type of ["visibilitychange", "pointerup", "keydown"])
      document.addEventListener(type, this.#resume, { signal });
    this.#heardAt = wallTime();
    this.#resume();
  }

  /** The stand itself will click. @param {number} at a wall time */
  expectClick(at) {
    if (!this.#audio) return;
    const due = this.#audio.context.currentTime + at - wallTime();
    this.#thread.send({ type: "click", from: due + CLICK.from, until: due + CLICK.until });
  }

  #resume = () => {
    this.#audio?.context.resume().catch(() => {});
  };
}
