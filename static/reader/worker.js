/** The service worker. It asks the server first, and answers from its cache when the server does not. */

const CACHE = "stand-1";
const PAGES = /^\/(|sets|sets\/\w+|sets\/\w+\/play|read\/\w+)$/;
const HESITATION = 3000;
/** After one request has hung, the others do not wait their turn to hang too. */
const WRITTEN_OFF = 10000;

const worker = /** @type {any} */ (self);
let silentUntil = 0;

/** @param {string} path @param {Response} answer */
async function keep(path, answer) {
  if (answer.ok && !answer.redirected) await (await caches.open(CACHE)).put(path, answer);
}

/** @param {string[]} paths */
const keepAll = (paths) => Promise.allSettled(paths.map(async (path) => keep(path, await fetch(path))));

/** @param {Request} request @param {string} path */
async function respond(request, path) {
  const kept = await caches.match(path, { ignoreVary: true });
  const fresh = fetch(request).then((answer) => {
    if (answer.status >= 502 && kept) return kept; // a proxy with nobody behind it
    silentUntil = 0;
    keep(path, answer.clone()).catch(() => {});
    return answer;
  });
  if (!kept) return fresh;
  const patience = Date.now() < silentUntil ? 0 : HESITATION;
  const first = await Promise.race([
    fresh.catch(() => kept),
    new Promise((late) => setTimeout(late, patience)),
  ]);
  if (!first) silentUntil = Date.now() + WRITTEN_OFF;
  return first ?? kept;
}

/** The server adds a line that calls this. @param {string[]} files every script and style */
worker.start = (files) => {
  /** @type {(type: string, listener: (event: any) => void) => void} */
  const on = (type, listener) => worker.addEventListener(type, listener);
  on("install", (event) => event.waitUntil(keepAll(files).then(() => worker.skipWaiting())));
  on("activate", (event) => event.waitUntil(worker.clients.claim()));
  on("message", (event) =>
    event.waitUntil(keepAll(["/", "/sets", event.data].filter((path) => PAGES.test(path)))),
  );
  on("fetch", (event) => {
    const { origin, pathname } = new URL(event.request.url);
    const ours = origin === location.origin && (PAGES.test(pathname) || files.includes(pathname));
    if (ours && event.request.method === "GET") event.respondWith(respond(event.request, pathname));
  });
};
