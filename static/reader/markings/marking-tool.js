/** Turns what a pen or finger does on the screen into marks. */

import { newId } from "../../shared/dom.js";
import { recall, remember } from "../data/local-storage.js";
import { drawMark, svg } from "../screen/line-overlay.js";
import { boxOf } from "../turning/row-placement.js";
import { clamp, lineToPage, nearest, outside, pageToUnits, unitsToPage } from "./coordinates.js";

/** @import { Piece } from "../programme-piece.js" */
/** @import { Stage } from "../screen/painter.js" */
/** @import { Bar, Cell, Line, Mark, Point, Shown, Stroke } from "../types.js" */
/** @typedef {"pen" | "highlighter" | "eraser" | "text" | "stamp"} Tool */

const SIZES = { pen: 0.22, highlighter: 2.2, text: 2.2, stamp: 2 }; // staff spaces
const USUAL_SPACE = 1 / 120; // of a page's width, where no staff is known
const YELLOW = "#ffd83b";
const ERASER_REACH = 12;
const MOST_POINTS = 4000;

/** @param {Shown} shown @param {Point} point of the screen @returns {Point} in the line's picture */
const inPicture = ({ row, spot }, [x, y]) => [(x - spot.x) / spot.scale, (y - spot.y) / spot.scale + row.top];

/** @param {Point} point @returns {Point} */
const rounded = ([x, y]) => [Math.round(x * 1e5) / 1e5, Math.round(y * 1e5) / 1e5];

/** @param {Point} p @param {Point} a @param {Point} b */
function fromSegment([x, y], [ax, ay], [bx, by]) {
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
  const staff = nearest(shown, (middle) => Math.abs(middle - down)) ?? 0;
  const inset = (bar.right - bar.left) / 50;
  const anchor = unitsToPage(bar, [clamp(across, bar.left + inset, bar.right - inset), staff]);
  return { anchor: [bar.place[0], ...rounded(anchor)], points };
}

export class Pencil {
  /** @type {Tool} */
  tool = "pen";
  colour = "#c62828";
  /** The words or the fingering that a tap puts down. */
  texts = { text: "", stamp: "1" };
  /** Off from the moment a stylus is seen, so that a palm leaves no trace. */
  fingers = recall("fingers", true);
  /** @type {{shown: Shown, piece: Piece, points: Point[], erased: Set<Mark>, trace: SVGElement} | null} */
  #doing = null;

  /** @param {Stage} stage */
  constructor(stage) {
    this.stage = stage;
  }

  /** @param {boolean} on */
  allowFingers(on) {
    this.fingers = on;
    remember("fingers", on);
  }

  /** @param {Piece} piece @param {Point} point */
  start(piece, point) {
    const rows = this.stage.frame.filter(
      (shown) => this.stage.pieceOf(shown) === piece && (shown.row.cells.length || shown.row.line.crop),
    );
    const shown = nearest(rows, (found) => {
      const [left, top, right, bottom] = boxOf(found);
      return outside([found.clip?.[0] ?? left, top, found.clip?.[1] ?? right, bottom], point);
    });
    if (!shown) return;
    const trace = svg("svg", { class: "trace" });
    this.stage.roll.append(trace);
    this.#doing = { shown, piece, points: [], erased: new Set(), trace };
    this.move(point);
  }

  /** @param {Point} point */
  move(point) {
    const doing = this.#doing;
    const last = doing?.points.at(-1);
    if (!doing || (last && Math.hypot(point[0] - last[0], point[1] - last[1]) < 1)) return;
    if (doing.points.length < MOST_POINTS) doing.points.push(point);
    if (this.tool === "eraser") return this.#rub(doing, last ?? point, point);
    const { row, spot } = doing.shown;
    const size = SIZES[this.tool] * row.line.space * spot.scale;
    const mark = this.#mark(this.tool, 0, []);
    doing.trace.replaceChildren(
      drawMark({ mark, size, points: mark.kind === "text" ? [point] : doing.points }),
    );
  }

  cancel() {
    this.#doing?.trace.remove();
    this.stage.fade([]);
    this.#doing = null;
  }

  end() {
    const doing = this.#doing;
    this.cancel();
    if (!doing) return;
    const { shown, piece, erased } = doing;
    if (this.tool === "eraser") return erased.size ? piece.marks.change([], [...erased]) : undefined;
    const written = this.tool === "text" || this.tool === "stamp";
    const points = (written ? doing.points.slice(-1) : doing.points).map((point) => inPicture(shown, point));
    const runs = this.#runs(shown, points);
    const barOf = (/** @type {Cell | undefined} */ cell) => piece.bars.get(cell?.measure ?? -1);
    const strokes = runs.map(({ cell, points }) => strokeOf(shown.row.line, cell, barOf(cell), points));
    const mark = this.#mark(
      this.tool,
      SIZES[this.tool] * (barOf(runs[0].cell)?.frame[2] ?? USUAL_SPACE),
      strokes,
    );
    if (!written || mark.text) piece.marks.change([mark]);
  }

  /** Cut a line at the bar lines, so that each part can follow its own measure.
   * @param {Shown} shown @param {Point[]} points */
  #runs({ row }, points) {
    /** @type {{cell: Cell | undefined, points: Point[]}[]} */
    const runs = [];
    /** @param {Point} point */
    const add = (point) => {
      const cell = nearest(row.cells, ({ box }) => outside(box, [point[0], (box[1] + box[3]) / 2]));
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
    const written = tool === "text" || tool === "stamp";
    return {
      id: newId(),
      kind: written ? "text" : tool === "pen" ? "pen" : "highlighter",
      colour: tool === "highlighter" ? YELLOW : this.colour,
      text: written ? this.texts[tool].trim() : "",
      size,
      strokes,
    };
  }

  /** @param {{piece: Piece, erased: Set<Mark>}} doing @param {Point} from @param {Point} to */
  #rub({ piece, erased }, from, to) {
    for (const shown of this.stage.frame.filter((found) => this.stage.pieceOf(found) === piece)) {
      const [a, b] = [inPicture(shown, from), inPicture(shown, to)];
      for (const { mark, points, size } of piece.marks.on(shown.row, piece.bars)) {
        const [x, y] = points[0];
        const half = 0.25 * size * mark.text.length;
        /** @type {Point[]} */
        const path =
          mark.kind === "text"
            ? [
                [x - half, y],
                [x, y],
                [x + half, y],
              ]
            : points;
        const reach = ERASER_REACH / shown.spot.scale + size / 2;
        const touched = (/** @type {Point} */ point, /** @type {number} */ index) =>
          Math.min(fromSegment(point, a, b), fromSegment(b, point, path[index + 1] ?? point)) < reach;
        if (path.some(touched)) erased.add(mark);
      }
    }
    this.stage.fade([...erased].map(({ id }) => id));
  }
}
