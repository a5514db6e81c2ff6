/** Plans and pictures kept on this device. IndexedDB, unlike the Cache API, also works over plain HTTP. */

/** @import { Plan } from "../types.js" */
/** @typedef {"pictures" | "plans" | "uses" | "extras"} StoreName */
/** @typedef {{name: string, owner: string, used: number, keys: string[]}} PlanUse */

const FORMAT = 1;
const MAX_PLANS_PER_PIECE = 3; // upright, sideways, and one being tried
const MAX_UNUSED_MS = 60 * 24 * 3600 * 1000;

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
   * @param {(store: IDBObjectStore) => IDBRequest<T>} operation @returns {Promise<T | undefined>} */
  async #transact(store, mode, operation) {
    try {
      this.#database ??= openDatabase();
      const transaction = (await this.#database).transaction(store, mode);
      const request = operation(transaction.objectStore(store));
      return await new Promise((resolve, reject) => {
        transaction.oncomplete = () => resolve(request.result);
        transaction.onabort = () => reject(transaction.error);
      });
    } catch {
      this.#database = null; // Safari drops the connection while a tab sleeps
      return undefined;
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

  async pictureKeys() {
    return new Set((await this.#transact("pictures", "readonly", (objects) => objects.getAllKeys())) ?? []);
  }

  /** @param {string} owner @param {string} name @param {string} json @param {Plan} plan */
  async savePlan(owner, name, json, plan) {
    await this.put("uses", name, { name, owner, used: Date.now(), keys: plan.lines.map(({ key }) => key) });
    await this.put("plans", name, json);
  }

  /** The newest of a piece's plans whose pictures are all here, preferring the one named.
   * @param {string} owner @param {string} name @returns {Promise<Plan | undefined>} */
  async completePlan(owner, name) {
    const storedKeys = await this.pictureKeys();
    const own = (await this.#uses()).filter((use) => use.owner === owner || use.name === name);
    const complete = own.filter((use) => use.keys.every((key) => storedKeys.has(key)));
    const best = complete.find((use) => use.name === name) ?? complete[0];
    const json = best && (await this.get("plans", best.name));
    return json && { ...JSON.parse(json), isFallback: best.name !== name };
  }

  /** Drop old plans, and the pictures that only they used. */
  async prune() {
    const pictures = await this.pictureKeys();
    /** @type {Map<string, number>} */
    const counts = new Map();
    for (const { name, owner, used, keys } of await this.#uses()) {
      const count = (counts.get(owner) ?? 0) + 1;
      counts.set(owner, count);
      if (count <= MAX_PLANS_PER_PIECE && Date.now() - used < MAX_UNUSED_MS)
        for (const key of keys) pictures.delete(key);
      else await Promise.all([this.#drop("plans", name), this.#drop("uses", name)]);
    }
    for (const key of pictures) await this.#drop("pictures", key);
  }

  /** @returns {Promise<PlanUse[]>} newest first */
  async #uses() {
    const uses = (await this.#transact("uses", "readonly", (objects) => objects.getAll())) ?? [];
    return uses.sort((a, b) => b.used - a.used);
  }

  /** @param {StoreName} store @param {IDBValidKey} key */
  #drop(store, key) {
    return this.#transact(store, "readwrite", (objects) => objects.delete(key));
  }
}
