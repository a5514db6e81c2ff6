/** The settings of a view, and what they make the page ask the server for. */

import { clamp } from "../shared/numbers.js";
import { readStored } from "./data/local-storage.js";

/** @import { Item, Practice, Size, View } from "./types.js" */

export const STAFF_SIZES = { min: 12, max: 160, phone: 24, tablet: 32 }; // CSS pixels
/** Below each staff size, the step by which it changes. Both are CSS pixels. */
const SIZE_STEPS = [
  [40, 2],
  [80, 4],
  [Infinity, 8],
];

/** @param {number} size */
export const sizeStep = (size) => SIZE_STEPS.find(([below]) => size < below)?.[1] ?? 1;

/** The nearest of the sizes that the steps pass. @param {number} size */
export const nearestSize = (size) =>
  clamp(sizeStep(size) * Math.round(size / sizeStep(size)), STAFF_SIZES.min, STAFF_SIZES.max);

const PHONE_WIDTH = 500; // CSS pixels; a screen whose shorter side is less is a phone's
const DEFAULT_LEAD = 1.5; // seconds

const MAX_PIXEL_RATIO = 3;
const PICTURE_SIDE = { min: 100, max: 4096 }; // pixels
const MIN_PICTURE_STAFF_SIZE = 8; // pixels
const MAX_PAGE_ASPECT = 2; // height over width, for a page that scrolls

/** @returns {View} */
const defaultView = () => ({
  view: "reflowed",
  turn: "wipe",
  written: false,
  size: Math.min(innerWidth, innerHeight) < PHONE_WIDTH ? STAFF_SIZES.phone : STAFF_SIZES.tablet,
  measures_per_line: null,
  lines_per_screen: null,
  source_breaks: false,
  staves: null,
  two_up: true,
  numbers: false,
  lead: DEFAULT_LEAD,
  colours: "paper",
});

/** The view that this device has for an item. @param {Item} item @returns {View} */
export const storedView = (item) => ({
  ...defaultView(),
  ...readStored("view", {}),
  ...readStored(`view.${item.entry}`, {}),
  ...item.view,
});

/** @param {object} from @param {string[]} names @param {boolean} [named] false takes the others */
export const pick = (from, names, named = true) =>
  Object.fromEntries(Object.entries(from).filter(([name]) => names.includes(name) === named));

/** A low screen may hold a single line, which the wipe then crosses measure by measure.
 * @param {View} view @param {Size} size */
export function needsTwoLines(view, size) {
  const single = view.lines_per_screen === 1 || size.width > size.height;
  return view.turn === "scroll" || (view.turn === "wipe" && (!single || view.measures_per_line === 1));
}

/** `ViewRequest` in stand/reading/model.py.
 * @param {Item} item @param {View} view @param {Practice} practice @param {Size} size */
export function viewRequest(item, view, practice, size) {
  const pixelRatio = Math.min(
    devicePixelRatio,
    MAX_PIXEL_RATIO,
    PICTURE_SIDE.max / Math.max(size.width, size.height),
  );
  const [width, height] = [size.width, size.height].map((side) =>
    Math.max(PICTURE_SIDE.min, Math.round(side * pixelRatio)),
  );
  const { cuts, follows } = item;
  const order = {
    repeats: practice.repeats,
    repeats_off: practice.repeats_off,
    cuts,
    ...(follows && { follows }),
  };
  if (view.view === "pages") {
    // A page that scrolls fills the width, however tall that makes it.
    return {
      view: view.view,
      width,
      height: view.turn === "scroll" ? MAX_PAGE_ASPECT * width : height,
      ...order,
    };
  }
  return {
    ...pick(view, ["view", "written", "measures_per_line", "lines_per_screen", "source_breaks", "staves"]),
    width,
    height,
    staff_size: Math.max(MIN_PICTURE_STAFF_SIZE, Math.round(view.size * pixelRatio)),
    least_lines: needsTwoLines(view, size) ? 2 : 1,
    ...order,
  };
}

/** The address of the lines around a place. Only unrolled lines can be planned by themselves.
 * @param {Item} item @param {View} view @param {Practice} practice @param {Size} size @param {object} at
 * @param {number} above CSS pixels of the screen above that place's line */
export function screenUrl(item, view, practice, size, at, above) {
  if (view.view !== "reflowed" || view.written) return null;
  const request = viewRequest(item, view, practice, size);
  const query = new URLSearchParams({
    request: JSON.stringify(request),
    at: JSON.stringify(at),
    above: `${Math.round((above * request.height) / size.height)}`,
    ...(view.turn === "scroll" && { partly: "1" }),
  });
  return `/api/reading/${item.entry}/screen?${query}`;
}
