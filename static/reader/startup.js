/** Reads the programme and asks for the first screen and its plan, so that the server works while the other scripts load. */

import { pageData } from "../shared/dom.js";
import { deviceSource } from "./data/device-source.js";
import { EmbeddedSource } from "./data/embedded-source.js";
import { openingPlace } from "./data/opening-place.js";
import { Outbox } from "./data/outbox.js";
import { withUnsentMoves } from "./data/unsent-moves.js";
import { ProgrammePiece } from "./programme-piece.js";

/** @type {import("./types.js").Programme} */
const served = pageData("programme");
const contents = document.getElementById("contents") && pageData("contents");

export const source = contents
  ? new EmbeddedSource(contents, new Outbox(`file.${served.set}.${contents.made}`, false))
  : deviceSource;

export const programme = withUnsentMoves(served, source.outbox);

export const pieces = programme.items.map((item) =>
  item.entry ? new ProgrammePiece(item, source, programme.set, programme.guest) : null,
);

const { index, where, measure } = openingPlace(programme);
const piece = pieces[index];
if (piece) {
  piece.prefetchPlan(measure === null && piece.openingScreen(where) !== null);
  document.documentElement.dataset.colours = piece.view.colours;
}
