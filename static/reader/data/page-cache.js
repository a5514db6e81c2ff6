/** Has the service worker cache a page, so that in a secure context it starts with no server. */

/** @param {string} path */
export async function cachePage(path) {
  if (!navigator.serviceWorker) return;
  try {
    navigator.storage?.persist?.();
    await navigator.serviceWorker.register("/sw.js");
    (await navigator.serviceWorker.ready).active?.postMessage(path);
  } catch {
    // The server is gone, or the browser refuses workers. The page works all the same.
  }
}
