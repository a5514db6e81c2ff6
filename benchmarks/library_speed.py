"""Times the library page and searches on a real server with many scores. Fails if one is too slow."""

import argparse
import os
import random
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.serving import stand_serve
from stand.library import Entry, Library
from stand.library.model import SourceFile, new_id

MAX_REQUEST_MS = 100
RUNS = 40  # of each request
COMPOSERS = [
    "J. S. Bach",
    "Frédéric Chopin",
    "Antonín Dvořák",
    "Gabriel Fauré",
    "Béla Bartók",
    "Clara Schumann",
]
FORMS = ["Étude", "Sonata", "Prélude", "Nocturne", "Ländler", "Variations", "Humoresque"]
REQUESTS = {
    "library page": "/",
    "library page, by composer": "/?order=composer",
    "search, many found": "/scores?q=e&order=title",
    "search, few found": "/scores?q=dvorak+etude+op.+12",
    "search, none found": "/scores?q=xylophone",
}


def fill(library: Library, count: int) -> None:
    """Write only database records, since listing scores opens no file."""
    rng = random.Random(0)
    with library.db.transaction():
        for number in range(count):
            book, form = new_id(), rng.choice(FORMS)
            title = f"{form} in {rng.choice('ABCDEFG')} minor, Op. {rng.randint(1, 130)}"
            tags = [form.lower(), "keyboard"]
            library.catalogue.add_book(book, [SourceFile("score.pdf", "0001.pdf", book)], 1)
            library.catalogue.set_prepared(book, "prepared", rng.randint(1, 40))
            library.catalogue.save(Entry(book, book, title, rng.choice(COMPOSERS), tags, 200, added=number))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scores", type=int, default=5000)
    count = parser.parse_args().scores
    with tempfile.TemporaryDirectory() as folder:
        with Library(Path(folder)) as library:
            fill(library, count)
        with stand_serve(Path(folder)) as served:
            times = {name: [served.timed(path)[0] for _ in range(RUNS)] for name, path in REQUESTS.items()}
    print(f"{count:,} scores on {os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f}")
    print(f"{'':28}{'median':>10}{'slowest':>10}")
    for name, taken in times.items():
        verdict = "met" if max(taken) <= MAX_REQUEST_MS else "MISSED"
        figures = f"{statistics.median(taken):7.1f} ms{max(taken):7.1f} ms"
        print(f"{name:28}{figures}  at most {MAX_REQUEST_MS}: {verdict}")
    return 0 if all(max(taken) <= MAX_REQUEST_MS for taken in times.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
