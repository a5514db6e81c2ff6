/** The export dialog. */

import { send } from "../shared/api.js";
import { byId, el, reporting } from "../shared/dom.js";
import { allSaved, url } from "./set-store.js";

/** Width, height and the usual staff size, in pixels. Paper is at 300 dpi. */
const PAGE_SIZES = { a4: [2480, 3508, 80], letter: [2550, 3300, 80], tablet: [1640, 2360, 64] };
const DEVICE_STAFF_SIZE = 32; // CSS pixels
const MAX_PIXEL_RATIO = 2;
const DOWNLOAD_LIFETIME_MS = 60_000;

/** @param {string} kind */
function layout(kind) {
  const chosen = byId("export-screen", HTMLSelectElement).value;
  const device = [innerWidth, innerHeight, DEVICE_STAFF_SIZE].map((length) =>
    Math.round(length * Math.min(devicePixelRatio, MAX_PIXEL_RATIO)),
  );
  const paper = kind === "pdf" && (chosen === "a4" || chosen === "letter");
  const [width, height, staff] =
    chosen === "device" ? device : paper ? PAGE_SIZES[chosen] : PAGE_SIZES.tablet;
  const size = Math.round(staff * Number(byId("export-size", HTMLSelectElement).value));
  return `width=${width}&height=${height}&staff_size=${size}`;
}

/** @param {Response} response */
function fileName(response) {
  const header = response.headers.get("Content-Disposition") ?? "";
  const encoded = /filename\*=UTF-8''([^;]+)/.exec(header);
  return encoded ? decodeURIComponent(encoded[1]) : (/filename="?([^"]+)/.exec(header)?.[1] ?? "Set");
}

// Fetched rather than linked, so that the wait shows and a refusal does not replace the page.
for (const button of byId("export").querySelectorAll("button")) {
  const kind = button.dataset.export;
  if (!kind) continue;
  button.onclick = reporting(async () => {
    Object.assign(button, { disabled: true, textContent: "Making…" });
    try {
      await allSaved();
      const response = await send(`${url}/export/${kind}?${layout(kind)}`);
      const href = URL.createObjectURL(await response.blob());
      el("a", { href, download: fileName(response) }).click();
      setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_LIFETIME_MS);
    } finally {
      Object.assign(button, { disabled: false, textContent: "Download" });
    }
  });
}

byId("open-export").onclick = () => byId("export", HTMLDialogElement).showModal();
