"""The layers of the staff network, the symbol network and the symbol classifier.

The first two reduce their input to coarse cells early, where channels are cheap.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from engine.recognise.network_spec import BOX_OUTPUTS, FAMILIES, LINE_COUNTS, QUESTIONS, ROWS, STROKES

FINE_FEATURES = 48
COARSE_FEATURES = 80
WIDE_FEATURES = 96
CLASSIFIER_FEATURES = 256
INITIAL_MAP_LOGIT = -4.0  # most cells hold nothing


def block(inputs: int, outputs: int, size: int = 3, stride: int = 1, dilation: int = 1) -> nn.Sequential:
    padding = dilation * (size - stride + 1) // 2 if stride > 1 else dilation * (size // 2)
    convolution = nn.Conv2d(inputs, outputs, size, stride, padding, dilation, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


def fold_first_layer(network: nn.Module) -> int:
    """Make a network take its input as `engine.recognise.inference.to_input` folds it.

    Return its count of input channels.
    """
    first = network.get_submodule("cells.0")
    plain, fold = first[0], first[0].stride[0]
    weight = functional.pad(plain.weight.data, (0, 2 * fold - plain.kernel_size[0]) * 2)
    first[0] = nn.Conv2d(fold * fold, plain.out_channels, 2, bias=False)
    first[0].weight.data = functional.pixel_unshuffle(weight, fold).contiguous()
    return int(fold * fold)


def upsample(features: Tensor) -> Tensor:
    return functional.interpolate(features, scale_factor=2.0)


class StaffNetwork(nn.Module):
    """For each cell of a page: is a staff's middle near, how far, its space, and its count of lines."""

    def __init__(self) -> None:
        super().__init__()
        self.cells = nn.Sequential(block(1, 32, 8, 4), block(32, 32, 1))
        self.half_size = nn.Sequential(block(32, 32, 4, 2), block(32, 32))
        self.quarter_size = nn.Sequential(
            block(32, 48, 4, 2), block(48, 48), block(48, 48, 3, 1, 2), block(48, 32, 1)
        )
        self.merge = block(32, 32)
        self.answer = nn.Sequential(block(32, 16), nn.Conv2d(16, 3 + len(LINE_COUNTS), 1))

    def forward(self, ink: Tensor) -> Tensor:
        cells = self.cells(ink)
        half = self.half_size(cells)
        half = self.merge(half + upsample(self.quarter_size(half)))
        answer: Tensor = self.answer(cells + upsample(half))
        return answer


class SymbolNetwork(nn.Module):
    """For each cell of a staff: where symbols may be, and the features that `SymbolClassifier` reads."""

    def __init__(self) -> None:
        super().__init__()
        fine, coarse = FINE_FEATURES, COARSE_FEATURES
        self.cells = nn.Sequential(block(1, 16, 5, 3), block(16, fine, 4, 2))
        # What a mark means depends on its height in the staff.
        self.height = nn.Parameter(torch.zeros(1, fine, ROWS, 1))
        self.fine = block(fine, fine)
        self.down = block(fine, coarse, 2, 2)
        self.coarse = block(coarse, coarse)
        self.further_down = block(coarse, WIDE_FEATURES, 2, 2)
        self.wide = nn.ModuleList(
            [block(WIDE_FEATURES, WIDE_FEATURES), block(WIDE_FEATURES, WIDE_FEATURES, 3, 1, 2)]
        )
        self.from_wide = block(WIDE_FEATURES, coarse, 1)
        self.merge = block(coarse, coarse)
        self.from_coarse = block(coarse, 32, 1)
        self.from_fine = block(fine, 32, 1)
        self.maps = nn.Sequential(block(32, 32), nn.Conv2d(32, len(FAMILIES) + len(STROKES), 1))
        nn.init.constant_(self.get_parameter("maps.1.bias"), INITIAL_MAP_LOGIT)

    def forward(self, ink: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        fine = self.cells(ink)
        fine = fine + self.height.to(fine.dtype)
        fine = fine + self.fine(fine)
        coarse = self.down(fine)
        coarse = coarse + self.coarse(coarse)
        wide = self.further_down(coarse)
        for layer in self.wide:
            wide = wide + layer(wide)
        coarse = coarse + upsample(self.from_wide(wide))
        coarse = coarse + self.merge(coarse)
        return self.maps(self.from_fine(fine) + upsample(self.from_coarse(coarse))), fine, coarse


class SymbolClassifier(nn.Module):
    """Answers every question about one peak, from the features around it."""

    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.first = nn.Sequential(
            nn.Linear(inputs, CLASSIFIER_FEATURES), nn.BatchNorm1d(CLASSIFIER_FEATURES), nn.ReLU()
        )
        self.second = nn.Sequential(
            nn.Linear(CLASSIFIER_FEATURES, CLASSIFIER_FEATURES),
            nn.BatchNorm1d(CLASSIFIER_FEATURES),
            nn.ReLU(),
        )
        self.answer = nn.Linear(CLASSIFIER_FEATURES, sum(QUESTIONS.values()) + BOX_OUTPUTS)

    def forward(self, features: Tensor) -> Tensor:
        first = self.first(features)
        answer: Tensor = self.answer(first + self.second(first))
        return answer
