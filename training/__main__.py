"""Rebuild the shipped networks: `python -m training SCORES`."""

import gc
import multiprocessing
from pathlib import Path

import click
import cv2
import torch

from engine.recognise.inference import MODELS
from training import train_staves, train_symbols, words
from training.generator.pages import make_pages

PAGES_PER_PROCESS = 200  # so that a score on which Verovio crashes costs little
DEFAULT_PAGES = 3600
STAVES_MINUTES, SYMBOLS_MINUTES = 16, 120  # of processor time
GC_THRESHOLD = 50_000  # allocations between garbage collections
NETWORKS = ("staves", "symbols", "words")


@click.command()
@click.argument("scores", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--work", type=Path, default=Path("build/training"), help="Holds pages and checkpoints.")
@click.option("--only", type=click.Choice(NETWORKS), multiple=True, help="Rebuild just these.")
@click.option("--pages", default=DEFAULT_PAGES, help="How many pages to engrave.")
@click.option("--effort", default=1.0, help="Scales the training time.")
def main(scores: Path, work: Path, only: tuple[str, ...], pages: int, effort: float) -> None:
    """Engrave pages from SCORES (songs/ and quartets/ of .mxl files), train, and write engine/models.

    Run it again to go on from the checkpoints.
    """
    cv2.setNumThreads(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    gc.set_threshold(GC_THRESHOLD)
    wanted = only or NETWORKS
    trainers = (("staves", train_staves, STAVES_MINUTES), ("symbols", train_symbols, SYMBOLS_MINUTES))
    for name, trainer, minutes in trainers:
        if name in wanted:
            _generate_pages(scores, work / "pages", pages)
            trainer.train(work / "pages", work / f"{name}.pt", minutes * effort)
            trainer.export_onnx(work / f"{name}.pt", MODELS)
    if "words" in wanted:
        words.main()


def _generate_pages(scores: Path, folder: Path, count: int) -> None:
    while (made := len(list(folder.glob("*.page")))) < count:
        batch = multiprocessing.Process(
            target=make_pages, args=(scores, folder, min(PAGES_PER_PROCESS, count - made), made)
        )
        batch.start()
        batch.join()
        if len(list(folder.glob("*.page"))) == made:
            raise click.ClickException(f"No page could be engraved from {scores}.")


if __name__ == "__main__":
    main()
