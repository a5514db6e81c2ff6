"""Lay the printed music out again, for any screen and size.

There are four stages, a package each. A stage imports only from those before it.

1. `material`: what can be cut from a strip and moved. `score.Score` gathers it, once for all screens.
2. `breaks`: which measures share a line.
3. `setting`: where everything goes in a line, written as a `recipe`.
4. `paint`: the pixels of a line, a screen or a PDF.

`plan.plan_score` runs the second and third. `model` holds its settings and its result.
"""

from stand.reflow.model import Line, PageView, PlacedMeasure, Plan, Screen, Settings, SettingsError
from stand.reflow.paint.line import paint_line
from stand.reflow.paint.original_pages import page_view, paint_page
from stand.reflow.paint.pdf import Sheet, write_pdf
from stand.reflow.paint.screens import paint_screen, sheets
from stand.reflow.plan import plan_score
from stand.reflow.score import Score

__all__ = [
    "Line",
    "PageView",
    "PlacedMeasure",
    "Plan",
    "Score",
    "Screen",
    "Settings",
    "SettingsError",
    "Sheet",
    "page_view",
    "paint_line",
    "paint_page",
    "paint_screen",
    "plan_score",
    "sheets",
    "write_pdf",
]
