/** How pages turn, and what the stage needs. */

import { el } from "../../shared/dom.js";
import { recall, remember } from "../data/local-storage.js";
import { HOW_TO_STAY_AWAKE } from "../keep-awake.js";
import { button, choice, flagged, heading, hint, menu, tick, when, words } from "./live-fields.js";

/** @import { Action } from "../input/pedal.js" */
/** @import { Reader } from "../reading-page.js" */

const TURNS = {
  wipe: "New lines replace finished ones from the top. The line you are playing never moves.",
  screen: "The whole screen turns at once, a little before you get there.",
  scroll: "The music rolls upward as you play.",
};
const LEADS = [0, 0.5, 1, 1.5, 2, 3, 4, 6];
const AWAKE = {
  lock: "The screen stays on while this page is open.",
  film: `Stand tries to keep the screen on. To be sure of it on stage: ${HOW_TO_STAY_AWAKE}`,
  refused: `This browser does not let Stand keep the screen on. ${HOW_TO_STAY_AWAKE}`,
};

/** @param {Reader} reader */
export function turningPanel(reader) {
  const { piece, concert, keys, player, awake } = reader;
  const { view } = piece;
  /** @param {Action} action @param {string} label */
  const learner = (action, label) => {
    const onclick = () => {
      keys.learning = keys.learning === action ? null : action;
    };
    const state = words("muted", () =>
      keys.learning === action ? "Press it now…" : keys.learnedFor(action).join(", "),
    );
    return flagged(
      el("button", { className: "spread", onclick }, label, state),
      "aria-pressed",
      () => keys.learning === action,
    );
  };
  /** @param {boolean} on */
  const setPedalStarts = (on) => {
    remember("pedal-starts", on);
    player.armed = on && player.playable && !player.running;
  };
  return [
    choice(
      "Turn",
      [
        ["wipe", "Wipe"],
        ["screen", "Whole screen"],
        ["scroll", "Scroll"],
      ],
      () => view.turn,
      (/** @type {typeof view.turn} */ turn) => concert.changeView({ turn }),
    ),
    words("hint", () => TURNS[view.turn]),
    when(
      () => view.turn === "screen",
      menu(
        "Turn early by",
        LEADS.map((lead) => [lead, `${lead} s`]),
        () => view.lead,
        (lead) => concert.changeView({ lead }),
      ),
    ),
    hint("Press Play and it turns by itself. By hand, tap at either edge, swipe, or use a pedal."),
    heading("Pedal"),
    hint("Most pedals work as they are. While the clock runs, press as a line begins to put it right."),
    learner("forward", "Learn the forward pedal"),
    learner("back", "Learn the back pedal"),
    learner("play", "Learn a play and pause pedal"),
    when(
      () => Object.keys(keys.learned).length,
      button("Forget the learned keys", () => keys.forget()),
    ),
    tick("The first press starts the clock", () => recall("pedal-starts", false), setPedalStarts),
    heading("Screen"),
    words("hint awake", () => AWAKE[awake.by || "refused"]),
  ];
}
