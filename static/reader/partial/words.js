/** What the footer says while a score is still being read. Each is empty for any other score. */

import { lineAt, pageAt } from "./joined-plan.js";

/** @import { OpenPiece } from "../viewport.js" */

const NARROW = 500; // CSS pixels; on such a screen the warning needs the room

/** The page, where no bar number can be trusted. @param {OpenPiece | null} open */
export function partialPlace(open) {
  const partial = open?.turner.plan.partial;
  if (!open || !partial || (partial.counted && open.turner.plan.steps.length && !lineAt(open.turner).unread))
    return "";
  return `Page ${pageAt(open.turner) - partial.plain[0].page + 1} of ${partial.plain.length}`;
}

/** @param {OpenPiece | null} open */
export function partialWarning(open) {
  const partial = open?.turner.plan.partial;
  if (!open || !partial) return "";
  if (!lineAt(open.turner).unread)
    return `Provisional ${partial.counted ? "bar numbers" : "keys and metres"}; no repeats`;
  return open.piece.partial?.has(pageAt(open.turner))
    ? "Turn by hand"
    : "This page is not read: turn by hand";
}

/** @param {OpenPiece | null} open */
export function partialProgress(open) {
  const [partial, preparation] = [open?.turner.plan.partial, open?.piece.partial?.preparation];
  if (!partial || !preparation) return "";
  const [read, all] = [preparation.read.length, partial.plain.length];
  const count = innerWidth > NARROW ? `${read} of ${all} pages read` : `${read}/${all}`;
  return preparation.state === "stopped" ? `Preparing stopped: ${count}` : count;
}
