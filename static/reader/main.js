/** Starts the reading page, and keeps it in step with the screen and the server. */

import { resume } from "./data/last-place.js";
import { keepPage } from "./data/page-cache.js";
import { watchTouch } from "./input/touch-actions.js";
import { pieces, programme, source } from "./opening.js";
import { Reader } from "./reading-page.js";

const SETTLED = 200; // milliseconds without a resize
const OPENED = 1500; // the first screens come before anything else
const COUNTDOWN = 250;
const NEWS = 5000;

const { outbox } = source;
const reader = new Reader(programme, pieces, source);
const { concert, player, controls } = reader;
watchTouch(reader);

let resizing = 0;
addEventListener("resize", () => {
  concert.refit();
  clearTimeout(resizing);
  resizing = setTimeout(() => concert.replan(true), SETTLED);
});
document.addEventListener("visibilitychange", () => player.tick());
addEventListener("pagehide", () => concert.going && player.pause());
// Back from the correction page, the browser may revive this one as it was.
addEventListener("pageshow", ({ persisted }) => persisted && concert.replan(true, true));
setInterval(() => concert.due !== null && controls.sync(), COUNTDOWN);

/** Other devices' marks, and a preparation that has finished. Nothing changes while the clock runs. */
async function fetchNews() {
  const piece = concert.desk.open?.piece;
  if (!piece || document.hidden || player.running || controls.locked) return;
  await piece.marks.refresh();
  if (piece.plan?.prepared || reader.prepared) return;
  reader.prepared = (await piece.fetchPlan(false)).prepared && piece === concert.desk.open?.piece;
  controls.sync();
}

async function watchServer() {
  await fetchNews().catch(() => {});
  setTimeout(watchServer, NEWS);
}

await resume(concert);
if (!source.fixed) {
  setTimeout(watchServer, NEWS);
  // The kept page holds the settings, so it is renewed when they have been saved.
  let renewing = setTimeout(() => keepPage(location.pathname), OPENED);
  outbox.addEventListener("change", () => {
    clearTimeout(renewing);
    if (!outbox.stuck) renewing = setTimeout(() => keepPage(location.pathname), NEWS);
  });
  outbox.flush();
}
