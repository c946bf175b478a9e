"""No file of the package imports itself through others, not even inside a function or for a type checker."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import splicesite


def import_graph(package):
    paths = [*package.rglob("*.py"), *package.rglob("*.pyi")]
    names = {
        path: ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__")
        for path in paths
    }
    graph = {name: set() for name in names.values()}
    for path, name in names.items():
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                graph[name] |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                home = f"{name}.{node.module}" if node.level else node.module
                graph[name] |= {
                    f"{home}.{alias.name}" if f"{home}.{alias.name}" in graph else home for alias in node.names
                }
    return graph


def test_no_circle_between_files():
    graph = import_graph(Path(splicesite.__file__).parent)
    order = list(TopologicalSorter(graph).static_order())
    assert order.index("splicesite.site_model.linear") < order.index("splicesite.site_model.model")
    assert [name for name, imported in graph.items() if "splicesite" in imported] == []


def test_a_circle_hidden_in_a_function_is_found(tmp_path):
    (package := tmp_path / "pack").mkdir()
    (package / "a.py").write_text("from pack import b")
    (package / "b.py").write_text("def f():\n    from pack.a import g")
    with pytest.raises(CycleError):
        TopologicalSorter(import_graph(package)).prepare()
