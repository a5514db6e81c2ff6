/** In a secure context, a service worker lets a page start with no server. */

/** Have the worker keep a page as it is now. @param {string} path */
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
