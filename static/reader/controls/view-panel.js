/** The View panel: size, lines, staves and colours. */

import { el } from "../../shared/dom.js";
import { VIEWS } from "../../shared/view-choices.js";
import { STAFF_SIZES, sizeStep } from "../view-request.js";
import {
  button,
  checkbox,
  choice,
  heading,
  hint,
  liveList,
  liveText,
  menu,
  showWhen,
  stepper,
} from "./live-fields.js";
import { layerList } from "./marking-options.js";

/** @import { ReadingPage } from "../reading-page.js" */
/** @import { View } from "../types.js" */

const MAX_COUNT = 8; // bars a line, or lines a screen

/** @param {number} max @returns {[number | null, string][]} */
const counts = (max) => [
  [null, "As many as fit"],
  ...Array.from({ length: max }, (_, k) => /** @type {[number, string]} */ ([k + 1, `${k + 1}`])),
];

/** @param {ReadingPage} reader */
export function viewPanel(reader) {
  const { piece, runner } = reader;
  const { view, source } = piece;
  /** @template {keyof View} K @param {K} name @returns {[() => View[K], (value: View[K]) => void]} */
  const setting = (name) => [() => view[name], (value) => runner.changeView({ [name]: value })];
  const free = () => !source.fixed && reader.plan.steps.length > 0;
  const size = {
    ...STAFF_SIZES,
    step: sizeStep,
  };
  return [
    showWhen(free, choice("View", VIEWS, ...setting("view"))),
    showWhen(
      () => free() && view.view === "reflowed",
      stepper(
        "Size",
        size,
        () => reader.size,
        (value) => reader.resize(value),
      ),
      showWhen(
        () => reader.sizeLimit,
        el(
          "p",
          { className: "hint", role: "status" },
          liveText("", () => reader.sizeLimit),
        ),
      ),
      menu("Bars a line", counts(MAX_COUNT), ...setting("measures_per_line")),
      menu("Lines a screen", counts(MAX_COUNT), ...setting("lines_per_screen")),
      checkbox("Keep the printed line breaks", ...setting("source_breaks")),
      choice(
        "Repeats",
        [
          [false, "Repeats unrolled"],
          [true, "As written"],
        ],
        ...setting("written"),
      ),
      showWhen(() => reader.plan.staff_count > 1, heading("Staves shown"), staves(reader)),
    ),
    showWhen(
      () => reader.plan.view === "pages",
      checkbox("Two pages side by side when sideways", ...setting("two_up")),
      showWhen(
        () => reader.changesLibrary && reader.plan.prepared,
        button("Crop and half-page turn…", () => location.assign(pageAddress(reader))),
      ),
    ),
    showWhen(() => source.fixed, hint("The size and the repeats were set when this file was made.")),
    showWhen(
      () => piece.marks.layerNames.length > 1 || !piece.marks.layers.isShown(),
      heading("Markings shown"),
      layerList(reader, false),
    ),
    checkbox("Bar numbers", ...setting("numbers")),
    choice(
      "Colours",
      [
        ["paper", "Paper"],
        ["sepia", "Sepia"],
        ["night", "Night"],
      ],
      ...setting("colours"),
    ),
    showWhen(
      () => !source.fixed && reader.plan.view === "reflowed",
      button("Show this bar on its page", () => reader.showMarkedOriginal()),
    ),
    document.fullscreenEnabled && button("Full screen", toggleFullScreen),
  ];
}

/** The corrections of the page that is being read. @param {ReadingPage} reader */
function pageAddress({ runner }) {
  const turner = runner.viewport.open?.turner;
  const page = turner?.order.visits[turner.order.stops[turner.stop].visit].row.line.page;
  return `/correct/${runner.item.entry}?page=${page}&whole`;
}

function toggleFullScreen() {
  (document.fullscreenElement
    ? document.exitFullscreen()
    : document.documentElement.requestFullscreen()
  ).catch(() => {});
}

/** @param {ReadingPage} reader */
function staves(reader) {
  const all = () => [...Array(reader.plan.staff_count).keys()];
  const shown = () => reader.piece.view.staves ?? all();
  /** @param {number} staff @param {boolean} on */
  const show = (staff, on) => {
    const staves = all().filter((each) => (each === staff ? on : shown().includes(each)));
    if (staves.length) reader.runner.changeView({ staves: staves.length < all().length ? staves : null });
  };
  const boxes = liveList(all, (staff) =>
    checkbox(
      `Staff ${staff + 1}`,
      () => shown().includes(staff),
      (on) => show(staff, on),
    ),
  );
  return el("div", { className: "checkboxes" }, boxes);
}
