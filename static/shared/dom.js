/** Makes and finds elements, and shows messages. Text is never parsed as HTML. */

const TOAST_MS = { plain: 3000, withAction: 8000, perCharacter: 40 };
const ID_BYTES = 8;

/**
 * Make an element. A name with a dash, and `role`, set an attribute; any other sets a property.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, unknown>} [props]
 * @param {...(Node | string | null | undefined | false)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function el(tag, props = {}, ...children) {
  const element = document.createElement(tag);
  // Children first: a <select> takes its value only once it has options.
  for (const child of children) if (child) element.append(child);
  for (const [name, value] of Object.entries(props)) {
    if (value === undefined) continue;
    if (name.includes("-") || name === "role" || name === "class") element.setAttribute(name, String(value));
    else Reflect.set(element, name, value);
  }
  return element;
}

/**
 * Make an SVG element.
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  element.append(...children);
  return element;
}

/**
 * @template {HTMLElement} [Kind=HTMLElement]
 * @param {string} id
 * @param {new () => Kind} [kind]
 * @returns {Kind}
 */
export function byId(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof (kind ?? HTMLElement))) throw new Error(`The page has no #${id}.`);
  return /** @type {Kind} */ (element);
}

/**
 * Read the JSON that the server put in a script element.
 * @param {string} id
 * @returns {any}
 */
export function pageData(id) {
  return JSON.parse(byId(id).textContent ?? "null");
}

/**
 * Say something at the foot of the screen for a few seconds.
 * @param {string} text
 * @param {{label: string, run: () => unknown}} [action]
 */
export function toast(text, action) {
  document.querySelector(".toast")?.remove();
  const note = el("div", { className: "toast", role: "status" }, el("span", {}, text));
  if (action) {
    const onclick = () => {
      note.remove();
      action.run();
    };
    note.append(el("button", { className: "quiet", onclick }, action.label));
  }
  // An open dialog covers everything outside itself.
  (document.querySelector("dialog[open]") ?? document.body).append(note);
  setTimeout(
    () => note.remove(),
    (action ? TOAST_MS.withAction : TOAST_MS.plain) + TOAST_MS.perCharacter * text.length,
  );
}

/**
 * Wrap an event handler so that a failure is shown instead of lost.
 * @template {unknown[]} Args
 * @param {(...args: Args) => unknown} work
 * @returns {(...args: Args) => Promise<void>}
 */
export function reporting(work) {
  return async (...args) => {
    try {
      await work(...args);
    } catch (error) {
      toast(messageOf(error));
    }
  };
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/** Return a random id. `crypto.randomUUID` is missing over plain HTTP. */
export function newId() {
  const bytes = crypto.getRandomValues(new Uint8Array(ID_BYTES));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
