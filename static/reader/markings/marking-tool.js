/** Turns what a pen or finger does on the screen into marks. */

import { newId, svg } from "../../shared/dom.js";
import { clamp, minBy } from "../../shared/numbers.js";
import { readStored, writeStored } from "../data/local-storage.js";
import { drawMark } from "../screen/line-overlay.js";
import { boxOf } from "../turning/row-placement.js";
import { distanceToBox, lineToPage, pageToUnits, unitsToPage } from "./coordinates.js";

/** @import { ProgrammePiece } from "../programme-piece.js" */
/** @import { ScreenPainter } from "../screen/painter.js" */
/** @import { Bar, Cell, Line, Mark, Point, Shown, Stroke } from "../types.js" */
/** @typedef {"pen" | "highlighter" | "eraser" | "text" | "stamp"} Tool */

const SIZES = { pen: 0.22, highlighter: 2.2, text: 2.2, stamp: 2 }; // staff spaces
const DEFAULT_STAFF_SPACE = 1 / 120; // of a page's width, where no staff is known
const HIGHLIGHTER_COLOUR = "#ffd83b";
export const COLOURS = { Red: "#c62828", Blue: "#1552b8", Green: "#1b7a3d", Black: "#222222" };
const ERASER_REACH = 12; // CSS pixels
const MIN_MOVE = 1; // CSS pixels between two points of a stroke
const MAX_POINTS = 4000; // in one stroke
const ROUNDING = 1e5; // steps across a page, to which a point is stored
const ANCHOR_INSET_DIVISOR = 50; // an anchor keeps one such part of its measure's width from a bar line
const HALF_LETTER_WIDTH = 0.25; // of a text's height

/** @param {Shown} shown @param {Point} point of the screen @returns {Point} in the line's picture */
const inPicture = ({ row, placement }, [x, y]) => [
  (x - placement.x) / placement.scale,
  (y - placement.y) / placement.scale + row.top,
];

/** @param {Point} point @returns {Point} */
const rounded = ([x, y]) => [Math.round(x * ROUNDING) / ROUNDING, Math.round(y * ROUNDING) / ROUNDING];

/** @param {Point} p @param {Point} a @param {Point} b */
function distanceToSegment([x, y], [ax, ay], [bx, by]) {
  const [dx, dy] = [bx - ax, by - ay];
  const share = clamp(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return Math.hypot(x - ax - share * dx, y - ay - share * dy);
}

/** A stroke is tied to a staff of a measure. @param {Line} line @param {Cell | undefined} cell
 * @param {Bar | undefined} bar @param {Point[]} pixels @returns {Stroke} */
function strokeOf(line, cell, bar, pixels) {
  const points = pixels.map((point) => rounded(lineToPage(line, cell, bar, point)));
  const [x, y] = [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
  if (!bar || !cell) return { anchor: [line.page, ...rounded([x, y])], points };
  const [across, down] = pageToUnits(bar, [x, y]);
  const shown = line.crop ? bar.staves : cell.staves.map(({ index }) => bar.staves[index]);
  const staff = minBy(shown, (middle) => Math.abs(middle - down)) ?? 0;
  const inset = (bar.right - bar.left) / ANCHOR_INSET_DIVISOR;
  const anchor = unitsToPage(bar, [clamp(across, bar.left + inset, bar.right - inset), staff]);
  return { anchor: [bar.place[0], ...rounded(anchor)], points };
}

export class MarkingTool {
  /** @type {Tool} */
  tool = "pen";
  colour = COLOURS.Red;
  /** The words or the fingering that a tap puts down. */
  texts = { text: "", stamp: "1" };
  /** Off from the moment a stylus is seen, so that a palm leaves no trace. */
  fingers = readStored("fingers", true);
  /** @type {{shown: Shown, piece: ProgrammePiece, points: Point[], erased: Set<Mark>, preview: SVGElement} | null} */
  #gesture = null;

  /** @param {ScreenPainter} painter */
  constructor(painter) {
    this.painter = painter;
  }

  /** @param {boolean} on */
  allowFingers(on) {
    this.fingers = on;
    writeStored("fingers", on);
  }

  /** @param {ProgrammePiece} piece @param {Point} point */
  start(piece, point) {
    const rows = this.painter.frame.filter(
      (shown) => this.painter.pieceOf(shown) === piece && (shown.row.cells.length || shown.row.line.crop),
    );
    const shown = minBy(rows, (found) => {
      const [left, top, right, bottom] = boxOf(found);
      return distanceToBox([found.clip?.[0] ?? left, top, found.clip?.[1] ?? right, bottom], point);
    });
    if (!shown) return;
    const preview = svg("svg", { class: "stroke-preview" });
    this.painter.scroller.append(preview);
    this.#gesture = { shown, piece, points: [], erased: new Set(), preview };
    this.move(point);
  }

  /** @param {Point} point */
  move(point) {
    const gesture = this.#gesture;
    const last = gesture?.points.at(-1);
    if (!gesture || (last && Math.hypot(point[0] - last[0], point[1] - last[1]) < MIN_MOVE)) return;
    if (gesture.points.length < MAX_POINTS) gesture.points.push(point);
    if (this.tool === "eraser") return this.#erase(gesture, last ?? point, point);
    const { row, placement } = gesture.shown;
    const size = SIZES[this.tool] * row.line.space * placement.scale;
    const mark = this.#mark(this.tool, 0, []);
    gesture.preview.replaceChildren(
      drawMark({ mark, size, points: mark.kind === "text" ? [point] : gesture.points }),
    );
  }

  cancel() {
    this.#gesture?.preview.remove();
    this.painter.fade([]);
    this.#gesture = null;
  }

  end() {
    const gesture = this.#gesture;
    this.cancel();
    if (!gesture) return;
    const { shown, piece, erased } = gesture;
    if (this.tool === "eraser") return erased.size ? piece.marks.change([], [...erased]) : undefined;
    const isText = this.tool === "text" || this.tool === "stamp";
    const points = (isText ? gesture.points.slice(-1) : gesture.points).map((point) =>
      inPicture(shown, point),
    );
    const runs = this.#splitAtBarLines(shown, points);
    const barOf = (/** @type {Cell | undefined} */ cell) => piece.bars.get(cell?.measure ?? -1);
    const strokes = runs.map(({ cell, points }) => strokeOf(shown.row.line, cell, barOf(cell), points));
    const mark = this.#mark(
      this.tool,
      SIZES[this.tool] * (barOf(runs[0].cell)?.frame[2] ?? DEFAULT_STAFF_SPACE),
      strokes,
    );
    if (!isText || mark.text) piece.marks.change([mark]);
  }

  /** Cut a line at the bar lines, so that each part can follow its own measure.
   * @param {Shown} shown @param {Point[]} points */
  #splitAtBarLines({ row }, points) {
    /** @type {{cell: Cell | undefined, points: Point[]}[]} */
    const runs = [];
    /** @param {Point} point */
    const add = (point) => {
      const cell = minBy(row.cells, ({ box }) => distanceToBox(box, [point[0], (box[1] + box[3]) / 2]));
      const run = runs.at(-1);
      run?.points.push(point);
      if (!run || run.cell !== cell) runs.push({ cell, points: [point] });
    };
    for (const [index, [x, y]] of points.entries()) {
      // A quick stroke has few points: fill in, so that it is cut near the bar line and bends with the music.
      const [fromX, fromY] = points[index - 1] ?? [x, y];
      const count = Math.max(1, Math.ceil(Math.abs(x - fromX) / row.line.space));
      for (let k = 1; k <= count; k++)
        add([fromX + ((x - fromX) * k) / count, fromY + ((y - fromY) * k) / count]);
    }
    return runs;
  }

  /** @param {Tool} tool @param {number} size @param {Stroke[]} strokes @returns {Mark} */
  #mark(tool, size, strokes) {
    const isText = tool === "text" || tool === "stamp";
    return {
      id: newId(),
      kind: isText ? "text" : tool === "pen" ? "pen" : "highlighter",
      colour: tool === "highlighter" ? HIGHLIGHTER_COLOUR : this.colour,
      text: isText ? this.texts[tool].trim() : "",
      size,
      strokes,
    };
  }

  /** @param {{piece: ProgrammePiece, erased: Set<Mark>}} gesture @param {Point} from @param {Point} to */
  #erase({ piece, erased }, from, to) {
    for (const shown of this.painter.frame.filter((found) => this.painter.pieceOf(found) === piece)) {
      const [a, b] = [inPicture(shown, from), inPicture(shown, to)];
      for (const { mark, points, size } of piece.marks.onRow(shown.row, piece.bars)) {
        const [x, y] = points[0];
        const half = HALF_LETTER_WIDTH * size * mark.text.length;
        /** @type {Point[]} */
        const path =
          mark.kind === "text"
            ? [
                [x - half, y],
                [x, y],
                [x + half, y],
              ]
            : points;
        const reach = ERASER_REACH / shown.placement.scale + size / 2;
        const touched = (/** @type {Point} */ point, /** @type {number} */ index) =>
          Math.min(distanceToSegment(point, a, b), distanceToSegment(b, point, path[index + 1] ?? point)) <
          reach;
        if (path.some(touched)) erased.add(mark);
      }
    }
    this.painter.fade([...erased].map(({ id }) => id));
  }
}
