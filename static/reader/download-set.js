/** Loads a set onto this device from outside the reading page, for the check before a concert. */

import { api } from "../shared/api.js";
import { Downloader } from "./data/downloader.js";
import { Outbox } from "./data/outbox.js";
import { cachePage } from "./data/page-cache.js";
import { ServerSource } from "./data/server-source.js";
import { ProgrammePiece } from "./programme-piece.js";
import { screenSize } from "./screen/size.js";

const source = new ServerSource(new Outbox("outbox", true));

/** @param {string} setId */
async function piecesOf(setId) {
  /** @type {import("./types.js").Programme} */
  const { items } = await api("GET", `/api/reading/sets/${setId}`);
  return items.filter(({ entry }) => entry).map((item) => new ProgrammePiece(item, source, setId));
}

/** @param {string} setId */
export async function isSetLoaded(setId) {
  for (const piece of await piecesOf(setId)) {
    if (!(await source.has(piece.item, piece.request(screenSize())))) return false;
  }
  return true;
}

/** @param {string} setId @param {(done: number, total: number) => void} progress */
export async function loadSet(setId, progress) {
  const downloader = new Downloader(source, false);
  downloader.addEventListener("change", () => progress(downloader.share, 1));
  await downloader.download(await piecesOf(setId));
  if (downloader.problem) throw new Error(downloader.problem);
  cachePage(`/sets/${setId}/play`);
}
