/** The Go to panel: pages, bars, rehearsal marks, bookmarks, movements, the set, and which repeats are taken. */

import { el, toast } from "../../shared/dom.js";
import { NUMBER_INPUT, parseNumber } from "../../shared/typed-numbers.js";
import { BEGINNING } from "../data/opening-place.js";
import { barNumberOf, barOf, positionOfBar, stepNear, stepOf } from "../find-measure.js";
import { moveToReadingPlace } from "../reading-place.js";
import { button, checkbox, heading, liveAttribute, liveList, showWhen } from "./live-fields.js";
import { scrubber } from "./scrubber.js";

/** @import { ReadingPage } from "../reading-page.js" */

const MAX_BOOKMARK_LENGTH = 100; // characters

/** @param {ReadingPage} reader */
export function placesPanel(reader) {
  const { runner, controls } = reader;
  const items = runner.programme.items.map(({ title }, index) => {
    const go = () => {
      controls.hide();
      runner.automatic = false;
      runner.open(index);
    };
    return liveAttribute(button(title, go, "entry"), "aria-current", () => runner.index === index);
  });
  const own = reader.player.playable ? pieceFields(reader) : runner.viewport.open ? [pageForm(reader)] : [];
  return [
    !!runner.viewport.open && scrubber(reader),
    ...own,
    ...(runner.programme.set ? [heading(runner.programme.title), ...items] : []),
  ];
}

/** @param {HTMLInputElement} input @param {string} verb @param {() => void} done */
function form(input, verb, done) {
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    done();
    input.value = "";
  };
  input.setAttribute("aria-label", input.placeholder);
  return el("form", { className: "field", onsubmit }, input, el("button", {}, verb));
}

/** @param {string} placeholder */
const numberInput = (placeholder) => el("input", { ...NUMBER_INPUT, required: true, placeholder });

/** With no measures there are only pages. @param {ReadingPage} reader */
function pageForm({ runner, controls, plan, player }) {
  const input = numberInput("Page number");
  return form(input, "Go", () => {
    const page = parseNumber(input.value) - 1;
    const [pages, turner] = [plan.partial?.plain ?? plan.lines, runner.viewport.open?.turner];
    if (!pages[page]) return toast(`Choose a page from 1 to ${pages.length}.`);
    if (turner) moveToReadingPlace(turner, { ...BEGINNING, page: pages[page].page });
    player.moved();
    controls.hide();
  });
}

/** @param {ReadingPage} reader */
function pieceFields(reader) {
  const { piece, player, controls } = reader;
  const here = () => player.source.position().step;
  /** @param {number} step @param {number} [part] */
  const go = (step, part) => {
    player.goTo(step, part);
    controls.hide();
  };
  /** @param {string} title @param {number} measure */
  const entry = (title, measure) => button(title, () => go(stepOf(reader.plan, measure)), "entry");

  const bar = numberInput("Bar number");
  const toBar = () => {
    const found = positionOfBar(reader.plan, parseNumber(bar.value), here());
    if (found) go(found.step, found.part);
    else toast(`Bar ${bar.value} is not played in this movement.`);
  };

  const name = el("input", { maxLength: MAX_BOOKMARK_LENGTH, placeholder: "Name this bar" });
  const addBookmark = () => {
    const place = piece.placeOf(reader.plan.steps[here()].measure);
    const title = name.value.trim() || `Bar ${barNumberOf(reader.plan, here()) || 1}`;
    const bookmarks = [...piece.practice.bookmarks, /** @type {[typeof place, string]} */ ([place, title])];
    bookmarks.sort(([a], [b]) => (piece.barAt(a)?.index ?? 0) - (piece.barAt(b)?.index ?? 0));
    piece.changePractice({ bookmarks });
  };
  const bookmarks = liveList(
    () => piece.practice.bookmarks,
    ([place, title], index) => {
      const onclick = () =>
        piece.changePractice({ bookmarks: piece.practice.bookmarks.filter((_, at) => at !== index) });
      const remove = el("button", { className: "quiet", "aria-label": `Remove ${title}`, onclick }, "×");
      const bar = piece.barAt(place);
      const lost = () => el("span", { className: "muted" }, `${title} (its music is not in the score now)`);
      return el("div", { className: "field" }, bar ? entry(title, bar.index) : lost(), remove);
    },
  );

  const { movements, repeats } = reader.plan;
  const contents = movements.map(({ title, first }, index) => entry(title || `Movement ${index + 1}`, first));
  return [
    form(bar, "Go", toBar),
    ...rehearsalMarks(reader, go),
    showWhen(() => movements.length > 1, heading("Contents"), ...contents),
    heading("Bookmarks"),
    bookmarks,
    form(name, "Add bookmark", addBookmark),
    showWhen(() => repeats.length && reader.changesLibrary, heading("Repeats"), ...repeatSwitches(reader)),
  ];
}

/** Those of the movement that is being read, since letters begin again. One in a cut cannot be chosen.
 * @param {ReadingPage} reader @param {(step: number) => void} go */
function rehearsalMarks({ plan, player }, go) {
  const here = player.source.position().step;
  const movementOf = (/** @type {number} */ measure) =>
    plan.movements.findLastIndex(({ first }) => first <= measure);
  const marks = (plan.rehearsal_marks ?? []).filter(
    ({ measure }) => movementOf(measure) === movementOf(plan.steps[here].measure),
  );
  const buttons = marks.map(({ name, measure }) => {
    const onclick = () => go(stepNear(plan, measure, player.source.position().step) ?? 0);
    const disabled = stepNear(plan, measure, here) === undefined;
    const bar = `bar ${barOf(plan, measure).number ?? 1}`;
    return el("button", { onclick, disabled }, el("b", {}, name), " ", el("small", {}, bar));
  });
  return buttons.length
    ? [heading("Rehearsal marks"), el("div", { className: "rehearsal-marks" }, ...buttons)]
    : [];
}

/** @param {ReadingPage} reader */
function repeatSwitches({ piece, plan, runner }) {
  const { practice } = piece;
  // A part's repeats are the main score's, whose places cannot be looked up here.
  const ofMain = new Map(plan.repeats.filter(({ place }) => place).map((it) => [it.last, it.taken]));
  /** @param {number} last */
  const taken = (last) =>
    ofMain.get(last) ??
    (practice.repeats && !practice.repeats_off.some((place) => piece.barAt(place)?.index === last));
  /** @param {number} switched @param {boolean} on */
  const take = (switched, on) => {
    const off = plan.repeats.filter(({ last }) => !(last === switched ? on : taken(last)));
    if (ofMain.size) ofMain.set(switched, on);
    piece.changePractice({ repeats: true, repeats_off: off.map((it) => it.place ?? piece.placeOf(it.last)) });
    runner.replan();
  };
  return plan.repeats.map(({ first, last, name }) => {
    const [from, to] = [first, last].map((measure) => piece.bars.get(measure)?.number ?? 1);
    const within = plan.movements.findLastIndex((movement) => movement.first <= first);
    const where =
      plan.movements.length > 1 ? ` (${plan.movements[within].title || `movement ${within + 1}`})` : "";
    return checkbox(
      name ? `Repeat ${name}` : `Repeat bars ${from}–${to}${where}`,
      () => taken(last),
      (on) => take(last, on),
    );
  });
}
