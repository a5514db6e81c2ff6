/** The tools for marking the score. */

import { el } from "../../shared/dom.js";
import { button, flagged, live, tick, tool, when } from "./live-fields.js";

/** @import { Tool } from "../markings/marking-tool.js" */
/** @import { Reader } from "../reading-page.js" */

/** @type {[Tool, string][]} */
const TOOLS = [
  ["pen", "Pen"],
  ["highlighter", "Highlight"],
  ["eraser", "Eraser"],
  ["text", "Text"],
  ["stamp", "Fingering"],
];
const COLOURS = { Red: "#c62828", Blue: "#1552b8", Green: "#1b7a3d", Black: "#222222" };
const STAMPS = ["1", "2", "3", "4", "5", "0", "♯", "♭", "♮"];

/** @param {Reader} reader */
export function markingBar(reader) {
  const { pencil, controls } = reader;
  /** @param {HTMLElement} control @param {() => boolean} chosen */
  const option = (control, chosen) => flagged(control, "aria-pressed", chosen);
  const tools = TOOLS.map(([name, label]) =>
    option(
      tool(name, label, () => Object.assign(pencil, { tool: name })),
      () => pencil.tool === name,
    ),
  );
  const colours = Object.entries(COLOURS).map(([name, colour]) => {
    const props = {
      className: "swatch",
      "aria-label": name,
      onclick: () => Object.assign(pencil, { colour }),
    };
    return option(
      el("button", props, el("span", { style: `background: ${colour}` })),
      () => pencil.colour === colour,
    );
  });
  const stamps = STAMPS.map((stamp) =>
    option(
      button(stamp, () => Object.assign(pencil.texts, { stamp })),
      () => pencil.texts.stamp === stamp,
    ),
  );
  const oninput = () => Object.assign(pencil.texts, { text: text.value });
  const text = el("input", {
    maxLength: 200,
    placeholder: "Type, then tap the music",
    "aria-label": "Words to put down",
    oninput,
  });
  live(
    text,
    () => pencil.tool === "text",
    (it, chosen) => chosen && it.focus(),
  );
  const undo = flagged(
    tool("undo", "Undo", () => reader.piece.marks.undo()),
    "disabled",
    () => !reader.piece.marks.canUndo,
  );
  return el(
    "div",
    { className: "marking", role: "toolbar", "aria-label": "Markings" },
    el(
      "div",
      { className: "options" },
      when(() => pencil.tool === "stamp", ...stamps),
      when(() => pencil.tool === "text", text),
      when(() => pencil.tool !== "eraser" && pencil.tool !== "highlighter", ...colours),
      tick(
        "Draw with a finger",
        () => pencil.fingers,
        (on) => pencil.allowFingers(on),
      ),
    ),
    el(
      "div",
      { className: "tools" },
      ...tools,
      undo,
      tool("close", "Done", () => controls.hide()),
    ),
  );
}
