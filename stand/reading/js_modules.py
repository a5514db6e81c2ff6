"""Follows the imports of a JavaScript module in static/, to preload them or to put them in an exported file.

Only relative, static imports are followed, as the pinned version of Biome formats them. A test holds the
result against V8's own parser for every module, and fails on any other way of loading code.
"""

import posixpath
import re
from functools import cache

from stand.assets import asset_folder

IMPORT = re.compile(r'^((?:import|export)\b[^;"]*?")(\.\.?/[^"]+)(";)', re.MULTILINE)


@cache
def module_graph(entry: str) -> dict[str, str]:
    """Return the code of a module and of all that it imports, by their paths in static/.

    Imports are rewritten to those paths, since a module inside an exported file has no folder.
    """
    found: dict[str, str] = {}
    waiting = [entry]
    for name in waiting:
        if name in found:
            continue

        def in_full(match: re.Match[str], folder: str = posixpath.dirname(name)) -> str:
            waiting.append(posixpath.normpath(posixpath.join(folder, match[2])))
            return f"{match[1]}{waiting[-1]}{match[3]}"

        found[name] = IMPORT.sub(in_full, (asset_folder("static") / name).read_text("utf-8"))
    return found
