/** Rearranges a list by dragging its rows' `.handle`, with a finger, a mouse or the arrow keys. */

const SCROLL_EDGE = 70; // px from the top or bottom within which a drag scrolls
const SCROLL_STEP = 10; // px a frame

/**
 * @param {HTMLElement} list
 * @param {(from: number, to: number) => void} move called once, on release; it should redraw the list
 */
export function sortable(list, move) {
  /** @param {Event} event */
  const grip = (event) => {
    const handle = event.target instanceof Element && event.target.closest(".handle");
    const rows = /** @type {HTMLElement[]} */ ([...list.children]);
    return { rows, from: handle ? rows.findIndex((row) => row.contains(handle)) : -1 };
  };
  list.addEventListener("pointerdown", (event) => {
    const { rows, from } = grip(event);
    if (from >= 0 && event.isPrimary && event.button === 0) drag(event, rows, from, move);
  });
  list.addEventListener("keydown", (event) => {
    const { rows, from } = grip(event);
    const to = from + ({ ArrowUp: -1, ArrowDown: 1 }[event.key] ?? 0);
    if (from < 0 || to === from || !rows[to]) return;
    event.preventDefault();
    move(from, to);
    /** @type {HTMLElement | null} */ (list.children[to].querySelector(".handle"))?.focus();
  });
}

/**
 * @template T
 * @param {T[]} items
 * @param {number} from
 * @param {number} to
 */
export function moveItem(items, from, to) {
  items.splice(to, 0, ...items.splice(from, 1));
}

/**
 * Rows only slide while the drag lasts: taking one out of the page would end a touch.
 * @param {PointerEvent} start
 * @param {HTMLElement[]} rows
 * @param {number} from
 * @param {(from: number, to: number) => void} move
 */
function drag(start, rows, from, move) {
  const row = rows[from];
  const scroller = row.closest("dialog") ?? document.documentElement;
  const boxes = rows.map((each) => each.getBoundingClientRect());
  const origin = start.clientY + scroller.scrollTop;
  const listeners = new AbortController();
  let pointer = start.clientY;
  let to = from;

  const follow = () => {
    const [own, last] = [boxes[from], boxes[boxes.length - 1]];
    const wanted = pointer + scroller.scrollTop - origin;
    const shift = Math.max(boxes[0].top - own.top, Math.min(last.bottom - own.bottom, wanted));
    to = from;
    boxes.forEach((box, index) => {
      const middle = box.top + box.height / 2;
      const up = index > from && own.bottom + shift > middle;
      const down = index < from && own.top + shift < middle;
      to += Number(up) - Number(down);
      rows[index].style.translate =
        `0 ${index === from ? shift : (Number(down) - Number(up)) * own.height}px`;
    });
  };
  const scroll = () => {
    if (listeners.signal.aborted) return;
    const view = scroller instanceof HTMLDialogElement && scroller.getBoundingClientRect();
    const [top, bottom] = view ? [view.top, view.bottom] : [0, innerHeight];
    if (pointer < Math.min(top + SCROLL_EDGE, start.clientY)) scroller.scrollTop -= SCROLL_STEP;
    if (pointer > Math.max(bottom - SCROLL_EDGE, start.clientY)) scroller.scrollTop += SCROLL_STEP;
    follow();
    requestAnimationFrame(scroll);
  };
  /** @param {PointerEvent} event */
  const track = (event) => {
    if (event.pointerId !== start.pointerId) return;
    pointer = event.type === "pointercancel" ? pointer : event.clientY;
    follow();
    if (event.type === "pointermove") return;
    listeners.abort();
    row.classList.remove("dragged");
    for (const each of rows) each.style.translate = "";
    if (event.type === "pointerup" && to !== from) move(from, to);
  };

  start.preventDefault();
  row.classList.add("dragged");
  for (const type of /** @type {const} */ (["pointermove", "pointerup", "pointercancel"])) {
    addEventListener(type, track, { signal: listeners.signal });
  }
  scroll();
}
