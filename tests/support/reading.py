"""Drives the reading page as a player does, on a clock that moves only when told to."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from playwright.sync_api import Locator, Page, Route, expect

from stand.corrections.edits import Correction, Corrections, SetMeasure
from stand.library import CORRECTIONS, Library
from stand.library.places import place_of

# What is on the screen. A measure counts as seen if its line is not hidden.
RECORD_SNAPSHOTS = """() => {
  const lines = () => [...document.querySelectorAll(".line:not([hidden])")];
  const marker = document.querySelector(".marker");
  window.snapshot = () => ({
    at: performance.now() / 1000,
    item: Number(document.body.dataset.item),
    step: Number(marker.dataset.step),
    key: marker.dataset.key,
    measure: marker.hidden ? null : Number(marker.dataset.measure),
    lines: lines()
      .map((line) => ({ ...line.getBoundingClientRect().toJSON(), ...line.dataset }))
      .filter(({ top, bottom }) => top > -1 && bottom < document.querySelector("#stage").clientHeight + 1)
      .map((line) => ({ ...line, measures: line.measures.split(" ").filter(Boolean).map(Number) }))
      .sort((a, b) => a.top - b.top || a.left - b.left),
  });
  window.snapshots = [];
  new MutationObserver(() => {
    const last = snapshots.at(-1);
    const same = `${last?.item} ${last?.step}` === `${document.body.dataset.item} ${marker.dataset.step}`;
    if (!same && !marker.hidden) snapshots.push(snapshot());
  }).observe(marker, { attributes: true });
}"""
# `settled()` tells whether every new layout and picture that was asked for has come.
WATCH_LAYOUTS = """async () => {
  if (window.settled) return;
  let awaited = 0;
  window.resizes = 0;
  addEventListener("resize", () => resizes++);
  window.settled = () => !awaited && document.querySelector("#stage").ariaBusy !== "true";
  window.allSent = () => true;
  if (location.protocol === "file:") return; // an exported file asks for nothing
  const { runner, source } = (await import("/static/reader/main.js")).reader;
  window.allSent = () => !source.outbox.waiting || source.outbox.stuck;
  const replan = runner.replan.bind(runner);
  runner.replan = (...how) => {
    awaited++;
    return replan(...how).finally(() => awaited--);
  };
}"""
IDLE = "document.querySelector('#stage')?.ariaBusy !== 'true'"
CLOCK_STEP_MS = 20_000  # of the page's clock between two questions
SET_STEP_MS = 2_000  # the same where an item follows, whose pictures take real time to go up


T = TypeVar("T")

TIMEOUT = 300  # seconds; only a failing test waits this long


def eventually(ask: Callable[[], T]) -> T:
    deadline, pause = time.monotonic() + TIMEOUT, 0.01
    while time.monotonic() < deadline:
        with suppress(ConnectionError):
            if answer := ask():
                return answer
        time.sleep(pause)
        pause = min(1.5 * pause, 0.2)
    raise AssertionError("the browser never got there")


class HeldRequests:
    """Keeps some of a page's requests from the server until they are released."""

    def __init__(self, page: Page, pattern: str) -> None:
        self._page = page
        self._held: list[Route] = []
        self._released = False
        page.route(pattern, lambda route: route.continue_() if self._released else self._held.append(route))

    def wait(self) -> None:
        """Wait for the first. Playwright delivers events only during a call to it."""
        eventually(lambda: self._page.evaluate("true") and self._held)

    def release(self) -> None:
        self._released = True
        while self._held:
            self._held.pop(0).continue_()


class ReadingDriver:
    def __init__(self, page: Page, address: str | None = None) -> None:
        """Open an address, or take the page as it is."""
        self.page = page
        if address:
            page.clock.install(time=0)
            page.goto(address)
        self.ready()
        if address:
            page.clock.pause_at(3600)

    def ready(self) -> None:
        """Wait until all the music is on the device."""
        expect(self.page.locator(".readiness")).to_contain_text("Ready")
        self.watch()

    def watch(self) -> None:
        self.page.evaluate(f"({RECORD_SNAPSHOTS})(), ({WATCH_LAYOUTS})()")

    def reload(self) -> None:
        self.until(
            "window.allSent?.() ?? true"
        )  # or the new page could be made before the last change is stored
        self.page.reload()
        self.ready()

    def wait(self, seconds: float) -> None:
        self.page.clock.run_for(round(1000 * seconds))

    def until(self, expression: str) -> None:
        """Playwright's own waiting needs `eval`, which the page forbids."""
        eventually(lambda: self.page.evaluate(expression))

    def snapshot(self) -> dict[str, Any]:
        """Return the screen, once the pictures that have been asked for are up."""
        return eventually(lambda: self.page.evaluate(f"{IDLE} && snapshot()"))

    def measures(self) -> list[int]:
        """Return the measures on the screen, from the top."""
        return [measure for line in self.snapshot()["lines"] for measure in line["measures"]]

    def lines(self) -> list[str]:
        """Return the names of the lines on the screen. Unlike measures, these differ in a repeat."""
        return [line["key"].split("/")[1] for line in self.snapshot()["lines"]]

    @property
    def place(self) -> Locator:
        return self.page.locator(".place")

    @property
    def prompt(self) -> Locator:
        return self.page.locator(".prompt")

    def button(self, name: str) -> Locator:
        return self.page.get_by_role("button", name=name, exact=True)

    def show_controls(self) -> None:
        if not self.page.locator(".dock").is_visible():
            self.button("Controls").tap()

    def use(self, name: str) -> None:
        """Tap one of the controls."""
        self.show_controls()
        self.button(name).tap()
        self.wait_until_idle()

    def panel(self, name: str) -> Locator:
        panel = self.page.get_by_role("dialog", name=name)
        if not panel.is_visible():
            if self.page.get_by_role("dialog").is_visible():
                self.button("Close").tap()
            self.use(name)
        return panel

    def hide(self) -> None:
        if self.page.get_by_role("dialog").is_visible():
            self.button("Close").tap()
        self.button("Hide").tap()

    def set(self, panel: str, label: str, value: object) -> None:
        """Fill in a number, pick from a menu, tick a box, or with None press a button."""
        fields = self.panel(panel)
        if value is None:
            fields.get_by_role("button", name=label, exact=True).tap()
        elif isinstance(value, bool):
            fields.get_by_role("checkbox", name=label).set_checked(value)
        elif isinstance(value, str):
            fields.get_by_role("combobox", name=label, exact=True).select_option(label=value)
        else:
            field = fields.get_by_role("spinbutton", name=label, exact=True)
            field.fill(str(value))
            field.blur()

    def relayout(self, panel: str, label: str, value: object) -> None:
        """Change a setting that needs new lines, and wait for them."""
        self.tag_old_lines()
        self.set(panel, label, value)
        self.wait_for_new_lines()

    def tag_old_lines(self) -> None:
        self.page.evaluate("document.querySelectorAll('.line').forEach((line) => line.classList.add('old'))")

    def wait_for_new_lines(self) -> None:
        self.page.locator(".line:not(.old):visible").first.wait_for()
        self.until("settled()")  # a new line may also be one of the old layout
        expect(self.page.locator(".readiness")).to_contain_text("Ready")

    def go_to(self, bar: int) -> None:
        self.panel("Go to").get_by_label("Bar number").fill(str(bar))
        self.button("Go").tap()
        expect(self.place).to_contain_text(f"Bar {bar}")
        self.wait_until_idle()

    def pedal(self, key: str = "PageDown") -> None:
        """Press once. A quarter of a second passes first, or it would count as a bounce."""
        self.wait(0.25)
        self.page.keyboard.press(key)
        self.wait_until_idle()

    def wait_until_idle(self) -> None:
        """Wait for the pictures that have been asked for."""
        expect(self.page.locator("#stage[aria-busy=true]")).to_have_count(0)

    def play(self) -> None:
        self.page.evaluate("snapshots.length = 0")
        self.use("Play")

    def play_out(self, most_seconds: int = 3600) -> list[dict[str, Any]]:
        """Run until the clock waits for the player. Return the screen at each new measure since `play`."""
        left, prompt = 1000 * most_seconds, self.prompt.inner_text()
        while left > 0:
            step = SET_STEP_MS if prompt or self.page.locator(".card").is_visible() else CLOCK_STEP_MS
            self.page.clock.run_for(step)
            self.wait_until_idle()
            left, prompt = left - step, self.prompt.inner_text()
            if prompt.startswith(("The end", "Press the pedal")):
                return self.snapshots()
        raise AssertionError("the clock never stopped")

    def snapshots(self) -> list[dict[str, Any]]:
        return self.page.evaluate("snapshots")

    def marker(self) -> dict[str, float]:
        self.wait_until_idle()
        return self.page.locator(".marker").evaluate("(it) => it.getBoundingClientRect().toJSON()")

    def resize(self, size: tuple[int, int]) -> None:
        self.tag_old_lines()
        self.set_window(size)
        self.wait(0.3)
        self.wait_for_new_lines()

    def set_window(self, size: tuple[int, int]) -> None:
        """Change the window's size, and wait until the page has been told."""
        before = self.page.evaluate("resizes")
        self.page.set_viewport_size({"width": size[0], "height": size[1]})
        self.until(f"resizes > {before} && innerWidth === {size[0]} && innerHeight === {size[1]}")

    def middle_of(self, measure: int) -> tuple[float, float]:
        """Return a point on the first showing of a measure, taking those of its line as equally wide."""
        line = next(line for line in self.snapshot()["lines"] if measure in line["measures"])
        share = (line["measures"].index(measure) + 0.7) / len(line["measures"])
        return line["left"] + share * line["width"], (line["top"] + line["bottom"]) / 2

    def hold(self, x: float, y: float) -> None:
        session = self.page.context.new_cdp_session(self.page)
        session.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": [{"x": x, "y": y}]})
        self.page.screenshot(clip={"x": 0, "y": 0, "width": 1, "height": 1})  # a frame brings the event
        self.wait(1)
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    def drag(self, *fingers: Sequence[tuple[float, float]]) -> None:
        """Move each finger along its own points."""
        session = self.page.context.new_cdp_session(self.page)
        for index, points in enumerate(zip(*fingers, strict=True)):
            touches = [{"x": x, "y": y, "id": finger} for finger, (x, y) in enumerate(points)]
            kind = "touchMove" if index else "touchStart"
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        self.wait_until_idle()


def correct_measure(library: Library, entry_id: str, measure: int, **fields: Any) -> None:
    page, x, y = place_of(library.score(entry_id).layout, measure)
    made = Correction(f"c{measure}", "", [SetMeasure(page, (x, y), **fields)])
    library.update(entry_id, CORRECTIONS, lambda old: Corrections([*old.made, made]))
