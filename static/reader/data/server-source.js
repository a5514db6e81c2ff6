/** Music from the server, with the shelf to fall back on. */

import { Shelf } from "./offline-store.js";

/** @import { Item, Line, Plan, Source } from "../types.js" */
/** @import { Outbox } from "./outbox.js" */

/** Out of range of the Wi-Fi a request hangs rather than fails, so the shelf is tried after this long. */
const HESITATION = 3000;
const PATIENCE = 120000;

/** The server answered, and said no. */
export class Refusal extends Error {
  /** @param {string} message @param {number} status */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/** @param {string} url */
async function get(url) {
  const answer = await fetch(url, { signal: AbortSignal.timeout(PATIENCE) }).catch(() => {
    throw new Error("Stand cannot be reached.");
  });
  if (answer.ok) return answer;
  const said = await answer.json().catch(() => null);
  throw said?.error
    ? new Refusal(said.error, answer.status)
    : new Error(`Stand answered with error ${answer.status}.`);
}

/** @template T @param {Promise<T>} fresh @param {() => Promise<T | undefined>} kept @returns {Promise<T>} */
async function orKept(fresh, kept) {
  const late = new Promise((resolve) => setTimeout(resolve, HESITATION));
  const first = await Promise.race([fresh.catch(() => undefined), late]);
  return /** @type {T | undefined} */ (first) ?? (await kept()) ?? fresh;
}

/** @param {Item} item @param {object} request */
const planUrl = (item, request) =>
  `/api/reading/${item.entry}/plan?request=${encodeURIComponent(JSON.stringify(request))}`;

/** @implements {Source} */
export class ServerSource {
  fixed = false;
  shelf = new Shelf();
  /** Pictures on their way, and those that the shelf would not take. @type {Map<string, Promise<Blob>>} */
  #held = new Map();

  /** @param {Outbox} outbox */
  constructor(outbox) {
    this.outbox = outbox;
  }

  /** @param {Item} item @param {object} request @param {boolean} [any] whether a kept plan will do */
  async plan(item, request, any = false) {
    const url = planUrl(item, request);
    const fresh = get(url).then(async (answer) => {
      const json = await answer.text();
      /** @type {Plan} */
      const plan = JSON.parse(json);
      this.shelf.keepPlan(item.id, url, json, plan);
      return plan;
    });
    const plan = await (any ? orKept(fresh, () => this.shelf.wholePlan(item.id, url)) : fresh);
    for (const line of plan.lines) line.url ||= `${plan.pictures}&line=${line.key}`;
    return plan;
  }

  /** Whether every picture of the score as it is now is on the shelf. @param {Item} item @param {object} request */
  async has(item, request) {
    if (!(await this.shelf.get("uses", planUrl(item, request)))) return false;
    const [plan, here] = await Promise.all([this.plan(item, request, true), this.shelf.pictureKeys()]);
    return plan.lines.every(({ key }) => here.has(key));
  }

  /** @param {Line} line */
  picture(line) {
    const held = this.#held.get(line.key) ?? this.#fetch(line);
    this.#held.set(line.key, held);
    return held;
  }

  /** @param {Line} line */
  async #fetch({ key, url }) {
    const release = () => this.#held.delete(key);
    try {
      // Bytes, not a Blob: Safari's private windows refuse to store Blobs.
      /** @type {{bytes: ArrayBuffer, type: string} | undefined} */
      const kept = await this.shelf.get("pictures", key);
      if (kept) {
        release();
        return new Blob([kept.bytes], { type: kept.type });
      }
      const answer = await get(url);
      const [bytes, type] = [await answer.arrayBuffer(), answer.headers.get("Content-Type") ?? ""];
      this.shelf.put("pictures", key, { bytes, type }).then((stored) => stored && release());
      return new Blob([bytes], { type });
    } catch (error) {
      release();
      throw error;
    }
  }

  /** One at a time, which leaves the server and the network free for what is on the screen.
   * @param {Line[]} lines @param {() => boolean} wanted @param {(done: number) => void} progress */
  async load(lines, wanted, progress) {
    const here = await this.shelf.pictureKeys();
    for (const [index, line] of lines.entries()) {
      if (!wanted()) return false;
      if (here.has(line.key)) continue;
      await this.picture(line);
      progress(index + 1);
    }
    return true;
  }

  /** @param {string} entry */
  marks(entry) {
    return this.#extra(`/api/reading/${entry}/marks`);
  }

  /** @param {string} entry */
  notes(entry) {
    return this.#extra(`/api/scores/${entry}/sound`);
  }

  /** @param {string} url */
  #extra(url) {
    const fresh = get(url).then(async (answer) => {
      const value = await answer.json();
      this.shelf.put("extras", url, value);
      return value;
    });
    return orKept(fresh, () => this.shelf.get("extras", url));
  }

  tidy() {
    return this.shelf.sweep();
  }
}
