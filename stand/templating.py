"""The templates' filters, and a way to fill a template outside a Flask request."""

import jinja2

from stand.assets import asset_folder
from stand.formatting import counted, format_duration

FILTERS = {"duration": format_duration, "counted": counted}


def render(template: str, **values: object) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(asset_folder("templates")), autoescape=True
    )
    environment.filters.update(FILTERS)
    return environment.get_template(template).render(values)
