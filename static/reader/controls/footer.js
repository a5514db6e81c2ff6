/** The footer under the music, and the card that is shown in its place during an interval. */

import { linkNeedsRoom, linkStatus } from "../../ensemble/ensemble-controls.js";
import { el } from "../../shared/dom.js";
import { formatDuration } from "../../shared/durations.js";
import { DEVICE_FULL } from "../data/offline-store.js";
import { barNumberOf } from "../find-measure.js";
import { partialPlace, partialProgress, partialWarning } from "../partial/words.js";
import { wallTime } from "../time/wall-time.js";
import { icon } from "./icons.js";
import { listeningSign, lockedListenButton } from "./listening-controls.js";
import { button, live, liveAttribute, liveText, showWhen } from "./live-fields.js";

/** @import { ProgrammeRunner } from "../programme-runner.js" */
/** @import { ReadingPage } from "../reading-page.js" */

/** @param {number} count */
const ordinal = (count) =>
  `${count}${(Math.floor(count / 10) % 10 !== 1 && ["", "st", "nd", "rd"][count % 10]) || "th"}`;

/** @param {ProgrammeRunner} runner */
const countdown = ({ due }) => (due === null ? "" : formatDuration(Math.max(0, Math.ceil(due - wallTime()))));

/** @param {ReadingPage} reader */
function place({ runner, sound, player: { source, rest } }) {
  const turner = runner.viewport.open?.turner;
  if (!turner) return "";
  const { plan, step, order, stop } = turner;
  if (partialPlace(runner.viewport.open)) return partialPlace(runner.viewport.open);
  if (!plan.steps.length) return `Page ${order.visits[stop].row.index + 1} of ${plan.lines.length}`;
  const [number, { time }, { loop }] = [barNumberOf(plan, step), plan.steps[step], source];
  const percent = source.hearsStart ? 100 : Math.round(100 * (source.rate ?? 1)); // a heard tempo would flicker
  const parts = [
    number ? `Bar ${number + (rest?.count ?? 1) - 1}` : "Pick-up",
    time > 1 && `${ordinal(time)} time`,
    loop && `Loop ${barNumberOf(plan, loop.first) || 1}–${barNumberOf(plan, loop.last)}`,
    percent !== 100 && `${percent}%`,
    runner.programme.set && sound.metronome === "click" && "Click",
    runner.programme.set && sound.notes && "Playback",
  ];
  return parts.filter(Boolean).join(" · ");
}

/** What the player is to do, or expect. @param {ReadingPage} reader */
function prompt({ runner, player, loopPicker }) {
  const { next, item } = runner;
  if (loopPicker.active) return loopPicker.prompt;
  if (player.source.pedalPrompt) return player.source.pedalPrompt;
  if (!runner.viewport.open) return "";
  if (player.finished && next && player.source.hearsStart) return `Next: ${next.title}`;
  if (runner.due !== null) return `${player.finished ? next?.title : item.title} in ${countdown(runner)}`;
  if (player.finished) return next ? `Press the pedal for ${next.title}` : "The end";
  if (player.armed) return "Press the pedal to start";
  return next
    ? `${item.then === "attacca" ? "Attacca" : "Next"}: ${next.title}`
    : partialWarning(runner.viewport.open);
}

/** @param {ReadingPage} reader */
function readiness({ runner: { downloader, viewport }, source: { outbox }, awake }) {
  const loaded = downloader.ready
    ? "✓ Ready"
    : downloader.problem
      ? downloader.problem === DEVICE_FULL
        ? "Device full: not all stored"
        : "Not all loaded"
      : `Loading ${Math.floor(100 * downloader.share)}%`;
  const notes = [
    awake.method === "refused" && "Screen may sleep",
    outbox.stuck && "Changes kept on this device",
    partialProgress(viewport.open) || loaded,
  ];
  return notes.filter(Boolean).join(" · ");
}

/** @param {ReadingPage} reader */
export function footer(reader) {
  const { runner, player, sound, controls } = reader;
  const beat = () =>
    player.beat && (sound.metronome !== "off" || player.source.status === "waiting") ? player.beat : null;
  const beats = live(el("span", { className: "beats", "aria-hidden": "true" }), beat, (it, now) => {
    const dot = (/** @type {unknown} */ _, /** @type {number} */ index) =>
      el("i", { className: index + 1 === now?.count ? "on" : "" });
    it.replaceChildren(...Array.from({ length: now?.of ?? 0 }, dot));
  });
  const status = liveAttribute(
    liveText("readiness", () => readiness(reader)),
    "data-ready",
    () => runner.downloader.ready,
  );
  liveAttribute(status, "data-problem", () => !runner.downloader.ready && runner.downloader.problem);
  const urgent = () =>
    player.needsPedal || player.armed || player.finished || runner.due || reader.loopPicker.active;
  const start = el(
    "button",
    { className: "start-locked", onclick: () => reader.toggle() },
    icon("play"),
    "Play",
  );
  const canStart = () =>
    !runner.going &&
    !player.needsPedal &&
    (player.finished || !runner.viewport.open ? runner.next : player.playable);
  const opener = el("button", { className: "corner", "aria-label": "Controls" }, icon("more"));
  const unlock = el("button", { className: "corner", "aria-label": "Hold to unlock" }, icon("lock"));
  controls.unlockBy(unlock);
  const element = el(
    "footer",
    {
      onclick: (/** @type {MouseEvent} */ event) =>
        event.composedPath().includes(unlock) || controls.toggle(),
    },
    liveAttribute(start, "hidden", () => !controls.locked || !canStart()),
    lockedListenButton(reader),
    listeningSign(reader),
    liveText("place", () => place(reader)),
    beats,
    liveText("prompt", () => prompt(reader)),
    ...(reader.link ? linkStatus(reader.link) : []),
    status,
    liveAttribute(
      liveAttribute(opener, "aria-expanded", () => controls.shown),
      "hidden",
      () => controls.locked,
    ),
    liveAttribute(unlock, "hidden", () => !controls.locked),
  );
  liveAttribute(element, "data-link", () => reader.link && linkNeedsRoom(reader.link));
  return liveAttribute(element, "data-urgent", urgent);
}

/** @param {ReadingPage} reader */
export function card({ runner }) {
  const next = () => (runner.next ? `Next: ${runner.next.title}` : "");
  const waiting = () => (runner.pieces[runner.index]?.partial?.awaited ? "Reading the page…" : "");
  const element = el(
    "section",
    { className: "card" },
    el(
      "h2",
      {},
      liveText("", () => runner.item.title),
    ),
    liveText("countdown", () => countdown(runner)),
    liveText("failure", () => runner.failure),
    showWhen(
      () => runner.failure,
      button("Try again", () => runner.open(runner.index)),
    ),
    liveText("muted", () => (runner.busy ? waiting() : next())),
  );
  return liveAttribute(element, "hidden", () => runner.viewport.shown);
}
