/** One item of the programme, with the player's settings for it and its plan for this screen. */

import { takePart } from "../ensemble/part-choice.js";
import { FirstScreens } from "./data/first-screen.js";
import { readStored, writeStored } from "./data/local-storage.js";
import { Outbox } from "./data/outbox.js";
import { RefusedError } from "./data/server-request.js";
import { nearestBar } from "./markings/coordinates.js";
import { MarkingStore } from "./markings/marking-store.js";
import { screenSize } from "./screen/size.js";
import { ownTempo, practiceTimetable } from "./time/practice-timetable.js";
import { needsTwoLines, pick, screenUrl, storedView, viewRequest } from "./view-request.js";

/** @import { PartialScore } from "./partial/partial-score.js" */
/** @import { Bar, Item, Notes, Place, Plan, Practice, ReadingPlace, Size, MusicSource, Step, Tempo, View } from "./types.js" */

const MIN_STEP_LENGTH = 0.01; // seconds, in a recorded timing

/** What a new score takes from the one last read on this device. */
const INHERITED_SETTINGS = ["size", "turn", "colours", "lead", "numbers", "two_up"];
/** What suits a device or a room, and so is not part of a set's item. */
const DEVICE_SETTINGS = ["size", "colours", "two_up"];
/** What needs another plan. */
const PLANNED_SETTINGS = [
  "view",
  "written",
  "size",
  "measures_per_line",
  "lines_per_screen",
  "source_breaks",
  "staves",
];
const ITEM_SETTINGS = ["tempo", "repeats", "repeats_off"];
const DEVICE_ONLY = new Outbox("guest", false);

/** Pages that are not prepared yet are each fitted into the shape of the first.
 * @param {Plan} plan @param {MusicSource} source */
async function setPageSizes({ lines }, source) {
  const first = await createImageBitmap(await source.picture(lines[0]));
  for (const line of lines) Object.assign(line, { width: first.width, height: first.height });
  first.close();
}

export class ProgrammePiece {
  /** @type {Plan | null} */
  plan = null;
  /** The last plan whose pictures were all on this device. @type {Plan | null} */
  downloadedPlan = null;
  /** What each plan was asked for. @type {WeakMap<Plan, string>} */
  #requests = new WeakMap();
  /** @type {WeakMap<Plan, Partial<View>>} */
  #views = new WeakMap();
  /** @type {{json: string, plan: Promise<Plan>} | null} */
  #prefetched = null;
  /** @type {Map<number, Bar>} */
  bars = new Map();
  /** @type {Map<number, Bar[]>} */
  #pages = new Map();
  /** @type {Notes | null} */
  #notes = null;
  /** Set where pages are to be shown as they are read. @type {PartialScore | null} */
  partial = null;
  /** Where changes to the settings go. */
  #outbox;
  #firstScreens;

  /** @param {Item} item @param {MusicSource} source @param {string | null} set
   * @param {boolean} [guest] who changes nothing on the server but their own marks */
  constructor(item, source, set, guest = false) {
    this.item = takePart(item, set);
    this.#outbox = guest ? DEVICE_ONLY : source.outbox;
    this.source = source;
    this.#firstScreens = new FirstScreens();
    this.marks = new MarkingStore(item.entry ?? "", source);
    this.practiceUrl = `/api/reading/${item.entry}/practice`;
    this.itemUrl = set && `/api/reading/sets/${set}/${item.id}`;
    const own = this.#outbox
      .unsent(this.practiceUrl)
      .map((sent) => (set ? pick(sent, ITEM_SETTINGS, false) : sent));
    const { view, ...chosen } = Object.assign({}, ...(this.itemUrl ? this.#outbox.unsent(this.itemUrl) : []));
    /** @type {Practice} */
    this.practice = Object.assign({}, item.practice, ...own, chosen);
    item.view = item.part ? { ...item.view, ...readStored(this.#partView, {}) } : (view ?? item.view);
    this.view = storedView(item);
  }

  /** @param {Partial<View>} change */
  changeView(change) {
    Object.assign(this.view, change);
    const own = this.itemUrl ? pick(change, DEVICE_SETTINGS) : this.view;
    writeStored(`view.${this.item.entry}`, { ...readStored(`view.${this.item.entry}`, {}), ...own });
    writeStored("view", { ...readStored("view", {}), ...pick(change, INHERITED_SETTINGS) });
    const shared = pick(change, DEVICE_SETTINGS, false);
    if (!this.itemUrl || !Object.keys(shared).length) return;
    const view = Object.assign(this.item.view, shared);
    if (this.item.part) writeStored(this.#partView, { ...readStored(this.#partView, {}), ...shared });
    else this.#outbox.send(this.itemUrl, { view });
  }

  /** The item's view is the main score's, so a part's is kept on the device under this name. */
  get #partView() {
    return `view.${this.item.id}.${this.item.part}`;
  }

  /** @param {Partial<Practice>} change */
  changePractice(change) {
    Object.assign(this.practice, change);
    const own = this.itemUrl ? pick(change, ITEM_SETTINGS, false) : change;
    const chosen = pick(change, ITEM_SETTINGS);
    if (Object.keys(own).length) this.#outbox.send(this.practiceUrl, own);
    if (this.itemUrl && Object.keys(chosen).length) this.#outbox.send(this.itemUrl, chosen);
  }

  /** @param {Size} size @param {Partial<View>} [change] to the present view */
  request(size, change = {}) {
    return viewRequest(this.item, { ...this.view, ...change }, this.practice, size);
  }

  get showsTwoLines() {
    return needsTwoLines(this.view, screenSize());
  }

  /** Whether the plan in use was made for this screen and these settings. */
  get planFitsScreen() {
    return this.plan !== null && this.#requests.get(this.plan) === JSON.stringify(this.request(screenSize()));
  }

  /** Ask for the lines around a place, unless they have been.
   * @param {Size} size @param {Partial<View>} change to the present view @param {object} at
   * @param {number} above CSS pixels of the screen above that place's line @param {boolean} [background] */
  firstScreen(size, change, at, above, background = false) {
    const url = screenUrl(this.item, { ...this.view, ...change }, this.practice, size, at, above);
    return url && !this.source.fixed ? this.#firstScreens.get(url, background) : null;
  }

  /** The first screen of a piece that is about to be opened. @param {ReadingPlace} where */
  openingScreen({ held, ...at }) {
    return this.firstScreen(screenSize(), {}, at, held?.above ?? 0);
  }

  /** Ask now for the plan that `fetchPlan` will be asked for.
   * @param {boolean} background whether a first screen is shown meanwhile */
  prefetchPlan(background) {
    const request = this.request(screenSize());
    const plan = this.source.plan(this.item, request, true, background);
    this.#prefetched = { json: JSON.stringify(request), plan };
    this.#prefetched.plan.catch(() => {});
  }

  /** @param {boolean} allowStored whether one kept on this device will do, should the server not answer */
  async fetchPlan(allowStored) {
    const request = this.request(screenSize());
    const view = pick(this.view, PLANNED_SETTINGS);
    const prefetched = this.#prefetched?.json === JSON.stringify(request) ? this.#prefetched.plan : null;
    this.#prefetched = null;
    let plan = await (prefetched ?? this.source.plan(this.item, request, allowStored));
    if (!plan.prepared && this.partial)
      plan =
        (await this.partial.planFor(plan, request, this.plan)) ??
        (await this.source.plan(this.item, request));
    if (!plan.prepared && plan.view === "pages") await setPageSizes(plan, this.source);
    if (!plan.isFallback) this.#requests.set(plan, JSON.stringify(request));
    if (!plan.hasOtherSettings) this.#views.set(plan, view);
    return plan;
  }

  /** A plan for a new screen or setting. One with other settings will not do, as one is already shown.
   * @param {boolean} allowStored whether a stored one that fits is taken when the server is slow */
  async fetchNewPlan(allowStored) {
    const first = allowStored && (await this.fetchPlan(true));
    if (first && !first.isFallback) return first;
    return this.fetchPlan(false).catch(async (error) => {
      const stored = error instanceof RefusedError ? null : first || (await this.fetchPlan(true));
      if (!stored || stored.hasOtherSettings) throw error;
      return stored;
    });
  }

  /** Let a plan count as made for the same screen and settings as the one in use. @param {Plan} plan */
  succeedBy(plan) {
    this.#requests.set(plan, JSON.stringify(this.request(screenSize())));
    this.#views.set(plan, pick(this.view, PLANNED_SETTINGS));
  }

  /** After a change that could not be shown, make the settings tell of what is on the screen again. */
  restoreView() {
    const shown = this.plan && this.#views.get(this.plan);
    const changed = Object.entries(shown ?? {}).filter(
      ([name, value]) => Reflect.get(this.view, name) !== value,
    );
    if (changed.length) this.changeView(Object.fromEntries(changed));
  }

  /** @param {Plan} plan */
  use(plan) {
    if (plan === this.plan) return;
    if (plan.bars.length !== this.bars.size) this.#notes = null; // it was corrected
    if (plan.revision !== this.plan?.revision) this.#firstScreens.clear();
    this.plan = plan;
    this.useBars(plan);
  }

  /** For the markings and the bar numbers. @param {Plan} plan */
  useBars(plan) {
    this.bars = new Map(plan.bars.map((bar) => [bar.index, bar]));
    this.#pages = new Map(plan.bars.map((bar) => [bar.place[0], []]));
    for (const bar of plan.bars) this.#pages.get(bar.place[0])?.push(bar);
    this.marks.setBarFinder((place) => this.barAt(place));
  }

  /** @param {boolean} [allowStored] whether those on this device will do, should the server be slow */
  async notes(allowStored = true) {
    this.#notes ??= await this.source.notes(this.item.entry ?? "", allowStored);
    return this.#notes;
  }

  /** @param {Place} place */
  barAt(place) {
    return nearestBar(this.#pages.get(place[0]) ?? [], place);
  }

  /** @param {number} measure @returns {Place} */
  placeOf(measure) {
    return /** @type {Bar} */ (this.bars.get(measure)).place;
  }

  /** @param {Step} opening of a movement @param {Tempo | null} tempo null goes back to the printed one */
  setTempo(opening, tempo) {
    if (tempo && this.practice.follow_timing) {
      if (this.itemUrl)
        this.practice.follow_timing = false; // for this item only, as the server would say
      else if (this.practice.timing.length) this.followTiming(false);
    }
    if (!opening.wait) return this.changePractice({ tempo });
    const tempos = this.practice.tempos.filter(([place]) => this.barAt(place)?.index !== opening.measure);
    this.changePractice({ tempos: tempo ? [...tempos, [this.placeOf(opening.measure), tempo]] : tempos });
  }

  /** @param {Step} opening */
  tempoOf(opening) {
    return ownTempo(this.practice, opening, (place) => this.barAt(place)?.index);
  }

  /** @param {Map<number, number>} learned seconds by step */
  saveTiming(learned) {
    const steps = this.plan?.steps ?? [];
    const timing = new Map(
      this.practice.timing.map((old) => [`${this.barAt(old[0])?.index}/${old[1]}`, old]),
    );
    for (const [index, seconds] of learned) {
      const { measure, time } = steps[index];
      timing.set(`${measure}/${time}`, [
        this.placeOf(measure),
        time,
        Math.max(MIN_STEP_LENGTH, Math.round(seconds * 1e3) / 1e3),
      ]);
    }
    this.changePractice({ timing: [...timing.values()] });
    this.followTiming(true);
  }

  /** In a set an item's own tempo comes before a learned timing, so it has to go. @param {boolean} on */
  followTiming(on) {
    this.changePractice({ follow_timing: on, ...(on && this.itemUrl ? { tempo: null } : {}) });
  }

  timetable() {
    return practiceTimetable(this.plan?.steps ?? [], this.practice, (place) => this.barAt(place)?.index);
  }
}
