"""Finding the dashboard's modules, for the commands that need them."""

import importlib
import sys
from pathlib import Path
from types import ModuleType

_PACKAGE = Path(__file__).parents[1]


def dashboard_module(name: str) -> ModuleType:
    """A wheel holds the dashboard inside the package; a checkout holds it beside the package."""
    packaged = _PACKAGE / "_dashboard"
    sys.path.insert(0, str(packaged if packaged.is_dir() else _PACKAGE.parent))
    return importlib.import_module(name)
