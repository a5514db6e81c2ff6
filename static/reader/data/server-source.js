/** Fetches plans, pictures, markings and notes from the server, and falls back on the offline store. */

import { mergeMarks } from "../markings/merge.js";
import { sentPictures } from "./first-screen.js";
import { OfflineStore } from "./offline-store.js";
import { cachedPage, cachePage } from "./page-cache.js";
import { planName, planUrl } from "./plan-names.js";
import { orStored, request } from "./server-request.js";

/** @import { Item, Line, Plan, MusicSource } from "../types.js" */
/** @import { Outbox, QueuedRequest } from "./outbox.js" */
/** @import { ViewRequest } from "./plan-names.js" */

/** @implements {MusicSource} */
export class ServerSource {
  fixed = false;
  store = new OfflineStore();
  /** Pictures on their way, and those that the store would not take. @type {Map<string, Promise<Blob>>} */
  #inMemory = new Map();
  /** @type {Set<Promise<unknown>>} */
  #writes = new Set();

  /** @param {Outbox} outbox */
  constructor(outbox) {
    this.outbox = outbox;
    outbox.onDelivered = (sent) => this.#remember(sent);
  }

  /** @param {Item} item @param {ViewRequest} view
   * @param {boolean} [allowStored] whether a stored plan will do
   * @param {boolean} [background] whether other lines are shown meanwhile */
  async plan(item, view, allowStored = false, background = false) {
    const url = planUrl(item.entry, view);
    const fresh = request(url, background).then(async (response) => {
      const json = await response.text();
      /** @type {Plan} */
      const plan = JSON.parse(json);
      plan.name = planName(url, plan);
      this.#writing(this.store.savePlan(item.id, plan.name, json, plan));
      return plan;
    });
    const plan = await (allowStored ? orStored(fresh, () => this.store.bestPlan(item.entry, view)) : fresh);
    for (const line of plan.lines) line.url ||= `${plan.pictures}&line=${line.key}`;
    return plan;
  }

  /** @param {Plan} plan */
  async isStored({ name = "" }) {
    await Promise.all(this.#writes);
    return this.store.isWhole(name);
  }

  /** @param {Line} line */
  picture(line) {
    const sent = sentPictures.get(line);
    if (sent) return Promise.resolve(sent);
    const picture = this.#inMemory.get(line.key) ?? this.#fetch(line);
    this.#inMemory.set(line.key, picture);
    return picture;
  }

  /** @param {Line} line @param {boolean} [background] */
  async #fetch({ key, url }, background = false) {
    try {
      /** @type {{bytes: ArrayBuffer, type: string} | undefined} */
      const stored = await this.store.get("pictures", key);
      if (stored) {
        this.#inMemory.delete(key);
        return new Blob([stored.bytes], { type: stored.type });
      }
      const response = await request(url, background);
      const [bytes, type] = [await response.arrayBuffer(), response.headers.get("Content-Type") ?? ""];
      const picture = new Blob([bytes], { type });
      this.#inMemory.set(key, Promise.resolve(picture));
      this.#storePicture(key, bytes, type);
      return picture;
    } catch (error) {
      if (!background) this.#inMemory.delete(key);
      throw error;
    }
  }

  /** Bytes, not a Blob: Safari's private windows refuse to store Blobs.
   * @param {string} key @param {ArrayBuffer} bytes @param {string} type */
  #storePicture(key, bytes, type) {
    const writing = this.store.put("pictures", key, { bytes, type });
    this.#writing(writing.then((saved) => saved && this.#inMemory.delete(key)));
  }

  /** @param {Promise<unknown>} write */
  #writing(write) {
    this.#writes.add(write);
    write.then(() => this.#writes.delete(write));
  }

  /** One at a time, which leaves the server and the network free for what is on the screen.
   * @param {Line[]} lines @param {() => boolean} wanted @param {(done: number) => void} progress */
  async download(lines, wanted, progress) {
    const missing = await this.store.missingPictures(lines.map(({ key }) => key));
    for (const [index, line] of lines.entries()) {
      if (!wanted()) return false;
      if (!missing.delete(line.key)) continue;
      const refusedBefore = this.#inMemory.has(line.key);
      // Not through `picture`: a line that comes into view must not wait for a request in the background.
      const picture = await (this.#inMemory.get(line.key) ?? this.#fetch(line, true));
      if (refusedBefore) this.#storePicture(line.key, await picture.arrayBuffer(), picture.type);
      progress(index + 1);
    }
    return true;
  }

  /** @param {string} entry @param {boolean} [allowStored] */
  marks(entry, allowStored = true) {
    return this.json(`/api/reading/${entry}/marks`, allowStored);
  }

  /** @param {string} entry @param {boolean} allowStored */
  notes(entry, allowStored) {
    return this.json(`/api/scores/${entry}/sound`, allowStored);
  }

  /** Fetch JSON and store it. @param {string} url @returns {Promise<any>} */
  json(url, allowStored = true) {
    const fresh = request(url).then(async (response) => {
      const value = await response.json();
      this.#writing(this.store.put("extras", url, value));
      return value;
    });
    return allowStored ? orStored(fresh, () => this.store.get("extras", url)) : fresh;
  }

  /** A change that leaves the outbox must be in what is stored, or it would vanish when the server does.
   * @param {QueuedRequest} sent */
  async #remember({ url, body }) {
    if (url.endsWith("/marks")) {
      const marks = (await this.store.get("extras", url)) ?? [];
      await this.store.put("extras", url, mergeMarks({ marks, erased: [] }, /** @type {any} */ (body)).marks);
      return;
    }
    const set = /\/sets\/(\w+)/.exec(url)?.[1];
    const pages = new Set([set ? `/sets/${set}/play` : `/read/${url.split("/")[3]}`, location.pathname]);
    for (const page of pages)
      if (/\/(read|play)\b/.test(page) && (await cachedPage(page))) await cachePage(page);
  }

  prune() {
    return this.store.prune();
  }
}
