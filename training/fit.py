"""The training loop that both networks share, and the export to ONNX."""

import math
import pickle
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from random import Random

import cv2
import numpy as np
import torch
from torch import Tensor, nn

from engine.arrays import Grey
from training.sheet import LabelledPage


class Shelf:
    """A few decoded pages at a time, changed one by one, so that decoding costs little."""

    def __init__(self, folder: Path, rng: Random, draws_a_page: int) -> None:
        self.folder, self.rng, self.draws_a_page = folder, rng, draws_a_page
        self.unread: list[Path] = []
        self.pages = [self._next() for _ in range(120)]

    def _next(self) -> tuple[LabelledPage, Grey]:
        if not self.unread:
            self.unread = sorted(self.folder.glob("*.page"))
            self.rng.shuffle(self.unread)
        page = pickle.loads(self.unread.pop().read_bytes())
        return page, np.asarray(cv2.imdecode(np.frombuffer(page.png, np.uint8), 0))

    def draw(self) -> tuple[LabelledPage, Grey]:
        if self.rng.randrange(self.draws_a_page) == 0:
            self.pages = [*self.pages[1:], self._next()]
        return self.rng.choice(self.pages)


def _orthogonal(matrix: Tensor) -> Tensor:
    """Return roughly the nearest orthogonal matrix, by Newton-Schulz steps (the Muon optimiser's idea)."""
    tall = matrix.shape[0] > matrix.shape[1]
    x = (matrix.T if tall else matrix).bfloat16()
    x = x / (x.norm() + 1e-7)
    for _ in range(5):
        gram = x @ x.T
        x = 3.4445 * x + (-4.775 * gram + 2.0315 * gram @ gram) @ x
    return (x.T if tall else x).float()


def fit(
    model: nn.Module, losses: Callable[[], dict[str, Tensor]], minutes: float, rate: float, checkpoint: Path
) -> None:
    """Train for so many minutes of processor time, going on from the checkpoint if there is one.

    Hidden weights take orthogonalised steps, which learn far more in a fixed time than Adam's.
    """
    if checkpoint.exists():
        model.load_state_dict(torch.load(checkpoint))
    hidden = [p for name, p in model.named_parameters() if p.ndim > 1 and not _is_edge(name, p)]
    others = [p for p in model.parameters() if all(p is not h for h in hidden)]
    adam = torch.optim.AdamW(others, rate, betas=(0.9, 0.98), weight_decay=0)
    momenta = [torch.zeros_like(p) for p in hidden]
    start, saved, step, means = time.process_time(), 0.0, 0, dict[str, float]()
    while (spent := time.process_time() - start) < minutes * 60:
        step += 1
        now = rate * min(1, step / 40) * min(1, 0.02 + 1.5 * (1 - spent / minutes / 60))
        with torch.autocast("cpu", torch.bfloat16):
            parts = losses()
        model.zero_grad()
        torch.stack(list(parts.values())).sum().backward()
        nn.utils.clip_grad_norm_(model.parameters(), 5.0)
        adam.param_groups[0]["lr"] = now
        adam.step()
        with torch.no_grad():
            for weight, momentum in zip(hidden, momenta, strict=True):
                assert weight.grad is not None
                momentum.lerp_(weight.grad, 0.07)
                change = _orthogonal(weight.grad.lerp(momentum, 0.93).reshape(len(weight), -1))
                weight.mul_(1 - 0.05 * now)
                weight.add_(change.reshape(weight.shape), alpha=-0.2 * now * math.sqrt(max(change.shape)))
        for name, part in parts.items():
            means[name] = means.get(name, 0) + (part.item() - means.get(name, 0)) / min(step, 100)
        if spent - saved > 60:
            saved = spent
            _save(model, checkpoint)
            print(
                f"{spent / 60:.0f} min, step {step}:", *(f"{k} {v:.3f}" for k, v in means.items()), flush=True
            )
    _save(model, checkpoint)


def _is_edge(name: str, weight: Tensor) -> bool:
    """First and last layers, and biases, are left to Adam."""
    return weight.shape[1] == 1 or name.endswith(
        ("height", "answer.weight", "answer.1.weight", "maps.1.weight")
    )


def _save(model: nn.Module, checkpoint: Path) -> None:
    torch.save(model.state_dict(), checkpoint.with_suffix(".part"))
    checkpoint.with_suffix(".part").replace(checkpoint)


def export(model: nn.Module, example: Tensor, free_axes: list[int], outputs: list[str], path: Path) -> None:
    axes = {"input": {axis: f"axis{axis}" for axis in free_axes}}
    with warnings.catch_warnings(action="ignore"):
        torch.onnx.export(
            model.eval(), (example,), str(path.with_suffix(".part")), input_names=["input"],
            output_names=outputs, dynamic_axes=axes, opset_version=13, dynamo=False,
        )  # fmt: skip
    path.with_suffix(".part").replace(path)
