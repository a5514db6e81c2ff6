// Runs in the reading page before its own scripts, and notes when things reach the screen.

const shown = () => [...document.querySelectorAll(".line:not([hidden])")];
const names = () => `${shown().map((line) => line.dataset.key)}`;
const isWhole = (line) => line.querySelector("img").complete && line.querySelector("img").naturalWidth > 0;

/** Resolves with the time at which the next frame has been painted: a message runs straight after it. */
const painted = () =>
  new Promise((resolve) =>
    requestAnimationFrame(() => {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => resolve(performance.now());
      port2.postMessage(0);
    }),
  );

const bench = { screens: [], steps: [], blank: 0, asked: 0, pictures: 0, shown: "", step: "" };
window.bench = bench;

// The sizes, in CSS pixels, of the first screens and of the whole plans that have come.
Object.assign(bench, { sizes: [], plans: [] });
new PerformanceObserver((list) => {
  for (const { name } of list.getEntries()) {
    const [, kind, size] = /\/(screen|plan)\?.*staff_size%22%3A(\d+)/.exec(name) ?? [];
    if (kind) bench[kind === "plan" ? "plans" : "sizes"].push(size / devicePixelRatio);
  }
}).observe({ type: "resource" });

function countPictures() {
  const decoded = new Map([...document.images].map((it) => [it.src, 4 * it.naturalWidth * it.naturalHeight]));
  bench.pictures = Math.max(bench.pictures, [...decoded.values()].reduce((sum, bytes) => sum + bytes, 0));
}

for (const type of ["keydown", "pointerup"]) addEventListener(type, (event) => (bench.asked = event.timeStamp), true);
// What changes before the next task was asked for by the key, and not by the clock or by ear.
addEventListener(
  "keydown",
  () => {
    bench.byKey = true;
    setTimeout(() => (bench.byKey = false));
  },
  true,
);

new MutationObserver(() => {
  const step = document.querySelector(".marker")?.dataset.step;
  const [turned, moved, { asked, byKey }] = [names() !== bench.shown, step !== bench.step, bench];
  Object.assign(bench, { shown: names(), step });
  if (turned && shown().length) {
    const lines = shown();
    requestAnimationFrame(() => (bench.blank += !lines.every(isWhole)));
    painted().then((at) => bench.screens.push({ at, asked, byKey })).then(countPictures);
  }
  if (moved) painted().then((at) => bench.steps.push({ at, step: Number(step), turned }));
  // The footer names the bar once the whole plan is up.
  if (!bench.turnable && document.querySelector(".place")?.textContent) bench.turnable = performance.now();
}).observe(document, { subtree: true, attributeFilter: ["hidden", "data-step"] });

// Play starts the clock in its click, so the count-in is over one bar after this.
addEventListener("click", () => (bench.clicked = performance.now()), true);
