"""A pinch, a new size and the first screen: the bar being read stays in place, and nothing is lost."""

import pytest
from playwright.sync_api import expect

from tests.support.reading import HeldRequests, ReadingDriver, eventually

# The marked bar's box with every change of the lines, and whether a line was ever up without its picture.
WATCH_BAR = """() => {
  window.bar = () => document.querySelector(".marker").getBoundingClientRect().toJSON();
  window.seen = { bars: [], blank: false };
  new MutationObserver(() => {
    const pictures = [...document.querySelectorAll(".line:not([hidden]) img")];
    seen.blank ||= !pictures.length || pictures.some((it) => !it.naturalWidth);
    seen.bars.push(bar());
  }).observe(document.querySelector("#stage"), { subtree: true, attributeFilter: ["hidden"] });
}"""
PLACES = """[...document.querySelectorAll(".line:not([hidden])")]
  .map((it) => [Math.round(it.getBoundingClientRect().top), it.dataset.measures]).sort().join(" | ")"""
SCALE = "new DOMMatrix(document.querySelector('.zoom').style.transform).a"


class Fingers:
    """Two fingers, 200 pixels apart as they come down."""

    def __init__(self, stand):
        self.stand, self.session = stand, stand.page.context.new_cdp_session(stand.page)
        self._send("touchStart", 1)

    def _send(self, kind, factor):
        points = [{"x": 410 + side * 100 * factor, "y": 600, "id": side + 1} for side in (-1, 1)]
        self.session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    def spread(self, factor):
        self._send("touchMove", factor)
        self.stand.until(f"Math.abs({SCALE} - {factor}) < 0.01")

    def lift(self):
        self.session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def stays(before, after):
    """Whether the smaller box lies within the height of the larger, as when one point of it has not moved."""
    small, large = sorted((before, after), key=lambda box: box["height"])
    return large["top"] - 2 <= small["top"] and small["bottom"] <= large["bottom"] + 2


@pytest.mark.parametrize(("turn", "running"), [("Wipe", True), ("Whole screen", False), ("Scroll", True)])
def test_a_pinch_scales_the_music_and_the_bar_stays_through_to_the_sharp_lines(open_stand, turn, running):
    stand = open_stand(reduced_motion="reduce")
    page = stand.page
    stand.set("Turning", turn, None)
    stand.until("settled()")
    stand.go_to(14)
    if running:
        stand.play()
    else:  # a mark that reaches over its line, which then needs more room
        x, y = stand.middle_of(13)
        stand.use("Mark")
        stand.drag([(x, y), (x + 10, y - 70), (x + 20, y - 150)])
        stand.button("Done").tap()
        expect(page.locator(".line:visible .mark")).to_have_count(1)
    stand.wait(1.6)
    page.evaluate(WATCH_BAR)
    before, measure = stand.marker(), stand.snapshot()["measure"]
    assert before["top"] > 200

    fingers = Fingers(stand)
    fingers.spread(1.25)
    scaled = page.evaluate("bar()")
    assert scaled["height"] == pytest.approx(1.25 * before["height"], abs=1)
    assert stays(before, scaled)
    assert scaled["left"] <= before["left"] + 1 < before["right"] - 1 <= scaled["right"]

    screen, plan = HeldRequests(page, "**/screen?*"), HeldRequests(page, "**/plan?*")
    stand.tag_old_lines()
    fingers.lift()
    screen.wait()
    assert page.evaluate(SCALE) == pytest.approx(1.25)
    screen.release()
    stand.until(f"{SCALE} === 1")
    first_screen = page.evaluate(PLACES)
    plan.release()
    stand.wait_for_new_lines()
    assert page.evaluate(PLACES) == first_screen
    assert stand.snapshot()["measure"] == measure
    expect(page.locator(".line:visible .mark").first).to_have_count(0 if running else 1)
    seen = page.evaluate("seen")
    assert not seen["blank"]
    assert seen["bars"]
    assert all(stays(before, bar) and bar["height"] > 1.1 * before["height"] for bar in seen["bars"])


def test_original_pages_are_magnified_about_the_bar_and_offer_that_size_reflowed(open_stand):
    stand = open_stand(reduced_motion="reduce")
    stand.relayout("View", "Original pages", None)
    stand.go_to(14)
    before, fingers = stand.marker(), Fingers(stand)
    fingers.spread(1.5)
    assert stays(before, stand.marker())
    fingers.lift()
    eventually(lambda: stand.marker() == before)
    stand.tag_old_lines()
    stand.button("Reflow").tap()
    stand.wait_for_new_lines()
    assert stand.marker()["height"] > 1.2 * before["height"]
    assert stays(before, stand.marker())


def test_a_neighbouring_size_needs_no_server_to_show_and_goes_again_if_its_plan_does_not_come(stand):
    page = stand.page
    before, height = page.evaluate(PLACES), stand.marker()["height"]
    with page.expect_request_finished(lambda request: "staff_size%22%3A30" in request.url):
        stand.panel("View")
    held = []
    page.route("**/api/reading/**", lambda route: held.append(route))
    stand.button("Size: more").tap()
    eventually(lambda: stand.marker()["height"] > height and held)
    assert ["/plan?" in route.request.url for route in held] == [True]
    page.route("**/api/reading/**", lambda route: route.abort())
    held[0].abort()
    expect(page.locator(".toast")).to_contain_text("The music stays as it was.")
    stand.until(f"{PLACES} === '{before}'")
    expect(page.get_by_role("spinbutton", name="Size")).to_have_value("32")


def test_the_first_screen_is_up_before_the_plan_and_a_press_or_a_tap_on_it_is_not_lost(stand):
    page = stand.page
    for _ in range(2):
        stand.pedal()
    second = page.evaluate(PLACES)
    stand.pedal()
    turned = stand.measures()
    stand.pedal("PageUp")

    plan = HeldRequests(page, "**/plan?*")
    asked = []
    page.on("request", lambda request: "/screen?" in request.url and asked.append(request.url))
    page.reload()
    stand.until(f"{PLACES} === '{second}'")
    expect(stand.place).to_have_text("")
    assert len(asked) == 1  # the script in the page and the modules agree on what to ask for
    page.keyboard.press("PageDown")
    page.touchscreen.tap(410, 600)
    expect(page.locator(".dock")).to_be_visible()
    plan.release()
    eventually(lambda: ReadingDriver(page).measures() == turned)
    expect(page.locator(".dock")).to_be_visible()
