/** Starts and stops listening: opens the input, gives the player its source, and hands back to the clock. */

import { messageOf, toast } from "../../shared/dom.js";
import { readStored, writeStored } from "../data/local-storage.js";
import { FollowerThread } from "./follower-thread.js";
import { ListeningSource } from "./listening-source.js";
import { MicrophoneInput } from "./microphone-input.js";
import { MidiInput } from "./midi-input.js";
import { SteadyMetronome } from "./steady-metronome.js";

/** @import { ProgrammePiece } from "../programme-piece.js" */
/** @import { ReadingPage } from "../reading-page.js" */
/** @typedef {"microphone" | "midi"} InputName */

const SILENT = "Microphone silent. See that it is not muted, and that no call or other app has it.";
const NO_NOTES = "Notes not loaded. Open this score once near the computer, and wait for Ready.";
const POOR_NOTES =
  "The notes were read poorly. Stand may lose its place in this piece, so keep the pedal at hand.";
const MIN_OFFERED_BARS = 8; // of a run, for its tempo to be offered

export class Listening {
  /** @type {"off" | "starting" | "on"} */
  state = "off";
  #thread = new FollowerThread();
  microphone = new MicrophoneInput(this.#thread);
  #inputs = { microphone: this.microphone, midi: new MidiInput(this.#thread) };
  #reader;
  #metronome;
  /** Why it stopped, or did not start. */
  #problem = "";
  #session = new AbortController();
  /** The settings that the follower has, as JSON. */
  #configured = "";

  /** @param {ReadingPage} reader */
  constructor(reader) {
    this.#reader = reader;
    this.#metronome = new SteadyMetronome(reader.clock);
    this.source = new ListeningSource(this.#thread, reader.clockSource);
    this.source.attaccaPiece = () => {
      const { item, pieces, index } = reader.runner;
      return (item.then === "attacca" && pieces[index + 1]) || null;
    };
    this.#thread.onFailure = (message) => this.#fail(message);
    this.source.addEventListener("nonotes", () => this.#fail(NO_NOTES));
    this.source.addEventListener("stopped", () => this.state === "on" && this.toggle());
    reader.player.addEventListener(
      "ended",
      () => this.state === "on" && !reader.runner.next && this.#offerRun(),
    );
    reader.player.addEventListener("tick", () => this.state === "on" && this.#keepUp());
  }

  /** What the player should know, with its remedy. Its first sentence can stand alone. */
  get problem() {
    return this.#problem || (this.microphone.silent ? SILENT : "");
  }

  /** @returns {InputName} */
  get input() {
    return readStored("listening.input", "microphone");
  }

  /** Call this in a gesture. @param {InputName} name */
  chooseInput(name) {
    const again = this.state !== "off" && name !== this.input;
    writeStored("listening.input", name);
    this.#problem = "";
    if (!again) return;
    this.stop();
    this.start();
  }

  /** Semitones from written to sounding in the open score; null if they are found by ear.
   * @returns {number | null} */
  get transposition() {
    return readStored(`transposition.${this.#reader.runner.item.entry}`, null);
  }

  set transposition(semitones) {
    writeStored(`transposition.${this.#reader.runner.item.entry}`, semitones);
  }

  /** Whether this device has ever listened. */
  get used() {
    return readStored("listening.used", false);
  }

  /** The open piece's last run, if any of it was timed. */
  get run() {
    const piece = this.#reader.runner.viewport.open?.piece;
    const run = piece && this.source.runs.get(piece);
    return run?.seconds.size && run.isOf(piece?.plan?.steps ?? []) ? run : null;
  }

  /** Fetch the code now, for a page that no service worker will give it to later. */
  async preload() {
    await Promise.all([this.#thread.start(), this.input === "microphone" && this.microphone.load()]);
  }

  /** Call this in a gesture. */
  toggle() {
    if (this.state === "off") return this.start();
    if (this.state === "on") this.#offerRun();
    this.stop();
    this.#reader.runner.automatic = false;
  }

  async start() {
    const { runner, player, controls, sound } = this.#reader;
    const [input, piece] = [this.#inputs[this.input], runner.viewport.open?.piece];
    this.#session = new AbortController();
    const { signal } = this.#session;
    [this.state, this.#problem, this.#configured] = ["starting", "", ""];
    if (controls.panel !== "listening") controls.open(null); // the others may work the clock or the microphone
    try {
      sound.unlockAudio();
      // The input opens last, so that nothing is heard before it can be followed.
      await Promise.all([input.prepare(), this.#thread.start(), piece && this.#fetchNotes(piece)]);
      if (!signal.aborted) await input.open(signal, (message) => this.#fail(message));
    } catch (error) {
      if (!signal.aborted) this.#fail(messageOf(error));
    }
    if (signal.aborted) return;
    const { finished } = player;
    [this.state, runner.automatic, this.source.runs] = ["on", true, new WeakMap()];
    writeStored("listening.used", true);
    player.setSource(this.source);
    if (controls.panel !== "listening") controls.hide();
    if (finished && runner.next) await runner.open(runner.index + 1);
    else if (finished) player.goTo(0);
  }

  stop() {
    if (this.state === "off") return;
    const { player, clockSource } = this.#reader;
    const wasOn = this.state === "on";
    this.state = "off";
    this.#session.abort();
    if (!wasOn) return;
    this.#metronome.keep(undefined);
    player.setSource(clockSource);
  }

  dismissProblem() {
    this.#problem = "";
  }

  #offerRun() {
    const { controls } = this.#reader;
    const bars = this.run?.seconds.size ?? 0;
    if (bars >= MIN_OFFERED_BARS && !controls.locked)
      toast(`${bars} bars were timed.`, { label: "Your tempo", run: () => controls.show("listening") });
  }

  /** @param {ProgrammePiece} piece */
  async #fetchNotes(piece) {
    const notes = await piece.notes().catch(() => {
      throw new Error(NO_NOTES);
    });
    if (notes.followable === false && !this.#reader.controls.locked) toast(POOR_NOTES);
  }

  /** A player in mid-piece has no hand free, so the clock takes over at their tempo. @param {string} message */
  #fail(message) {
    const { player, clock, clockSource, controls } = this.#reader;
    const { source } = this;
    const [moving, position, { rate, table }] = [source.moving, source.position(), source];
    this.#problem = message;
    this.stop();
    if (moving) {
      clock.retime({ adjustment: (rate * clock.table.end) / table.end });
      player.play({ attacca: true });
      clockSource.correct(position);
    }
    controls.sync();
  }

  /** Tell the follower what has changed on the page, and when the stand will click. */
  #keepUp() {
    const { controls, sound, player } = this.#reader;
    const settings = { locked: controls.locked, transposition: this.transposition };
    if (JSON.stringify(settings) !== this.#configured) this.#thread.send({ type: "configure", settings });
    this.#configured = JSON.stringify(settings);
    const beating = sound.metronome !== "off" && player.running;
    this.#metronome.keep(beating ? this.source.table.steps[this.source.position().step] : undefined);
    if (sound.metronome === "click" && this.input === "microphone")
      for (const at of this.#metronome.newBeats()) this.microphone.expectClick(at);
  }
}
