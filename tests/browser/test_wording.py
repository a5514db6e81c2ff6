"""What a player sees, or hears from a screen reader, says "bar" and never "measure"."""

import re

from playwright.sync_api import Page, expect

from engine.layout_file import read_layout
from stand.templating import asset_folder
from tests.support.correcting import CorrectionDriver
from tests.support.editing import button, saved, type_in
from tests.support.library_contents import make_set
from tests.support.reading import ReadingDriver

MEASURE = re.compile(r"\bmeasures?\b", re.IGNORECASE)
# Hidden text counts too: it shows in some other state.
ALL_WORDS = """() => {
  const names = ["aria-label", "title", "placeholder", "alt", "label", "data-confirm"];
  return [...document.querySelectorAll(":not(script, style)")].flatMap((it) => [
    ...[...it.childNodes].filter((node) => node instanceof Text).map((node) => node.data),
    ...names.map((name) => it.getAttribute(name) ?? ""),
  ]);
}"""
COMMENT_OR_STRING = re.compile(r'//[^\n]*|/\*.*?\*/|"([^"\n]*)"|`([^`]*)`', re.DOTALL)
# Unlike a key, a CSS class or `?measure=`, it has a capital or another word beside it.
IN_A_SENTENCE = re.compile(r"\bMeasures?\b|[\w}] measures?\b(?![.=])|\bmeasures? [a-z]")


def assert_says_bar(page: Page) -> None:
    assert [words for words in page.evaluate(ALL_WORDS) if MEASURE.search(words)] == [], page.url


def test_the_library_and_set_pages(open_page, server):
    own = f"/sets/{make_set(server.library, server.sample).id}"
    page = open_page(None)
    for path in ("/", f"/scores/{server.sample}", "/bin", "/devices", "/sets", f"{own}/programme.html", own):
        page.goto(path)
        assert_says_bar(page)
    page.locator(".about").tap()
    type_in(page, "Tempo", 120)
    saved(page)
    assert_says_bar(page)
    button(page, "Done").tap()
    button(page, "Check").tap()
    expect(page.locator("#findings")).not_to_be_empty()
    assert_says_bar(page)


def test_the_reading_page_and_its_panels(open_page, server):
    stand = ReadingDriver(open_page(None, service_workers="block"), f"/read/{server.sample}")
    for name in ("View", "Turning", "Practice", "Go to", "Tempo"):
        stand.panel(name)
        assert_says_bar(stand.page)
    stand.set("Tempo", "Learn my timing", None)
    for _ in range(2):
        stand.pedal()
        assert_says_bar(stand.page)
    stand.use("Pause")
    expect(stand.page.locator(".toast")).to_contain_text(re.compile(r"Your timing of \d+ bars"))
    stand.use("Mark")
    assert_says_bar(stand.page)


def test_the_correction_pages(open_page, server):
    printed = read_layout(server.library.folder(server.sample)).pages[0]
    editor = CorrectionDriver(open_page(f"/correct/{server.sample}"), printed)
    editor.tap(1)
    assert_says_bar(editor.page)
    editor.tap_below(0, spaces=3)
    assert_says_bar(editor.page)
    editor.page.goto(f"/correct/{server.sample}/notes")
    expect(editor.page.locator(".ring").first).to_be_visible()
    assert_says_bar(editor.page)


def test_messages_in_the_scripts_and_templates_that_no_page_above_shows():
    texts = [
        (path.name, plain or template)
        for path in asset_folder("static").rglob("*.js")
        for plain, template in COMMENT_OR_STRING.findall(path.read_text("utf-8"))
    ]
    texts += [(path.name, path.read_text("utf-8")) for path in asset_folder("templates").glob("*.html")]
    assert [(name, found) for name, text in texts for found in IN_A_SENTENCE.findall(text)] == []
