/** Builds the parts of the reading page, connects them, and carries out the commands that need several. */

import { Link } from "../ensemble/link.js";
import { api } from "../shared/api.js";
import { byId, messageOf, toast } from "../shared/dom.js";
import { clamp } from "../shared/numbers.js";
import { Controls } from "./controls/controls.js";
import { readStored, writeStored } from "./data/local-storage.js";
import { movementStart } from "./find-measure.js";
import { Keys } from "./input/keys.js";
import { LoopPicker } from "./input/loop-picker.js";
import { KeepAwake } from "./keep-awake.js";
import { MarkingTool } from "./markings/marking-tool.js";
import { Arrivals } from "./partial/arrivals.js";
import { SoundScheduler } from "./playback/scheduler.js";
import { Player } from "./player.js";
import { ClockSource } from "./position/clock-source.js";
import { ProgrammeRunner } from "./programme-runner.js";
import { OriginalPage } from "./screen/original-page.js";
import { Clock } from "./time/clock.js";
import { Tuner } from "./tuning/tuner.js";
import { STAFF_SIZES, sizeStep } from "./view-request.js";
import { Viewport } from "./viewport.js";

/** @import { OpenPiece } from "./viewport.js" */
/** @import { Action } from "./input/pedal.js" */
/** @import { ProgrammePiece } from "./programme-piece.js" */
/** @import { Programme, MusicSource, Resizing } from "./types.js" */

const SOUND_DELAY = 0.2; // seconds from Play to the first sound, for the audio to start up
const SIZE_TOLERANCE = 1; // CSS pixels lost to rounding

export class ReadingPage {
  /** For what only a clock has: tempo, speed, loop, count-in and sound. All else asks `player.source`. */
  clock = new Clock();
  clockSource = new ClockSource(this.clock);
  sound = new SoundScheduler();
  awake = new KeepAwake(byId("awake", HTMLVideoElement));
  loopPicker = new LoopPicker(this);
  tuner = new Tuner();
  original = new OriginalPage();
  keys = new Keys((action) => this.#onKey(action));
  /** Set by listening/main.js, where the page has it. @type {import("./listening/listening.js").Listening | null} */
  listening = null;
  /** Whether the notes are to be heard. */
  playback = false;
  /** True when a score that is shown as plain pages has been prepared meanwhile. */
  prepared = false;
  /** @type {ProgrammePiece | undefined} */
  #shownPiece;
  /** What the player chose. A set starts with none and stores none, so that practice never reaches the stage.
   * @type {SoundScheduler["metronome"]} */
  #metronome;
  /** True from a change of size until its lines have come. */
  #resizing = false;
  /** True until the first piece is open. */
  #opening = true;

  /** @param {Programme} programme @param {(ProgrammePiece | null)[]} pieces one for each item
   * @param {MusicSource} source */
  constructor(programme, pieces, source) {
    const viewport = new Viewport(byId("stage"), source);
    this.source = source;
    this.#metronome = programme.set ? "off" : readStored("metronome", "off");
    this.player = new Player(viewport, this.clockSource);
    this.clock.countIn = readStored("count-in", this.clock.countIn);
    this.runner = new ProgrammeRunner(programme, pieces, source, this.player);
    this.markingTool = new MarkingTool(viewport.painter);
    /** False in an exported file and for a guest. */
    this.changesLibrary = !source.fixed && !programme.guest;
    this.link = programme.set && !source.fixed ? new Link(this, programme.set) : null;
    this.arrivals = this.changesLibrary ? new Arrivals(this) : null;
    this.controls = new Controls(this);
    this.controls.build();

    const sync = () => this.controls.sync();
    for (const part of [this.runner.downloader, source.outbox, this.awake, this.tuner])
      part.addEventListener("change", sync);
    for (const piece of this.runner.pieces) piece?.marks.addEventListener("change", () => this.showMarks());
    for (const part of [this.runner, source.outbox]) {
      part.addEventListener("problem", (event) => this.#toast(/** @type {CustomEvent} */ (event).detail));
    }
    this.runner.addEventListener("change", () => this.#changed());
    this.player.addEventListener("tick", () => {
      this.sound.schedule(this.clock);
      this.#changed();
    });
    this.clockSource.addEventListener("recorded", (event) =>
      this.saveTiming(/** @type {CustomEvent} */ (event).detail),
    );
    sync(); // or every tool would show until the first lines have come
  }

  /** This and `plan` are for controls that show only while a piece is open. */
  get piece() {
    return /** @type {OpenPiece} */ (this.runner.viewport.open).piece;
  }

  get plan() {
    return /** @type {OpenPiece} */ (this.runner.viewport.open).turner.plan;
  }

  /** A mark needs a page that has been read, to be placed on. */
  get takesMarks() {
    const plan = this.runner.viewport.open?.turner.plan;
    return !!plan && (plan.prepared || this.player.playable);
  }

  /** The height of a staff, also where a count of measures or lines has set it, or the screen limits it. */
  get size() {
    const { view, planFitsScreen } = this.piece;
    const shown = Math.round((this.plan.staff_size * innerWidth) / this.plan.width) || view.size;
    if (view.measures_per_line || view.lines_per_screen) return shown;
    return planFitsScreen && shown < view.size - SIZE_TOLERANCE ? shown : view.size;
  }

  /** Why the print is no larger, if more was asked for. */
  get sizeLimit() {
    const { view, planFitsScreen } = this.piece;
    if (!planFitsScreen || view.measures_per_line || view.lines_per_screen) return "";
    if (this.size >= view.size) return view.size >= STAFF_SIZES.max ? "This is the largest size." : "";
    if (view.source_breaks) return "This is as large as the printed line breaks allow.";
    const fewer = this.plan.staff_count > 1 && !view.staves ? "show fewer staves" : "";
    const single = this.piece.showsTwoLines && view.turn === "wipe" ? "choose one line a screen" : "";
    const remedies = [single, fewer].filter(Boolean).join(" or ");
    return `This is as large as fits the screen.${remedies && ` For larger print, ${remedies}.`}`;
  }

  /** @param {number} wanted @param {Resizing} [resizing] */
  resize(wanted, resizing = "button") {
    const size = clamp(Math.round(wanted), STAFF_SIZES.min, STAFF_SIZES.max);
    const larger = wanted > this.size;
    this.runner.changeView({ size, measures_per_line: null, lines_per_screen: null }, resizing);
    this.#resizing = larger;
    this.#changed();
  }

  /** With the controls up, have the next size each way ready. Only under View does that come before "Ready". */
  prepareSizes() {
    const { controls, runner, player } = this;
    const soon = controls.panel === "view" || (controls.shown && runner.downloader.ready);
    if (!soon || player.running || !runner.viewport.open?.piece.planFitsScreen) return;
    const { size } = this;
    const sizes = [size + sizeStep(size), size - sizeStep(size)];
    runner.newSizes.prepare(sizes.filter((each) => each >= STAFF_SIZES.min && each <= STAFF_SIZES.max));
  }

  /** @param {SoundScheduler["metronome"]} metronome */
  setMetronome(metronome) {
    this.sound.metronome = this.#metronome = metronome;
    if (!this.runner.programme.set) writeStored("metronome", metronome);
    this.sound.unlockAudio();
    this.player.tick();
  }

  /** Make a set that the browser has revived as it would be if just opened. */
  endPractice() {
    [this.#metronome, this.#shownPiece, this.clock.loop] = ["off", undefined, null];
    this.clock.retime({ speed: 1 });
    this.setPlayback(false);
  }

  /** Lines part to make room for marks, but never under the pen or while the music runs. */
  showMarks() {
    const { runner, controls, player } = this;
    if (!controls.marking && !player.running && runner.viewport.lacksRoomForMarks) runner.refit();
    else runner.viewport.paint();
  }

  /** @param {1 | -1} direction */
  press(direction) {
    this.sound.unlockAudio();
    if (this.controls.shown) this.controls.hide();
    this.runner.press(direction);
  }

  toggle() {
    this.sound.unlockAudio();
    if (!this.runner.going && !this.player.needsPedal) this.controls.hide();
    this.runner.toggle(this.sound.wanted ? SOUND_DELAY : 0);
  }

  /** Go to the start of the loop or the movement; from there, to the start of the piece. */
  rewind() {
    const { player, runner } = this;
    const { step } = player.source.position();
    if ((runner.going && !player.source.hearsStart) || player.needsPedal) runner.toggle();
    const { loop } = player.source;
    const start = loop?.first ?? movementStart(this.plan.steps, step);
    if (loop || (start > 0 && start < step)) return player.goTo(start);
    runner.viewport.open?.turner.showByHand(0);
    player.moved();
  }

  /** @param {import("./time/clock.js").Loop | null} loop */
  setLoop(loop) {
    const { player } = this;
    this.clock.loop = loop;
    const { step } = player.source.position();
    player.goTo(loop && (step < loop.first || step > loop.last || !player.running) ? loop.first : step);
  }

  /** Start recording the player's timing at the present measure. */
  recordTiming() {
    const { player } = this;
    player.pause();
    this.clock.loop = null;
    player.goTo(player.finished ? 0 : player.source.position().step);
    this.clockSource.record(() => player.viewport.open?.turner.lineStarts() ?? []);
    player.tick();
  }

  /** @param {Map<number, number>} timing seconds by step */
  saveTiming(timing) {
    if (timing.size) this.piece.saveTiming(timing);
    this.clock.retime({ table: this.piece.timetable(), speed: 1, adjustment: 1 });
    if (timing.size) this.#toast(`Your timing of ${timing.size} bars is kept. Press Play to follow it.`);
  }

  /** @param {boolean} on */
  async setPlayback(on) {
    const piece = this.runner.viewport.open?.piece;
    [this.playback, this.sound.notes] = [on, null];
    if (on && piece?.plan?.steps.length) {
      this.sound.unlockAudio(true);
      try {
        const notes = await piece.notes();
        if (this.playback && piece === this.runner.viewport.open?.piece) this.sound.setNotes(notes);
      } catch (error) {
        this.playback = false;
        this.#toast(messageOf(error));
      }
      const next = this.runner.pieces[this.runner.index + 1];
      next?.notes().catch(() => {}); // so that an attacca is heard from its first note
    }
    this.player.tick();
  }

  /** Show a measure, or else a page, as it was printed.
   * @param {ProgrammePiece} piece @param {number} page @param {number} [measure]
   * @returns {boolean} false where that is not possible */
  showOriginal(piece, page, measure) {
    if (this.controls.locked || this.source.fixed || !piece.plan?.prepared) return false;
    const bar = piece.bars.get(measure ?? -1);
    this.controls.hide();
    this.original.show(piece, page, bar);
    return true;
  }

  showMarkedOriginal() {
    const { piece, turner } = /** @type {OpenPiece} */ (this.runner.viewport.open);
    const { cell, visit } = turner.order.stops[turner.marked];
    this.showOriginal(piece, turner.order.visits[visit].row.line.page, cell?.measure);
  }

  async showPrepared() {
    this.prepared = false;
    await this.runner.replan(false, true);
  }

  /** On stage nothing may cover the music. @param {string} message */
  #toast(message) {
    if (!this.controls.locked) toast(message);
  }

  #changed() {
    const piece = this.runner.viewport.open?.piece;
    if (piece) document.documentElement.dataset.colours = piece.view.colours;
    if (piece?.plan?.prepared) this.prepared = false;
    if (piece !== this.#shownPiece) {
      [this.#shownPiece, this.prepared] = [piece, false];
      if (!this.#opening) this.controls.hide(); // or a tap on the first screen would be lost
      this.original.close();
      if (piece && this.changesLibrary) api("PUT", `/api/scores/${piece.item.entry}/opened`).catch(() => {});
      this.sound.muted.clear();
      this.sound.metronome = piece?.item.view.metronome ?? this.#metronome;
      if (this.playback) this.setPlayback(true);
    }
    if (this.#resizing && piece?.planFitsScreen) {
      this.#resizing = false;
      if (this.sizeLimit && this.controls.panel !== "view") this.#toast(this.sizeLimit);
    }
    this.#opening &&= this.runner.busy;
    document.body.dataset.item = `${this.runner.index}`;
    this.controls.syncSoon();
  }

  /** @param {Action | "escape" | "learned"} action */
  #onKey(action) {
    const { controls } = this;
    if (this.original.shown) this.original.close();
    else if (action === "forward" || action === "back") this.press(action === "forward" ? 1 : -1);
    else if (action === "play" && !(controls.locked && this.runner.going)) this.toggle();
    else if (action === "escape" && controls.panel) controls.open(null);
    else if (action === "escape") controls.toggle();
    controls.syncSoon();
  }
}
