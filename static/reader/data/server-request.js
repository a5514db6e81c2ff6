/** Asks the server for something that the device may also have stored. */

import { statusMessage, timeoutSignal } from "../../shared/api.js";

/** Out of range of the Wi-Fi a request hangs rather than fails, so the store is tried after this long. */
const FALLBACK_AFTER_MS = 3000;
const TIMEOUT_MS = 120000;

/** From a request that failed until one that is answered, the store is tried at once. */
let unreachable = false;

let overdue = false;

/** Whether the server has failed to answer, or to answer in time, since it last did. */
export const isSilent = () => unreachable || overdue;

/** The server answered, and said no. */
export class RefusedError extends Error {
  /** @param {string} message @param {number} status */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/** @param {string} url @param {boolean} [background] whether what is in view on any tablet comes first */
export async function request(url, background = false) {
  const address = background ? `${url}${url.includes("?") ? "&" : "?"}background=1` : url;
  const response = await fetch(address, { signal: timeoutSignal(TIMEOUT_MS), cache: "no-store" }).catch(
    () => null,
  );
  [unreachable, overdue] = [!response, false];
  if (!response) throw new Error("Stand cannot be reached.");
  if (response.ok) return response;
  const body = await response.json().catch(() => null);
  throw body?.error
    ? new RefusedError(body.error, response.status)
    : new Error(statusMessage(response.status));
}

/** @template T @param {Promise<T>} fresh @param {() => Promise<T | undefined>} stored
 * @returns {Promise<T>} */
export async function orStored(fresh, stored) {
  const timeout = new Promise((resolve) => setTimeout(resolve, FALLBACK_AFTER_MS, "late"));
  const outcome = unreachable
    ? "failed"
    : await Promise.race([
        fresh.then(
          () => "fresh",
          () => "failed",
        ),
        timeout,
      ]);
  if (outcome === "fresh") return fresh;
  if (outcome === "late") overdue = true;
  fresh.catch(() => {});
  return (await stored()) ?? fresh;
}
