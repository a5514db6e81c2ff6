/** How the music looks. */

import { el } from "../../shared/dom.js";
import { SIZES } from "../programme-piece.js";
import { button, choice, heading, hint, list, menu, stepper, tick, when } from "./live-fields.js";

/** @import { Reader } from "../reading-page.js" */
/** @import { View } from "../types.js" */

/** @param {number} most @returns {[number | null, string][]} */
const counts = (most) => [
  [null, "As many as fit"],
  ...Array.from({ length: most }, (_, k) => /** @type {[number, string]} */ ([k + 1, `${k + 1}`])),
];

/** @param {Reader} reader */
export function viewPanel(reader) {
  const { piece, concert } = reader;
  const { view, source } = piece;
  /** @template {keyof View} K @param {K} name @returns {[() => View[K], (value: View[K]) => void]} */
  const setting = (name) => [() => view[name], (value) => concert.changeView({ [name]: value })];
  const free = () => !source.fixed && reader.plan.steps.length > 0;
  const size = { ...SIZES, step: (/** @type {number} */ value) => (value < 40 ? 2 : value < 80 ? 4 : 8) };
  return [
    when(
      free,
      choice(
        "View",
        [
          ["reflowed", "Reflowed"],
          ["pages", "Original pages"],
        ],
        ...setting("view"),
      ),
    ),
    when(
      () => free() && view.view === "reflowed",
      stepper(
        "Size",
        size,
        () => reader.size,
        (value) => reader.resize(value),
      ),
      menu("Measures a line", counts(8), ...setting("measures_per_line")),
      menu("Lines a screen", counts(8), ...setting("lines_per_screen")),
      tick("Keep the printed line breaks", ...setting("source_breaks")),
      choice(
        "Repeats",
        [
          [false, "Repeats unrolled"],
          [true, "As written"],
        ],
        ...setting("written"),
      ),
      when(() => reader.plan.staff_count > 1, heading("Staves shown"), staves(reader)),
    ),
    when(
      () => reader.plan.view === "pages",
      tick("Two pages side by side when sideways", ...setting("two_up")),
    ),
    when(() => source.fixed, hint("The size and the repeats were set when this file was made.")),
    tick("Bar numbers", ...setting("numbers")),
    choice(
      "Colours",
      [
        ["paper", "Paper"],
        ["sepia", "Sepia"],
        ["night", "Night"],
      ],
      ...setting("colours"),
    ),
    document.fullscreenEnabled && button("Full screen", toggleFullScreen),
  ];
}

function toggleFullScreen() {
  (document.fullscreenElement
    ? document.exitFullscreen()
    : document.documentElement.requestFullscreen()
  ).catch(() => {});
}

/** @param {Reader} reader */
function staves(reader) {
  const all = () => [...Array(reader.plan.staff_count).keys()];
  const shown = () => reader.piece.view.staves ?? all();
  /** @param {number} staff @param {boolean} on */
  const show = (staff, on) => {
    const staves = all().filter((each) => (each === staff ? on : shown().includes(each)));
    if (staves.length) reader.concert.changeView({ staves: staves.length < all().length ? staves : null });
  };
  const boxes = list(all, (staff) =>
    tick(
      `Staff ${staff + 1}`,
      () => shown().includes(staff),
      (on) => show(staff, on),
    ),
  );
  return el("div", { className: "ticks" }, boxes);
}
