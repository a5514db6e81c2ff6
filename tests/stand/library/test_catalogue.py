import pytest

from engine.layout import Layout
from stand.library import Entry
from stand.library.guess_details import guess, refine
from tests.support.library_contents import add_picture

SCORES = [
    ("Humoresque Op. 101", "Antonín Dvořák", ["encore"]),
    ("Étude Op. 10", "Chopin", ["100%"]),
    ("Étude Op. 2", "Skrjabin", []),
    ("Bukoliki", "Witold Lutosławski", []),
    ("Großes Duo", "", []),
]


@pytest.fixture
def titles(library, no_decoder):
    for seed, (title, composer, tags) in enumerate(SCORES):
        library.edit(add_picture(library, seed).id, title=title, composer=composer, tags=tags)
    return lambda *words, **how: [entry.title for entry in library.catalogue.search(*words, **how)]


def test_search_ignores_case_and_accents_and_wants_every_word(titles):
    assert titles("DVORAK") == titles("dvořák") == titles("encore") == ["Humoresque Op. 101"]
    assert titles("chop etude") == titles("E\u0301TUDE 10") == titles("%") == ["Étude Op. 10"]
    assert titles("lutoslawski") + titles("grosses") == ["Bukoliki", "Großes Duo"]
    assert titles("etude dvorak") == titles("'; --") == []


def test_orders_follow_numbers_and_surnames(titles):
    assert titles("etude", order="title") == ["Étude Op. 2", "Étude Op. 10"]
    assert titles(order="composer") == [SCORES[k][0] for k in (1, 0, 3, 2, 4)]
    assert titles(limit=2) == ["Großes Duo", "Bukoliki"]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (["chopin_nocturne_op9.pdf"], ("Nocturne op 9", "Chopin", ["nocturne"])),
        (["Clair de lune - Claude Debussy.pdf"], ("Clair de lune", "Claude Debussy", [])),
        (["IMSLP01234-Dvorak_-_Waltzes.pdf"], ("Waltzes", "Dvořák", ["waltz"])),
        (["scan1.pdf", "Sonata in C", "W. A. Mozart"], ("Sonata in C", "W. A. Mozart", ["sonata"])),
        (["Gigue.pdf", "Microsoft Word - x.doc", "admin"], ("Gigue", "", [])),
        ([""], ("Untitled", "", [])),
    ],
)
def test_first_guesses(given, expected):
    assert guess(*given) == expected


def test_the_page_names_a_score_only_where_the_file_did_not():
    layout = Layout(title="Prelude", composer="Bach")
    named = refine(Entry("a", "a", guess("IMG_0042.jpg")[0]), layout)
    assert (named.title, named.composer, named.tags) == ("Prelude", "Bach", ["prelude"])
    kept = refine(Entry("a", "a", "For Sunday", "Krebs"), layout)
    assert (kept.title, kept.composer) == ("For Sunday", "Krebs")
