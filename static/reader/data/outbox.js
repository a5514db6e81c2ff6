/** Changes wait on the device until the server has confirmed them. Sending one twice does no harm. */

import { newId } from "../../shared/dom.js";
import { recall, remember, remembered } from "./local-storage.js";

/** @typedef {{url: string, body: object}} Letter */

const RETRY = 4000;
const PATIENCE = 15000;
/** The server understood and will never accept it. Anything else is worth another try. */
const REFUSED = [400, 404, 413];

/** Fires "change" when a letter comes or goes, and "trouble" with a message in `detail`. */
export class Outbox extends EventTarget {
  #sending = false;
  #stamp = 0;
  #timer = 0;
  /** True while letters wait because the server does not answer. */
  stuck = false;

  /** @param {string} name @param {boolean} delivers false inside an exported file, which has no server */
  constructor(name, delivers) {
    super();
    this.name = `${name}.`;
    this.delivers = delivers;
  }

  /** @param {string} url @param {object} body */
  send(url, body) {
    this.#stamp = Math.max(Date.now(), this.#stamp + 1);
    const name = `${this.name}${`${this.#stamp}`.padStart(15, "0")}.${newId()}`;
    const kept = remember(name, { url, body });
    if (!kept && (this.stuck || !this.delivers)) {
      this.#trouble("This browser has no room to keep changes. They are lost if you close the page.");
    }
    this.flush();
  }

  /** @param {string} url @returns {object[]} */
  unsent(url) {
    const letters = remembered(this.name).map((name) => recall(name, /** @type {Letter | null} */ (null)));
    return letters.flatMap((letter) => (letter?.url === url ? [letter.body] : []));
  }

  async flush() {
    if (this.#sending || !this.delivers) return;
    this.#sending = true;
    clearTimeout(this.#timer);
    for (let [name] = remembered(this.name); name; [name] = remembered(this.name)) {
      const letter = recall(name, /** @type {Letter | null} */ (null));
      this.stuck = letter !== null && !(await this.#deliver(letter));
      if (!this.stuck) remember(name, null);
      this.dispatchEvent(new Event("change"));
      if (this.stuck) {
        this.#timer = setTimeout(() => this.flush(), RETRY);
        break;
      }
    }
    this.#sending = false;
  }

  /** @param {Letter} letter @returns {Promise<boolean>} whether it is done with */
  async #deliver({ url, body }) {
    try {
      const headers = { "Content-Type": "application/json" };
      const signal = AbortSignal.timeout(PATIENCE);
      const answer = await fetch(url, { method: "POST", headers, body: JSON.stringify(body), signal });
      if (!REFUSED.includes(answer.status)) return answer.ok;
      this.#trouble(`A change was not saved. ${(await answer.json()).error}`);
      return true;
    } catch {
      return false;
    }
  }

  /** @param {string} detail */
  #trouble(detail) {
    this.dispatchEvent(new CustomEvent("trouble", { detail }));
  }
}
