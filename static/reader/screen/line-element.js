/** The elements that show rows. They are made and decoded ahead of need, so a turn only moves them. */

import { el } from "../../shared/dom.js";
import { boxOf } from "../turning/row-placement.js";
import { drawOver, svg } from "./line-overlay.js";

/** @import { Piece } from "../programme-piece.js" */
/** @import { Line, Shown, Source } from "../types.js" */

const RETRY = 2000;

/** @param {number} length */
export const px = (length) => `${Math.round(length * devicePixelRatio) / devicePixelRatio}px`;

/** One address for each picture in use, so that the rows that share a picture share its decoding. */
export class Pictures {
  /** @type {Map<string, Promise<string>>} */
  #addresses = new Map();

  /** @param {Source} source */
  constructor(source) {
    this.source = source;
  }

  /** @param {Line} line */
  address(line) {
    const known = this.#addresses.get(line.key);
    if (known) return known;
    const address = this.source.picture(line).then((blob) => URL.createObjectURL(blob));
    this.#addresses.set(line.key, address);
    address.catch(() => this.#addresses.get(line.key) === address && this.#addresses.delete(line.key));
    return address;
  }

  /** @param {Set<string>} keys */
  keepOnly(keys) {
    for (const [key, address] of this.#addresses) {
      if (keys.has(key)) continue;
      this.#addresses.delete(key);
      address.then(URL.revokeObjectURL, () => {});
    }
  }
}

export class LineElement {
  #look = "";
  #drawn = "";
  #gone = false;
  decoded = false;

  /** @param {Shown} shown @param {Piece} piece @param {Pictures} pictures */
  constructor({ key, row }, piece, pictures) {
    this.row = row;
    this.piece = piece;
    const { line } = row;
    // "sync": should the browser have dropped the decoded picture, a late frame is better than a blank one.
    this.image = el("img", { alt: "", decoding: "sync", draggable: false });
    this.over = svg("svg", { viewBox: `0 0 ${line.width} ${line.height}`, "aria-hidden": "true" });
    this.sheet = el("div", { className: "sheet" }, this.image, this.over);
    this.element = el(
      "div",
      { className: `line ${line.crop ? "band" : line.kind}`, hidden: true },
      this.sheet,
    );
    this.element.dataset.key = key;
    this.element.dataset.measures = row.cells.map(({ measure }) => measure).join(" ");
    /** Rejects if the first try fails; the element goes on trying. */
    this.ready = this.#load(pictures);
    this.ready.catch(() => {});
  }

  /** @param {Pictures} pictures @returns {Promise<void>} */
  async #load(pictures) {
    try {
      const address = await pictures.address(this.row.line);
      if (this.#gone) return;
      this.image.src = address;
    } catch (error) {
      setTimeout(() => this.#gone || this.#load(pictures).catch(() => {}), RETRY);
      throw error;
    }
    await this.image.decode().catch(() => {});
    this.decoded = true;
  }

  /** @param {Shown} shown */
  show(shown) {
    const { row, spot, clip } = shown;
    const drawn = `${this.piece.marks.version} ${this.piece.view.numbers}`;
    if (drawn !== this.#drawn) {
      this.over.replaceChildren(...drawOver(row, this.piece));
      this.over.classList.toggle("marked", this.over.querySelector(".mark") !== null); // blending costs time
    }
    this.#drawn = drawn;
    if (this.element.hidden) this.element.hidden = false;
    const look = `${spot.x} ${spot.y} ${spot.scale} ${clip}`;
    if (look === this.#look) return;
    this.#look = look;
    const [left, top, right, bottom] = boxOf(shown);
    Object.assign(this.element.style, {
      left: px(left),
      top: px(top),
      width: px(right - left),
      height: px(bottom - top),
      clipPath: clip ? `inset(-50% ${px(right - clip[1])} -50% ${px(clip[0] - left)})` : "",
    });
    // Rounded as one with the element's top, so that the bands of a page meet without a step.
    this.sheet.style.top = `calc(${px(spot.y - row.top * spot.scale)} - ${px(top)})`;
    this.sheet.style.height = px(row.line.height * spot.scale);
  }

  remove() {
    this.#gone = true;
    this.element.remove();
    this.image.removeAttribute("src");
  }
}
