"""Drives the correction page with a finger, and checks the result on a second device."""

from collections.abc import Callable
from typing import Any

from playwright.sync_api import Locator, Page, expect

from engine import layout
from engine.mesh import Mesh
from tests.support.reading import ReadingDriver

# Every line on the screen, with its pixels.
LINES = """() => Promise.all([...document.querySelectorAll(".line:not([hidden])")]
  .filter((line) => line.dataset.measures)
  .map(async (line) => {
    const image = line.querySelector("img");
    await image.decode();
    const canvas = document.createElement("canvas");
    Object.assign(canvas, { width: image.naturalWidth, height: image.naturalHeight });
    canvas.getContext("2d").drawImage(image, 0, 0);
    return [line.dataset.measures.split(" ").map(Number), canvas.toDataURL()];
  }))"""


class CorrectionDriver:
    """Measures and systems are named as `printed` counts them, whatever has been corrected since."""

    def __init__(self, page: Page, printed: layout.Page) -> None:
        self.page, self.printed = page, printed
        self.hint: Locator = page.locator("#hint")
        self.wait_until_idle()

    def wait_until_idle(self) -> None:
        expect(self.page.locator("body")).to_have_attribute("aria-busy", "false")

    def tap(self, measure: int, along: float = 0.6) -> None:
        system, bar = [(s, m) for s in self.printed.systems for m in s.measures][measure]
        self._tap(system, bar.left + along * (bar.right - bar.left), 2)

    def tap_words(self, text: str) -> None:
        [(system, (left, top, right, bottom))] = [
            (system, words.area)
            for system in self.printed.systems
            for words in system.words
            if words.text == text
        ]
        self._tap(system, (left + right) / 2, (top + bottom) / 2)

    def answer_by_tapping(self, measure: int, along: float = 0.5) -> None:
        system, bar = [(s, m) for s in self.printed.systems for m in s.measures][measure]
        self.page.touchscreen.tap(*self._on_screen(system, bar.left + along * (bar.right - bar.left), 2))
        self.wait_until_idle()

    def tap_below(self, number: int, spaces: float) -> None:
        system = self.printed.systems[number]
        self._tap(system, system.length / 2, system.staves[-1].bottom + spaces)

    def control(self, role: Any, name: str) -> Locator:
        """Find a control, under More if it is not one of the likely ones."""
        found = self.page.get_by_role(role, name=name, exact=True)
        if not found.is_visible():
            self.page.get_by_role("button", name="More…").tap()
        return found

    def press(self, name: str) -> None:
        self.control("button", name).tap()
        self.wait_until_idle()

    def choose(self, label: str, option: str) -> None:
        self.control("combobox", label).select_option(label=option)
        self.wait_until_idle()

    def fill(self, label: str, value: object) -> None:
        self.control("textbox", label).fill(str(value))
        self.page.keyboard.press("Enter")
        self.wait_until_idle()

    def drag(self, handle: str, across: float, down: float) -> None:
        x, y = self._middle(self.control("button", handle))
        self._swipe((x, y), (x + across, y + down))

    def draw_round(self, number: int, first: int | None = None) -> None:
        system = self.printed.systems[number]
        corner = self._on_screen(self.printed.systems[number if first is None else first], -2, -3)
        self._swipe(corner, self._on_screen(system, system.length + 2, system.staves[-1].bottom + 3))

    def _tap(self, system: layout.System, x: float, y: float) -> None:
        if self.page.locator("#panel").is_visible():
            self.press("Close")
        self.page.touchscreen.tap(*self._on_screen(system, x, y))
        expect(self.page.locator("#panel")).to_be_visible()
        self.wait_until_idle()

    def _swipe(self, start: tuple[float, float], end: tuple[float, float]) -> None:
        """Playwright's touch screen can only tap."""
        touch = self.page.context.new_cdp_session(self.page)
        for kind, points in (("touchStart", [start]), ("touchMove", [end]), ("touchEnd", [])):
            fingers = [{"x": x, "y": y} for x, y in points]
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
        touch.detach()
        self.wait_until_idle()

    def _on_screen(self, system: layout.System, x: float, y: float) -> tuple[float, float]:
        paper = self.page.locator("#page").bounding_box()
        assert paper
        across, down = Mesh(system).to_page(x, y) * paper["width"] / self.printed.width
        return paper["x"] + across, paper["y"] + down

    def _middle(self, locator: Locator) -> tuple[float, float]:
        box = locator.bounding_box()
        assert box
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


class ReflowedView:
    """The reading page, opened again whenever the corrections' revision has changed."""

    stand: ReadingDriver

    def __init__(self, page: Page, entry: str, revision: Callable[[], int]) -> None:
        self._page, self._entry, self._revision = page, entry, revision
        self._shown: int | None = None

    def lines(self) -> list[list[int]]:
        return [measures for measures, _ in self._lines_with_pictures()]

    def measures(self) -> list[int]:
        return [measure for line in self.lines() for measure in line]

    def pictures(self) -> list[int]:
        return [hash(picture) for _, picture in self._lines_with_pictures()]

    def play(self) -> list[dict[str, Any]]:
        self._open()
        self.stand.play()
        return self.stand.play_out()

    def _lines_with_pictures(self) -> list[tuple[list[int], str]]:
        self._open()
        expect(self.stand.page.locator(".line img:not([src])")).to_have_count(0)
        return self.stand.page.evaluate(LINES)

    def _open(self) -> None:
        revision = self._revision()
        if self._shown is None:
            self.stand = ReadingDriver(self._page, f"/read/{self._entry}?measure=0")
        elif self._shown != revision:
            self.stand.reload()
        self._shown = revision
