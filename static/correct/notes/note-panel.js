// The buttons that change the chosen note. They never move, so a finger can press one twice.

import { el } from "../../shared/dom.js";
import { change, changeChord, move, noteValueName, VALUES } from "./changes.js";

/** @import { BarView, NoteChange, NoteView } from "./types.js" */
/** @typedef {(bar: BarView, note: NoteView) => NoteChange[]} Edit */
/** @typedef {"note" | "rest" | null} Adding */

/** @type {[number, string, string][]} */
const ACCIDENTALS = [
  [-2, "♭♭", "Double flat"],
  [-1, "♭", "Flat"],
  [0, "♮", "Natural"],
  [1, "♯", "Sharp"],
  [2, "×", "Double sharp"],
];

export class NotePanel {
  #title = el("p", { className: "chosen", role: "status" });
  /** @type {((note: NoteView | undefined, adding: Adding) => void)[]} */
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
   * @param {NoteView | undefined} note
   * @param {Adding} adding
   */
  show(note, adding) {
    const described = note
      ? `${note.name}, ${noteValueName(note.printed)}`
      : "Tap a note to hear or change it.";
    this.#title.textContent = adding ? `Tap where the ${adding} is printed.` : described;
    for (const update of this.#updates) update(note, adding);
  }

  #pitch() {
    return [
      this.#button("Down", (bar, note) => [move(bar, note, -1)], { pitched: true }),
      this.#button("Up", (bar, note) => [move(bar, note, 1)], { pitched: true }),
      ...ACCIDENTALS.map(([alter, sign, label]) => {
        /** @param {NoteView} note */
        const on = (note) => note.printed.accidental === alter;
        /** @type {Edit} */
        const edit = (_, note) => [change(note, { accidental: on(note) ? null : alter })];
        return this.#button(sign, edit, { on, label, pitched: true });
      }),
    ];
  }

  #values() {
    return VALUES.map(([value, name]) =>
      this.#button(name, (bar, note) => changeChord(bar, note, { value, dots: 0 }), {
        on: (note) => note.printed.value === value,
      }),
    );
  }

  #rhythm() {
    const dots = ["Dot", "Two dots"].map((name, index) => {
      /** @param {NoteView} note */
      const on = (note) => note.printed.dots === index + 1;
      return this.#button(name, (bar, note) => changeChord(bar, note, { dots: on(note) ? 0 : index + 1 }), {
        on,
      });
    });
    return [
      ...dots,
      this.#button("Triplet", (bar, note) => changeChord(bar, note, { triplet: !note.printed.triplet }), {
        on: (note) => Boolean(note.printed.triplet),
      }),
      this.#button("Tie", (_, note) => [change(note, { tie: !note.printed.tie })], {
        on: (note) => Boolean(note.printed.tie),
        pitched: true,
      }),
      this.#button("Grace", (bar, note) => changeChord(bar, note, { grace: !note.printed.grace }), {
        on: (note) => Boolean(note.printed.grace),
        pitched: true,
      }),
    ];
  }

  /**
   * @param {string} text
   * @param {Edit} edit
   * @param {{on?: (note: NoteView) => boolean, label?: string, pitched?: boolean}} [options]
   */
  #button(text, edit, { on, label, pitched } = {}) {
    const button = el(
      "button",
      { "aria-label": label, disabled: true, onclick: () => this.#onEdit(edit) },
      text,
    );
    this.#updates.push((note) => {
      button.disabled = !note || Boolean(pitched && note.printed.rest);
      if (on) button.setAttribute("aria-pressed", String(Boolean(note && on(note))));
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
