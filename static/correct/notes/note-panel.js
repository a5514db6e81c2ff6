// The buttons that change the chosen note. They never move, so a finger can press one twice.

import { el } from "../../shared/dom.js";
import { change, changeChord, lengthName, move, VALUES } from "./changes.js";

/** @import { BarView, Change, Mark } from "./types.js" */
/** @typedef {(bar: BarView, mark: Mark) => Change[]} Edit */
/** @typedef {"note" | "rest" | null} Adding */

/** @type {[number, string, string][]} */
const ACCIDENTALS = [
  [-2, "♭♭", "Double flat"],
  [-1, "♭", "Flat"],
  [0, "♮", "Natural"],
  [1, "♯", "Sharp"],
  [2, "×", "Double sharp"],
];

export class Panel {
  #title = el("p", { className: "chosen", role: "status" });
  /** @type {((mark: Mark | undefined, adding: Adding) => void)[]} */
  #updates = [];
  #onEdit;

  /**
   * @param {HTMLElement} element
   * @param {(edit: Edit) => unknown} onEdit
   * @param {(kind: Adding, byKeyboard: boolean) => unknown} onAdd
   */
  constructor(element, onEdit, onAdd) {
    this.#onEdit = onEdit;
    const remove = this.#button("Delete", (_, { staff, x, printed }) => [{ staff, x, old: printed }]);
    remove.classList.add("danger");
    element.append(
      el(
        "div",
        { className: "row" },
        this.#title,
        this.#adder("note", onAdd),
        this.#adder("rest", onAdd),
        remove,
      ),
      el("div", { className: "row", role: "group", "aria-label": "Pitch" }, ...this.#pitch()),
      el("div", { className: "row", role: "group", "aria-label": "Length" }, ...this.#values()),
      el("div", { className: "row", role: "group", "aria-label": "Rhythm" }, ...this.#rhythm()),
    );
  }

  /**
   * @param {Mark | undefined} mark
   * @param {Adding} adding
   */
  show(mark, adding) {
    const described = mark ? `${mark.name}, ${lengthName(mark.printed)}` : "Tap a note to hear or change it.";
    this.#title.textContent = adding ? `Tap where the ${adding} is printed.` : described;
    for (const update of this.#updates) update(mark, adding);
  }

  #pitch() {
    return [
      this.#button("Down", (bar, mark) => [move(bar, mark, -1)], { pitched: true }),
      this.#button("Up", (bar, mark) => [move(bar, mark, 1)], { pitched: true }),
      ...ACCIDENTALS.map(([alter, sign, label]) => {
        /** @param {Mark} mark */
        const on = (mark) => mark.printed.accidental === alter;
        /** @type {Edit} */
        const edit = (_, mark) => [change(mark, { accidental: on(mark) ? null : alter })];
        return this.#button(sign, edit, { on, label, pitched: true });
      }),
    ];
  }

  #values() {
    return VALUES.map(([value, name]) =>
      this.#button(name, (bar, mark) => changeChord(bar, mark, { value, dots: 0 }), {
        on: (mark) => mark.printed.value === value,
      }),
    );
  }

  #rhythm() {
    const dots = ["Dot", "Two dots"].map((name, index) => {
      /** @param {Mark} mark */
      const on = (mark) => mark.printed.dots === index + 1;
      return this.#button(name, (bar, mark) => changeChord(bar, mark, { dots: on(mark) ? 0 : index + 1 }), {
        on,
      });
    });
    return [
      ...dots,
      this.#button("Triplet", (bar, mark) => changeChord(bar, mark, { triplet: !mark.printed.triplet }), {
        on: (mark) => Boolean(mark.printed.triplet),
      }),
      this.#button("Tie", (_, mark) => [change(mark, { tie: !mark.printed.tie })], {
        on: (mark) => Boolean(mark.printed.tie),
        pitched: true,
      }),
      this.#button("Grace", (bar, mark) => changeChord(bar, mark, { grace: !mark.printed.grace }), {
        on: (mark) => Boolean(mark.printed.grace),
        pitched: true,
      }),
    ];
  }

  /**
   * @param {string} text
   * @param {Edit} edit
   * @param {{on?: (mark: Mark) => boolean, label?: string, pitched?: boolean}} [options]
   */
  #button(text, edit, { on, label, pitched } = {}) {
    const button = el(
      "button",
      { "aria-label": label, disabled: true, onclick: () => this.#onEdit(edit) },
      text,
    );
    this.#updates.push((mark) => {
      button.disabled = !mark || Boolean(pitched && mark.printed.rest);
      if (on) button.setAttribute("aria-pressed", String(Boolean(mark && on(mark))));
    });
    return button;
  }

  /**
   * @param {"note" | "rest"} kind
   * @param {(kind: Adding, byKeyboard: boolean) => unknown} onAdd
   */
  #adder(kind, onAdd) {
    const button = el("button", {}, `Add ${kind}`);
    this.#updates.push((_, adding) => {
      button.setAttribute("aria-pressed", String(adding === kind));
      button.onclick = (event) => onAdd(adding === kind ? null : kind, event.detail === 0);
    });
    return button;
  }
}
