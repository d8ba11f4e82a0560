"""Vital Rates' engine: matrix and integral projection models, as data.

    from demography import Scenario, analyze, load_model

    scenario = Scenario(load_model("my-species.toml"), rates={"adult_survival": 0.8})
    analyze(scenario).lambda_

The names in `__all__` are the public API; `docs/python.md` describes them.
"""

from .analysis.summary import analyze
from .errors import InputError
from .files.models import load_model, read_model, read_scenario, studies
from .management.removal import removal_curve
from .model.model import Model
from .model.scenario import Scenario
from .version import __version__

__all__ = [
    "InputError",
    "Model",
    "Scenario",
    "__version__",
    "analyze",
    "load_model",
    "read_model",
    "read_scenario",
    "removal_curve",
    "studies",
]
