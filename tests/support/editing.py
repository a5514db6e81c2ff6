"""Works the library and set pages as a player does."""

from playwright.sync_api import Locator, Page, expect


def button(page: Page, name: str) -> Locator:
    return page.get_by_role("button", name=name, exact=True)


def type_in(page: Page, label: str, value: object) -> None:
    field = page.get_by_label(label, exact=True)
    field.fill(str(value))
    field.blur()


def saved(page: Page) -> None:
    expect(page.locator("#set")).to_have_attribute("aria-busy", "false")


def drag(page: Page, handle: Locator, onto: Locator) -> None:
    """Draw a handle with a finger to where another lies."""
    start, end = handle.bounding_box(), onto.bounding_box()
    assert start and end
    touch = page.context.new_cdp_session(page)
    for kind, box in (("touchStart", start), ("touchMove", end)):
        point = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    expect(page.locator(".dragged")).to_have_count(1)
    page.wait_for_timeout(200)  # a finger lifted in motion flings, and Chromium swallows the next tap
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect(page.locator(".dragged")).to_have_count(0)  # until then, the rows are not where they will be


def file(name: str, data: bytes) -> dict[str, object]:
    return {"name": name, "mimeType": "application/octet-stream", "buffer": data}
