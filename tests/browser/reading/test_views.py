"""Reflowed lines, original pages and scrolling."""

import io
from itertools import pairwise

from PIL import Image
from playwright.sync_api import expect

from stand.library.adding import add_paths
from stand.library.preparing import prepare_again
from tests.support.browser import PHONE, PREPARING_MS, SIDEWAYS, TABLET
from tests.support.library import Server
from tests.support.pages import music_pdf


def corner_colour(stand) -> tuple[int, ...]:
    picture = stand.page.screenshot(clip={"x": 0, "y": 0, "width": 1, "height": 1})
    return Image.open(io.BytesIO(picture)).convert("RGB").getpixel((0, 0))


def test_rotating_and_pinching_keep_the_place_while_the_clock_runs(stand):
    stand.go_to(27)
    stand.play()
    stand.wait(1.6)
    stand.resize(SIDEWAYS)
    assert stand.snapshot()["measure"] == 26
    assert {round(line["width"]) for line in stand.snapshot()["lines"]} == {SIDEWAYS[0]}
    before = stand.marker()["height"]
    stand.tag_old_lines()
    stand.drag([(500, 400), (480, 400), (450, 400)], [(700, 400), (720, 400), (750, 400)])
    stand.wait_for_new_lines()
    assert 1.3 < stand.marker()["height"] / before < 1.7
    assert stand.snapshot()["measure"] == 26
    stand.wait(1.5)
    assert stand.snapshot()["measure"] == 27


def test_original_pages_turn_by_halves_and_lie_two_up_sideways(stand):
    for repeat in ("1–16", "17–32"):
        stand.relayout("Go to", f"Repeat bars {repeat}", False)
    stand.relayout("View", "Original pages", None)
    stand.hide()
    assert stand.measures() == list(range(32))
    page = stand.snapshot()["lines"]
    assert page[0]["width"] > 0.95 * TABLET[0] or page[-1]["bottom"] > 0.95 * TABLET[1]
    stand.pedal()
    half = stand.measures()
    assert (half[0], half[-1]) == (32, 31)
    expect(stand.page.locator(".divider")).to_have_count(1)
    stand.pedal()
    assert stand.measures() == list(range(32, 64))
    stand.use("Start")
    stand.resize(SIDEWAYS)
    assert sorted(stand.measures()) == list(range(64))
    stand.set("View", "Two pages side by side", False)
    assert stand.measures() == list(range(32))


def test_the_scroll_moves_smoothly_by_clock_and_follows_a_finger(stand):
    stand.set("Turning", "Scroll", None)
    stand.hide()
    stand.drag([(400, 700), (400, 600), (400, 500), (400, 400)])
    assert stand.measures()[0] > 0
    stand.go_to(20)
    stand.play()
    stand.wait(1.5)
    offsets = []
    for _ in range(8):
        stand.wait(0.4)
        offsets.append(stand.page.locator(".scroller").evaluate("(it) => it.getBoundingClientRect().top"))
    assert all(-25 < b - a < 0 for a, b in pairwise(offsets))
    assert stand.snapshot()["measure"] + 1 in stand.measures()


def test_large_print_wipes_measure_by_measure_and_one_staff_makes_a_part(open_stand):
    stand = open_stand(PHONE)
    both = stand.marker()["height"]
    stand.relayout("View", "Staff 2", False)
    assert stand.marker()["height"] < 0.6 * both
    stand.set("View", "Staff 2", True)
    stand.relayout("View", "Bars a line", "1")
    stand.until("snapshot().lines.every(({ measures }) => measures.length < 2)")
    stand.play()
    stand.wait(1.5 * 9)
    for snapshot in stand.snapshots()[2:]:
        assert {snapshot["measure"], snapshot["measure"] + 1} <= {
            m for line in snapshot["lines"] for m in line["measures"]
        }


def test_a_view_is_remembered_for_its_score_and_its_device(stand, open_stand):
    assert corner_colour(stand) == (255, 255, 255)
    stand.set("View", "Sepia", None)
    stand.hide()
    red, green, blue = corner_colour(stand)
    assert red > green > blue > 180
    stand.set("View", "Night", None)
    stand.set("View", "Bar numbers", True)
    stand.relayout("View", "Lines a screen", "2")
    stand.reload()
    assert max(corner_colour(stand)) < 40
    assert sum(bool(line["measures"]) for line in stand.snapshot()["lines"]) <= 2
    numbers = stand.page.locator(".line:visible .bar-number").all_text_contents()
    assert sorted(map(int, numbers)) == [measure + 1 for measure in stand.measures()]
    assert corner_colour(open_stand()) == (255, 255, 255)


def test_go_to_bar_and_bookmarks_which_every_device_shares(stand, open_stand):
    stand.go_to(41)
    assert stand.snapshot()["measure"] == 40
    stand.panel("Go to").get_by_label("Name this bar").fill("<b>The leap</b>")
    with stand.page.expect_response("**/practice"):
        stand.button("Add bookmark").tap()
    stand.page.get_by_label("Bar number").fill("99")
    stand.button("Go").tap()
    expect(stand.page.locator(".toast")).to_contain_text("Bar 99 is not played")

    other = open_stand(PHONE)
    other.set("Go to", "<b>The leap</b>", None)
    other.wait_until_idle()
    assert other.snapshot()["measure"] == 40


def test_a_score_is_read_as_plain_pages_until_it_is_prepared(open_stand, server: Server, monkeypatch):
    pdf = music_pdf()
    with monkeypatch.context() as patch:
        patch.setattr(server.library.catalogue, "unfinished_books", list)
        entry = add_paths(server.library, [pdf]).entry
        server.library.catalogue.set_state(entry.book, "cancelled")
        stand = open_stand(address=f"/read/{entry.id}")
        expect(stand.place).to_have_text("Page 1 of 1")
        assert stand.page.locator(".line:visible img").evaluate("(it) => it.naturalWidth") > 500
    prepare_again(server.library, entry.id)
    stand.page.clock.resume()
    stand.page.get_by_role("button", name="This score is prepared now").tap(timeout=PREPARING_MS)
    expect(stand.place).to_have_text("Bar 1")
    assert stand.measures() == list(range(7))
