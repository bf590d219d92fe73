"""The layers of docs/architecture.md: each imports only those below it in the picture there."""

import ast
import graphlib
import importlib.util
import re

from support import ROOT

PAGE = (ROOT / "docs/architecture.md").read_text("utf-8")
LAYERS = re.findall(r"^(?:headloss/)?(\w+)/   ", PAGE, re.M)


def modules():
    for folder in ("headloss", "symbolic", "codegen", "reference_cases"):
        for path in (ROOT / folder).rglob("*.py"):
            parts = path.relative_to(ROOT).with_suffix("").parts
            parts = parts if folder == "headloss" else ("headloss", *parts)
            yield ".".join(parts).removesuffix(".__init__"), ".".join(parts[:-1]), path


def imports():
    """Of each module, also those inside functions."""
    known, graph = {name for name, _, _ in modules()}, {}
    for name, package, path in modules():
        graph[name] = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                wanted = (f"{base}.{alias.name}" for alias in node.names)
                graph[name] |= {each if each in known else base for each in wanted} & known
    return graph


def test_every_import_goes_down_or_stays_in_its_layer():
    graph = imports()
    assert len(graph) > 200
    layer = {name: name.split(".")[1] for name in graph if name.count(".") > 1}
    assert set(layer.values()) == set(LAYERS) - {"reference_cases"}
    assert [
        (name, other)
        for name in layer
        for other in graph[name] & layer.keys()
        if LAYERS.index(layer[other]) < LAYERS.index(layer[name])
    ] == []


def test_no_folders_of_symbolic_or_codegen_import_each_other():
    folders = {}
    for name, others in imports().items():
        own = name.split(".")[1:3]
        if len(own) == 2 and own[0] in ("symbolic", "codegen"):
            inner = {x.split(".")[2] for x in others if x.startswith(f"headloss.{own[0]}.")}
            folders.setdefault(own[1], set()).update(inner - {own[1]})
    assert "definition" in graphlib.TopologicalSorter(folders).static_order()


def test_no_modules_import_each_other():
    graph = imports()
    graph["headloss"] = set()  # it imports the public names only when they are asked for
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)
