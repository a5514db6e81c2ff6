/** Loads a set onto this device from outside the reading page, for the check before a concert. */

import { api } from "../shared/api.js";
import { Supply } from "./data/downloader.js";
import { Outbox } from "./data/outbox.js";
import { keepPage } from "./data/page-cache.js";
import { ServerSource } from "./data/server-source.js";
import { Piece, stageSize } from "./programme-piece.js";

const source = new ServerSource(new Outbox("outbox", true));

/** @param {string} setId */
async function piecesOf(setId) {
  /** @type {import("./types.js").Programme} */
  const { items } = await api("GET", `/api/reading/sets/${setId}`);
  return items.filter(({ entry }) => entry).map((item) => new Piece(item, source, setId));
}

/** @param {string} setId */
export async function isSetLoaded(setId) {
  for (const piece of await piecesOf(setId)) {
    if (!(await source.has(piece.item, piece.request(stageSize())))) return false;
  }
  return true;
}

/** @param {string} setId @param {(done: number, total: number) => void} progress */
export async function loadSet(setId, progress) {
  const supply = new Supply(source, false);
  supply.addEventListener("change", () => progress(supply.share, 1));
  await supply.load(await piecesOf(setId));
  if (supply.trouble) throw new Error(supply.trouble);
  keepPage(`/sets/${setId}/play`);
}
