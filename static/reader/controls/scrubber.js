/** A slider through a score's pages, with a picture of the page under the finger. */

import { el } from "../../shared/dom.js";
import { BEGINNING } from "../data/opening-place.js";
import { pageOf } from "../find-measure.js";
import { moveToReadingPlace } from "../reading-place.js";

/** @import { ReadingPage } from "../reading-page.js" */

/** @param {ReadingPage} reader @returns {HTMLElement | false} false for a single page */
export function scrubber({ plan, piece, player, runner, controls, keys }) {
  const turner = () => runner.viewport.open?.turner;
  const shown = [...plan.lines.map(({ page }) => page), ...plan.bars.map(pageOf)];
  const pages = [...new Set(shown)].sort((a, b) => a - b);
  const { order, marked } = /** @type {import("../turning/turner.js").Turner} */ (turner());
  const { cell, visit } = order.stops[marked];
  const markedBar = piece.bars.get(cell?.measure ?? -1);
  const here = markedBar ? pageOf(markedBar) : order.visits[visit].row.line.page;

  const picture = el("img", { alt: "", onerror: () => picture.removeAttribute("src") });
  const caption = el("figcaption", {});
  const preview = el("figure", { hidden: true }, picture, caption);
  const where = el("span", { className: "hint", "aria-hidden": "true" });
  const describe = () => {
    const page = pages[slider.valueAsNumber];
    const bar = plan.bars.find((each) => pageOf(each) === page);
    const movement =
      bar && plan.movements.length > 1 && plan.movements.findLast(({ first }) => first <= bar.index);
    const words = [`Page ${page + 1}`, movement ? movement.title : "", bar && `from bar ${bar.number ?? 1}`];
    caption.textContent = words.filter(Boolean).join(", ");
    where.textContent = `Page ${page + 1}`;
    slider.setAttribute("aria-valuetext", caption.textContent);
    return page;
  };
  const oninput = () => {
    const address = `/api/scores/${piece.item.entry}/plain/${describe()}.jpg?small&reading=${plan.lines[0].key}`;
    if (!piece.source.fixed) picture.src = address;
    preview.hidden = false;
  };
  const onchange = () => {
    const now = turner();
    if (!now) return;
    moveToReadingPlace(now, { ...BEGINNING, page: describe() });
    player.moved();
    if (!keys.navigating) controls.hide();
  };
  const slider = el("input", {
    type: "range",
    min: 0,
    max: pages.length - 1,
    "aria-label": "Page",
    oninput,
    onchange,
  });
  slider.valueAsNumber = Math.max(0, pages.indexOf(here));
  describe();
  return pages.length > 1 && el("div", { className: "scrubber" }, preview, where, slider);
}
