"""Times reading the words of each page in the files, beside finding its music."""

import time
from pathlib import Path

import click
import cv2

from engine.load import list_pages, load_page
from engine.recognise import read_page
from engine.words import read_words


@click.command()
@click.argument("files", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
def main(files: tuple[Path, ...]) -> None:
    cv2.setNumThreads(1)
    music = words = 0.0
    sources = list_pages(list(files))
    for source in sources:
        scan = load_page(source)
        start = time.process_time()
        reading = read_page(scan.grey)
        found = time.process_time()
        read_words(reading.image, reading.page, scan.text or None)
        music, words = music + found - start, words + time.process_time() - found
    click.echo(
        f"{words / len(sources):.3f} processor-seconds a page, {words / music:.1%} of finding the music"
    )


if __name__ == "__main__":
    main()
