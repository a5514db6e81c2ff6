// The panel that offers every correction for the chosen place, so that each is two taps away.

import { el } from "../shared/dom.js";
import { barName } from "./labels.js";
import { measureGroups } from "./measure-controls.js";
import { ANCHORS, onStaff, pointInside } from "./page-geometry.js";
import { button } from "./panel-fields.js";
import { barLineGroup, gapGroups, systemGroup } from "./system-controls.js";

/** @import { Actions, PageSelection, Edit, PageView } from "./types.js" */

/** @param {HTMLElement} panel @param {PageView} page @param {PageSelection | null} selection
 * @param {Actions} actions */
export function fillPanel(panel, page, selection, actions) {
  panel.hidden = !selection;
  if (!selection) return;
  const focused = panel.contains(document.activeElement) && document.activeElement?.getAttribute("name");
  const scrolled = panel.querySelector(".groups")?.scrollTop ?? 0;
  const groups = el("div", { className: "groups" }, ...groupsFor(page, selection, actions));
  panel.replaceChildren(heading(selection, actions), groups);
  groups.scrollTop = scrolled;
  // Not a field: that would bring a tablet's keyboard or picker back up.
  const again = focused && panel.querySelector(`button[name="${CSS.escape(focused)}"]`);
  if (again instanceof HTMLElement) again.focus({ preventScroll: true });
}

/** @param {PageView} page @param {PageSelection} selection @param {Actions} actions */
function groupsFor(page, selection, actions) {
  const { system, measure, staff } = selection;
  if (!system) return gapGroups(page, selection, actions);
  const measureControls = measure ? Object.values(measureGroups(measure, staff, actions)) : [];
  return [barLineGroup(selection, actions), ...measureControls, systemGroup(system, selection, actions)];
}

/** @param {PageSelection} selection @param {Actions} actions */
function heading({ system, measure }, { make, step, close }) {
  const title = measure ? barName(measure.read) : system ? "System" : "Off the staves";
  const doubts = [...(system?.doubts ?? []), ...(measure?.read.doubts ?? [])];
  /** @type {Edit[]} */
  const checked = [];
  if (system?.doubts.length) checked.push({ kind: "confirm", at: pointInside(system), system: true });
  if (measure?.read.doubts.length) checked.push({ kind: "confirm", at: onStaff(measure, ANCHORS.middle) });
  return el(
    "header",
    {},
    el("h2", {}, title),
    el(
      "p",
      { className: "reasons" },
      doubts.map((doubt) => doubt[0].toUpperCase() + doubt.slice(1)).join(". "),
    ),
    ...(doubts.length ? [button("Looks right", () => make("Checked", ...checked))] : []),
    ...(measure ? [icon("‹", "Previous bar", () => step(-1)), icon("›", "Next bar", () => step(1))] : []),
    icon("×", "Close", close),
  );
}

/** @param {string} sign @param {string} label @param {() => void} onclick */
function icon(sign, label, onclick) {
  const node = button(sign, onclick, "quiet icon");
  node.setAttribute("aria-label", label);
  return node;
}
