/** Asks for the lines around one place, which the server sends with their pictures before it has planned the
 * rest. `FirstScreen` in stand/reading/model.py is the answer. */

import { isSilent, request } from "./server-request.js";

/** @import { FirstScreen, Line } from "../types.js" */

const LENGTH_BYTES = 4;
const MAX_KEPT = 4; // in memory: the two neighbouring sizes, and the last ones that a pinch passed

/** The pictures that came with a first screen. They are never stored. @type {WeakMap<Line, Blob>} */
export const sentPictures = new WeakMap();

/** @param {ArrayBuffer} bytes @returns {FirstScreen | null} */
function unpack(bytes) {
  let end = LENGTH_BYTES + new DataView(bytes).getUint32(0);
  const { plan, first_step, pictures, ...screen } = JSON.parse(
    new TextDecoder().decode(bytes.slice(LENGTH_BYTES, end)),
  );
  if (!plan.prepared || plan.view !== "reflowed") return null;
  const blobs = new Map();
  for (const [key, length] of pictures) {
    blobs.set(key, new Blob([new Uint8Array(bytes, end, length)], { type: "image/png" }));
    end += length;
  }
  for (const line of plan.lines) {
    line.url ||= `${plan.pictures}&line=${line.key}`;
    if (blobs.has(line.key)) sentPictures.set(line, blobs.get(line.key));
  }
  // Cells name steps by their place in the whole plan.
  return { ...screen, plan: { ...plan, steps: new Array(first_step).concat(plan.steps) } };
}

/** What first-request.js has asked for, once. @param {string} url @returns {Promise<Response> | null} */
function takeFirstRequest(url) {
  const first = Reflect.get(self, "firstRequest");
  Reflect.deleteProperty(self, "firstRequest");
  return first?.url === url ? first.response.then(unlessRefused) : null;
}

/** @param {Response} response */
const unlessRefused = (response) => (response.ok ? response : Promise.reject(new Error(response.statusText)));

/** Those of one score. A screen that does not come is null: the whole plan will tell why. */
export class FirstScreens {
  /** By address. @type {Map<string, {screen: Promise<FirstScreen | null>, arrived: boolean}>} */
  #asked = new Map();

  /** @param {string} url @param {boolean} background whether nobody waits for it yet */
  get(url, background) {
    if (isSilent()) return { screen: Promise.resolve(null), arrived: true };
    const known = this.#asked.get(url);
    if (known) return known;
    const screen = (takeFirstRequest(url) ?? request(url, background))
      .then(async (response) => unpack(await response.arrayBuffer()))
      .catch(() => null);
    const asked = { screen, arrived: false };
    screen.then(() => Object.assign(asked, { arrived: true }));
    this.#asked = new Map([...this.#asked].slice(1 - MAX_KEPT)).set(url, asked);
    return asked;
  }

  clear() {
    this.#asked.clear();
  }
}
