/** Plans and pictures kept on this device. IndexedDB, unlike the Cache API, also works over plain HTTP. */

import { messageOf } from "../../shared/dom.js";
import { compare, planPrefix } from "./plan-names.js";

/** @import { Line, Plan, Programme } from "../types.js" */
/** @import { ViewRequest } from "./plan-names.js" */
/** @typedef {"pictures" | "plans" | "uses" | "extras"} StoreName */
/** @typedef {{name: string, owner: string, used: number, keys: string[], revision?: string}} PlanUse */
/** A score or set that is kept: its plans by name, and the bytes of each picture. Without a programme it has
 * never been whole. `loading` names the plans that are on their way.
 * @typedef {{address: string, plans: string[], sizes: Record<string, number>, loading?: string[],
 *   version?: string, views?: string, programme?: Programme}} KeptRecord */

/** In "extras", before the address of what is kept. */
export const KEPT = "kept:";
export const DEVICE_FULL =
  "This device is full, or the browser lets Stand store no more. Make room, or keep less.";

const FORMAT = 1;
const MAX_PLANS_PER_PIECE = 6; // that is not kept: each view upright and sideways, and sizes being tried
const MAX_UNUSED_MS = 60 * 24 * 3600 * 1000;

/** @param {unknown} error */
export const messageOfStoring = (error) =>
  error instanceof DOMException && error.name === "QuotaExceededError" ? DEVICE_FULL : messageOf(error);

/** @param {string} prefix */
const startingWith = (prefix) => IDBKeyRange.bound(prefix, `${prefix}\uffff`);

/** @template T @param {IDBRequest<T>} request @returns {Promise<T>} */
const resultOf = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function openDatabase() {
  const request = indexedDB.open("stand", FORMAT);
  request.onupgradeneeded = () => {
    for (const name of ["pictures", "plans", "uses", "extras"]) request.result.createObjectStore(name);
  };
  return resultOf(request);
}

/** A database that is missing or full counts as empty: nothing here throws. */
export class OfflineStore {
  /** @type {Promise<IDBDatabase> | null} */
  #database = null;

  /** @template T @param {StoreName} store @param {IDBTransactionMode} mode
   * @param {(store: IDBObjectStore) => {result: T}} operation @returns {Promise<T | undefined>} */
  async #transact(store, mode, operation) {
    // Safari drops the connection while a tab sleeps, so a failure gets one more try on a new one.
    for (let attempt = 0; attempt < 2; attempt++) {
      try {
        this.#database ??= openDatabase();
        const transaction = (await this.#database).transaction(store, mode);
        const request = operation(transaction.objectStore(store));
        return await new Promise((resolve, reject) => {
          transaction.oncomplete = () => resolve(request.result);
          transaction.onabort = () => reject(transaction.error);
        });
      } catch {
        this.#database?.then((database) => database.close()).catch(() => {});
        this.#database = null;
      }
    }
  }

  /** @template T @param {StoreName} store @param {string} key @returns {Promise<T | undefined>} */
  get(store, key) {
    return this.#transact(store, "readonly", (objects) => objects.get(key));
  }

  /** @param {StoreName} store @param {string} key @param {unknown} value @returns {Promise<boolean>} */
  async put(store, key, value) {
    return (await this.#transact(store, "readwrite", (objects) => objects.put(value, key))) !== undefined;
  }

  /** @param {StoreName} store @param {IDBValidKey} key */
  drop(store, key) {
    return this.#transact(store, "readwrite", (objects) => objects.delete(key));
  }

  /** @param {StoreName} store */
  async keys(store) {
    return new Set((await this.#transact(store, "readonly", (objects) => objects.getAllKeys())) ?? []);
  }

  /** @param {string[]} keys @returns {Promise<Set<string>>} */
  async missingPictures(keys) {
    const found = await this.#transact("pictures", "readonly", (objects) => ({
      result: keys.map((key) => objects.getKey(key)),
    }));
    return new Set(keys.filter((_, index) => !found?.[index].result));
  }

  /** @returns {Promise<KeptRecord[]>} */
  async keptRecords() {
    return (await this.#readKept()) ?? [];
  }

  /** @param {string} owner @param {string} name @param {string} json @param {Plan} plan */
  async savePlan(owner, name, json, { lines, revision }) {
    const use = { name, owner, used: Date.now(), keys: lines.map(({ key }) => key), revision };
    await Promise.all([this.put("uses", name, use), this.put("plans", name, json)]);
  }

  /** Keep pictures that are in no stored plan, as if they were. @param {string} owner @param {Line[]} lines */
  holdPictures(owner, lines) {
    const name = `held:${owner}`;
    return this.put("uses", name, { name, owner: name, used: Date.now(), keys: lines.map(({ key }) => key) });
  }

  /** Whether a plan and all its pictures are here. @param {string} name */
  async isWhole(name) {
    /** @type {PlanUse | undefined} */
    const use = await this.get("uses", name);
    const planned = use && (await this.#transact("plans", "readonly", (objects) => objects.getKey(name)));
    return !!planned && !(await this.missingPictures(use.keys)).size;
  }

  /** @param {string} entry */
  async hasWholePlan(entry) {
    for (const { name } of await this.#uses(planPrefix(entry))) if (await this.isWhole(name)) return true;
    return false;
  }

  /** Of a score's plans whose pictures are all here, the one nearest to a request.
   * @param {string | null} entry @param {ViewRequest} wanted @returns {Promise<Plan | undefined>} */
  async bestPlan(entry, wanted) {
    const uses = await this.#uses(planPrefix(entry));
    const ranked = uses.map(({ name, revision }) => {
      const { sameOrder, sameSettings, sameView, fits, distance } = compare(name, wanted);
      const current = revision === uses[0].revision; // else it was corrected since
      const faults = [sameOrder, sameView, sameSettings, current].map((good) => +!good).join("");
      return { name, faults, distance, isFallback: !(fits && current), hasOtherSettings: !sameSettings };
    });
    ranked.sort((a, b) => a.faults.localeCompare(b.faults) || a.distance - b.distance);
    for (const { name, isFallback, hasOtherSettings } of ranked) {
      const json = (await this.isWhole(name)) && (await this.get("plans", name));
      if (json) return { ...JSON.parse(json), name, isFallback, hasOtherSettings };
    }
  }

  /** Drop old plans that nothing keeps, and the pictures that only they used.
   * @param {string[]} [freed] plans that go however new they are */
  async prune(freed = []) {
    const pictures = await this.keys("pictures");
    const [uses, records] = [await this.#uses(""), await this.#readKept()];
    if (!records || !uses.length) return; // a store that cannot be read is not an empty one
    const kept = new Set(records.flatMap(({ plans, loading = [] }) => [...plans, ...loading]));
    const going = new Set(freed);
    /** @type {Map<string, number>} */
    const counts = new Map();
    for (const { name, owner, used, keys } of uses) {
      const count = (counts.get(owner) ?? 0) + +!kept.has(name);
      counts.set(owner, count);
      const recent = count <= MAX_PLANS_PER_PIECE && Date.now() - used < MAX_UNUSED_MS;
      if (kept.has(name) || (recent && !going.has(name))) for (const key of keys) pictures.delete(key);
      else await Promise.all([this.drop("plans", name), this.drop("uses", name)]);
    }
    for (const key of pictures) await this.drop("pictures", key);
  }

  /** @returns {Promise<KeptRecord[] | undefined>} */
  #readKept() {
    return this.#transact("extras", "readonly", (objects) => objects.getAll(startingWith(KEPT)));
  }

  /** @param {string} prefix of their names @returns {Promise<PlanUse[]>} newest first */
  async #uses(prefix) {
    const uses = await this.#transact("uses", "readonly", (objects) => objects.getAll(startingWith(prefix)));
    return (uses ?? []).sort((a, b) => b.used - a.used);
  }
}
