/** Plans and pictures kept on this device. IndexedDB, unlike the Cache API, also works over plain HTTP. */

/** @import { Plan } from "../types.js" */
/** @typedef {"pictures" | "plans" | "uses" | "extras"} Store */
/** @typedef {{name: string, owner: string, used: number, keys: string[]}} Use */

const FORMAT = 1;
const PLANS_A_PIECE = 3; // upright, sideways, and one being tried
const UNUSED = 60 * 24 * 3600 * 1000;

/** @template T @param {IDBRequest<T>} request @returns {Promise<T>} */
const answer = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function open() {
  const request = indexedDB.open("stand", FORMAT);
  request.onupgradeneeded = () => {
    for (const name of ["pictures", "plans", "uses", "extras"]) request.result.createObjectStore(name);
  };
  return answer(request);
}

/** A shelf that is missing or full is an empty one: nothing here throws. */
export class Shelf {
  /** @type {Promise<IDBDatabase> | null} */
  #database = null;

  /** @template T @param {Store} store @param {IDBTransactionMode} mode
   * @param {(store: IDBObjectStore) => IDBRequest<T>} ask @returns {Promise<T | undefined>} */
  async #use(store, mode, ask) {
    try {
      this.#database ??= open();
      const transaction = (await this.#database).transaction(store, mode);
      const request = ask(transaction.objectStore(store));
      return await new Promise((resolve, reject) => {
        transaction.oncomplete = () => resolve(request.result);
        transaction.onabort = () => reject(transaction.error);
      });
    } catch {
      this.#database = null; // Safari drops the connection while a tab sleeps
      return undefined;
    }
  }

  /** @template T @param {Store} store @param {string} key @returns {Promise<T | undefined>} */
  get(store, key) {
    return this.#use(store, "readonly", (found) => found.get(key));
  }

  /** @param {Store} store @param {string} key @param {unknown} value @returns {Promise<boolean>} */
  async put(store, key, value) {
    return (await this.#use(store, "readwrite", (found) => found.put(value, key))) !== undefined;
  }

  async pictureKeys() {
    return new Set((await this.#use("pictures", "readonly", (found) => found.getAllKeys())) ?? []);
  }

  /** @param {string} owner @param {string} name @param {string} json @param {Plan} plan */
  async keepPlan(owner, name, json, plan) {
    await this.put("uses", name, { name, owner, used: Date.now(), keys: plan.lines.map(({ key }) => key) });
    await this.put("plans", name, json);
  }

  /** The newest of a piece's plans whose pictures are all here, preferring the one named.
   * @param {string} owner @param {string} name @returns {Promise<Plan | undefined>} */
  async wholePlan(owner, name) {
    const here = await this.pictureKeys();
    const own = (await this.#uses()).filter((use) => use.owner === owner || use.name === name);
    const whole = own.filter((use) => use.keys.every((key) => here.has(key)));
    const best = whole.find((use) => use.name === name) ?? whole[0];
    const json = best && (await this.get("plans", best.name));
    return json && { ...JSON.parse(json), makeshift: best.name !== name };
  }

  /** Drop old plans, and the pictures that only they used. */
  async sweep() {
    const pictures = await this.pictureKeys();
    /** @type {Map<string, number>} */
    const counts = new Map();
    for (const { name, owner, used, keys } of await this.#uses()) {
      const count = (counts.get(owner) ?? 0) + 1;
      counts.set(owner, count);
      if (count <= PLANS_A_PIECE && Date.now() - used < UNUSED) for (const key of keys) pictures.delete(key);
      else await Promise.all([this.#drop("plans", name), this.#drop("uses", name)]);
    }
    for (const key of pictures) await this.#drop("pictures", key);
  }

  /** @returns {Promise<Use[]>} newest first */
  async #uses() {
    const uses = (await this.#use("uses", "readonly", (found) => found.getAll())) ?? [];
    return uses.sort((a, b) => b.used - a.used);
  }

  /** @param {Store} store @param {IDBValidKey} key */
  #drop(store, key) {
    return this.#use(store, "readwrite", (found) => found.delete(key));
  }
}
