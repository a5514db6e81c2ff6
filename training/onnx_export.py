"""Write a trained network as an ONNX file that OpenCV can run."""

import warnings
from pathlib import Path

import torch
from torch import Tensor, nn

from engine.atomic_file import atomic_file

OPSET = 13


def export(model: nn.Module, example: Tensor, free_axes: list[int], outputs: list[str], path: Path) -> None:
    axes = {"input": {axis: f"axis{axis}" for axis in free_axes}}
    with warnings.catch_warnings(action="ignore"), atomic_file(path) as file:
        torch.onnx.export(
            model.eval(), (example,), file, input_names=["input"],
            output_names=outputs, dynamic_axes=axes, opset_version=OPSET, dynamo=False,
        )  # fmt: skip
