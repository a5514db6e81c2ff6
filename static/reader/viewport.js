/** Holds the piece that is on the screen and the one that comes next, and has them painted. */

import { BEGINNING } from "./data/opening-place.js";
import { isWorthFetching } from "./partial/joined-plan.js";
import { moveToReadingPlace, readingPlaceOf } from "./reading-place.js";
import { ScreenPainter } from "./screen/painter.js";
import { screenSize } from "./screen/size.js";
import { stopAt } from "./turning/reading-order.js";
import { ScreenLayout } from "./turning/screen-layout.js";
import { ScrollLayout } from "./turning/scroll-layout.js";
import { Turner } from "./turning/turner.js";

/** @import { ProgrammePiece } from "./programme-piece.js" */
/** @import { PieceRow } from "./screen/painter.js" */
/** @import { Anchor, FirstScreen, Line, Plan, Room, Shown, MusicSource, ReadingPlace, StepRange } from "./types.js" */
/** @typedef {{piece: ProgrammePiece, turner: Turner}} OpenPiece */
/** @typedef {{running: boolean, showUpcoming: boolean, count: string, rest?: string}} PaintState
 * `showUpcoming`: the next piece's screen is due. `count`: the beat of a count-in.
 * `rest`: the count in a long rest. */

const DECODE_DELAY_MS = 60; // so that decoding never delays a turn
const MAX_PICTURE_WAIT_MS = 500; // for the pictures of a place that was jumped to

export class Viewport {
  /** @type {OpenPiece | null} */
  open = null;
  /** @type {(OpenPiece & {attacca: boolean}) | null} */
  upcoming = null;
  /** The first screen of a plan that is on its way. It is painted in place of `open`, and keeps up with it.
   * @type {(OpenPiece & {screen: FirstScreen}) | null} */
  preview = null;
  /** The range being looped, while it is played. @type {StepRange | null} */
  loop = null;
  /** While the player presses the pedal at each line, the next must be in view and the last need not be. */
  recording = false;
  /** @type {WeakMap<Line, ProgrammePiece>} */
  #pieces = new WeakMap();
  /** @type {PaintState} */
  #state = { running: false, showUpcoming: false, count: "" };
  #decodedFor = "";
  #waitedFor = "";
  #waiting = false;
  /** @type {Plan | undefined} */
  #painted;
  #paintedStep = 0;

  /** @param {HTMLElement} element @param {MusicSource} source */
  constructor(element, source) {
    this.painter = new ScreenPainter(element, source);
  }

  /** The turner whose lines are on the screen. */
  get shown() {
    return (this.preview ?? this.open)?.turner;
  }

  /** @param {ProgrammePiece} piece @param {Plan} plan @param {ReadingPlace} where
   * @param {Shown | null} [before] @param {Anchor | null} [anchor] */
  turnerFor(piece, plan, where, before = null, anchor = null) {
    return this.#turner(piece, plan, { before, anchor }, (turner) => {
      moveToReadingPlace(turner, where);
      if (!where.held) return;
      // A reading place names only the bar, and a scroll moves within it.
      if (piece === this.open?.piece && turner.step === this.open.turner.step)
        turner.mirror(this.open.turner);
      turner.hold(where.held);
    });
  }

  /** A first screen, laid out as the whole plan will be. Null if that depends on lines that it lacks.
   * @param {ProgrammePiece} piece @param {FirstScreen} screen @param {ReadingPlace} where */
  previewOf(piece, screen, { held, byHand }) {
    if (!held && !screen.starts) return null;
    const turner = this.#turner(piece, screen.plan, {}, (turner) => {
      const [{ order }, position] = [turner, { step: screen.step, part: 0 }];
      const { row, first } = order.visits.find(({ row }) => row.index === screen.line) ?? order.visits[0];
      turner.showByHand(row.cells.length ? stopAt(order, position) : first);
      if (this.open) turner.mirror(this.open.turner);
      else if (!byHand) turner.follow(position);
      if (held) turner.hold(held);
    });
    return { piece, turner, screen };
  }

  /** @param {ProgrammePiece} piece @param {Plan} plan @param {{before?: Shown | null, anchor?: Anchor | null}} around
   * @param {(turner: Turner) => void} place */
  #turner(piece, plan, around, place) {
    for (const line of plan.lines) this.#pieces.set(line, piece);
    const own = piece === this.open?.piece;
    const recording = own && this.recording;
    const view =
      recording && piece.view.turn === "screen"
        ? { ...piece.view, turn: /** @type {const} */ ("wipe") }
        : piece.view;
    const loop = own && plan.steps.length === piece.plan?.steps.length ? this.loop : null;
    const turner = new Turner(plan, view, screenSize(), { loop, ...around, room: piece.marks.roomIn(plan) });
    place(turner);
    if (turner.layout instanceof ScreenLayout) turner.layout.keepsFinishedLine = !recording;
    return turner;
  }

  /** Resolves once what a turner shows can go up with no blank. @param {Turner} turner */
  fetch(turner) {
    return this.painter.fetch(this.#withPieces(turner.frame()));
  }

  /** @param {OpenPiece | null} open */
  show(open) {
    open?.piece.use(open.turner.plan);
    this.open = open;
    this.upcoming = this.preview = null;
  }

  /** Turn by hand. @param {1 | -1} direction @returns {boolean} false at either end of the piece */
  turn(direction) {
    const { open, preview } = this;
    if (!open || !preview) return !!open?.turner.turn(direction);
    if (preview.turner.turn(direction)) open.turner.mirror(preview.turner);
    else if (direction > 0 ? preview.screen.ends : preview.screen.starts) return false;
    else this.preview = null; // the old lines show this place, and what lies beyond it
    return true;
  }

  /** Bring a first screen to the player's place, or give it up where it lacks the lines before or after. */
  #keepPreviewUp() {
    if (!this.preview || !this.open) return;
    const [{ turner, screen }, { order, marked }] = [this.preview, this.open.turner];
    const music = screen.plan.lines.filter(({ cells }) => cells.length);
    const [first, last] = [music[0], music[music.length - 1]].map(({ cells }) => cells[0].step);
    const { step } = order.stops[marked];
    if (step < first || (step >= last && !screen.ends)) this.preview = null;
    else turner.mirror(this.open.turner);
  }

  /** Whether marks have come or gone that change the room between the lines. */
  get lacksRoomForMarks() {
    if (!this.open) return false;
    const { piece, turner } = this.open;
    const described = (/** @type {Room} */ room) => `${[...room].map(([line, both]) => [line.key, both])}`;
    return described(piece.marks.roomIn(turner.plan)) !== described(turner.room);
  }

  /** Lay the same plan out again, at the same place. */
  refit() {
    if (!this.open) return;
    const { piece, turner } = this.open;
    const [was, { width, height }] = [turner.layout.size, screenSize()];
    const anchor = was.width === width && was.height === height ? turner.anchor : null;
    this.show({ piece, turner: this.turnerFor(piece, turner.plan, readingPlaceOf(turner), null, anchor) });
  }

  /** Get the next piece ready. @param {ProgrammePiece | null} piece @param {boolean} attacca */
  prepareNext(piece, attacca) {
    const { open } = this;
    if (!open || !piece?.plan || (this.upcoming?.turner.plan === piece.plan && this.upcoming.piece === piece))
      return;
    const where = { ...BEGINNING, byHand: !attacca };
    const turner = this.turnerFor(piece, piece.plan, where, attacca ? open.turner.lastRow : null);
    this.upcoming = { piece, turner, attacca };
    open.turner.join(attacca && !this.loop ? turner : null);
    this.#decodedFor = "";
  }

  /** @param {PaintState} [state] */
  paint(state = this.#state) {
    this.#state = state;
    this.#keepPreviewUp();
    const [open, { upcoming, painter }] = [this.preview ?? this.open, this];
    if (!open) {
      painter.paint([], 0, false);
      for (const element of [painter.marker, painter.jumpTarget]) painter.placeMarker(element, null);
      return;
    }
    const { turner } = state.showUpcoming && upcoming?.attacca ? upcoming : open;
    const frame = turner.frame();
    const keys = `${frame.map(({ key }) => key)}`;
    // A turn in the course of the music is never held back.
    const jumped =
      turner.plan === this.#painted && !this.loop && Math.abs(turner.step - this.#paintedStep) > 1;
    const mayWait = (!state.running || jumped) && turner.layout instanceof ScreenLayout;
    if (mayWait && this.#waitForPictures(frame, keys)) return;
    if (keys !== this.#waitedFor) this.#waitedFor = "";
    painter.paint(this.#withPieces(frame), turner.offset, !state.running);
    if (turner.plan !== this.#painted && turner.layout instanceof ScrollLayout) painter.finishScrolling();
    [this.#painted, this.#paintedStep] = [turner.plan, turner.step];
    this.#placeMarkers(open.turner, frame);
    if (keys === this.#decodedFor) return;
    this.#decodedFor = keys;
    setTimeout(() => this.#decodeAhead(), DECODE_DELAY_MS);
  }

  /** After a jump the old screen stays until the new one is whole.
   * @param {Shown[]} frame @param {string} keys */
  #waitForPictures(frame, keys) {
    if (this.painter.has(frame)) return false;
    if (keys === this.#waitedFor) return this.#waiting;
    [this.#waitedFor, this.#waiting] = [keys, true];
    const timeout = new Promise((resolve) => setTimeout(resolve, MAX_PICTURE_WAIT_MS));
    Promise.race([this.painter.fetch(this.#withPieces(frame)).catch(() => {}), timeout]).then(() => {
      if (keys === this.#waitedFor) this.#waiting = false;
      this.paint();
    });
    return true;
  }

  /** @param {Turner} turner @param {Shown[]} frame */
  #placeMarkers(turner, frame) {
    const { painter } = this;
    /** @param {number} stop @param {string} text */
    const at = (stop, text) => {
      const cell = turner.order.stops[stop]?.cell;
      const shown = cell && turner.find(frame, stop);
      return shown ? { shown, cell, text } : null;
    };
    painter.placeMarker(painter.marker, at(turner.marked, this.#state.count));
    painter.marker.classList.toggle("approximate", turner.byHand);
    painter.marker.dataset.rest = this.#state.rest ?? "";
    painter.marker.dataset.step = `${turner.step}`;
    const { jumpTarget } = turner;
    painter.placeMarker(
      painter.jumpTarget,
      at(jumpTarget, turner.plan.steps[turner.order.stops[jumpTarget]?.step]?.label ?? ""),
    );
  }

  #decodeAhead() {
    if (this.preview) return; // the whole plan comes first, and the lines that it replaces stay at hand
    const turner = this.open?.turner;
    const near = turner?.near().filter(({ row }) => isWorthFetching(row.line, turner)) ?? [];
    const rows = [...near, ...(this.upcoming?.turner.frame() ?? [])];
    this.painter.prepare(this.#withPieces(rows));
  }

  /** @param {Shown[]} rows @returns {PieceRow[]} */
  #withPieces(rows) {
    return rows.map((shown) => [shown, /** @type {ProgrammePiece} */ (this.#pieces.get(shown.row.line))]);
  }
}
