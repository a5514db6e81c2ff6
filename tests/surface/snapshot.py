"""Describes the public surface, and compares it with a release's.

`python -m tests.surface.snapshot COMMIT` saves the present one under released/.
"""

import importlib
import inspect
import json
import pkgutil
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import click

from stand.cli import main
from stand.library import Library
from stand.web import create_app

RELEASED = Path(__file__).with_name("released")
# All that these define without an underscore is public, as is every package's `__all__`.
PUBLIC_MODULES = (
    "engine.errors",
    "engine.layout",
    "engine.layout_file",
    "engine.prepare",
    "stand.timeline",
    "stand.web",
)
REQUIRED, OTHER_DEFAULT = "required", "optional"


def public_names() -> list[str]:
    names = set()
    for top in ("engine", "stand"):
        inner = pkgutil.walk_packages(importlib.import_module(top).__path__, f"{top}.")
        for package in (top, *(found.name for found in inner if found.ispkg)):
            names |= {f"{package}.{n}" for n in getattr(importlib.import_module(package), "__all__", ())}
    for module in PUBLIC_MODULES:
        for name, value in vars(importlib.import_module(module)).items():
            if not name.startswith("_") and callable(value) and value.__module__ == module:
                names.add(f"{module}.{name}")
    return sorted(names)


def facts_about(name: str, value: object) -> Iterator[str]:
    """Yield what a caller may rely on: that it exists, and each parameter's place and default."""
    yield name
    try:
        parameters = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        parameters = ()
    for place, parameter in enumerate(parameters):
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        if parameter.kind != parameter.KEYWORD_ONLY:
            yield f"{name}({parameter.name}) at {place}"
        yield f"{name}({parameter.name}) {_default(parameter)}"
    if inspect.isclass(value):
        yield from (f"{name} is {base.__name__}" for base in value.__mro__[1:] if issubclass(base, Exception))
        for member in dir(value):
            if not member.startswith("_") and not hasattr(Exception, member):
                yield from facts_about(f"{name}.{member}", getattr(value, member))


def commands(command: click.Command = main, path: str = "stand") -> Iterator[str]:
    yield path
    yield from (f"{path} {flag}" for option in command.params for flag in option.opts if flag.startswith("-"))
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from commands(command.get_command(context, name), f"{path} {name}")


def routes() -> list[str]:
    with tempfile.TemporaryDirectory() as folder, Library(Path(folder)) as library:
        rules = list(create_app(library).url_map.iter_rules())
    return [
        f"{method} {without_variables(rule.rule)}"
        for rule in rules
        for method in rule.methods - {"HEAD", "OPTIONS"}
    ]


def without_variables(route: str) -> str:
    return re.sub("<[^>]*>", "<>", route)


def surface() -> list[str]:
    facts = (fact for name in public_names() for fact in facts_about(name, pkgutil.resolve_name(name)))
    return sorted({*facts, *commands(), *routes()})


def breaks(released: list[str], present: list[str]) -> list[str]:
    """Return the released facts that no longer hold, and the arguments that old callers do not give."""
    old, new = set(released), set(present)
    # A required argument may gain a default.
    kept = new | {re.sub(r"\) (optional|= .*)\Z", f") {REQUIRED}", fact) for fact in new}
    demanded = [fact for fact in new - old if fact.endswith(f") {REQUIRED}") and fact.split("(")[0] in old]
    return sorted([*(f"gone: {fact}" for fact in old - kept), *(f"new: {fact}" for fact in demanded)])


def _default(parameter: inspect.Parameter) -> str:
    if parameter.default is parameter.empty:
        return REQUIRED
    plain = isinstance(parameter.default, str | int | float | None)
    return f"= {parameter.default!r}" if plain else OTHER_DEFAULT


if __name__ == "__main__":
    with (RELEASED / f"{sys.argv[1]}.json").open("x", encoding="utf-8") as saved:
        saved.write(json.dumps(surface(), indent=0) + "\n")
