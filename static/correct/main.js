// The correction page: holds what is shown and chosen, and runs the player's actions one at a time.

import { byId, pageData, toast } from "../shared/dom.js";
import { CorrectionsClient } from "./corrections-client.js";
import { DoubtCursor } from "./doubt-cursor.js";
import { drawBox, placeHandles } from "./handles.js";
import { drawPageOverlay } from "./overlay.js";
import { onStaff, selectionAt, staffCount } from "./page-geometry.js";
import { PageViewer } from "./page-viewer.js";
import { fillPanel } from "./panel.js";

/** @import { Actions, PageSelection, PageState, Point } from "./types.js" */

const SELECT_AT = 0.55; // share of a measure's width: past the middle, so its closing bar line is the nearest
const ZOOM_STEP = 1.4; // factor
const ARROW_STEP_SPACES = 4; // up or down, on a system
const ARROW_STEPS_PER_PAGE = 80; // up or down, between systems

/** @type {{entry: string, first: number, last: number, page: number, measure: number | null}} */
const start = pageData("start");
const client = new CorrectionsClient(start.entry);
const viewer = new PageViewer();
const doubtCursor = new DoubtCursor();

/** @type {PageState} */
let state;
/** @type {PageSelection | null} */
let selection = null;
/** The cuts are slow to find, so they are kept for as long as the systems stay the same. */
let cuts = { of: "", lines: /** @type {Point[][]} */ ([]) };
let drawing = false;
let queue = Promise.resolve();
let waiting = 0;

/** @type {Actions} */
const actions = {
  make(label, ...edits) {
    const { page } = state;
    run(async () => {
      await client.make(page, label, edits);
      await load(state.page.index, label);
      if (edits[0].kind === "confirm") await visitNextDoubt();
    });
  },
  addSystem(corner, opposite) {
    const { page } = state;
    run(async () => {
      await client.addSystem(page, corner, opposite);
      await load(state.page.index, "System added");
    });
  },
  drawSystem() {
    pick(null);
    drawing = true;
    showHint("Drag a box round one whole system. Tap to cancel.");
    drawBox(viewer, (box) => {
      pick(null);
      if (box) actions.addSystem(...box);
    });
  },
  step(by) {
    const measures = state.page.systems.flatMap((system) => system.measures);
    const next = measures[selection?.measure ? measures.indexOf(selection.measure) + by : 0];
    if (next) pick(onStaff(next, SELECT_AT, Math.min(selection?.staff ?? 0, staffCount(next) - 1)));
  },
  close: () => pick(null),
};

/** @param {() => Promise<unknown>} work */
function run(work) {
  waiting += 1;
  document.body.setAttribute("aria-busy", "true");
  queue = queue
    .then(work)
    .catch((error) => {
      toast(error.message);
      if (state) show(); // the controls go back to what is stored
    })
    .then(() => {
      waiting -= 1;
      document.body.setAttribute("aria-busy", String(waiting > 0));
    });
}

/** @param {number} pageIndex @param {string} [message] */
async function load(pageIndex, message) {
  const kept = state?.page.index === pageIndex;
  state = await client.fetchPage(pageIndex);
  selection = kept && selection ? selectionAt(state.page, selection.point) : null;
  viewer.showPage(state.page, client.image(pageIndex));
  const of = JSON.stringify([
    pageIndex,
    state.page.systems.map((system) => [system.outline, system.cut_moved]),
  ]);
  if (of !== cuts.of) cuts = { of, lines: [] };
  if (!cuts.lines.length || state.page.systems.some((system) => system.cut_moved)) loadCuts(pageIndex);
  show(message);
}

/** @param {number} pageIndex */
async function loadCuts(pageIndex) {
  const asked = state;
  const lines = await client.cuts(pageIndex).catch(() => []);
  if (asked !== state) return;
  cuts.lines = lines;
  if (!drawing) drawPageOverlay(viewer.overlay, state.page, lines, selection);
}

/** @param {Point | null} point */
function pick(point) {
  selection = point && selectionAt(state.page, point);
  show();
  if (selection) viewer.reveal(selection.point, selection.system?.space);
}

/** @param {string} [message] */
function show(message) {
  const { page, doubts, order, last } = state;
  drawing = false;
  drawPageOverlay(viewer.overlay, page, cuts.lines, selection);
  fillPanel(byId("panel"), page, selection, actions);
  placeHandles(
    viewer,
    selection,
    selection?.upper && cuts.lines[page.systems.indexOf(selection.upper)],
    actions,
  );
  showHint(message ?? hint(page));
  byId("order").textContent = order && `Order of play: ${order}`;
  byId("next-doubt").hidden = !doubts.length;
  const place = doubtCursor.position(doubts) + 1;
  byId("next-doubt").textContent = `${place ? `${place} of ` : ""}${doubts.length} to check ›`;
  byId("undo").toggleAttribute("disabled", !last);
  byId("undo").title = last?.label ?? "";
  byId("redo").toggleAttribute("disabled", !client.undone.length);
  byId("page-before").toggleAttribute("disabled", page.index <= start.first);
  byId("page-after").toggleAttribute("disabled", page.index >= start.last);
  pageNumber.value = String(page.index);
  const here = selection?.measure ?? page.systems[0]?.measures[0];
  for (const link of document.querySelectorAll("a#done, a#notes-tab")) {
    if (link instanceof HTMLAnchorElement) link.search = here ? `measure=${here.index}` : "";
  }
}

/** @param {PageState["page"]} page */
function hint(page) {
  if (selection) return selection.closed ? "Move and Delete act on the red bar line." : "";
  if (page.systems.length) return "Tap a bar, or the gap between two systems.";
  return page.error ?? "No music was found here. Tap a staff to add it.";
}

/** @param {string} text */
function showHint(text) {
  byId("hint").textContent = text;
}

async function visitNextDoubt() {
  const place = doubtCursor.next(state.doubts);
  if (!place) return;
  if (place.page !== state.page.index) await load(place.page);
  const system = state.page.systems[place.system];
  pick(onStaff(system.measures[place.measure ?? 0] ?? system, SELECT_AT));
}

/** @param {string} id @param {() => Promise<unknown>} work */
function onClick(id, work) {
  byId(id).addEventListener("click", () => run(work));
}

const pageNumber = byId("page-number", HTMLSelectElement);
pageNumber.addEventListener("change", () => {
  const pageIndex = Number(pageNumber.value);
  run(() => load(pageIndex));
});
onClick("page-before", () => load(Math.max(start.first, state.page.index - 1)));
onClick("page-after", () => load(Math.min(start.last, state.page.index + 1)));
onClick("next-doubt", visitNextDoubt);
onClick("undo", async () => {
  const { last } = state;
  if (!last) return;
  await client.undo(last);
  await load(last.edits[0].page, `Undone: ${last.label.toLowerCase()}`);
});
onClick("redo", async () => {
  const redone = await client.redo();
  if (redone) await load(redone.edits[0].page, redone.label);
});
byId("larger").addEventListener("click", () => viewer.scale(ZOOM_STEP));
byId("smaller").addEventListener("click", () => viewer.scale(1 / ZOOM_STEP));
byId("done").addEventListener("click", (event) => {
  if (!waiting) return;
  // A number that was typed just before is still on its way.
  event.preventDefault();
  queue.then(() => byId("done").click());
});
viewer.pageElement.addEventListener("click", (event) => state && pick(viewer.pointAt(event)));
viewer.pageElement.addEventListener("keydown", (event) => {
  const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const down = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (by) actions.step(by);
  else if (down && selection?.system)
    pick([selection.point[0], selection.point[1] + down * ARROW_STEP_SPACES * selection.system.space]);
  else if (down && selection)
    pick([selection.point[0], selection.point[1] + (down * state.page.height) / ARROW_STEPS_PER_PAGE]);
  else return;
  event.preventDefault();
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && state) pick(null);
  if (event.key.toLowerCase() !== "z" || !(event.ctrlKey || event.metaKey)) return;
  if (!(event.target instanceof HTMLInputElement)) byId(event.shiftKey ? "redo" : "undo").click();
});

run(async () => {
  await load(start.page);
  const measures = state.page.systems.flatMap((system) => system.measures);
  const asked = measures.find((measure) => measure.index === start.measure);
  if (asked) pick(onStaff(asked, SELECT_AT));
  else await visitNextDoubt();
});
