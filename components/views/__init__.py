"""The views. Each module here that defines `VIEW` is on the page."""

import importlib
import pkgutil
from typing import get_args

from demography import Scenario

from ..page import Group, View

_modules = [importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)]
_views: list[View] = [module.VIEW for module in _modules if hasattr(module, "VIEW")]

VIEWS = {view.name: view for view in sorted(_views, key=lambda v: (get_args(Group).index(v.group), v.order))}


def available(scenario: Scenario) -> list[View]:
    return [view for view in VIEWS.values() if view.applies(scenario)]
