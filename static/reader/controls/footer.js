/** The strip under the music, and the card that stands in for music during an interval. */

import { el } from "../../shared/dom.js";
import { writeDuration } from "../../shared/durations.js";
import { numberOf } from "../find-measure.js";
import { wallTime } from "../time/clock.js";
import { icon } from "./icons.js";
import { button, flagged, live, when, words } from "./live-fields.js";

/** @import { Concert } from "../programme-runner.js" */
/** @import { Reader } from "../reading-page.js" */

const ENDINGS = { one: "st", two: "nd", few: "rd" };
const ordinals = new Intl.PluralRules("en", { type: "ordinal" });

/** @param {Concert} concert */
const countdown = ({ due }) => (due === null ? "" : writeDuration(Math.max(0, Math.ceil(due - wallTime()))));

/** @param {Reader} reader */
function place({ concert, player: { clock } }) {
  const turner = concert.desk.open?.turner;
  if (!turner) return "";
  const { plan, step, route, stop } = turner;
  if (!plan.steps.length) return `Page ${route.visits[stop].row.index + 1} of ${plan.lines.length}`;
  const [number, { time }, { loop }] = [numberOf(plan, step), plan.steps[step], clock];
  const percent = Math.round(100 * clock.rate);
  const parts = [
    number ? `Bar ${number}` : "Pick-up",
    time > 1 && `${time}${Reflect.get(ENDINGS, ordinals.select(time)) ?? "th"} time`,
    loop && `Loop ${numberOf(plan, loop.first) || 1}–${numberOf(plan, loop.last)}`,
    percent !== 100 && `${percent}%`,
  ];
  return parts.filter(Boolean).join(" · ");
}

/** What the player is to do, or expect. @param {Reader} reader */
function prompt({ concert, player }) {
  const { next, item } = concert;
  if (player.lesson) return player.lesson.prompt;
  if (!concert.desk.open) return "";
  if (concert.due !== null) return `${player.finished ? next?.title : item.title} in ${countdown(concert)}`;
  if (player.finished) return next ? `Press the pedal for ${next.title}` : "The end";
  if (player.armed) return "Press the pedal to start";
  return next ? `${item.then === "attacca" ? "Attacca" : "Next"}: ${next.title}` : "";
}

/** @param {Reader} reader */
function readiness({ concert: { supply }, source: { outbox }, awake }) {
  const loaded = supply.ready
    ? "✓ Ready"
    : supply.trouble
      ? "Not all loaded"
      : `Loading ${Math.floor(100 * supply.share)}%`;
  const notes = [
    awake.by === "refused" && "Screen may sleep",
    outbox.stuck && "Changes kept on this device",
    loaded,
  ];
  return notes.filter(Boolean).join(" · ");
}

/** @param {Reader} reader */
export function footer(reader) {
  const { concert, player, sound, controls } = reader;
  const beat = () =>
    player.beat && (sound.metronome !== "off" || player.clock.counting) ? player.beat : null;
  const beats = live(el("span", { className: "beats", "aria-hidden": "true" }), beat, (it, now) => {
    const dot = (/** @type {unknown} */ _, /** @type {number} */ index) =>
      el("i", { className: index + 1 === now?.count ? "on" : "" });
    it.replaceChildren(...Array.from({ length: now?.of ?? 0 }, dot));
  });
  const status = flagged(
    words("readiness", () => readiness(reader)),
    "data-ready",
    () => concert.supply.ready,
  );
  flagged(status, "data-trouble", () => !concert.supply.ready && concert.supply.trouble);
  const urgent = () => player.lesson || player.armed || player.finished || concert.due;
  const opener = el("button", { className: "corner", "aria-label": "Controls" }, icon("more"));
  const unlock = el("button", { className: "corner", "aria-label": "Hold to unlock" }, icon("lock"));
  controls.unlockBy(unlock);
  return el(
    "footer",
    {
      onclick: (/** @type {MouseEvent} */ event) =>
        event.composedPath().includes(unlock) || controls.toggle(),
    },
    words("place", () => place(reader)),
    beats,
    flagged(
      words("prompt", () => prompt(reader)),
      "data-urgent",
      urgent,
    ),
    status,
    flagged(
      flagged(opener, "aria-expanded", () => controls.shown),
      "hidden",
      () => controls.locked,
    ),
    flagged(unlock, "hidden", () => !controls.locked),
  );
}

/** @param {Reader} reader */
export function card({ concert }) {
  const next = () => (concert.next ? `Next: ${concert.next.title}` : "");
  const element = el(
    "section",
    { className: "card" },
    el(
      "h2",
      {},
      words("", () => concert.item.title),
    ),
    words("countdown", () => countdown(concert)),
    words("failure", () => concert.failure),
    when(
      () => concert.failure,
      button("Try again", () => concert.open(concert.index)),
    ),
    words("muted", () => (concert.busy ? "" : next())),
  );
  return flagged(element, "hidden", () => concert.desk.open);
}
