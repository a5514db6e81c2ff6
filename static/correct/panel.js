// The panel that offers every correction for the chosen place, so that each is two taps away.

import { el } from "../shared/dom.js";
import { barName } from "./labels.js";
import { markGroups } from "./measure-controls.js";
import { inside, onStaff } from "./page-geometry.js";
import { button } from "./panel-fields.js";
import { barLineGroup, gapGroups, systemGroup } from "./system-controls.js";

/** @import { Actions, Choice, Edit, PageView } from "./types.js" */

/** @param {HTMLElement} sheet @param {PageView} page @param {Choice | null} choice @param {Actions} actions */
export function fillSheet(sheet, page, choice, actions) {
  sheet.hidden = !choice;
  if (!choice) return;
  const focused = sheet.contains(document.activeElement) && document.activeElement?.getAttribute("name");
  const scrolled = sheet.querySelector(".groups")?.scrollTop ?? 0;
  const groups = el("div", { className: "groups" }, ...groupsFor(page, choice, actions));
  sheet.replaceChildren(heading(choice, actions), groups);
  groups.scrollTop = scrolled;
  // Not a field: that would bring a tablet's keyboard or picker back up.
  const again = focused && sheet.querySelector(`button[name="${CSS.escape(focused)}"]`);
  if (again instanceof HTMLElement) again.focus({ preventScroll: true });
}

/** @param {PageView} page @param {Choice} choice @param {Actions} actions */
function groupsFor(page, choice, actions) {
  const { system, measure, staff } = choice;
  if (!system) return gapGroups(page, choice, actions);
  const marks = measure ? Object.values(markGroups(measure, staff, actions)) : [];
  return [barLineGroup(choice, actions), ...marks, systemGroup(system, choice, actions)];
}

/** @param {Choice} choice @param {Actions} actions */
function heading({ system, measure }, { make, step, close }) {
  const title = measure ? barName(measure.read) : system ? "System" : "Off the staves";
  const doubts = [...(system?.doubts ?? []), ...(measure?.read.doubts ?? [])];
  /** @type {Edit[]} */
  const checked = [];
  if (system?.doubts.length) checked.push({ kind: "confirm", at: inside(system), system: true });
  if (measure?.read.doubts.length) checked.push({ kind: "confirm", at: onStaff(measure, 0.5) });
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
