"""Teach the symbol network and its examiner together."""

from pathlib import Path
from random import Random

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from engine.arrays import Array
from engine.recognise import vocabulary as v
from engine.recognise.taps import TAPPED, tap_places
from training.crops import COLUMNS, QUESTION, Crop, crop
from training.fit import Shelf, export, fit
from training.networks import COARSE_FEATURES, FINE_FEATURES, Examiner, SymbolNetwork, fold_first_layer
from training.spoil import Spoiler

BATCH = 8
DOUBTFUL = 14  # a crop's strongest peaks with nothing there, examined to learn "nothing"
WEIGHTS = {"kind": 3.0, "value": 2.0, "lower_value": 0.15, "lower_beam": 0.1, "style": 0.4, "step": 1.5}
WEIGHTS |= {"repeat_end": 1.5, "repeat_start": 1.5, "dots": 1.5, "accidental": 1.2}
# One wrong sign or bar line spoils far more music than one wrong note.
KIND_WEIGHTS = torch.tensor([{2: 1.5, 3: 4.0, 4: 2.0}.get(v.FAMILY_OF.get(kind, 0), 1.0) for kind in v.KINDS])
MAP_WEIGHTS = torch.tensor([1, 1.5, 1, 2, 3, 0.5, 0.15, 0.15, 0.3, 0.6, 0.6])[:, None, None]


class Reader(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.network = SymbolNetwork().to(memory_format=torch.channels_last)
        self.inputs = len(v.FINE_TAPS) * FINE_FEATURES + len(v.COARSE_TAPS) * COARSE_FEATURES + TAPPED
        self.examiner = Examiner(self.inputs)

    def losses(self, crops: list[Crop], noise: np.random.Generator) -> dict[str, Tensor]:
        maps, fine, coarse = self.network(torch.from_numpy(np.stack([c.ink for c in crops]))[:, None])
        maps, wanted = maps.float(), torch.from_numpy(np.stack([c.maps for c in crops]))
        errors = functional.binary_cross_entropy_with_logits(maps, wanted, reduction="none")
        losses = {"maps": (errors * (1 + 2 * wanted) * MAP_WEIGHTS).sum() / len(crops) / 120}
        heat = maps[:, : len(v.FAMILIES)].detach()
        peaks = torch.where(heat == functional.max_pool2d(heat, 3, 1, 1), heat, -99).numpy()
        chosen = [_candidates(c, p, noise) for c, p in zip(crops, peaks, strict=True)]
        cells, answers, boxes = (np.concatenate(part) for part in zip(*chosen, strict=True))
        batch = np.repeat(np.arange(len(crops)), [len(c[0]) for c in chosen])[:, None]
        fine_at, coarse_at, place = tap_places(cells, COLUMNS)
        tapped = [
            features.permute(0, 2, 3, 1)
            .flatten(0, 2)
            .index_select(0, torch.from_numpy(at + batch * size).ravel())
            for features, at, size in (
                (fine, fine_at, v.ROWS * COLUMNS),
                (coarse, coarse_at, v.ROWS * COLUMNS // 4),
            )
        ]
        inputs = [*(t.reshape(len(cells), -1) for t in tapped), torch.from_numpy(place).to(fine.dtype)]
        *said, box = self.examiner(torch.cat(inputs, 1)).float().split([*v.QUESTIONS.values(), v.BOX], 1)
        for (name, index), logits in zip(QUESTION.items(), said, strict=True):
            truth = torch.from_numpy(answers[:, index])
            weights = KIND_WEIGHTS if name == "kind" else None
            total = functional.cross_entropy(logits, truth, weights, ignore_index=-1, reduction="sum")
            losses[name] = WEIGHTS.get(name, 0.7) * total / (20 + (truth >= 0).sum())
        real = torch.from_numpy(answers[:, 0] > 0)
        losses["box"] = 3 * functional.smooth_l1_loss(box[real], torch.from_numpy(boxes)[real], beta=0.05)
        return losses


def _candidates(crop: Crop, peaks: Array, noise: np.random.Generator) -> tuple[Array, Array, Array]:
    """Return cells to examine, on each symbol and on false peaks, with their answers and boxes."""
    jitter = noise.normal(0, [0, 0.3, 0.4], crop.places.shape)
    on = np.round(crop.places + jitter).astype(int).clip(0, [99, v.ROWS - 1, COLUMNS - 1])
    false = np.where(crop.owners < 0, peaks, -99).ravel()
    off = np.stack(np.unravel_index(np.argpartition(-false, DOUBTFUL)[:DOUBTFUL], peaks.shape), 1)
    cells = np.concatenate([on, off])
    owner = crop.owners[tuple(cells.T)]
    answers = np.vstack([crop.answers, [0] + [-1] * (len(QUESTION) - 1)])[owner]
    boxes = np.vstack([crop.boxes, np.zeros((1, 4), np.float32)])[owner]
    boxes[:, :2] = (boxes[:, :2] - cells[:, 1:])[:, ::-1] / 2
    heads = answers[:, QUESTION["step"]] >= 0
    # Even rows are lines. A head on a line belongs to the nearest, however the ledger lines are ruled.
    fits = answers[heads, QUESTION["step"]] != cells[heads, 1] % 2
    answers[heads, QUESTION["step"]] = np.where(fits, 1, 2 * (crop.places[owner[heads], 1] > cells[heads, 1]))
    return cells, answers, boxes


def train(pages: Path, checkpoint: Path, minutes: float, rate: float = 4e-3) -> None:
    rng = Random(minutes)
    shelf, spoiler, reader = Shelf(pages, rng, 26), Spoiler(rng), Reader()
    fit(
        reader,
        lambda: reader.losses([crop(shelf, spoiler) for _ in range(BATCH)], spoiler.noise),
        minutes,
        rate,
        checkpoint,
    )


def publish(checkpoint: Path, models: Path) -> None:
    reader = Reader()
    reader.load_state_dict(torch.load(checkpoint))
    staff = torch.zeros(1, fold_first_layer(reader.network), 2 * v.ROWS + 1, 2 * COLUMNS + 1)
    export(reader.network, staff, [3], ["maps", "fine", "coarse"], models / "symbols.onnx")
    export(reader.examiner, torch.zeros(2, reader.inputs), [0], ["answers"], models / "examiner.onnx")
