// The correction page: holds what is shown and chosen, and runs the player's actions one at a time.

import { byId, pageData, toast } from "../shared/dom.js";
import { Store } from "./corrections-client.js";
import { Round } from "./doubt-cursor.js";
import { drawBox, placeHandles } from "./handles.js";
import { drawFound } from "./overlay.js";
import { choose, onStaff, staffCount } from "./page-geometry.js";
import { Desk } from "./page-viewer.js";
import { fillSheet } from "./panel.js";

/** @import { Actions, Choice, Found, Point } from "./types.js" */

/** @type {{entry: string, first: number, last: number, page: number, measure: number | null}} */
const start = pageData("start");
const store = new Store(start.entry);
const desk = new Desk();
const round = new Round();

/** @type {Found} */
let found;
/** @type {Choice | null} */
let choice = null;
/** The cuts are slow to find, so they are kept for as long as the systems stay the same. */
let cuts = { of: "", lines: /** @type {Point[][]} */ ([]) };
let drawing = false;
let queue = Promise.resolve();
let waiting = 0;

/** @type {Actions} */
const actions = {
  make(label, ...edits) {
    const { page } = found;
    run(async () => {
      await store.make(page, label, edits);
      await load(found.page.index, label);
      if (edits[0].kind === "confirm") await visitNextDoubt();
    });
  },
  addSystem(corner, opposite) {
    const { page } = found;
    run(async () => {
      await store.addSystem(page, corner, opposite);
      await load(found.page.index, "System added");
    });
  },
  drawSystem() {
    pick(null);
    drawing = true;
    say("Drag a box round one whole system. Tap to cancel.");
    drawBox(desk, (box) => {
      pick(null);
      if (box) actions.addSystem(...box);
    });
  },
  step(by) {
    const measures = found.page.systems.flatMap((system) => system.measures);
    const next = measures[choice?.measure ? measures.indexOf(choice.measure) + by : 0];
    if (next) pick(onStaff(next, 0.55, Math.min(choice?.staff ?? 0, staffCount(next) - 1)));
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
      if (found) show(); // the controls go back to what is stored
    })
    .then(() => {
      waiting -= 1;
      document.body.setAttribute("aria-busy", String(waiting > 0));
    });
}

/** @param {number} number @param {string} [news] */
async function load(number, news) {
  const kept = found?.page.index === number;
  found = await store.found(number);
  choice = kept && choice ? choose(found.page, choice.point) : null;
  desk.lay(found.page, store.image(number));
  const of = JSON.stringify([number, found.page.systems.map((system) => [system.outline, system.cut_moved])]);
  if (of !== cuts.of) cuts = { of, lines: [] };
  if (!cuts.lines.length || found.page.systems.some((system) => system.cut_moved)) loadCuts(number);
  show(news);
}

/** @param {number} number */
async function loadCuts(number) {
  const asked = found;
  const lines = await store.cuts(number).catch(() => []);
  if (asked !== found) return;
  cuts.lines = lines;
  if (!drawing) drawFound(desk.overlay, found.page, lines, choice);
}

/** @param {Point | null} point */
function pick(point) {
  choice = point && choose(found.page, point);
  show();
  if (choice) desk.reveal(choice.point, choice.system?.space);
}

/** @param {string} [news] */
function show(news) {
  const { page, doubts, order, last } = found;
  drawing = false;
  drawFound(desk.overlay, page, cuts.lines, choice);
  fillSheet(byId("sheet"), page, choice, actions);
  placeHandles(desk, choice, choice?.upper && cuts.lines[page.systems.indexOf(choice.upper)], actions);
  say(news ?? hint(page));
  byId("order").textContent = order && `Order of play: ${order}`;
  byId("next-doubt").hidden = !doubts.length;
  const place = round.position(doubts) + 1;
  byId("next-doubt").textContent = `${place ? `${place} of ` : ""}${doubts.length} to check ›`;
  byId("undo").toggleAttribute("disabled", !last);
  byId("undo").title = last?.label ?? "";
  byId("redo").toggleAttribute("disabled", !store.undone.length);
  byId("page-before").toggleAttribute("disabled", page.index <= start.first);
  byId("page-after").toggleAttribute("disabled", page.index >= start.last);
  pageNumber.value = String(page.index);
  const here = choice?.measure ?? page.systems[0]?.measures[0];
  for (const link of document.querySelectorAll("a#done, a#notes-tab")) {
    if (link instanceof HTMLAnchorElement) link.search = here ? `measure=${here.index}` : "";
  }
}

/** @param {Found["page"]} page */
function hint(page) {
  if (choice) return choice.closed ? "Move and Delete act on the red bar line." : "";
  if (page.systems.length) return "Tap a bar, or the gap between two systems.";
  return page.error ?? "No music was found here. Tap a staff to add it.";
}

/** @param {string} words */
function say(words) {
  byId("hint").textContent = words;
}

async function visitNextDoubt() {
  const place = round.next(found.doubts);
  if (!place) return;
  if (place.page !== found.page.index) await load(place.page);
  const system = found.page.systems[place.system];
  pick(onStaff(system.measures[place.measure ?? 0] ?? system, 0.55));
}

/** @param {string} id @param {() => Promise<unknown>} work */
function onClick(id, work) {
  byId(id).addEventListener("click", () => run(work));
}

const pageNumber = byId("page-number", HTMLSelectElement);
pageNumber.addEventListener("change", () => {
  const number = Number(pageNumber.value);
  run(() => load(number));
});
onClick("page-before", () => load(Math.max(start.first, found.page.index - 1)));
onClick("page-after", () => load(Math.min(start.last, found.page.index + 1)));
onClick("next-doubt", visitNextDoubt);
onClick("undo", async () => {
  const { last } = found;
  if (!last) return;
  await store.undo(last);
  await load(last.edits[0].page, `Undone: ${last.label.toLowerCase()}`);
});
onClick("redo", async () => {
  const again = await store.redo();
  if (again) await load(again.edits[0].page, again.label);
});
byId("larger").addEventListener("click", () => desk.scale(1.4));
byId("smaller").addEventListener("click", () => desk.scale(1 / 1.4));
byId("done").addEventListener("click", (event) => {
  if (!waiting) return;
  // A number that was typed just before is still on its way.
  event.preventDefault();
  queue.then(() => byId("done").click());
});
desk.paper.addEventListener("click", (event) => found && pick(desk.pointAt(event)));
desk.paper.addEventListener("keydown", (event) => {
  const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const down = { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (by) actions.step(by);
  else if (down && choice?.system) pick([choice.point[0], choice.point[1] + down * 4 * choice.system.space]);
  else if (down && choice) pick([choice.point[0], choice.point[1] + (down * found.page.height) / 80]);
  else return;
  event.preventDefault();
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && found) pick(null);
  if (event.key.toLowerCase() !== "z" || !(event.ctrlKey || event.metaKey)) return;
  if (!(event.target instanceof HTMLInputElement)) byId(event.shiftKey ? "redo" : "undo").click();
});

run(async () => {
  await load(start.page);
  const measures = found.page.systems.flatMap((system) => system.measures);
  const asked = measures.find((measure) => measure.index === start.measure);
  if (asked) pick(onStaff(asked, 0.55));
  else await visitNextDoubt();
});
