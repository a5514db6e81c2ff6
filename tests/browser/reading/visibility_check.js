/** Plays plans through with the page's own turning modules, and reports the first thing a player would suffer. */

async function faultsOf(cases) {
  const { Turner } = await import("/static/reader/turning/turner.js");
  const { boxOf, cellBox } = await import("/static/reader/turning/row-placement.js");

  /** Whether a stop's measure is whole on the screen, with no other line over it. */
  function visible(turner, size, stop) {
    const frame = turner.frame();
    const shown = turner.find(frame, stop);
    if (!shown) return false;
    const [left, top, right, bottom] = cellBox(shown, turner.order.stops[stop].cell);
    const [from, to] = shown.clip ?? [0, size.width];
    const inside = left > from - 1 && right < to + 1 && top > turner.offset - 1 && bottom < turner.offset + size.height + 1;
    const covers = (other) => {
      const box = boxOf(other);
      const [x0, x1] = other.clip ?? [box[0], box[2]];
      return other.row.line !== shown.row.line && x0 < right - 1 && x1 > left + 1 && box[1] < bottom - 1 && box[3] > top + 1;
    };
    return inside && !frame.some(covers);
  }

  function byClock(plan, view, size, loop) {
    const turner = new Turner(plan, view, size, { loop });
    const { stops } = turner.order;
    const music = [...stops.keys()].filter((stop) => stops[stop].cell && stops[stop].pass < 4);
    const played = music.map((stop) => stops[stop].step).filter((step, k, all) => step !== all[k - 1]);
    if (!loop && `${played}` !== `${[...plan.steps.keys()]}`) return "not every measure is met, in order";
    let before = null;
    for (const [k, stop] of music.entries()) {
      const { step, pass, cell, visit } = stops[stop];
      for (const share of [0, 0.5, 0.999]) {
        turner.follow({ step, pass, part: cell.part[0] + share * (cell.part[1] - cell.part[0]) });
        if (turner.stop !== stop) return `step ${step}: the marker is elsewhere`;
        if (!visible(turner, size, stop)) return `step ${step}: the current measure is not visible`;
        const next = music[k + 1];
        if (view.turn !== "screen" && next && !visible(turner, size, next)) return `step ${step}: the next is not visible`;
      }
      if (view.turn !== "wipe") continue;
      const { placement } = turner.find(turner.frame(), stop);
      if (before && before.placement !== placement) return `step ${step}: line ${visit} moved`;
      before = music[k + 1] && turner.find(turner.frame(), music[k + 1]);
    }
    return null;
  }

  function byHand(plan, view, size) {
    const turner = new Turner(plan, view, size);
    const { stops } = turner.order;
    let [next, turns] = [0, 0];
    turner.showByHand(0);
    do {
      while (next < stops.length && (!stops[next].cell || visible(turner, size, next))) next++;
    } while (turner.turn(1) && ++turns < 3 * stops.length);
    return next < stops.length ? `by hand, step ${stops[next].step} is never shown in its turn` : null;
  }

  const faults = [];
  for (const { name, plan, address, view, size, loop } of cases) {
    const made = plan ?? (await (await fetch(address)).json());
    const fault = byClock(made, view, size, null) ?? (loop && byClock(made, view, size, loop)) ?? byHand(made, view, size);
    if (fault) faults.push(`${name}: ${fault}`);
  }
  return faults;
}
