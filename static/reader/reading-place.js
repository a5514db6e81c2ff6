/** Reads and restores the reader's place in terms that outlast a change of view, a correction or a reload. */

import { barOf, pageOf, stepOf } from "./find-measure.js";
import { nearestBar } from "./markings/coordinates.js";
import { stopAt } from "./turning/reading-order.js";

/** @import { Turner } from "./turning/turner.js" */
/** @import { Line, ReadingPlace } from "./types.js" */

/** @param {Turner} turner @returns {ReadingPlace} */
export function readingPlaceOf({ plan, order, stop, byHand }) {
  const { step, cell, visit } = order.stops[stop];
  const played = plan.steps[step];
  const place = played && !order.visits[visit].row.line.unread ? barOf(plan, played.measure).place : null;
  return { place, time: played?.time ?? 1, page: cell ? null : order.visits[visit].row.line.page, byHand };
}

/** @param {Line} line */
const isPlain = (line) => line.unread || line.crop;

/** Put a turner at a place. @param {Turner} turner @param {ReadingPlace} where */
export function moveToReadingPlace(turner, { place, time, page, byHand }) {
  const { plan, order } = turner;
  const plain = order.visits.find(
    ({ row: { line } }) =>
      !plan.prepared && isPlain(line) && (place ? line.source === place[0] : line.page === page),
  );
  if (plain) return turner.showByHand(plain.first);
  const onPage = plan.bars.filter((bar) => bar.place[0] === place?.[0]);
  const bar = place ? nearestBar(onPage, place) : plan.bars.find((found) => pageOf(found) >= (page ?? 0));
  const position = { step: bar && (place || page) ? stepOf(plan, bar.index, time) : 0, part: 0 };
  if (!byHand && bar) return turner.follow(position);
  const aside = order.stops.findIndex(
    ({ cell, step, visit }) => !cell && step === position.step && order.visits[visit].row.line.page === page,
  );
  turner.showByHand(aside >= 0 ? aside : place || page ? stopAt(order, position) : 0);
}
