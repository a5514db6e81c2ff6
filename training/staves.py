"""Teach the staff network, on tilted and curled pieces of pages."""

import math
from pathlib import Path
from random import Random

import cv2
import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from engine.arrays import Array
from engine.recognise.vocabulary import LINE_COUNTS, PAGE_CELL, PAGE_SPACE
from training.fit import Shelf, export, fit
from training.networks import StaffNetwork, fold_first_layer
from training.sheet import MARGIN, STORED
from training.spoil import Spoiler

SIZE = 192
CELLS = SIZE // PAGE_CELL


def example(shelf: Shelf, spoiler: Spoiler) -> tuple[Array, Array]:
    """Return ink, and for each cell: on a staff's core, near a staff, offset, log space, count of lines."""
    rng = shelf.rng
    drawn = [shelf.draw() for _ in range(3)]  # pages with tablature or one-line staves are few
    page, ink = next((pair for pair in drawn if pair[0].staves[-1].lines != 5), drawn[0])
    space = PAGE_SPACE * math.exp(rng.uniform(-0.5, 0.55))
    angle = math.radians(rng.gauss(0, 1.5) if rng.random() < 0.55 else rng.uniform(-16, 16))
    sideways = rng.random() < 0.03
    angle += math.pi * ((rng.random() < 0.15) + sideways / 2)
    v, u = (np.mgrid[:CELLS, :CELLS].astype(np.float32) + 0.5 - CELLS / 2) * PAGE_CELL / space
    v = v + rng.gauss(0, 0.002) * u * u + rng.gauss(0, 0.002) * u * v
    u = u + rng.gauss(0, 0.06) * v
    x = u * math.cos(angle) - v * math.sin(angle) + rng.uniform(0, ink.shape[1] / STORED - 2 * MARGIN)
    y = u * math.sin(angle) + v * math.cos(angle) + rng.uniform(0, ink.shape[0] / STORED - 2 * MARGIN)
    places = cv2.resize((np.dstack([x, y]) + MARGIN) * STORED - 0.5, (2 * SIZE, 2 * SIZE))
    seen = cv2.resize(
        cv2.remap(ink, places, None, cv2.INTER_LINEAR), (SIZE, SIZE), interpolation=cv2.INTER_AREA
    )
    truth = np.zeros((5, CELLS, CELLS), np.float32)
    for staff in [] if sideways else page.staves:
        away = (staff.middle - y) / staff.space
        near = (abs(away) < 1.8) & (x > staff.left) & (x < staff.right)
        if near.any():
            truth[0][near] = np.clip(2.5 - 1.5 * abs(away[near]), 0, 1)
            truth[1][near] = 1
            truth[2][near] = away[near] * staff.space * space / math.cos(angle) / PAGE_SPACE
            truth[3][near] = math.log(staff.space * space / PAGE_SPACE)
            truth[4][near] = LINE_COUNTS.index(staff.lines)
    if rng.random() < 0.15:
        _beyond_the_page(seen, truth, spoiler)
    return spoiler.spoil(seen, space), truth


def _beyond_the_page(ink: Array, truth: Array, spoiler: Spoiler) -> None:
    """Cover one side with a table's grain or the edges of other leaves."""
    rng, turn = spoiler.rng, spoiler.rng.randrange(4)
    depth = rng.randint(3, 20)
    np.rot90(truth, turn, (1, 2))[:, :depth] = 0
    side = np.rot90(ink, turn)[: depth * PAGE_CELL]
    grain = cv2.resize(
        spoiler.cloud((len(side), rng.choice([2, 6, 60])), rng.uniform(1, 5)), side.shape[::-1]
    )
    side[:] = (rng.uniform(0, 160) + rng.uniform(10, 70) * grain).clip(0, 255)


def train(pages: Path, checkpoint: Path, minutes: float, rate: float = 6e-3) -> None:
    rng = Random(minutes)
    shelf, spoiler = Shelf(pages, rng, 150), Spoiler(rng)
    network = StaffNetwork().to(memory_format=torch.channels_last)

    def losses() -> dict[str, Tensor]:
        inks, truths = zip(*(example(shelf, spoiler) for _ in range(12)), strict=True)
        truth = torch.from_numpy(np.stack(truths))
        answer = network(torch.from_numpy(np.stack(inks))[:, None]).float()
        near = truth[:, 1] > 0
        found, wanted = answer.permute(0, 2, 3, 1)[near], truth.permute(0, 2, 3, 1)[near]
        return {
            "core": 8 * functional.binary_cross_entropy_with_logits(answer[:, 0], truth[:, 0]),
            "offset": functional.smooth_l1_loss(found[:, 1], wanted[:, 2], beta=0.1),
            "space": 3 * functional.smooth_l1_loss(found[:, 2], wanted[:, 3], beta=0.03),
            "lines": functional.cross_entropy(found[:, 3:], wanted[:, 4].long()),
        }

    fit(network, losses, minutes, rate, checkpoint)


def publish(checkpoint: Path, models: Path) -> None:
    network = StaffNetwork()
    network.load_state_dict(torch.load(checkpoint))
    export(
        network, torch.zeros(1, fold_first_layer(network), 17, 17), [2, 3], ["answer"], models / "staves.onnx"
    )
