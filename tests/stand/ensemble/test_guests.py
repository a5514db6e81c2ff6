import json

import msgspec
import pytest

from stand.archive.backup import back_up
from stand.archive.bundle import import_bundle
from stand.archive.restore import restore
from stand.library import Excerpt
from stand.library.pairing_key import pairing_key
from stand.sets.model import Item
from stand.sets.store import update_set
from tests.support.library_contents import bundle_of, contents, draw_mark, make_set, mark

VIEW = {"width": 600, "height": 800, "staff_size": 24}

# All that a guest may use, and only for their set. Think twice before adding to it.
OPEN = {
    "GET /sets/<set_id>/play",
    "GET /api/reading/sets/<set_id>",
    "GET /api/reading/<entry_id>/plan",
    "GET /api/reading/<entry_id>/screen",
    "GET /api/reading/<entry_id>/line",
    "GET /api/reading/<entry_id>/marks",
    "POST /api/reading/<entry_id>/marks",
    "GET /api/scores/<entry_id>/plain/<int:page>.jpg",
    "GET /api/scores/<entry_id>/sound",
    "GET /api/ensemble/<set_id>",
    "POST /api/ensemble/<set_id>/reports",
    "PUT /api/ensemble/<set_id>/leader",
    "PUT /api/ensemble/<set_id>/layer",
    "GET /api/ensemble/<set_id>/marks/<item_id>",
}


def every_request(app, **values):
    """Yield the name, method and path of every route but the static files."""
    values |= {"extension": "mid", "kind": "bundle", "item_id": "quartet"}
    for rule in app.url_map.iter_rules():
        path = rule.build({name: values.get(name, 0) for name in rule.arguments})[1]
        for method in sorted(rule.methods) if rule.endpoint != "static" else []:
            yield f"{'GET' if method == 'HEAD' else method} {rule.rule}", method, path


def plan(browser, entry, **view):
    return browser.get(f"/api/reading/{entry}/plan", query_string={"request": json.dumps(VIEW | view)})


def add_mark(browser, entry, name):
    added = browser.post(f"/api/reading/{entry}/marks", json={"add": [msgspec.to_builtins(mark(name))]})
    assert added.status_code == 204


def marks(browser, entry):
    return [each["id"] for each in browser.get(f"/api/reading/{entry}/marks").json]


@pytest.mark.parametrize("invited", [True, False], ids=["their set", "another set"])
def test_every_route_and_method_with_a_guests_key(library, client, concert, sample, join, invited):
    library.edit(sample.id, title="Secret sonata")
    other = make_set(library, Item("quartet", entry=sample.id), name="Secret recital")
    named = concert if invited else other
    draw_mark(library, named.entries[0], mark("Secret"))
    guest, key = join(), pairing_key(library)
    client.put(f"/api/ensemble/{other.id}/invitation")
    before, reached = contents(library), set()
    requests = list(every_request(client.application, set_id=named.id, entry_id=named.entries[0]))
    assert len(requests) > 150
    for name, method, path in [*requests, ("", "GET", "/no/such/page")]:
        for accept in ("application/json", "text/html"):
            query = {"request": json.dumps(VIEW), "line": "0" * 24}
            answer = guest.open(path, method=method, json={}, query_string=query, headers={"Accept": accept})
            shown = answer.data + str(answer.headers).encode()
            assert b"Secret" not in shown and key.encode() not in shown, name
            if method == "OPTIONS":
                assert answer.status_code in (403, 404) or not answer.data, name
            elif name == "GET /":
                assert answer.location == f"/sets/{concert.id}/play"
            elif name not in OPEN:
                assert answer.status_code == 403, name
            elif not invited:
                assert answer.status_code == 404, name
            else:
                assert answer.status_code in (200, 204, 400, 409), name
                reached.add(name)
    assert reached == (OPEN if invited else set())
    after = contents(library)
    for book in after["books"].values():
        book.documents = [each for each in book.documents if not each.name.startswith("markings of ")]
    assert after == before


def test_a_guest_reaches_no_other_score_through_an_open_route(library, client, concert, sample, join):
    excerpt = library.add_excerpt(sample.id, "Trio", Excerpt(1, 1))
    update_set(
        library, concert.id, lambda old: msgspec.structs.replace(old, items=[Item("a", entry=excerpt.id)])
    )
    guest, whole = join(), plan(client, sample.id).json
    line = f"&line={whole['lines'][1]['key']}"
    assert client.get(whole["pictures"] + line).status_code == 200  # so it is in the cache
    assert guest.get(plan(guest, excerpt.id).json["pictures"] + line).status_code == 409
    assert [guest.get(f"/api/scores/{excerpt.id}/plain/{page}.jpg").status_code for page in (0, 1)] == [
        404,
        200,
    ]
    assert plan(guest, excerpt.id, follows=sample.id).status_code == 404
    assert plan(guest, concert.entries[0]).status_code == 404  # it has left the set


def test_each_player_has_marks_of_their_own(library, other_library, client, concert, join, tmp_path):
    entry, players = concert.entries[1], {"owner": client, "anna": join(), "ben": join()}
    for name, browser in players.items():
        add_mark(browser, entry, name)
    players["ben"].post(f"/api/reading/{entry}/marks", json={"erase": ["owner", "anna"]})
    assert [marks(browser, entry) for browser in players.values()] == [["owner"], ["anna"], ["ben"]]

    bundle = bundle_of(library, concert.id)
    assert import_bundle(library, bundle, "set.stand")[0].id == concert.id  # no second copy for their sake
    import_bundle(other_library, bundle, "set.stand")
    assert [row[0] for row in other_library.db.rows("SELECT name FROM documents")] == ["markings"]
    back_up(library, tmp_path / "backup.zip")
    add_mark(players["anna"], entry, "later")
    restore(library, tmp_path / "backup.zip")
    assert marks(players["anna"], entry) == ["anna"]


@pytest.mark.parametrize(
    ("method", "path"),
    [("DELETE", "/api/ensemble/{}/invitation"), ("POST", "/api/key"), ("DELETE", "/api/sets/{}")],
)
def test_the_owner_can_shut_the_guests_out(client, concert, join, method, path):
    guest, play = join(), f"/sets/{concert.id}/play"
    address = client.get(f"/api/ensemble/{concert.id}/invitation").json["address"]
    add_mark(guest, concert.entries[0], "kept")
    assert client.open(path.format(concert.id), method=method).status_code == 204
    assert [guest.get(each).status_code for each in (play, address)] == [401, 401]
    assert "withdrawn" in guest.get(play).text

    client.post(f"/api/bin/sets/{concert.id}/restore")
    guest.get(client.put(f"/api/ensemble/{concert.id}/invitation").json["address"])
    assert marks(guest, concert.entries[0]) == ["kept"]


def test_a_guests_change_from_another_site_is_refused(concert, join):
    origin = {"Origin": "http://elsewhere.test"}
    assert join().post(f"/api/reading/{concert.entries[0]}/marks", json={}, headers=origin).status_code == 403
