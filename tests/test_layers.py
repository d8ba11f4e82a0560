"""The engine stands alone, and its imports run one way."""

import ast
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import demography

ENGINE = Path(demography.__file__).parent
WEB_LAYER = {"dash", "plotly", "flask", "flask_caching", "components", "app"}
LAYERS = ["numerics", "model", "analysis", "management", "files", "estimation", "claims", "wording", "cli"]
TREES = {
    ".".join(path.relative_to(ENGINE.parent).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for path in ENGINE.rglob("*.py")
}


def imported(module):
    """Every module that this one imports, within functions too."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            for alias in node.names:
                tried = [f"{base}.{alias.name}", f"{base}.{alias.name}.__init__", f"{base}.__init__"]
                yield next((name for name in tried if name in TREES), base)


def layer(module):
    name = module.split(".")[1]
    return len(LAYERS) if name in ("__init__", "__main__") else LAYERS.index(name) if name in LAYERS else -1


def test_the_engine_never_imports_the_web_layer():
    for module in TREES:
        assert not WEB_LAYER & {name.partition(".")[0] for name in imported(module)}, module


def test_each_layer_imports_only_those_before_it():
    pairs = [(module, name) for module in TREES for name in imported(module) if name in TREES]
    assert len(pairs) > 500
    assert [(module, name) for module, name in pairs if layer(name) > layer(module)] == []


def test_no_imports_form_a_circle():
    graph = {module: set(imported(module)) & TREES.keys() - {module} for module in TREES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(TREES)


def test_each_class_name_is_used_once():
    page = [ast.parse(path.read_text("utf-8")) for path in (ENGINE.parent / "components").rglob("*.py")]
    nodes = [node for tree in [*TREES.values(), *page] for node in tree.body]
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_analyzing_a_matrix_loads_no_heavy_library():
    script = "import sys; from demography.cli import main; main(['analyze', 'indigo']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.split()
    heavy = {b"pandas", b"dash", b"openpyxl", b"scipy.linalg", b"scipy.sparse", b"scipy.special"}
    assert b"demography.analysis.summary" in loaded
    assert not heavy & set(loaded)
