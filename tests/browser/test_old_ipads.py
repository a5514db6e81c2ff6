"""Stand in a browser that has only what Safari 15 has, and in one that is older still."""

import pytest
from playwright.sync_api import expect

from stand.exports.set_html import set_html
from stand.library.markings import MARKINGS
from stand.reflow import Settings
from stand.sets.model import Item
from stand.sets.store import get_set
from tests.support.browser import TABLET
from tests.support.editing import button, file, type_in
from tests.support.library_contents import make_set, picture
from tests.support.reading import ReadingDriver, eventually
from tests.support.safari_15 import removal_script

SAFARI = "Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 Version/{} Safari/605.1.15"


@pytest.fixture
def old_ipad(open_page):
    page = open_page(None, service_workers="block")
    page.clock.install()  # first, since it brings an `AbortSignal.timeout` of its own
    page.add_init_script(removal_script())
    return page


def test_music_is_read_turned_and_marked_also_in_an_exported_file(old_ipad, server, tmp_path):
    stand = ReadingDriver(old_ipad, f"/read/{server.sample}")
    assert old_ipad.evaluate("[typeof [].toSorted, typeof AbortSignal.timeout]") == ["undefined"] * 2
    first = stand.lines()
    stand.pedal()
    assert first and stand.lines() != first
    stand.set("Tempo", "Tempo", 72)
    stand.set("Practice", "Play the notes", True)
    stand.play()
    stand.wait(8)
    assert len(stand.snapshots()) > 1
    stand.use("Pause")
    stand.use("Mark")
    stand.drag([(300, 300), (340, 310), (380, 300)])
    eventually(lambda: server.library.read(server.sample, MARKINGS).marks)

    concert = make_set(server.library, Item("a", entry=server.sample, repeats=False, view={"view": "pages"}))
    exported = set_html(server.library, concert, Settings(*TABLET, 32))
    assert "importmap" not in exported
    (tmp_path / "set.html").write_text(exported, "utf-8")
    old_ipad.goto((tmp_path / "set.html").as_uri())
    expect(old_ipad.locator(".line:visible .mark").first).to_be_attached()


def test_the_library_the_set_editor_and_the_correction_pages_work(old_ipad, server):
    page, concert = old_ipad, make_set(server.library, server.sample)
    page.goto("/")
    page.set_input_files("#files", [file(f"{number}.png", picture(number)) for number in (2, 1)])
    expect(page.locator("#arrange-pages li")).to_have_count(2)
    button(page, "Discard").tap()
    expect(page.locator("#arrange")).to_be_hidden()

    page.goto(f"/sets/{concert.id}")
    page.locator("#items .about").tap()
    type_in(page, "Tempo", "72,5")
    expect(page.get_by_label("Tempo", exact=True)).to_have_value("72.5")
    button(page, "Done").tap()
    expect(page.locator("#options")).to_be_hidden()
    type_in(page, "Time limit", "1h30")
    expect(page.locator("#limit")).to_have_value("1:30:00")
    eventually(lambda: get_set(server.library, concert.id).limit == 5400)
    assert get_set(server.library, concert.id).items[0].tempo.per_minute == 72.5

    page.goto(f"/correct/{server.sample}?measure=3")
    expect(page.get_by_role("heading", name="Bar 4")).to_be_visible()
    expect(page.locator(".too-old")).to_have_count(0)


@pytest.mark.parametrize("lacks", ["a function", "the syntax"])
def test_an_older_browser_is_told_so(browser, server, lacks):
    with browser.new_context(service_workers="block") as context:
        page = context.new_page()
        if lacks == "a function":
            page.add_init_script("delete self.createImageBitmap")
        else:
            page.route(
                "**/reader/main.js", lambda route: route.fulfill(body="@", content_type="text/javascript")
            )
        page.goto(f"{server.url}/read/{server.sample}?key={server.key}")
        expect(page.get_by_role("alert")).to_contain_text("too old for Stand")


@pytest.mark.parametrize(("version", "by_video"), [("18.3", True), ("18.4", False)])
def test_a_home_screen_app_trusts_the_wake_lock_only_from_18_4(open_page, server, version, by_video):
    options = {"user_agent": SAFARI.format(version), "permissions": ["screen-wake-lock"]}
    page = open_page(None, service_workers="block", **options)
    page.add_init_script("navigator.standalone = true")
    page.route("**/line?*", lambda route: route.abort())
    page.goto(f"/read/{server.sample}")
    button(page, "Controls").tap()
    method = "import('/static/reader/main.js').then(({ reader }) => reader.awake.method)"
    assert eventually(lambda: page.evaluate(method)) == ("video" if by_video else "lock")
    assert page.evaluate("document.querySelector('video').paused") != by_video


def test_a_tempo_is_taken_as_typed_and_never_clamped_in_silence(open_page, server):
    stand = ReadingDriver(open_page(None, service_workers="block"), f"/read/{server.sample}")
    field = stand.panel("Tempo").get_by_role("spinbutton", name="Tempo")
    for typed in ("72,5", "725"):
        field.fill(typed)
        field.blur()
        expect(field).to_have_value("72.5")
    expect(stand.page.locator(".toast")).to_have_text("Tempo: “725” is not a number from 10 to 400.")
