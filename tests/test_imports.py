"""Imports run one way. import-linter checks the Python in CI; this adds the kernels, which it cannot read."""

import configparser
import graphlib
import re

from tests.support import ROOT

PACKAGES = ("linefix", "render", "halftone")
IMPORT = re.compile(r"^[ \t]*(?:from ([\w.]+) c?import (\([^)]*\)|.*)|c?import ([\w.]+))", re.MULTILINE)


def import_graph():
    sources = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for package in PACKAGES
        for pattern in ("*.py", "*.pxd", "*.pyx")
        for path in (ROOT / package).rglob(pattern)
    }
    graph = {}
    for module, path in sources.items():
        found = set()
        for home, names, plain in IMPORT.findall(path.read_text("utf-8")):
            inner = [f"{home}.{name}" for name in re.findall(r"\w+", re.sub(r" as \w+|#.*", "", names))]
            found |= {name if name in sources else home for name in inner} | {plain}
        graph[module] = found & sources.keys() - {module}
    return graph


def depth(module):
    config = configparser.ConfigParser()
    config.read(ROOT / ".importlinter")
    layers = config["importlinter:contract:layers"]["layers"].strip().splitlines()
    package, _, rest = module.partition(".")
    if package != "linefix":
        return PACKAGES.index(package), 0
    name = rest.partition(".")[0] or "api"  # the package's own names are those of its functions
    return 0, next(at for at, layer in enumerate(layers) if name in re.findall(r"\w+", layer))


def test_no_module_imports_one_above_it():
    graph = import_graph()
    assert "render.exact.layout" in graph["render.exact._lay"]
    assert [(low, high) for low in graph for high in graph[low] if depth(high) < depth(low)] == []


def test_no_import_runs_in_a_circle():
    graph = import_graph()
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)
