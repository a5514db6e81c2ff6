"""Lay the straightened strips out again, for any screen and size."""

from stand.reflow.model import Line, PageView, PlacedMeasure, Plan, Screen, Settings, SettingsError
from stand.reflow.paint.line import paint_line, paint_screen
from stand.reflow.paint.original_pages import page_view, paint_page
from stand.reflow.paint.pdf import Sheet, sheets, write_pdf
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
