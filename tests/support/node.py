"""Runs JavaScript under Node.js, with the modules of static/ at hand."""

import json
import subprocess
from typing import Any

from stand.assets import asset_folder


def run_in_node(body: str, given: object, *flags: str) -> Any:
    """Return the result of an async function's body. It has `given`, and `load(path in static/)`."""
    script = f"""
        import {{ readFileSync }} from "node:fs";
        const load = (path) => import(new URL(path, {json.dumps(asset_folder("static").as_uri() + "/")}));
        const given = JSON.parse(readFileSync(0, "utf8"));
        console.log(JSON.stringify(await (async () => {{ {body} }})()));
    """
    call = ["node", "--no-warnings", *flags, "--input-type=module", "--eval", script]
    return json.loads(subprocess.check_output(call, input=json.dumps(given), encoding="utf-8"))
