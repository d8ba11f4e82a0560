"""The engine stands alone."""

import ast
from pathlib import Path

import demography

WEB_LAYER = {"dash", "plotly", "flask", "flask_caching", "components", "app"}


def engine_nodes():
    for path in Path(demography.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            yield path, node


def test_the_engine_never_imports_the_web_layer():
    for path, node in engine_nodes():
        if isinstance(node, ast.Import):
            assert not WEB_LAYER & {alias.name.partition(".")[0] for alias in node.names}, path
        elif isinstance(node, ast.ImportFrom) and not node.level:
            assert node.module.partition(".")[0] not in WEB_LAYER, path


def test_every_public_name_exists_and_is_documented():
    page = (Path(__file__).parents[1] / "docs" / "python.md").read_text("utf-8")
    for name in demography.__all__:
        assert hasattr(demography, name)
        assert f"`{name}" in page
