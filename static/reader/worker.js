/** The service worker. It asks the server first, and answers from its cache when the server does not. */

const CACHE = "stand-1";
const PAGES = /^\/(|sets|sets\/\w+|sets\/\w+\/play|read\/\w+)$/;
const FALLBACK_AFTER_MS = 3000;
/** After one request has hung, the others do not wait their turn to hang too. */
const ASSUME_OFFLINE_MS = 10000;

const BAD_GATEWAY = 502;

const worker = /** @type {any} */ (self);
let offlineUntil = 0;

/** @param {string} path @param {Response} response */
async function cache(path, response) {
  if (response.ok && !response.redirected) await (await caches.open(CACHE)).put(path, response);
}

/** @param {string[]} paths */
const cacheAll = (paths) => Promise.allSettled(paths.map(async (path) => cache(path, await fetch(path))));

/** @param {Request} request @param {string} path */
async function respond(request, path) {
  const cached = await caches.match(path, { ignoreVary: true });
  const fresh = fetch(request).then((response) => {
    if (response.status >= BAD_GATEWAY && cached) return cached; // a proxy with nobody behind it
    offlineUntil = 0;
    cache(path, response.clone()).catch(() => {});
    return response;
  });
  if (!cached) return fresh;
  const timeout = Date.now() < offlineUntil ? 0 : FALLBACK_AFTER_MS;
  const first = await Promise.race([
    fresh.catch(() => cached),
    new Promise((resolve) => setTimeout(resolve, timeout)),
  ]);
  if (!first) offlineUntil = Date.now() + ASSUME_OFFLINE_MS;
  return first ?? cached;
}

/** The server adds a line that calls this. @param {string[]} files every script and style */
worker.start = (files) => {
  /** @type {(type: string, listener: (event: any) => void) => void} */
  const on = (type, listener) => worker.addEventListener(type, listener);
  on("install", (event) => event.waitUntil(cacheAll(files).then(() => worker.skipWaiting())));
  on("activate", (event) => event.waitUntil(worker.clients.claim()));
  on("message", (event) =>
    event.waitUntil(cacheAll(["/", "/sets", event.data].filter((path) => PAGES.test(path)))),
  );
  on("fetch", (event) => {
    const { origin, pathname } = new URL(event.request.url);
    const ours = origin === location.origin && (PAGES.test(pathname) || files.includes(pathname));
    if (ours && event.request.method === "GET") event.respondWith(respond(event.request, pathname));
  });
};
