/** Labelled controls that keep themselves up to date, so that a panel is never rebuilt under a finger. */

import { el, messageOf, toast } from "../../shared/dom.js";
import { clamp } from "../../shared/numbers.js";
import { NUMBER_INPUT, readNumber } from "../../shared/typed-numbers.js";
import { icon } from "./icons.js";

/** @import { Icon } from "./icons.js" */
/** @typedef {Node | string | false | null} Child */

/** @type {WeakMap<Element, (() => void)[]>} */
const updates = new WeakMap();

/** Bring everything that shows inside an element up to date. @param {Element} root */
export function sync(root) {
  for (const child of root.children) {
    for (const update of updates.get(child) ?? []) update();
    if (child instanceof HTMLElement && !child.hidden) sync(child);
  }
}

/** Apply a value whenever it has changed. @template {Element} E @template T
 * @param {E} element @param {() => T} read @param {(element: E, value: T) => void} apply */
export function live(element, read, apply) {
  /** @type {unknown} */
  let seen = null;
  const update = () => {
    const value = read();
    const now = typeof value === "object" ? JSON.stringify(value) : value;
    if (now === seen) return;
    seen = now;
    apply(element, value);
  };
  updates.set(element, [...(updates.get(element) ?? []), update]);
  return element;
}

/** Keep a true-or-false attribute up to date.
 * @template {Element} E @param {E} element @param {string} name @param {() => unknown} read */
export const liveAttribute = (element, name, read) =>
  live(
    element,
    () => !!read(),
    (it, on) => (name.includes("-") ? it.setAttribute(name, `${on}`) : it.toggleAttribute(name, on)),
  );

/** @param {() => unknown} shows @param {Child[]} children */
export const showWhen = (shows, ...children) =>
  liveAttribute(el("div", { className: "group" }, ...children), "hidden", () => !shows());

/** As `showWhen`, for what need not exist before it is first shown.
 * @param {() => unknown} shows @param {() => Node} build */
export const builtWhen = (shows, build) =>
  live(
    showWhen(shows),
    () => !!shows(),
    (it, on) => on && !it.firstChild && it.append(build()),
  );

/** @param {string} className @param {() => string} read */
export const liveText = (className, read) =>
  live(el("span", { className }), read, (it, text) => {
    if (text && it.firstChild) it.firstChild.nodeValue = text;
    else it.replaceChildren(text);
  });

/** @template T @param {() => T[]} read @param {(item: T, index: number) => Node} make */
export const liveList = (read, make) =>
  live(el("div", { className: "group" }), read, (it, items) => it.replaceChildren(...items.map(make)));

/** @param {string} text */
export const hint = (text) => el("p", { className: "hint" }, text);

/** @param {string} text */
export const heading = (text) => el("h3", {}, text);

/** @param {string} label @param {() => unknown} onclick @param {string} [className] */
export const button = (label, onclick, className) =>
  el("button", { type: "button", className, onclick }, label);

/** @param {Icon} name @param {string} label @param {() => unknown} onclick */
export const tool = (name, label, onclick) =>
  el("button", { type: "button", className: "tool", onclick }, icon(name), el("span", {}, label));

/** @param {string} label @param {() => boolean} read @param {(on: boolean) => void} set */
export function checkbox(label, read, set) {
  const box = el("input", { type: "checkbox", onchange: () => set(box.checked) });
  // With the box's own state in it, so that a change that was refused is undone.
  live(
    box,
    () => [read(), box.checked],
    (it, [on]) => Reflect.set(it, "checked", on),
  );
  return el("label", { className: "checkbox" }, box, label);
}

/** A few choices side by side. @template T
 * @param {string} label @param {[T, string][]} options @param {() => T} read
 * @param {(value: T) => void} set */
export function choice(label, options, read, set) {
  const buttons = options.map(([value, name]) =>
    liveAttribute(
      button(name, () => set(value)),
      "aria-pressed",
      () => read() === value,
    ),
  );
  return el("div", { className: "choice", role: "group", "aria-label": label }, ...buttons);
}

/** @template T
 * @param {string} label @param {[T, string][]} options @param {() => T} read
 * @param {(value: T) => void} set */
export function menu(label, options, read, set) {
  const onchange = () => set(options[select.selectedIndex][0]);
  const select = el(
    "select",
    { onchange, "aria-label": label },
    ...options.map(([, name]) => el("option", {}, name)),
  );
  const index = () => options.findIndex(([value]) => `${value}` === `${read()}`);
  live(select, index, (it, found) => Reflect.set(it, "selectedIndex", found));
  return el("label", { className: "field" }, el("span", {}, label), select);
}

/** A number with a button on each side.
 * @param {string} label
 * @param {{min: number, max: number, decimals?: boolean, step?: (value: number) => number, unit?: string}} range
 * @param {() => number} read @param {(value: number) => void} set */
export function stepper(label, { min, max, decimals, step = () => 1, unit }, read, set) {
  /** @param {1 | -1} direction */
  const move = (direction) => {
    set(clamp(read() + direction * step(read()), min, max));
    input.value = `${read()}`;
  };
  const onchange = () => {
    try {
      set(readNumber(input, { min, max, decimals }));
    } catch (error) {
      toast(`${label}: ${messageOf(error)}`);
    }
    input.value = `${read()}`;
  };
  /** @param {KeyboardEvent} event */
  const onkeydown = ({ key }) => /^Arrow(Up|Down)$/.test(key) && move(key === "ArrowUp" ? 1 : -1);
  const props = { ...NUMBER_INPUT, role: "spinbutton", "aria-label": label, onchange };
  const input = live(el("input", props), read, (it, value) => {
    it.value = `${value}`;
    it.setAttribute("aria-valuenow", it.value);
  });
  input.addEventListener("keydown", onkeydown);
  /** @param {1 | -1} direction @param {string} sign @param {string} name */
  const nudge = (direction, sign, name) =>
    el("button", { "aria-label": `${label}: ${name}`, onclick: () => move(direction) }, sign);
  const name = el("span", {}, label, unit && el("small", {}, ` ${unit}`));
  return el(
    "div",
    { className: "field stepper" },
    name,
    nudge(-1, "−", "less"),
    input,
    nudge(1, "+", "more"),
  );
}
