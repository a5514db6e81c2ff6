// The page for correcting notes. It opens at the first flagged bar.

import { Piano } from "../../piano/piano.js";
import { api } from "../../shared/api.js";
import { byId, el, pageData, reporting } from "../../shared/dom.js";
import { Stage } from "./bar-picture.js";
import { add, move, nearest } from "./changes.js";
import { Panel } from "./note-panel.js";

/** @import { BarView, Change, Listed, Mark } from "./types.js" */
/** @import { Adding, Edit } from "./note-panel.js" */

const SECONDS_A_QUARTER = 0.7;
const REACH = 2.5; // staff spaces from a tap to the note it means

const entry = pageData("entry");
const address = `/api/scores/${entry}/bars`;
const chooser = byId("bar", HTMLSelectElement);

/** @type {Listed[]} */
let listed = [];
/** @type {BarView | undefined} */
let bar;
/** @type {Mark | undefined} */
let chosen;
/** @type {Adding} */
let adding = null;
/** @type {{context: AudioContext, piano: Piano} | undefined} */
let audio;
let queue = Promise.resolve();

/**
 * Run one thing after another, so that a quick second press acts on the result of the first.
 * @param {() => unknown} work
 */
function inTurn(work) {
  queue = queue.then(reporting(work));
}

function wakeAudio() {
  if (!audio) {
    // Without this, an iPad's mute switch silences the page.
    const session = Reflect.get(navigator, "audioSession");
    if (session) session.type = "playback";
    const context = new AudioContext();
    audio = { context, piano: new Piano(context) };
  }
  audio.context.resume();
}

/** @param {BarView["tones"]} tones */
function sound(tones) {
  if (!audio) return;
  audio.piano.stop();
  const start = audio.context.currentTime + (tones.length > 1 ? 0.2 : 0.02);
  for (const { midi, onset, duration } of tones) {
    audio.piano.play(midi, start + onset * SECONDS_A_QUARTER, duration * SECONDS_A_QUARTER);
  }
}

/** @param {Mark | undefined} mark */
function choose(mark) {
  chosen = mark;
  adding = null;
  if (mark?.midi) sound([{ midi: mark.midi, onset: 0, duration: 1 }]);
  paint();
}

function paint() {
  if (!bar) return;
  const { measure, flag } = bar;
  stage.show(bar, `${address}/${measure}.png`, chosen, choose);
  panel.show(chosen, adding);
  const flagged = listed.filter((each) => each.flag).length;
  const others = flagged ? `${flagged} of ${listed.length} bars flagged.` : "No bar is flagged.";
  byId("verdict").textContent = `${flag ? `Flagged: ${flag}.` : "This bar adds up."} ${others}`;
  byId("verdict").className = flag ? "warn" : "muted";
  chooser.value = String(measure);
  byId("previous", HTMLButtonElement).disabled = measure === listed[0].measure;
  byId("next", HTMLButtonElement).disabled = measure === listed[listed.length - 1].measure;
  byId("next-flagged", HTMLButtonElement).disabled = !nextFlagged();
  byId("done", HTMLAnchorElement).search = `measure=${measure}`;
  byId("bars-and-signs", HTMLAnchorElement).search = `measure=${measure}`;
}

function nextFlagged() {
  const here = bar?.measure ?? -1;
  const flagged = listed.filter((each) => each.flag && each.measure !== here);
  return flagged.find((each) => each.measure > here) ?? flagged[0];
}

async function list() {
  const answer = await api("GET", address);
  listed = answer.bars;
  byId("undo", HTMLButtonElement).disabled = answer.corrections === 0;
  /** @param {Listed} each */
  const option = ({ measure, number, page, flag }) => {
    const name = `${number === null ? "Pick-up" : `Bar ${number}`}, page ${page + 1}`;
    return el("option", { value: String(measure) }, flag ? `${name} ⚑` : name);
  };
  const flagged = listed.filter((each) => each.flag).map(option);
  chooser.replaceChildren(
    ...(flagged.length ? [el("optgroup", { label: "Flagged" }, ...flagged)] : []),
    el("optgroup", { label: "All bars" }, ...listed.map(option)),
  );
}

/** @param {number} measure */
async function open(measure) {
  if (!listed.some((each) => each.measure === measure)) return paint();
  bar = await api("GET", `${address}/${measure}`);
  history.replaceState(null, "", `?measure=${measure}`);
  audio?.piano.stop();
  choose(undefined);
}

/** @param {Change[]} changes the first is the chosen note's */
async function save(changes) {
  if (!bar) return;
  /** @type {BarView} */
  const fresh = await api("POST", `${address}/${bar.measure}`, { changes });
  bar = fresh;
  const [{ staff, x, new: printed }] = changes;
  const { middle, space } = fresh.staves[staff];
  const alike = fresh.marks.filter((mark) => mark.staff === staff && !mark.printed.rest === !printed?.rest);
  choose(printed && nearest(alike, x, middle - (printed.step * space) / 2));
  await list();
  paint();
}

/** @param {Edit} edit */
function editChosen(edit) {
  inTurn(() => bar && chosen && save(edit(bar, chosen)));
}

const stage = new Stage(byId("stage"), (x, y) =>
  inTurn(() => {
    if (!bar) return;
    if (adding) return save([add(bar, { x, y, rest: adding === "rest" })]);
    const mark = nearest(bar.marks, x, y);
    return choose(mark && Math.hypot(mark.x - x, mark.y - y) < REACH ? mark : undefined);
  }),
);

const panel = new Panel(byId("panel"), editChosen, (kind, byKeyboard) =>
  inTurn(() => {
    if (bar && kind && byKeyboard) {
      // A keyboard cannot point: the new one follows the chosen note, or stands in mid-bar.
      const x = chosen ? chosen.x + 2 : (bar.left + bar.right) / 2;
      return save([add(bar, { x, y: chosen?.y ?? bar.staves[0].middle, rest: kind === "rest" })]);
    }
    adding = kind;
    return paint();
  }),
);

async function undo() {
  const { measure } = await api("POST", `${address}/undo`);
  await list();
  await open(measure ?? bar?.measure);
}

addEventListener("click", wakeAudio, { capture: true });
addEventListener("keydown", (event) => {
  if (event.target === chooser || !chosen || chosen.printed.rest) return;
  if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
  event.preventDefault();
  editChosen((view, mark) => [move(view, mark, event.key === "ArrowUp" ? 1 : -1)]);
});
chooser.onchange = () => {
  const measure = Number(chooser.value);
  inTurn(() => open(measure));
};
byId("previous").onclick = () => inTurn(() => bar && open(bar.measure - 1));
byId("next").onclick = () => inTurn(() => bar && open(bar.measure + 1));
byId("next-flagged").onclick = () => inTurn(() => open(nextFlagged()?.measure ?? -1));
byId("play").onclick = () => sound(bar?.tones ?? []);
byId("undo").onclick = () => inTurn(undo);
byId("export").onclick = () => byId("downloads", HTMLDialogElement).showModal();

inTurn(async () => {
  await list();
  const asked = new URLSearchParams(location.search).get("measure");
  const first = listed.find((each) => String(each.measure) === asked) ?? nextFlagged() ?? listed[0];
  if (first) await open(first.measure);
  else byId("verdict").textContent = "No music was found in this score.";
});
