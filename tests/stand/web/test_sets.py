import io

import numpy as np
import pypdf
import pypdfium2 as pdfium
import pytest

from stand.exports import set_formats
from stand.library import Excerpt
from stand.sets.model import Item
from stand.sets.store import get_set
from tests.support.library_contents import add_picture, assert_no_leftover_files, draw_mark, make_set, mark

pytestmark = pytest.mark.usefixtures("no_decoder")


def test_a_stale_or_faulty_save_changes_nothing(client, library):
    concert = client.post("/api/sets", json={"name": "Recital"}).json["set"]
    url = f"/api/sets/{concert['id']}"
    saved = client.post(f"{url}/items", json={"entry": add_picture(library, 1).id}).json["set"]
    [item] = saved["items"]
    assert client.put(url, json=concert | {"name": "Stale"}).status_code == 409
    for items in ([item, item], [item | {"entry": "gone"}], [item | {"tempo": {"per_minute": 0}}]):
        assert client.put(url, json=saved | {"items": items}).status_code in (400, 404)
    assert client.get(url).json["set"] == saved


def test_a_duplicate_is_a_set_of_its_own(client, library):
    concert = make_set(library, add_picture(library, 1).id, limit=60)
    copy = client.post(f"/api/sets/{concert.id}/copies").json["set"]
    assert (copy["name"], copy["limit"], len(copy["items"])) == ("Recital (copy)", 60, 1)
    client.put(f"/api/sets/{copy['id']}", json=copy | {"items": []})
    assert get_set(library, concert.id) == concert


def test_a_set_goes_to_the_bin_and_comes_back(client, library):
    concert = make_set(library)
    assert client.delete(f"/api/bin/sets/{concert.id}").status_code == 400
    client.delete(f"/api/sets/{concert.id}")
    assert client.get("/api/sets").json == []
    assert "Recital" in client.get("/bin").text
    client.post(f"/api/bin/sets/{concert.id}/restore")
    assert [each["id"] for each in client.get("/api/sets").json] == [concert.id]


def test_the_programme_has_timings_and_a_safe_file_name(client, library):
    piece = Item("a", entry=add_picture(library, 1, "Gigue.png").id, seconds=245, then="attacca")
    concert = make_set(
        library, piece, Item("b", "interval", seconds=900), name='../"Été"\r\nX: 1', limit=1200
    )
    with client.get(f"/api/sets/{concert.id}/export/programme") as answer:
        for words in ("Gigue", "4:05", "attacca", "Interval", "19:05", "0:55 under the limit of 20:00"):
            assert words in answer.text
        assert 'filename="--Ete- X- 1 programme.html"' in answer.headers["Content-Disposition"]
    assert_no_leftover_files(library)


def test_music_is_not_exported_with_a_piece_missing(client, library, monkeypatch):
    monkeypatch.setattr(set_formats, "export_set_in_worker", set_formats.export_set)
    concert = make_set(library, add_picture(library, 1, "Gigue.png").id)
    assert client.get(f"/api/sets/{concert.id}/export/pdf").json["error"].startswith("Gigue: ")
    assert "no music" in client.get(f"/api/sets/{make_set(library).id}/export/html").json["error"]
    assert client.get(f"/api/sets/{concert.id}/export/pdf?width=1").status_code == 400
    assert client.get(f"/api/sets/{concert.id}/export/other").status_code == 404


def test_the_pdf_has_a_bookmark_for_each_piece_and_the_markings(client, library, sample):
    library.edit(sample.id, composer="")
    first = library.add_excerpt(sample.id, "G major (1) \\", Excerpt(0, 0))
    second = library.add_excerpt(sample.id, "Соль минор", Excerpt(1, 1))
    draw_mark(library, sample.id, mark("a"))
    items = [
        Item("a", entry=second.id, repeats=False),
        Item("b", "interval"),
        Item("c", entry=first.id, repeats=False),
    ]
    url = f"/api/sets/{make_set(library, *items).id}/export/pdf?width=800&height=1100&staff_size=28"
    with client.get(url) as answer:
        data = answer.data
    reader = pypdf.PdfReader(io.BytesIO(data), strict=True)
    starts = {each.title: reader.get_destination_page_number(each) for each in reader.outline}
    assert 0 == starts[second.title] < starts[first.title]
    with pdfium.PdfDocument(data) as document:
        pages = [np.asarray(page.render().to_pil().convert("RGB"), int) for page in document]
    assert [n for n, page in enumerate(pages) if (page[..., 0] - page[..., 1]).max() > 150] == [
        starts[first.title]
    ]


def test_paper_has_margins_and_page_numbers(library, sample, tmp_path):
    page = library.add_excerpt(sample.id, "G major", Excerpt(0, 0))
    concert = make_set(library, Item("a", entry=page.id, repeats=False))
    set_formats.export_set(library, concert.id, "pdf", set_formats.A4_SETTINGS, tmp_path / "set.pdf")
    with pdfium.PdfDocument(tmp_path / "set.pdf") as document:
        ink = np.asarray(document[0].render(grayscale=True).to_pil()) < 200
    margin = 28  # points
    assert ink.shape == (842, 596)
    assert ink[margin:-margin].any() and ink[-margin:].any()
    assert not (ink[:margin].any() or ink[:, :margin].any() or ink[:, -margin:].any())
