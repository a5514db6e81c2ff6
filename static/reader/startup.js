/** Reads the programme and asks for the first plan, so that the server works while the other scripts load. */

import { pageData } from "../shared/dom.js";
import { EmbeddedSource } from "./data/embedded-source.js";
import { Outbox } from "./data/outbox.js";
import { ServerSource } from "./data/server-source.js";
import { ProgrammePiece } from "./programme-piece.js";

/** @type {import("./types.js").Programme} */
export const programme = pageData("programme");
const contents = document.getElementById("contents") && pageData("contents");

export const source = contents
  ? new EmbeddedSource(contents, new Outbox(`file.${programme.set}.${contents.made}`, false))
  : new ServerSource(new Outbox("outbox", true));

export const pieces = programme.items.map((item) =>
  item.entry ? new ProgrammePiece(item, source, programme.set) : null,
);

pieces[0]?.prefetchPlan();
