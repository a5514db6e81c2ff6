/** The Listen button, the sign that says how listening goes, and the message when it cannot go on. */

import { el } from "../../shared/dom.js";
import { icon } from "./icons.js";
import { button, live, liveAttribute, liveText, showWhen, tool } from "./live-fields.js";

/** @import { ReadingPage } from "../reading-page.js" */

const SIGNS = { stopped: "Listening", waiting: "Listening", following: "Following", lost: "Lost" };

/** @param {ReadingPage} reader */
export function listenButton(reader) {
  const on = () => reader.listening && reader.listening.state !== "off";
  const control = tool("listen", "Listen", () => reader.listening?.toggle());
  liveAttribute(control, "aria-pressed", on);
  liveAttribute(control, "disabled", () => !on() && !(reader.player.playable && reader.plan.prepared));
  return liveAttribute(control, "hidden", () => !reader.listening);
}

/** For the footer. Under the lock it can start listening, but not stop it. @param {ReadingPage} reader */
export function lockedListenButton(reader) {
  const { controls, runner, player } = reader;
  const onclick = () => reader.listening?.start();
  const offered = () => {
    const { listening } = reader;
    const wanted = listening?.problem || (listening?.used && !runner.going);
    return controls.locked && player.playable && listening?.state === "off" && wanted;
  };
  const control = el("button", { className: "start-locked", onclick }, icon("listen"), "Listen");
  return liveAttribute(control, "hidden", () => !offered());
}

/** @param {ReadingPage} reader @returns {[kind: string, words: string]} */
function signOf({ listening }) {
  if (listening?.problem) return ["problem", listening.problem.split(". ")[0]];
  if (listening?.state === "on") return [listening.source.status, SIGNS[listening.source.status]];
  return listening?.state === "starting" ? ["starting", "Starting…"] : ["", ""];
}

/** @param {ReadingPage} reader */
export const listeningSign = (reader) =>
  live(
    el("span", { className: "listening-sign", role: "status" }),
    () => signOf(reader),
    (it, [kind, words]) => {
      [it.dataset.kind, it.hidden, it.textContent] = [kind, !kind, words];
      document.body.classList.toggle("listening", reader.listening?.state === "on");
    },
  );

/** It shows with the controls, so that it never covers music that is being played. @param {ReadingPage} reader */
export function listeningProblem(reader) {
  const words = liveText("", () => reader.listening?.problem ?? "");
  const dismiss = showWhen(
    () => reader.listening?.state === "off",
    el("small", {}, "The pedal and the clock work as usual."),
    button("OK", () => reader.listening?.dismissProblem()),
  );
  const message = el("div", { className: "listening-problem", role: "alert" }, words, dismiss);
  return liveAttribute(message, "hidden", () => !reader.listening?.problem);
}
