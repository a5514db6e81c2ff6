"""The import scanner is a regular expression, so V8's parser checks it on every module."""

import posixpath
import re

from stand.assets import asset_folder
from stand.exports.set_html import ENTRY_MODULE
from stand.reading.js_modules import as_joined_modules, as_one_script, module_graph
from stand.web.joined_files import READING_MODULES
from tests.support.node import run_in_node

STATIC = asset_folder("static")
SOURCES = {path.relative_to(STATIC).as_posix(): path.read_text("utf-8") for path in STATIC.rglob("*.js")}


def imports_by_v8(sources):
    body = """
        const { SourceTextModule } = await import("node:vm");
        const imports = (code) => new SourceTextModule(code).dependencySpecifiers;
        return Object.fromEntries(Object.entries(given).map(([name, code]) => [name, imports(code)]));
    """
    return run_in_node(body, sources, "--experimental-vm-modules")


def test_every_import_is_followed_and_rewritten_to_its_full_path():
    expected = {
        name: [posixpath.normpath(posixpath.join(posixpath.dirname(name), path)) for path in paths]
        for name, paths in imports_by_v8(SOURCES).items()
    }
    assert expected[ENTRY_MODULE]
    assert imports_by_v8({name: module_graph(name)[name] for name in SOURCES}) == expected
    for name in SOURCES:
        reached = [name]
        for each in reached:
            reached += [path for path in expected[each] if path not in reached]
        assert sorted(module_graph(name)) == sorted(reached)


def test_an_exported_page_loads_no_code_in_a_way_that_cannot_be_followed():
    for name, code in module_graph(ENTRY_MODULE).items():
        without_types = re.sub(r"/\*\*.*?\*/", "", code, flags=re.DOTALL)
        assert not re.search(r"\bimport\s*[(.]|new (Shared)?Worker\b|\.addModule\(", without_types), name


def test_the_exported_page_is_one_classic_script():
    body = 'const { Script } = await import("node:vm"); return !!new Script(given);'
    assert run_in_node(body, as_one_script(ENTRY_MODULE))


def test_joined_modules_hold_each_module_once_and_import_only_each_other():
    joined = as_joined_modules(READING_MODULES)
    assert list(imports_by_v8(joined).values()) == [[], ["./startup.js"], ["./../main.js"]]
    held = re.findall(r'^\$modules\["(.+)"\] = ', "".join(joined.values()), flags=re.MULTILINE)
    assert sorted(held) == sorted(module_graph(READING_MODULES[-1]))
