"""Finds the templates and static files, and fills templates outside a request."""

from pathlib import Path

import jinja2


def asset_folder(name: str) -> Path:
    """Return `static` or `templates`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name


def clock(seconds: float | None) -> str:
    """Write a duration as 4:05 or 1:04:05."""
    if seconds is None:
        return "–"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


FILTERS = {"clock": clock, "counted": counted}


def render(template: str, **values: object) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(asset_folder("templates")), autoescape=True
    )
    environment.filters.update(FILTERS)
    return environment.get_template(template).render(values)
