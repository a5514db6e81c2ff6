"""Rebuild the shipped networks: `python -m training SCORES`."""

import gc
import multiprocessing
from pathlib import Path

import click
import cv2
import torch

from engine.recognise.networks import MODELS
from training import staves, symbols, words
from training.pages import make_pages

BATCH = 200  # pages a process, so that a score on which the engraver crashes costs little
NETWORKS = ("staves", "symbols", "words")


@click.command()
@click.argument("scores", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--work", type=Path, default=Path("build/training"), help="Holds pages and checkpoints.")
@click.option("--only", type=click.Choice(NETWORKS), multiple=True, help="Rebuild just these.")
@click.option("--pages", default=3600, help="How many pages to engrave.")
@click.option("--effort", default=1.0, help="Scales the training time.")
def main(scores: Path, work: Path, only: tuple[str, ...], pages: int, effort: float) -> None:
    """Engrave pages from SCORES (songs/ and quartets/ of .mxl files), train, and write engine/models.

    Run it again to go on from the checkpoints.
    """
    cv2.setNumThreads(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    gc.set_threshold(50_000)
    wanted = only or NETWORKS
    for name, network, minutes in (("staves", staves, 16), ("symbols", symbols, 120)):
        if name in wanted:
            _engrave(scores, work / "pages", pages)
            network.train(work / "pages", work / f"{name}.pt", minutes * effort)
            network.publish(work / f"{name}.pt", MODELS)
    if "words" in wanted:
        words.main()


def _engrave(scores: Path, folder: Path, count: int) -> None:
    while (made := len(list(folder.glob("*.page")))) < count:
        batch = multiprocessing.Process(
            target=make_pages, args=(scores, folder, min(BATCH, count - made), made)
        )
        batch.start()
        batch.join()
        if len(list(folder.glob("*.page"))) == made:
            raise click.ClickException(f"No page could be engraved from {scores}.")


if __name__ == "__main__":
    main()
