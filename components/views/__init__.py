"""The views. Each module here that defines `VIEW` is on the page."""

import importlib
import pkgutil

from demography import Scenario

from ..page import PLACES, View

_modules = [importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)]
_views: list[View] = [module.VIEW for module in _modules if hasattr(module, "VIEW")]

VIEWS = {view.name: view for view in sorted(_views, key=lambda v: (PLACES.index(v.place), v.order))}


def available(scenario: Scenario) -> list[View]:
    return [view for view in VIEWS.values() if view.applies(scenario)]
