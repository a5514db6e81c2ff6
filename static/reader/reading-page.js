/** The parts of the reading page, and what ties them together. */

import { byId, messageOf, toast } from "../shared/dom.js";
import { Controls } from "./controls/controls.js";
import { recall } from "./data/local-storage.js";
import { Keys } from "./input/keys.js";
import { Awake } from "./keep-awake.js";
import { clamp } from "./markings/coordinates.js";
import { Pencil } from "./markings/marking-tool.js";
import { Sound } from "./playback/scheduler.js";
import { Player } from "./player.js";
import { SIZES } from "./programme-piece.js";
import { Concert } from "./programme-runner.js";
import { Desk } from "./viewport.js";

/** @import { Open } from "./viewport.js" */
/** @import { Action } from "./input/pedal.js" */
/** @import { Piece } from "./programme-piece.js" */
/** @import { Programme, Source } from "./types.js" */

const SOUND_DELAY = 0.2; // seconds from Play to the first sound, for the audio to start up

export class Reader {
  sound = new Sound();
  awake = new Awake(byId("awake", HTMLVideoElement));
  keys = new Keys((action) => this.#act(action));
  /** Whether the notes are to be heard. */
  playback = false;
  /** True when a score that is shown as plain pages has been prepared meanwhile. */
  prepared = false;
  /** @type {Piece | undefined} */
  #known;

  /** @param {Programme} programme @param {(Piece | null)[]} pieces one for each item @param {Source} source */
  constructor(programme, pieces, source) {
    const desk = new Desk(byId("stage"), source);
    this.source = source;
    this.player = new Player(desk);
    this.player.clock.countIn = recall("count-in", 1);
    this.concert = new Concert(programme, pieces, source, this.player);
    this.pencil = new Pencil(desk.stage);
    this.controls = new Controls(this);
    this.controls.build();

    const sync = () => this.controls.sync();
    for (const part of [this.concert.supply, source.outbox, this.awake])
      part.addEventListener("change", sync);
    for (const piece of this.concert.pieces) piece?.marks.addEventListener("change", () => desk.paint());
    for (const part of [this.concert, source.outbox]) {
      part.addEventListener("trouble", (event) => this.#say(/** @type {CustomEvent} */ (event).detail));
    }
    this.concert.addEventListener("change", () => this.#changed());
    this.player.addEventListener("tick", () => {
      this.sound.schedule(this.player.clock);
      this.#changed();
    });
    this.player.addEventListener("learned", (event) => {
      const measures = /** @type {CustomEvent} */ (event).detail;
      if (measures) this.#say(`Your timing of ${measures} measures is kept. Press Play to follow it.`);
    });
  }

  /** This and `plan` are for controls that show only while music is on the desk. */
  get piece() {
    return /** @type {Open} */ (this.concert.desk.open).piece;
  }

  get plan() {
    return /** @type {Open} */ (this.concert.desk.open).turner.plan;
  }

  /** The height of a staff, also where a count of measures or lines has set it. */
  get size() {
    const { view } = this.piece;
    const counted = (view.measures_per_line || view.lines_per_screen) && this.plan.staff_size;
    return counted ? Math.round((counted * innerWidth) / this.plan.width) : view.size;
  }

  /** @param {number} wanted */
  resize(wanted) {
    const size = clamp(Math.round(wanted), SIZES.least, SIZES.most);
    this.concert.changeView({ size, measures_per_line: null, lines_per_screen: null });
  }

  /** @param {1 | -1} way */
  press(way) {
    this.sound.wake();
    if (this.controls.shown) this.controls.hide();
    this.concert.press(way);
  }

  toggle() {
    this.sound.wake();
    if (!this.concert.going && !this.player.lesson) this.controls.hide();
    this.concert.toggle(this.sound.wanted ? SOUND_DELAY : 0);
  }

  /** Go to the start of the loop or the movement; from there, to the start of the piece. */
  rewind() {
    const { player, concert } = this;
    const { clock } = player;
    const { step } = clock.position();
    if (concert.going || player.lesson) concert.toggle();
    const opening = clock.loop?.first ?? clock.table.opening(step);
    if (clock.loop || (opening > 0 && opening < step)) return player.goTo(opening);
    concert.desk.open?.turner.rest(0);
    player.moved();
  }

  /** @param {boolean} on */
  async setPlayback(on) {
    const piece = this.concert.desk.open?.piece;
    [this.playback, this.sound.notes] = [on, null];
    if (on && piece?.plan?.steps.length) {
      this.sound.wake(true);
      try {
        const notes = await piece.notes();
        if (this.playback && piece === this.concert.desk.open?.piece) this.sound.hear(notes);
      } catch (error) {
        this.playback = false;
        this.#say(messageOf(error));
      }
      const next = this.concert.pieces[this.concert.index + 1];
      next?.notes().catch(() => {}); // so that an attacca is heard from its first note
    }
    this.player.tick();
  }

  async showPrepared() {
    this.prepared = false;
    await this.concert.replan(false, true);
  }

  /** On stage nothing may cover the music. @param {string} message */
  #say(message) {
    if (!this.controls.locked) toast(message);
  }

  #changed() {
    const piece = this.concert.desk.open?.piece;
    if (piece) document.documentElement.dataset.colours = piece.view.colours;
    if (piece?.plan?.prepared) this.prepared = false;
    if (piece !== this.#known) {
      [this.#known, this.prepared] = [piece, false];
      this.controls.hide();
      this.sound.muted.clear();
      if (this.playback) this.setPlayback(true);
    }
    document.body.dataset.item = `${this.concert.index}`;
    this.controls.sync();
  }

  /** @param {Action | "escape" | "learned"} action */
  #act(action) {
    const { controls } = this;
    if (action === "forward" || action === "back") this.press(action === "forward" ? 1 : -1);
    else if (action === "play" && !controls.locked) this.toggle();
    else if (action === "escape" && controls.panel) controls.open(null);
    else if (action === "escape") controls.toggle();
    controls.sync();
  }
}
