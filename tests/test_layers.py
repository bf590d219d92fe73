"""The layers of docs/architecture.md: each imports only those above it in the table there."""

import ast
import graphlib
import importlib.util
import re

from support import ROOT

LAYERS = re.findall(
    r"^\| `([\w/.]+?)(?:/|\.py)` \|", (ROOT / "docs/architecture.md").read_text("utf-8"), re.M
)
LAYERS = [layer.replace("/", ".").removeprefix("headloss.") for layer in LAYERS]
LAYERS = [f"headloss.{layer}".removesuffix(".headloss") for layer in LAYERS]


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


def layer_of(module):
    """None for the bare package around several layers."""
    own = [layer for layer in LAYERS if f"{module}.".startswith(f"{layer}.")]
    found = max(own, key=len)
    return LAYERS.index(found) if found != "headloss" or module.count(".") == 1 else None


def test_every_import_goes_down_or_stays_in_its_layer():
    graph = imports()
    assert len(graph) > 200
    ranked = {name: layer_of(name) for name in graph}
    packages = {"headloss", "headloss.symbolic", "headloss.codegen"}
    assert {name for name, layer in ranked.items() if layer is None} <= packages
    assert [
        (name, other)
        for name, others in graph.items()
        for other in others - packages
        if name not in {*packages, "headloss.__main__"} and ranked[other] > ranked[name]
    ] == []


def test_no_modules_import_each_other():
    graph = imports()
    graph["headloss"] = set()  # it imports the public names only when they are asked for
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)
