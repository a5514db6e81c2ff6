/** The dialog that adds scores, or single movements of them, to the set. */

import { api } from "../shared/api.js";
import { byId, el, reporting } from "../shared/dom.js";
import { formatDuration } from "../shared/durations.js";
import { append, state, watch } from "./set-store.js";

/** @typedef {{id: string, title: string, composer: string, duration: number | null, prepared: string | null}} Entry */

const search = byId("picker-search", HTMLInputElement);
const results = byId("picker-results");
let latest = 0;

/**
 * @param {string} title
 * @param {string} about
 * @param {() => Promise<string>} entryId
 * @param {string} [known] the entry's id, if it has one already
 */
function offer(title, about, entryId, known) {
  const text = el(
    "div",
    { className: "grow" },
    el("p", { className: "name" }, title),
    el("p", { className: "small muted" }, about),
  );
  const button = el("button", { "aria-label": `Add ${title}`, "data-entry": known ?? "" });
  button.onclick = reporting(async () => {
    button.dataset.entry = await entryId();
    await append({ entry: button.dataset.entry });
  });
  return el("li", {}, text, button);
}

/** @param {Entry} entry */
function line(entry) {
  const url = `/api/scores/${entry.id}`;
  const about = [entry.composer, formatDuration(entry.duration)].filter(Boolean).join(" · ");
  const row = offer(entry.title, about, async () => entry.id, entry.id);
  row.prepend(el("img", { src: `${url}/thumbnail.jpg`, alt: "", loading: "lazy" }));
  if (!entry.prepared) return row;
  const more = el("button", { className: "quiet square", "aria-label": `Movements of ${entry.title}` }, "⋯");
  more.onclick = reporting(async () => {
    /** @type {string[]} */
    const titles = await api("GET", `${url}/movements`);
    const parts = titles.map((title, movement) =>
      offer(title, "", async () => (await api("POST", `${url}/excerpts`, { movement })).id),
    );
    const shown =
      parts.length > 1 ? parts : [el("li", { className: "small muted" }, "It is all one movement.")];
    for (const part of shown) part.classList.add("part");
    row.after(...shown);
    more.disabled = true;
    label();
  });
  row.lastElementChild?.before(more);
  return row;
}

function label() {
  for (const button of results.querySelectorAll("[data-entry]")) {
    const times = state.set.items.filter((item) => item.entry === button.getAttribute("data-entry")).length;
    button.textContent = times ? `Added${times > 1 ? ` ×${times}` : ""}` : "Add";
    button.classList.toggle("good", times > 0);
  }
}

async function find() {
  const request = ++latest;
  /** @type {{total: number, scores: Entry[]}} */
  const { total, scores } = await api("GET", `/api/scores?order=title&q=${encodeURIComponent(search.value)}`);
  if (request !== latest) return;
  results.replaceChildren(...scores.map(line));
  const rest = total - scores.length;
  if (rest || !total)
    results.append(
      el("li", { className: "muted" }, total ? `Search to find ${rest} more.` : "No score found."),
    );
  label();
}

search.oninput = reporting(find);
byId("open-picker").onclick = reporting(() => {
  byId("picker", HTMLDialogElement).showModal();
  return find();
});
watch(label);
