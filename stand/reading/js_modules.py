"""Follows the imports of a JavaScript module in static/, to join them for a page or an exported file.

Only relative, static imports are followed, as the pinned version of Biome formats them. A test holds the
result against V8's own parser for every module, and fails on any other way of loading code.
"""

import posixpath
import re
from collections.abc import Sequence
from functools import cache

from stand.assets import asset_folder

IMPORT = re.compile(r'^((?:import|export)\b[^;"]*?")(\.\.?/[^"]+)(";)', re.MULTILINE)
NAMED_IMPORT = re.compile(r'^import (?:(\{[^}]*\}) from )?("[^"]+");', re.MULTILINE)
EXPORT = re.compile(r"^export ((?:const|class|(?:async )?function\*?) ([\w$]+))", re.MULTILINE)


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


def as_one_script(entry: str) -> str:
    """Return a module and its imports as one classic script, since Safari 15 has no import maps.

    Each module becomes a function that returns its exports. So only named imports of constants, classes and
    functions will do, and no cycle.
    """
    functions = (_as_function(name, module_graph(entry)[name]) for name in _imports_first(entry))
    return '"use strict";\nconst $modules = {};\n' + "".join(functions)


def as_joined_modules(entries: Sequence[str]) -> dict[str, str]:
    """Return modules that a page runs in this order, each with the imports that no earlier one holds.

    Each keeps its address and its exports, and every module still runs once.
    """
    joined: dict[str, str] = {}
    held: set[str] = set()
    for index, entry in enumerate(entries):
        graph, folder = module_graph(entry), posixpath.dirname(entry)
        parts = ["const $modules = {};\n"]
        if index:
            parts = [f'import {{ $modules }} from "./{posixpath.relpath(entries[index - 1], folder)}";\n']
        for name in _imports_first(entry):
            if name not in held:
                own_address = f'new URL("./{posixpath.relpath(name, folder)}", import.meta.url)'
                parts.append(_as_function(name, graph[name].replace("import.meta.url", own_address)))
        parts.append(f'export const {{ {_exports(graph[entry])} }} = $modules["{entry}"];\n')
        joined[entry] = "".join(parts) + "export { $modules };\n"
        held |= graph.keys()
    return joined


def _imports_first(entry: str) -> list[str]:
    """Return the modules in the order in which a browser runs them."""
    graph = module_graph(entry)
    order: list[str] = []

    def add(name: str) -> None:
        for _, path in NAMED_IMPORT.findall(graph[name]):
            if path.strip('"') not in order:
                add(path.strip('"'))
        order.append(name)

    add(entry)
    return order


def _exports(code: str) -> str:
    return ", ".join(found for _, found in EXPORT.findall(code))


def _as_function(name: str, code: str) -> str:
    body = NAMED_IMPORT.sub(_as_constants, EXPORT.sub(r"\1", code))
    # Browsers compile a function in brackets at once, and so parse it only once.
    return f'$modules["{name}"] = (function () {{\n{body}\nreturn {{ {_exports(code)} }};\n}})();\n'


def _as_constants(found: re.Match[str]) -> str:
    return f"const {found[1].replace(' as ', ': ')} = $modules[{found[2]}];" if found[1] else ""
