/** Sends the request that a button names in its markup, and refreshes the page. */

import { api } from "./api.js";
import { reporting } from "./dom.js";

/**
 * Handle every `<button data-method data-url [data-confirm] [data-then]>`, also those added later.
 * @param {() => unknown} [refresh] shows the result, unless the button names a page to go to
 */
export function handleRequestButtons(refresh = () => location.reload()) {
  const press = reporting(async (/** @type {Event} */ event) => {
    const button = event.target instanceof Element && event.target.closest("button[data-url]");
    if (!(button instanceof HTMLButtonElement)) return;
    const { method = "POST", url = "", confirm: question, then } = button.dataset;
    if (question && !confirm(question)) return;
    await api(method, url);
    if (then) location.assign(then);
    else await refresh();
  });
  document.addEventListener("click", press);
}

/** Going back may show a page from memory, as it was before the changes made since. */
export function refreshOnReturn(/** @type {() => unknown} */ refresh = () => location.reload()) {
  addEventListener("pageshow", (event) => event.persisted && refresh());
}
