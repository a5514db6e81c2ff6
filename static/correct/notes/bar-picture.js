// One bar of the printed page, with a ring around each note that was read.

import { el } from "../../shared/dom.js";
import { clamp } from "../../shared/numbers.js";
import { noteValueName } from "./changes.js";

/** @import { BarView, NoteView } from "./types.js" */

const STAFF_SPACE = { min: 14, max: 44 }; // pixels; below the minimum the bar scrolls, so fingers can aim
const LENGTH_LABEL_OFFSET = { note: 1.2, rest: 1.9 }; // staff spaces
const SPARE_PIXELS = 2; // so that rounding brings no scroll bar

export class BarPicture {
  #element;
  #picture = el("img", { alt: "The printed bar", draggable: false });
  #content = el("div", { className: "bar-picture" });
  /** @type {BarView | null} */
  #bar = null;
  /** @type {NoteView | undefined} */
  #chosen;

  /**
   * @param {HTMLElement} element
   * @param {(x: number, y: number) => unknown} onTap in staff spaces
   */
  constructor(element, onTap) {
    this.#element = element;
    element.append(this.#content);
    this.#content.addEventListener("click", (event) => {
      if (!this.#bar || event.target instanceof HTMLButtonElement) return;
      const [left, top, right, bottom] = this.#bar.area;
      const box = this.#content.getBoundingClientRect();
      const x = left + ((event.clientX - box.left) / box.width) * (right - left);
      onTap(x, top + ((event.clientY - box.top) / box.height) * (bottom - top));
    });
    new ResizeObserver(() => requestAnimationFrame(() => this.#fit())).observe(element);
  }

  /**
   * @param {BarView} bar
   * @param {string} picture its address
   * @param {NoteView | undefined} chosen
   * @param {(note: NoteView) => unknown} onKey a ring was pressed from the keyboard
   */
  show(bar, picture, chosen, onKey) {
    if (bar === this.#bar && chosen === this.#chosen) return;
    this.#bar = bar;
    this.#chosen = chosen;
    if (this.#picture.getAttribute("src") !== picture) this.#picture.src = picture;
    const focused = this.#content.contains(document.activeElement);
    const rings = bar.marks.map((note) => {
      const label = `${note.name}, ${noteValueName(note.printed)}, ${bar.staves[note.staff].name}`;
      const ring = el("button", {
        className: note.printed.rest ? "ring rest" : "ring",
        "aria-label": label,
        "aria-pressed": note === chosen,
        onclick: () => onKey(note),
      });
      // The letter shows a wrong pitch without a tap.
      if (!note.printed.rest) ring.textContent = note.name.replace(/\d+$/, "");
      return this.#place(ring, bar, note.x, note.y);
    });
    this.#content.replaceChildren(this.#picture, ...this.#lengths(bar), ...rings);
    if (focused && chosen) rings[bar.marks.indexOf(chosen)].focus();
    this.#fit();
  }

  /**
   * Write each chord's length beside it, so that a wrong one shows without a tap.
   * @param {BarView} bar
   */
  #lengths(bar) {
    const firsts = bar.marks.filter((note, index) => note.chord !== bar.marks[index - 1]?.chord);
    return firsts.map((lowest) => {
      const { value, dots, triplet, grace, stem, rest } = lowest.printed;
      const heights = bar.marks.filter((note) => note.chord === lowest.chord).map((note) => note.y);
      const y =
        stem === "down"
          ? Math.min(...heights) - LENGTH_LABEL_OFFSET.note
          : lowest.y + LENGTH_LABEL_OFFSET[rest ? "rest" : "note"];
      const text = grace ? "grace" : `${4 / value}${".".repeat(dots ?? 0)}${triplet ? "³" : ""}`;
      return this.#place(el("span", { className: "length", "aria-hidden": true }, text), bar, lowest.x, y);
    });
  }

  /**
   * @param {HTMLElement} element
   * @param {BarView} bar
   * @param {number} x
   * @param {number} y
   */
  #place(element, { area: [left, top, right, bottom] }, x, y) {
    element.style.left = `${(100 * (x - left)) / (right - left)}%`;
    element.style.top = `${(100 * (y - top)) / (bottom - top)}%`;
    return element;
  }

  #fit() {
    if (!this.#bar) return;
    const [left, top, right, bottom] = this.#bar.area;
    const room = this.#element.getBoundingClientRect();
    const fitting = Math.min(
      (room.width - SPARE_PIXELS) / (right - left),
      (room.height - SPARE_PIXELS) / (bottom - top),
    );
    const space = clamp(fitting, STAFF_SPACE.min, STAFF_SPACE.max);
    this.#content.style.setProperty("--space", `${space}px`);
    this.#content.style.width = `${space * (right - left)}px`;
    this.#content.style.height = `${space * (bottom - top)}px`;
  }
}
