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


def screen(rng: random.Random) -> dict:
    return {"width": rng.randint(320, 1400), "height": rng.randint(290, 1400)}


def view(rng: random.Random) -> dict:
    return {"turn": rng.choice(TURNS), "two_up": rng.random() < 0.7, "lines_per_screen": None}


def random_loop(rng: random.Random, steps: int) -> dict:
    first = rng.randrange(steps)
    return {"first": first, "last": min(steps - 1, first + rng.randrange(20))}


def random_plan(rng: random.Random, size: dict) -> dict:
    """Lines of any height up to the screen's, with titles between them and jumps in any direction."""
    lines, count = [], 0
    tallest = size["height"] * rng.choice([0.2, 0.35, 0.5, 0.7, 1])
    for _ in range(rng.randint(1, 25)):
        height, width = round(tallest * rng.uniform(0.6, 1)), size["width"]
        line = {"width": width, "height": height, "space": 8, "page": 0, "bands": [], "crop": None}
        if rng.random() < 0.1:
            lines.append(line | {"kind": "text", "height": round(height * rng.uniform(0.2, 1)), "cells": []})
        edges = [20, *sorted(rng.sample(range(40, width - 40, 20), rng.randint(0, 5))), width - 20]
        cells = [
            {"measure": count + k, "box": [left, 0.1 * height, right, 0.9 * height], "part": [0, 1]}
            for k, (left, right) in enumerate(pairwise(edges))
        ]
        lines.append(line | {"kind": "music", "cells": cells})
        count += len(cells)
    order = []
    for _ in range(rng.randint(1, 4)):
        first = rng.randrange(count) if order else 0
        order += range(first, rng.randint(first + 1, count))
    return {"view": "reflowed", "written": True, "lines": lines, "steps": [{"measure": m} for m in order]}


def test_for_any_lines_and_any_order_of_play(faults):
    cases = []
    for seed in range(400):
        rng = random.Random(seed)
        size = screen(rng)
        plan = random_plan(rng, size)
        loop = random_loop(rng, len(plan["steps"]))
        cases.append({"name": f"seed {seed}", "plan": plan, "view": view(rng), "size": size, "loop": loop})
    assert faults(cases) == []


def test_for_the_sample_in_any_view_on_any_screen(faults, server):
    cases = []
    for seed in range(40):
        rng = random.Random(seed)
        size = screen(rng)
        request = size | {
            "view": rng.choice(["reflowed", "reflowed", "pages"]),
            "written": rng.random() < 0.5,
            "staff_size": rng.choice([16, 24, 32, 48, 80, 160]),
            "measures_per_line": rng.choice([None, None, None, 1, 3]),
            "least_lines": rng.choice([1, 2]),
        }
        address = f"/api/reading/{server.sample}/plan?request={quote(json.dumps(request))}"
        loop = random_loop(rng, 160)
        cases.append(
            {"name": f"seed {seed}", "address": address, "view": view(rng), "size": size, "loop": loop}
        )
    assert faults(cases) == []
