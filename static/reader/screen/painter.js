/** Puts a frame on the screen: its rows, the dividers of a wipe, and the marker. */

import { el } from "../../shared/dom.js";
import { minBy } from "../../shared/numbers.js";
import { distanceToBox } from "../markings/coordinates.js";
import { boxOf, cellBox } from "../turning/row-placement.js";
import { LineElement, PictureUrls, px } from "./line-element.js";

/** @import { ProgrammePiece } from "../programme-piece.js" */
/** @import { Box, Cell, Point, Shown, MusicSource } from "../types.js" */
/** @typedef {[Shown, ProgrammePiece]} PieceRow */
/** @typedef {{shown: Shown, cell: Cell, text: string}} Pointer */

const MAX_DECODED_BYTES = 100_000_000;
const BYTES_PER_PIXEL = 4;
const MEASURE_PADDING = 1.2; // staff spaces above and below a measure, for the marker and for a tap

/** @param {HTMLElement} element @param {Box} box */
function setBox(element, [left, top, right, bottom]) {
  Object.assign(element.style, {
    left: px(left),
    top: px(top),
    width: px(right - left),
    height: px(bottom - top),
  });
}

/** @param {Shown} shown @param {Cell} cell @returns {Box} */
function paddedBox(shown, cell) {
  const [left, top, right, bottom] = cellBox(shown, cell);
  const margin = MEASURE_PADDING * shown.row.line.space * shown.placement.scale;
  return [left, top - margin, right, bottom + margin];
}

/** Where what is to come meets what is being played. @param {Shown[]} frame @returns {Box[]} */
function dividersOf(frame) {
  const clip = frame[0]?.clip;
  if (clip) {
    const boxes = frame.map(boxOf);
    return [[clip[1], Math.min(boxes[0][1], boxes[1][1]), clip[1], Math.max(boxes[0][3], boxes[1][3])]];
  }
  const downwards = [...frame].sort((a, b) => a.placement.y - b.placement.y);
  const across = downwards.flatMap((upper, index) => {
    const [left, , right, bottom] = boxOf(upper);
    const lower = downwards
      .slice(index + 1)
      .find((found) => boxOf(found)[0] < right - 1 && boxOf(found)[2] > left + 1);
    const onePiece = lower?.key.split("/")[0] === upper.key.split("/")[0];
    if (
      !lower ||
      (onePiece && lower.placement.screen === upper.placement.screen && lower.placement.screen >= 0)
    )
      return [];
    const y = (bottom + boxOf(lower)[1]) / 2;
    return [/** @type {Box} */ ([left, y, right, y])];
  });
  return [...across, ...dividersBetweenPages(frame)];
}

/** Of two pages side by side, the left one turns first, and no longer leads into the right one.
 * @param {Shown[]} frame @returns {Box[]} */
function dividersBetweenPages(frame) {
  const pieceOf = (/** @type {Shown} */ { key }) => key.split("/")[0];
  const parted = frame.flatMap((left) =>
    frame.flatMap((right) => {
      const [a, b] = [boxOf(left), boxOf(right)];
      const leadsOn = pieceOf(left) === pieceOf(right) && left.row.line.page + 1 === right.row.line.page;
      const [top, bottom] = [Math.max(a[1], b[1]), Math.min(a[3], b[3])];
      return a[2] <= b[0] + 1 && top < bottom && !leadsOn ? [[(a[2] + b[0]) / 2, top, bottom]] : [];
    }),
  );
  if (!parted.length) return [];
  const [x] = parted[0];
  return [
    [x, Math.min(...parted.map(([, top]) => top)), x, Math.max(...parted.map(([, , bottom]) => bottom))],
  ];
}

export class ScreenPainter {
  /** @type {Shown[]} */
  frame = [];
  offset = 0;
  /** True while a finger scrolls the music, which must then keep up with it. */
  dragged = false;
  /** @type {Map<string, LineElement>} */
  #lines = new Map();
  /** Rows of new plans that are being fetched while the old one is still shown. @type {Set<PieceRow[]>} */
  #awaited = new Set();
  #dividers = el("div", {});
  #dividerBoxes = "";
  marker = el("div", { className: "marker", hidden: true }, el("span", {}));
  /** Outlines the next measure when the eye must jump to find it. */
  jumpTarget = el("div", { className: "jump-target", hidden: true }, el("span", {}));
  scroller = el("div", { className: "scroller" }, this.#dividers, this.marker, this.jumpTarget);
  /** What a pinch scales. */
  zoom = el("div", { className: "zoom" }, this.scroller);

  /** @param {HTMLElement} element @param {MusicSource} source */
  constructor(element, source) {
    this.element = element;
    this.pictures = new PictureUrls(source);
    element.append(this.zoom);
  }

  /** @param {PieceRow} pieceRow */
  #line([shown, piece]) {
    let line = this.#lines.get(shown.key);
    if (!line) {
      line = new LineElement(shown, piece, this.pictures);
      this.#lines.set(shown.key, line);
      this.#dividers.before(line.element);
    }
    return line;
  }

  /** @param {Shown} shown */
  pieceOf(shown) {
    return this.#lines.get(shown.key)?.piece;
  }

  /** Resolves when these rows can be shown without a blank. @param {PieceRow[]} rows */
  async fetch(rows) {
    this.#awaited.add(rows);
    this.element.ariaBusy = "true";
    try {
      await Promise.all(
        rows.map((pieceRow) => this.#line(pieceRow)).map((line) => line.decoded || line.ready),
      );
    } finally {
      this.#awaited.delete(rows);
      this.element.ariaBusy = `${this.#awaited.size > 0}`;
    }
  }

  /** @param {Shown[]} rows */
  has(rows) {
    return rows.every(({ key }) => this.#lines.get(key)?.decoded);
  }

  /** @param {PieceRow[]} rows @param {number} offset @param {boolean} animate */
  paint(rows, offset, animate) {
    this.frame = rows.map(([shown]) => shown);
    this.offset = offset;
    const keys = new Set(this.frame.map(({ key }) => key));
    for (const [key, line] of this.#lines)
      if (!keys.has(key) && !line.element.hidden) line.element.hidden = true;
    for (const pieceRow of rows) this.#line(pieceRow).show(pieceRow[0]);
    this.scroller.classList.toggle("animated", animate && !this.dragged);
    this.scroller.style.transform = offset ? `translate3d(0, ${px(-offset)}, 0)` : "";
    const dividers = dividersOf(this.frame);
    if (`${dividers}` === this.#dividerBoxes) return;
    this.#dividerBoxes = `${dividers}`;
    const elements = /** @type {HTMLElement[]} */ ([...this.#dividers.children]);
    for (const spare of elements.slice(dividers.length)) spare.remove();
    for (const [index, box] of dividers.entries())
      setBox(elements[index] ?? this.#dividers.appendChild(el("div", { className: "divider" })), box);
  }

  /** Another plan has other offsets, and the music must not be seen to slide from the one to the other. */
  finishScrolling() {
    for (const animation of this.scroller.getAnimations()) animation.finish();
  }

  /** Decode the rows that come next, as far as memory allows, and let go of the rest.
   * @param {PieceRow[]} rows */
  prepare(rows) {
    const kept = [...this.frame, ...[...this.#awaited].flat().map(([shown]) => shown)];
    const pictures = new Map(
      kept.map(({ row: { line } }) => [line.key, BYTES_PER_PIXEL * line.width * line.height]),
    );
    const keys = new Set(kept.map(({ key }) => key));
    for (const pieceRow of rows) {
      const { line } = pieceRow[0].row;
      const bytes = pictures.has(line.key) ? 0 : BYTES_PER_PIXEL * line.width * line.height;
      if ([...pictures.values()].reduce((sum, each) => sum + each, bytes) > MAX_DECODED_BYTES) break;
      if (bytes) pictures.set(line.key, bytes);
      keys.add(pieceRow[0].key);
      const made = this.#line(pieceRow);
      if (made.element.hidden) made.place(pieceRow[0]);
    }
    for (const [key, line] of this.#lines) {
      if (keys.has(key)) continue;
      line.remove();
      this.#lines.delete(key);
    }
    this.pictures.keepOnly(new Set(pictures.keys()));
  }

  /** @param {HTMLElement} element the marker or the jump target @param {Pointer | null} at */
  placeMarker(element, at) {
    if (element.hidden !== !at) element.hidden = !at;
    if (!at) return;
    setBox(element, paddedBox(at.shown, at.cell));
    Object.assign(element.dataset, { measure: at.cell.measure, key: at.shown.key });
    const label = /** @type {HTMLElement} */ (element.firstChild);
    if (at.text) label.style.setProperty("--left", element.style.left);
    if (label.textContent !== at.text) label.textContent = at.text;
  }

  /** The measure under a point. @param {Point} point */
  cellAt(point) {
    for (const shown of this.frame) {
      if (shown.clip && (point[0] < shown.clip[0] || point[0] > shown.clip[1])) continue;
      const cell = shown.row.cells.find((found) => distanceToBox(paddedBox(shown, found), point) === 0);
      if (cell) return { shown, cell };
    }
    return null;
  }

  /** The row under a point, and its measure that is nearest. @param {Point} point */
  placeAt(point) {
    const shown = this.frame.find(
      (each) =>
        distanceToBox(boxOf(each), point) === 0 &&
        !(each.clip && (point[0] < each.clip[0] || point[0] > each.clip[1])),
    );
    return (
      shown && { shown, cell: minBy(shown.row.cells, (cell) => distanceToBox(cellBox(shown, cell), point)) }
    );
  }

  /** Dim the marks that the eraser has touched. @param {string[]} ids */
  fade(ids) {
    for (const mark of this.scroller.querySelectorAll("[data-mark]")) {
      mark.classList.toggle("faded", ids.includes(mark.getAttribute("data-mark") ?? ""));
    }
  }
}
