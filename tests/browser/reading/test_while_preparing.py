"""A book is played while the test lets the engine read it, page by page."""

from collections.abc import Callable

import pytest
from playwright.sync_api import expect

from stand.library import preparing
from stand.library.adding import add_paths
from stand.library.markings import MARKINGS
from tests.support.held_engine import BAR_SECONDS, BARS_A_PAGE, PAGES, REPEATED, Gates, book_pdf, hold_engine
from tests.support.reading import ReadingDriver, eventually

READER = "(await import('/static/reader/main.js')).reader"
# Each picture in view, by its name, and its exact box.
SCREEN = f"""async () => {{
  const {{ painter }} = {READER}.runner.viewport;
  const height = painter.element.clientHeight;
  return painter.frame
    .map(({{ key, row }}) => [row.line.key, document.querySelector(`.line[data-key="${{key}}"] img`)])
    .map(([key, image]) => [key, image.getBoundingClientRect()])
    .filter(([, box]) => box.bottom > 0 && box.top < height)
    .map(([key, box]) => [key, box.x, box.y, box.width, box.height].join(" "));
}}"""


class Stand(ReadingDriver):
    """Its clock moves only when told to, and so does the page's asking for more."""

    def ready(self) -> None:
        self.page.locator(".line:visible").first.wait_for()
        self.watch()

    def screen(self) -> set[str]:
        self.wait_until_idle()
        return set(self.page.evaluate(SCREEN))

    def plan(self, expression: str):
        return self.page.evaluate(f"async () => {{ const {{ plan }} = {READER}; return {expression}; }}")

    def look(self) -> None:
        """Have the page ask the server now, with no time passing."""
        self.page.evaluate(f"async () => {READER}.arrivals.look()")

    def look_until(self, expression: str) -> None:
        eventually(lambda: self.look() or self.plan(expression))

    def position(self) -> float:
        """Return the measure being played, and the share of it that is over."""
        return self.page.evaluate(f"""async () => {{
            const {{ plan, player }} = {READER};
            const {{ step, part }} = player.source.position();
            return plan.steps[step].measure + part;
        }}""")

    def go_to_page(self, number: int) -> None:
        self.panel("Go to").get_by_role("slider", name="Page").fill(str(number - 1))

    @property
    def readiness(self):
        return self.page.locator(".readiness")


@pytest.fixture
def gates(tmp_path, tmp_path_factory, monkeypatch) -> Gates:
    return hold_engine(tmp_path, tmp_path_factory, monkeypatch)


@pytest.fixture
def book(server, gates) -> str:
    """With its first page read."""
    entry = add_paths(server.library, [book_pdf()]).entry
    gates.open(0)
    eventually(lambda: gates.reached() == [0, 1])
    return entry.id


@pytest.fixture
def open_book(open_page, book) -> Callable[..., Stand]:
    def open_book(turn: str = "wipe") -> Stand:
        page = open_page(None, service_workers="block")
        page.add_init_script(f"localStorage.setItem('stand.1.view', JSON.stringify({{turn: '{turn}'}}))")
        return Stand(page, f"/read/{book}")

    return open_book


@pytest.mark.parametrize("turn", ["wipe", "scroll"])
def test_nothing_moves_and_the_clock_runs_on_as_the_rest_arrives(open_book, gates, server, book, turn):
    stand = open_book(turn)
    expect(stand.place).to_have_text("Bar 1")
    expect(stand.prompt).to_have_text("Provisional bar numbers; no repeats")
    expect(stand.readiness).to_contain_text("1 of 4 pages read")
    stand.use("Mark")
    box = stand.marker()
    stand.drag([(box["left"] + share * box["width"], box["top"] + box["height"] / 2) for share in (0.4, 0.7)])
    stand.button("Done").tap()
    eventually(lambda: server.library.read(book, MARKINGS).marks)

    stand.play()
    stand.wait(BAR_SECONDS * 2.4)  # of which one bar is counted in
    before, place = stand.screen(), stand.position()
    assert 1 < place < 2
    gates.open(1)
    stand.look_until(f"plan.bars.length === {2 * BARS_A_PAGE}")
    music = {line for line in before if line.split()[0] in stand.plan("plan.lines.map(({key}) => key)")}
    assert len(music) > 2 and music <= stand.screen() and stand.position() == pytest.approx(place)

    before = stand.screen()
    gates.open(2, 3)
    stand.look_until("plan.prepared")
    assert before <= stand.screen() and stand.position() == pytest.approx(place)
    expect(stand.page.locator(".line:visible .mark")).to_have_count(1)
    expect(stand.readiness).to_contain_text("Ready")
    expect(stand.prompt).to_have_text("")
    played = [snapshot["measure"] for snapshot in stand.play_out()] if turn == "wipe" else None
    order = server.library.score(book).layout.play_order
    assert played is None or played[played.index(2) :] == order[2:]
    assert stand.plan("plan.lines.flatMap(({cells}) => cells.map(({measure}) => measure))") == order


def test_the_clock_stops_at_an_unread_page_which_stays_plain_until_asked(open_book, gates, server, book):
    stand = open_book()
    stand.go_to(BARS_A_PAGE)
    stand.play()
    stand.wait(3 * BAR_SECONDS)
    expect(stand.place).to_have_text("Page 2 of 4")
    expect(stand.prompt).to_have_text("This page is not read: turn by hand")
    expect(stand.page.locator(".line.page:visible")).to_have_count(1)
    before = stand.screen()

    gates.open(1)
    eventually(lambda: gates.reached() == [0, 1, 2])
    preparing.cancel(server.library, book)
    offer = stand.button("This page is read now. Show it")
    eventually(lambda: stand.look() or "stopped" in stand.readiness.inner_text())
    expect(stand.readiness).to_contain_text("Preparing stopped: 2 of 4 pages read")
    assert stand.screen() == before
    offer.tap()
    stand.look_until(f"plan.bars.length === {2 * BARS_A_PAGE}")
    expect(stand.place).to_have_text(f"Bar {BARS_A_PAGE + 1}")

    size = stand.plan("plan.staff_size")
    stand.set("View", "Size: more", None)
    eventually(lambda: stand.plan("plan.staff_size") > size)
    expect(stand.place).to_have_text(f"Bar {BARS_A_PAGE + 1}")
    assert stand.plan("plan.bars.length") == 2 * BARS_A_PAGE


def test_the_reading_follows_a_jump_and_a_repeat_in_view_is_taken_once_it_is_known(
    open_book, gates, server, book
):
    stand = open_book()
    stand.go_to_page(3)
    expect(stand.place).to_have_text("Page 3 of 4")
    eventually(lambda: stand.look() or server.library.folders.finished_pages(book).open_page() == 2)
    gates.open(2)
    gates.open(1)
    stand.look_until("plan.partial.first === 2 && plan.bars.length")
    expect(stand.prompt).to_have_text("Provisional keys and metres; no repeats")
    expect(stand.place).to_have_text("Page 3 of 4")
    before = stand.screen()

    gates.open(3)
    stand.look_until("plan.prepared")
    assert before <= stand.screen() and stand.plan("plan.written")
    expect(stand.place).to_have_text(f"Bar {REPEATED.start + 1}")
    expect(stand.readiness).to_contain_text("Ready")
    stand.play()
    stand.wait(BAR_SECONDS * 9.5)
    assert [each["measure"] for each in stand.snapshots()][-8:] == [*REPEATED[1:], *REPEATED, REPEATED.stop]

    stand.use("Pause")
    stand.go_to(PAGES * BARS_A_PAGE)
    before = stand.screen()
    stand.look_until("!plan.written")  # with the repeat out of view, it is laid out as the player has chosen
    assert before <= stand.screen()


def test_no_gap_is_left_on_the_screen_before_an_unread_page(open_book):
    stand = open_book()
    stand.set("View", "Size", 24)
    eventually(lambda: stand.plan("plan.staff_size") == 24)
    *_, above, last = (line for line in stand.snapshot()["lines"] if line["measures"])
    assert BARS_A_PAGE - 1 in last["measures"]
    assert 0 <= last["top"] - above["bottom"] < last["height"] / 2
