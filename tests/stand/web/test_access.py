import re

import pytest

from stand.library import Library
from stand.library.pairing_key import pairing_key
from stand.web import create_app, network_addresses
from stand.web.access import cookie_name
from tests.support.library_contents import add_picture, contents, make_set

pytestmark = pytest.mark.usefixtures("no_decoder")

SAFE = {"GET", "HEAD", "OPTIONS"}


@pytest.fixture
def routes(library, client):
    """Every method and path of the app but its static files, naming a score and a set that exist."""
    entry = add_picture(library, 1, "Secret sonata.png")
    concert = make_set(library, entry.id, name="Secret recital")
    values = {"entry_id": entry.id, "set_id": concert.id, "extension": "mid", "kind": "bundle"}
    return [
        (method, rule.build({name: values.get(name, 0) for name in rule.arguments})[1])
        for rule in client.application.url_map.iter_rules()
        if rule.endpoint != "static"
        for method in sorted(rule.methods)
    ]


def test_every_route_refuses_a_request_without_the_key(library, client, routes):
    before, key = contents(library), pairing_key(library)
    stranger, guesser = (client.application.test_client() for _ in range(2))
    guesser.set_cookie(cookie_name(key), "x" * len(key))
    assert len(routes) > 100
    for method, path in [*routes, ("GET", "/no/such/page")]:
        for answer in (
            stranger.open(path, method=method),
            guesser.open(f"{path}?key={key[:-1]}é", method=method),
        ):
            assert answer.status_code == 401, (method, path)
            assert "Secret" not in answer.text and key not in answer.text
            assert "Set-Cookie" not in answer.headers
    assert contents(library) == before


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://elsewhere.test"},
        {"Origin": "http://localhost:8000"},
        {"Origin": "null"},
        {"Referer": "http://elsewhere.test/localhost"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_every_change_from_another_origin_is_refused(library, client, routes, headers):
    before = contents(library)
    assert {
        client.open(path, method=how, headers=headers).status_code for how, path in routes if how not in SAFE
    } == {403}
    assert contents(library) == before
    assert client.post("/api/sets", json={}, headers={"Origin": "http://localhost"}).status_code == 201


def test_no_get_changes_anything_or_may_be_kept_by_a_shared_cache(library, client, routes):
    before = contents(library)
    for path in [path for method, path in routes if method == "GET"]:
        with client.get(path) as answer:
            assert answer.status_code < 500, path
            assert answer.cache_control.private and not answer.cache_control.public, path
    assert contents(library) == before


def test_the_address_pairs_a_browser_for_good(library):
    browser, key = create_app(library).test_client(), pairing_key(library)
    assert browser.get(f"/?key={key}").status_code == 200
    cookie = browser.get_cookie(cookie_name(key))
    assert cookie.http_only and cookie.same_site == "Lax" and cookie.max_age > 365 * 24 * 3600
    with Library(library.root) as restarted:
        browser.application = create_app(restarted)
        assert browser.get("/api/scores").status_code == 200
    assert (library.root / "private").stat().st_mode & 0o077 == 0


def test_replacing_the_key_unpairs_every_other_browser(library, client):
    old, other = pairing_key(library), client.application.test_client()
    other.get(f"/?key={old}")
    assert client.post("/api/key").status_code == 204
    assert [other.get(path).status_code for path in ("/", f"/?key={old}")] == [401, 401]
    assert re.search(r"\?key=(\w+)", client.get("/devices").text)[1] == pairing_key(library) != old


def test_the_home_network_comes_first_among_the_addresses():
    found = [("lo", "127.0.0.1"), ("docker0", "172.17.0.1"), ("eth0", "10.0.0.5"), ("wlan0", "192.168.1.20")]
    assert network_addresses.rank(found) == ["192.168.1.20", "10.0.0.5", "172.17.0.1"]
    assert network_addresses.pairing_url("::1", 80, "k") == "http://[::1]:80/?key=k"
