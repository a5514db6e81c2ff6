"""While the clock runs, this measure and the next are visible, and the line being played stays still."""

import json
import random
from itertools import pairwise
from pathlib import Path
from urllib.parse import quote

import pytest

CHECK = Path(__file__).with_name("visibility_check.js").read_text("utf-8")
TURNS = ["wipe", "wipe", "scroll", "screen"]


@pytest.fixture
def faults(open_page):
    page = open_page("/static/icon.svg")
    return lambda cases: page.evaluate(
        f"(cases) => {{ {CHECK}; return faultsOf(JSON.parse(cases)); }}", json.dumps(cases)
    )


def screen(chance: random.Random) -> dict:
    return {"width": chance.randint(320, 1400), "height": chance.randint(290, 1400)}


def view(chance: random.Random) -> dict:
    return {"turn": chance.choice(TURNS), "two_up": chance.random() < 0.7, "lines_per_screen": None}


def some_loop(chance: random.Random, steps: int) -> dict:
    first = chance.randrange(steps)
    return {"first": first, "last": min(steps - 1, first + chance.randrange(20))}


def drawn_plan(chance: random.Random, size: dict) -> dict:
    """Lines of any height up to the screen's, with titles between them and jumps in any direction."""
    lines, count = [], 0
    tallest = size["height"] * chance.choice([0.2, 0.35, 0.5, 0.7, 1])
    for _ in range(chance.randint(1, 25)):
        height, width = round(tallest * chance.uniform(0.6, 1)), size["width"]
        line = {"width": width, "height": height, "space": 8, "page": 0, "bands": [], "crop": None}
        if chance.random() < 0.1:
            lines.append(
                line | {"kind": "text", "height": round(height * chance.uniform(0.2, 1)), "cells": []}
            )
        edges = [20, *sorted(chance.sample(range(40, width - 40, 20), chance.randint(0, 5))), width - 20]
        cells = [
            {"measure": count + k, "box": [left, 0.1 * height, right, 0.9 * height], "part": [0, 1]}
            for k, (left, right) in enumerate(pairwise(edges))
        ]
        lines.append(line | {"kind": "music", "cells": cells})
        count += len(cells)
    order = []
    for _ in range(chance.randint(1, 4)):
        first = chance.randrange(count) if order else 0
        order += range(first, chance.randint(first + 1, count))
    return {"view": "reflowed", "written": True, "lines": lines, "steps": [{"measure": m} for m in order]}


def test_for_any_lines_and_any_order_of_play(faults):
    cases = []
    for seed in range(400):
        chance = random.Random(seed)
        size = screen(chance)
        plan = drawn_plan(chance, size)
        loop = some_loop(chance, len(plan["steps"]))
        cases.append({"name": f"seed {seed}", "plan": plan, "view": view(chance), "size": size, "loop": loop})
    assert faults(cases) == []


def test_for_the_sample_in_any_view_on_any_screen(faults, server):
    cases = []
    for seed in range(40):
        chance = random.Random(seed)
        size = screen(chance)
        request = size | {
            "view": chance.choice(["reflowed", "reflowed", "pages"]),
            "written": chance.random() < 0.5,
            "staff_size": chance.choice([16, 24, 32, 48, 80, 160]),
            "measures_per_line": chance.choice([None, None, None, 1, 3]),
            "least_lines": chance.choice([1, 2]),
        }
        address = f"/api/reading/{server.sample}/plan?request={quote(json.dumps(request))}"
        loop = some_loop(chance, 160)
        cases.append(
            {"name": f"seed {seed}", "address": address, "view": view(chance), "size": size, "loop": loop}
        )
    assert faults(cases) == []
