/** The toolbars and panels that a tap brings up, and the lock that keeps them away. */

import { ensemblePanel } from "../../ensemble/ensemble-controls.js";
import { el, toast } from "../../shared/dom.js";
import { readStored, writeStored } from "../data/local-storage.js";
import { card, footer } from "./footer.js";
import { icon } from "./icons.js";
import { listenButton, listeningProblem } from "./listening-controls.js";
import { listeningPanel } from "./listening-panel.js";
import { builtWhen, button, live, liveAttribute, liveText, showWhen, sync, tool } from "./live-fields.js";
import { markingBar } from "./marking-bar.js";
import { placesPanel } from "./places-panel.js";
import { practicePanel } from "./practice-panel.js";
import { tempoPanel } from "./tempo-panel.js";
import { tunerPanel } from "./tuner-panel.js";
import { turningPanel } from "./turning-panel.js";
import { viewPanel } from "./view-panel.js";

/** @import { ReadingPage } from "../reading-page.js" */

const UNLOCK_HOLD_MS = 900;
const PANELS = /** @type {const} */ ({
  tempo: ["Tempo", tempoPanel],
  view: ["View", viewPanel],
  turning: ["Turning", turningPanel],
  practice: ["Practice", practicePanel],
  places: ["Go to", placesPanel],
  ensemble: ["Ensemble", ensemblePanel],
  tuner: ["Tuner", tunerPanel],
  listening: ["Listening", listeningPanel],
});

export class Controls {
  shown = false;
  marking = false;
  /** It lasts through a reload, but not into another visit. @type {boolean} */
  locked = history.state?.opened === true && readStored("locked", false);
  /** @type {keyof typeof PANELS | null} */
  panel = null;
  #root = el("div", { id: "controls" });
  #panelHolder = el("div", { className: "group" });
  /** The control to go back to when a panel closes. @type {Element | null} */
  #opener = null;
  #syncing = false;

  /** @param {ReadingPage} reader */
  constructor(reader) {
    this.reader = reader;
  }

  build() {
    const { reader } = this;
    const { runner } = reader;
    const showPrepared = button(
      "This score is prepared now. Show it",
      () => reader.showPrepared(),
      "notice primary",
    );
    const showPage = button(
      "This page is read now. Show it",
      () => reader.arrivals?.showPage(),
      "notice primary",
    );
    this.#root.append(
      card(reader),
      showWhen(() => reader.prepared && !this.locked, showPrepared),
      showWhen(() => reader.arrivals?.offersPage && !this.locked, showPage),
      footer(reader),
      builtWhen(
        () => this.shown,
        () =>
          el(
            "div",
            { className: "bars" },
            this.#topBar(),
            listeningProblem(reader),
            this.#dock(),
            this.#panelHolder,
          ),
      ),
      builtWhen(
        () => this.marking && runner.viewport.open,
        () => markingBar(reader),
      ),
    );
    document.body.append(this.#root);
    for (const type of ["change", "submit"]) this.#root.addEventListener(type, () => this.sync());
    // A box is clicked before it has reported its change.
    this.#root.addEventListener("click", ({ target }) => target instanceof HTMLInputElement || this.sync());
    writeStored("locked", this.locked);
  }

  sync() {
    sync(this.#root);
    this.reader.prepareSizes();
    document.body.classList.toggle("controls-shown", this.shown || this.reader.loopPicker.active);
  }

  /** Once for all the changes of this task, of which a turn makes several. */
  syncSoon() {
    if (this.#syncing) return;
    this.#syncing = true;
    queueMicrotask(() => {
      this.#syncing = false;
      this.sync();
    });
  }

  toggle() {
    if (this.locked) return;
    if (this.shown || this.marking || this.reader.loopPicker.active) return this.hide();
    this.shown = true;
    this.sync();
  }

  /** Bring up the controls with a panel open. @param {Controls["panel"]} name */
  show(name) {
    this.shown = !this.locked;
    if (this.shown) this.open(name);
  }

  hide() {
    const marked = this.marking;
    [this.shown, this.marking, this.reader.loopPicker.active] = [false, false, false];
    this.open(null);
    if (!marked) return;
    this.reader.runner.viewport.open?.piece.marks.select(undefined);
    this.reader.showMarks();
  }

  /** @param {Controls["panel"]} name */
  open(name) {
    const back = this.#panelHolder.contains(document.activeElement) ? this.#opener : null;
    [this.panel, this.#opener, this.reader.keys.learning] = [name, document.activeElement, null];
    this.#panelHolder.replaceChildren();
    this.reader.tuner.stop();
    if (name) {
      const [title, fields] = PANELS[name];
      const close = el(
        "button",
        { className: "quiet panel-close", "aria-label": "Close", onclick: () => this.open(null) },
        icon("close"),
      );
      const head = el("header", {}, el("h2", {}, title), close);
      const body = el("div", { className: "fields" }, ...fields(this.reader));
      this.#panelHolder.append(
        el("section", { className: "panel", role: "dialog", "aria-label": title }, head, body),
      );
      if (this.reader.keys.navigating) close.focus();
    }
    this.sync();
    if (back instanceof HTMLElement && this.reader.keys.navigating) back.focus();
  }

  /** A finger must rest on it, so that a brush of the hand cannot unlock. @param {HTMLElement} control */
  unlockBy(control) {
    let timer = 0;
    control.onpointerdown = () => {
      timer = setTimeout(() => this.#lock(false), UNLOCK_HOLD_MS);
    };
    control.onpointerup = control.onpointerleave = control.onpointercancel = () => clearTimeout(timer);
    control.oncontextmenu = (event) => event.preventDefault();
    control.onclick = ({ detail }) => {
      if (detail === 0)
        this.#lock(false); // by keyboard or screen reader
      else if (this.locked) toast("Hold the lock to unlock.");
    };
  }

  /** @param {boolean} locked */
  #lock(locked) {
    this.locked = locked;
    writeStored("locked", locked);
    this.hide();
  }

  /** @param {Exclude<keyof typeof PANELS, "tuner" | "listening">} name @param {() => unknown} usable */
  #panelButton(name, usable) {
    const control = tool(name, PANELS[name][0], () => this.open(this.panel === name ? null : name));
    return liveAttribute(
      liveAttribute(control, "aria-expanded", () => this.panel === name),
      "disabled",
      () => !usable(),
    );
  }

  #topBar() {
    const { runner, changesLibrary, player } = this.reader;
    const { set } = runner.programme;
    /** @param {import("./icons.js").Icon} name @param {string} label @param {() => string} address */
    const link = (name, label, address) =>
      live(el("a", { className: "button tool" }, icon(name), el("span", {}, label)), address, (it, href) =>
        it.setAttribute("href", href),
      );
    const measure = () => this.reader.plan.steps[player.source.position().step]?.measure ?? 0;
    return el(
      "nav",
      { className: "top", "aria-label": "Score" },
      changesLibrary && link("back", set ? "Set" : "Library", () => (set ? `/sets/${set}` : "/")),
      el(
        "h1",
        {},
        liveText("", () => runner.item.title),
        liveText("muted", () => runner.item.composer),
      ),
      this.#panelButton("places", () => set || runner.viewport.open),
      this.reader.link && this.#panelButton("ensemble", () => true),
      showWhen(
        () => changesLibrary && runner.viewport.open?.turner.plan.prepared,
        link("correct", "Correct", () => `/correct/${runner.item.entry}?measure=${measure()}`),
      ),
      tool("lock", "Lock", () => this.#lock(true)),
      tool("close", "Hide", () => this.hide()),
    );
  }

  #dock() {
    const { reader } = this;
    const { runner, player } = reader;
    const [open, playable] = [() => runner.viewport.open, () => player.playable];
    const clocked = () => playable() && player.source === reader.clockSource;
    const play = live(
      tool("play", "Play", () => reader.toggle()),
      () => runner.going || !!player.needsPedal,
      (it, going) =>
        it.replaceChildren(icon(going ? "pause" : "play"), el("span", {}, going ? "Pause" : "Play")),
    );
    play.classList.add("primary");
    const mark = () => {
      this.hide();
      this.marking = true;
    };
    return el(
      "div",
      { className: "dock", role: "toolbar", "aria-label": "Controls" },
      liveAttribute(
        tool("start", "Start", () => reader.rewind()),
        "disabled",
        () => !open(),
      ),
      liveAttribute(play, "disabled", () => !playable() && (open() || !runner.next)),
      listenButton(reader),
      this.#panelButton("tempo", clocked),
      this.#panelButton("view", open),
      this.#panelButton("turning", open),
      this.#panelButton("practice", clocked),
      liveAttribute(tool("pen", "Mark", mark), "disabled", () => !reader.takesMarks),
    );
  }
}
