/** Where the reader was, so that a reload returns to the same measure. */

import { BEGINNING, barOf, whereabouts } from "../find-measure.js";
import { recall, remember } from "./local-storage.js";

/** @import { Concert } from "../programme-runner.js" */
/** @import { Plan, Whereabouts } from "../types.js" */
/** @typedef {{item: string, where: Whereabouts, automatic: boolean, speed: number}} Saved */

/** @param {Concert} concert */
const nameOf = ({ programme }) => `place.${programme.set ?? programme.items[0].id}`;

/** Open the programme. A score opens where it was left; a set does so only on a reload. @param {Concert} concert */
export async function resume(concert) {
  const address = new URL(location.href);
  const asked = address.searchParams.get("measure");
  const reloaded = history.state?.opened === true;
  address.searchParams.delete("measure");
  history.replaceState({ opened: true }, "", address);

  const saved =
    reloaded || !concert.programme.set ? recall(nameOf(concert), /** @type {Saved | null} */ (null)) : null;
  const index = concert.programme.items.findIndex(({ id }) => id === saved?.item);
  /** @param {Plan} plan */
  const where = (plan) => {
    const bar = asked !== null && barOf(plan, Number(asked));
    return bar
      ? { ...BEGINNING, place: bar.place, byHand: false }
      : saved && index >= 0
        ? saved.where
        : BEGINNING;
  };
  concert.automatic = reloaded && !!saved?.automatic; // one press of the pedal carries on
  await concert.open(Math.max(0, index), where);
  const { player } = concert;
  if (reloaded && saved) player.clock.retime({ speed: saved.speed });

  let written = "";
  const save = () => {
    const { open } = concert.desk;
    if (concert.failure) return;
    const where = open ? whereabouts(open.turner) : BEGINNING;
    const now = { item: concert.item.id, where, automatic: concert.automatic, speed: player.clock.speed };
    const value = player.finished && !concert.next ? null : now;
    if (JSON.stringify(value) !== written) remember(nameOf(concert), value);
    written = JSON.stringify(value);
  };
  player.addEventListener("tick", save);
  concert.addEventListener("change", save);
  player.tick();
}
