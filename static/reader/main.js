/** Starts the reading page, and keeps it in step with the screen and the server. */

import { askForPart } from "../ensemble/ensemble-controls.js";
import { showTapGuideOnce } from "./controls/tap-guide.js";
import { resume } from "./data/last-place.js";
import { isSilent } from "./data/server-request.js";
import { finishLoading } from "./download-set.js";
import { watchTouch } from "./input/touch-actions.js";
import { ReadingPage } from "./reading-page.js";
import { FOOTER_HEIGHT, isKeyboardUp, screenSize } from "./screen/size.js";
import { pieces, programme, source } from "./startup.js";

const RESIZE_DEBOUNCE_MS = 200;
const COUNTDOWN_REFRESH_MS = 250;
const POLL_MS = 5000;

document.documentElement.style.setProperty("--footer", `${FOOTER_HEIGHT}px`);
const { outbox } = source;
export const reader = new ReadingPage(programme, pieces, source);
const { runner, player, controls } = reader;
watchTouch(reader);
if (reader.changesLibrary) runner.downloader.finish = (wanted) => finishLoading(location.pathname, wanted);
if (!controls.locked) showTapGuideOnce();

let resizing = 0;
addEventListener("resize", () => {
  if (isKeyboardUp()) return;
  runner.refit();
  clearTimeout(resizing);
  resizing = setTimeout(() => runner.replan(true), RESIZE_DEBOUNCE_MS);
});
document.addEventListener("visibilitychange", () => player.tick());
addEventListener(
  "pagehide",
  () => runner.going && player.source !== reader.listening?.source && player.pause(),
);
// Back from the correction page, the browser may revive this one as it was.
addEventListener("pageshow", ({ persisted }) => {
  if (!persisted) return;
  if (programme.set) reader.endPractice();
  runner.replan(true, true);
});
setInterval(() => runner.due !== null && controls.sync(), COUNTDOWN_REFRESH_MS);

/** Other devices' marks, and a preparation that has finished. Nothing changes while the music runs. */
async function fetchUpdates() {
  const piece = runner.viewport.open?.piece;
  if (!piece || document.hidden || player.running || controls.locked) return;
  if (runner.viewport.lacksRoomForMarks) reader.showMarks(); // they came while the music ran
  await piece.marks.refresh();
  if (piece.plan?.isFallback && !isSilent()) return runner.replan(true);
  if (piece.plan?.prepared || piece.plan?.partial || reader.prepared) return;
  reader.prepared =
    (await source.plan(piece.item, piece.request(screenSize()))).prepared &&
    piece === runner.viewport.open?.piece;
  controls.sync();
}

async function pollServer() {
  await fetchUpdates().catch(() => {});
  setTimeout(pollServer, POLL_MS);
}

export const opened = resume(runner, reader.clock);
opened.then(() => {
  if (source.fixed) return;
  setTimeout(pollServer, POLL_MS);
  outbox.flush();
  reader.link?.resume();
  if (reader.link) askForPart(reader.link);
});
