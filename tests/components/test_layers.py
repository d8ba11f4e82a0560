"""The page's imports run one way, and each view keeps to itself."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[2]
LAYERS = [
    "links",
    "glossary",
    "drawing",
    "server",
    "plans",
    "page",
    "pins",
    "lessons",
    "report",
    "views",
    "frame",
]


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def nodes(path):
    return ast.walk(ast.parse(path.read_text("utf-8")))


MODULES = {name_of(path): path for path in (ROOT / "components").rglob("*.py")}


def imported_by(path):
    """The page's modules that this one imports, at its top or inside a function."""
    for node in nodes(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name(
                "." * node.level + (node.module or ""), name_of(path.with_name("__init__.py"))
            )
            yield from (name if (name := f"{base}.{a.name}") in MODULES else base for a in node.names)


IMPORTS = {name: MODULES.keys() & imported_by(path) for name, path in MODULES.items()}
PAIRS = [(name, other) for name, others in IMPORTS.items() for other in others]


def view_of(name):
    """The module or folder of `views` that holds this module, if any does."""
    parts = name.split(".")
    return parts[2] if len(parts) > 2 and parts[1] == "views" else None


def reached_from(name):
    return IMPORTS[name].union(*map(reached_from, IMPORTS[name]))


def test_a_layer_imports_only_those_before_it():
    assert {name.split(".")[1] for name in MODULES if "." in name} == set(LAYERS)
    for name, other in PAIRS:
        assert LAYERS.index(other.split(".")[1]) <= LAYERS.index(name.split(".")[1]), (name, other)


def test_imports_make_no_circle():
    assert set(TopologicalSorter(IMPORTS).static_order()) == set(MODULES)


def test_only_a_view_imports_its_own_parts():
    for name, other in PAIRS:
        allowed = {None, view_of(name), "shared"} if view_of(name) else {None}
        assert view_of(other) in allowed, (name, other)
        assert not (view_of(name) and other == "components.views"), name


def test_what_is_shared_serves_several_views():
    for shared in (name for name in MODULES if name.startswith("components.views.shared.")):
        users = {view_of(name) for name in MODULES if shared in reached_from(name)} - {"shared"}
        assert len(users) > 1, shared


def test_no_class_of_the_page_shares_its_name():
    def classes(folder):
        paths = (ROOT / folder).rglob("*.py")
        return Counter(node.name for path in paths for node in nodes(path) if isinstance(node, ast.ClassDef))

    page, engine = classes("components"), classes("demography")
    assert [name for name in page if page[name] + engine[name] > 1] == []
