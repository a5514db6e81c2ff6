/** Stores the reader's place on the device, so that a reload returns to the same measure. */

import { barOf } from "../find-measure.js";
import { readingPlaceOf } from "../reading-place.js";
import { afterPaint } from "../screen/after-paint.js";
import { barBeingRead } from "../turning/bar-being-read.js";
import { writeStored } from "./local-storage.js";
import { BEGINNING, openingPlace, storageName } from "./opening-place.js";

/** @import { ProgrammeRunner } from "../programme-runner.js" */
/** @import { Clock } from "../time/clock.js" */
/** @import { Plan } from "../types.js" */

/** Open the programme.
 * @param {ProgrammeRunner} runner @param {Clock} clock its speed is stored too, but a set always opens at full speed
 * @returns {Promise<boolean>} whether this is a reload */
export async function resume(runner, clock) {
  const { reloaded, saved, index, where, measure } = openingPlace(runner.programme);
  const address = new URL(location.href);
  address.searchParams.delete("measure");
  history.replaceState({ opened: true }, "", address);

  /** @param {Plan} plan */
  const atMeasure = (plan) => {
    const bar = barOf(plan, Number(measure));
    return bar ? { ...BEGINNING, place: bar.place, byHand: false } : where;
  };
  runner.automatic = reloaded && !!saved?.automatic; // one press of the pedal carries on
  await runner.open(index, measure === null ? where : atMeasure);
  const { player } = runner;
  if (reloaded && saved && !runner.programme.set) clock.retime({ speed: saved.speed });

  let unsaved = false;
  const save = () => {
    unsaved = false;
    const { open } = runner.viewport;
    if (runner.failure) return;
    const where = open ? readingPlaceOf(open.turner) : BEGINNING;
    const now = { item: runner.item.id, where, automatic: runner.automatic, speed: clock.speed };
    const value = player.finished && !runner.next ? null : now;
    const bar = open && barBeingRead(open.turner);
    const held = bar?.inFirstLine ? null : bar;
    writeStored(storageName(runner.programme), value && { ...value, where: { ...where, held } });
  };
  // A turn does not wait for the storage.
  let due = "";
  const saveSoon = () => {
    const turner = runner.viewport.open?.turner;
    const place = [runner.index, turner?.plan.name, turner?.stop, turner?.byHand];
    const state = `${[place, runner.automatic, clock.speed, player.finished]}`;
    if (state === due) return;
    [due, unsaved] = [state, true];
    afterPaint().then(() => unsaved && save());
  };
  player.addEventListener("tick", saveSoon);
  runner.addEventListener("change", saveSoon);
  addEventListener("pagehide", () => unsaved && save());
  player.tick();
  return reloaded;
}
