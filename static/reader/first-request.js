/** Asks for the first screen before any other script or style has come, so that the server works meanwhile.
 * The server writes this into the page. If it guesses wrong, as with unsent changes, startup.js asks again. */

import { takePart } from "../ensemble/part-choice.js";
import { openingPlace } from "./data/opening-place.js";
import { screenSize } from "./screen/size.js";
import { screenUrl, storedView } from "./view-request.js";

/** @type {import("./types.js").Programme} */
const programme = JSON.parse(document.getElementById("programme")?.textContent ?? "");
const { index, where, measure } = openingPlace(programme);
const [item, { held, ...at }] = [takePart(programme.items[index], programme.set), where];
const url =
  item.entry && screenUrl(item, storedView(item), item.practice, screenSize(), at, held?.above ?? 0);
if (url && measure === null) {
  const response = fetch(url, { cache: "no-store" });
  response.catch(() => {});
  Reflect.set(self, "firstRequest", { url, response });
}
