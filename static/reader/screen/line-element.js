/** The elements that show rows. They are made and decoded ahead of need, so a turn only moves them. */

import { el, svg } from "../../shared/dom.js";
import { boxOf } from "../turning/row-placement.js";
import { drawCover, drawOverlay } from "./line-overlay.js";

/** @import { ProgrammePiece } from "../programme-piece.js" */
/** @import { Line, Shown, MusicSource } from "../types.js" */

const RETRY_MS = 2000;

/** @param {number} length */
export const px = (length) => `${Math.round(length * devicePixelRatio) / devicePixelRatio}px`;

/** One object URL for each picture in use, so that the rows that share a picture share its decoding. */
export class PictureUrls {
  /** @type {Map<string, Promise<string>>} */
  #urls = new Map();

  /** @param {MusicSource} source */
  constructor(source) {
    this.source = source;
  }

  /** @param {Line} line */
  url(line) {
    const known = this.#urls.get(line.key);
    if (known) return known;
    const url = this.source.picture(line).then((blob) => URL.createObjectURL(blob));
    this.#urls.set(line.key, url);
    url.catch(() => this.#urls.get(line.key) === url && this.#urls.delete(line.key));
    return url;
  }

  /** @param {Set<string>} keys */
  keepOnly(keys) {
    for (const [key, url] of this.#urls) {
      if (keys.has(key)) continue;
      this.#urls.delete(key);
      url.then(URL.revokeObjectURL, () => {});
    }
  }
}

export class LineElement {
  #geometry = "";
  #drawn = "";
  #removed = false;
  decoded = false;

  /** @param {Shown} shown @param {ProgrammePiece} piece @param {PictureUrls} pictures */
  constructor({ key, row }, piece, pictures) {
    this.row = row;
    this.piece = piece;
    const { line } = row;
    // "sync": should the browser have dropped the decoded picture, a late frame is better than a blank one.
    this.image = el("img", { alt: "", decoding: "sync", draggable: false });
    this.overlay = svg("svg", { viewBox: `0 0 ${line.width} ${line.height}`, "aria-hidden": "true" });
    // Not in the overlay, which is blended and so cannot lighten the print.
    this.cover = /** @type {SVGElement} */ (this.overlay.cloneNode());
    this.picture = el("div", { className: "picture" }, this.image, this.cover, this.overlay);
    this.element = el(
      "div",
      { className: `line ${line.crop ? "band" : line.kind}`, hidden: true },
      this.picture,
    );
    this.element.dataset.key = key;
    this.element.dataset.measures = row.cells.map(({ measure }) => measure).join(" ");
    /** Rejects if the first try fails; the element goes on trying. */
    this.ready = this.#load(pictures);
    this.ready.catch(() => {});
  }

  /** @param {PictureUrls} pictures @returns {Promise<void>} */
  async #load(pictures) {
    try {
      const url = await pictures.url(this.row.line);
      if (this.#removed) return;
      this.image.src = url;
    } catch (error) {
      setTimeout(() => this.#removed || this.#load(pictures).catch(() => {}), RETRY_MS);
      throw error;
    }
    await this.image.decode().catch(() => {});
    this.decoded = true;
  }

  /** @param {Shown} shown */
  show(shown) {
    this.place(shown);
    if (this.element.hidden) this.element.hidden = false;
  }

  /** Draw its markings and give it its box, whether it is shown or not. @param {Shown} shown */
  place(shown) {
    const { row, placement, clip } = shown;
    const drawn = `${this.piece.marks.version} ${this.piece.view.numbers}`;
    if (drawn !== this.#drawn) {
      this.cover.replaceChildren(...drawCover(row, this.piece));
      this.overlay.replaceChildren(...drawOverlay(row, this.piece));
      // Only an overlay with marks is blended, since blending costs time.
      this.overlay.classList.toggle("marked", this.overlay.querySelector(".mark") !== null);
    }
    this.#drawn = drawn;
    const geometry = `${placement.x} ${placement.y} ${placement.scale} ${clip} ${row.top} ${row.bottom}`;
    if (geometry === this.#geometry) return;
    this.#geometry = geometry;
    const [left, top, right, bottom] = boxOf(shown);
    Object.assign(this.element.style, {
      left: px(left),
      top: px(top),
      width: px(right - left),
      height: px(bottom - top),
      clipPath: clip ? `inset(-50% ${px(right - clip[1])} -50% ${px(clip[0] - left)})` : "",
    });
    // Rounded as one with the element's top, so that the bands of a page meet without a step.
    this.picture.style.top = `calc(${px(placement.y - row.top * placement.scale)} - ${px(top)})`;
    this.picture.style.height = px(row.line.height * placement.scale);
  }

  remove() {
    this.#removed = true;
    this.element.remove();
    this.image.removeAttribute("src");
  }
}
