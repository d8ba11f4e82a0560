"""Vital Rates' engine: matrix and integral projection models, as data.

    from demography import Scenario, analyze, load_model

    scenario = Scenario(load_model("my-species.toml"), rates={"adult_survival": 0.8})
    analyze(scenario).lambda_

The names in `__all__` are the public API; `docs/python.md` describes them.
"""

from .analysis.comparison import compare
from .analysis.summary import analyze
from .analysis.uncertainty.intervals import bootstrap_interval
from .errors import InputError
from .files.export import model_text
from .files.loading import load_model
from .files.model_files import read_model
from .files.saved_scenarios import read_scenario
from .files.settings import opening_scenario
from .files.studies import studies
from .frames import rate_table
from .management.removal import removal_curve
from .management.targets import solve_rate
from .model.model import Model
from .model.scenario import Scenario
from .version import __version__

__all__ = [
    "InputError",
    "Model",
    "Scenario",
    "__version__",
    "analyze",
    "bootstrap_interval",
    "compare",
    "load_model",
    "model_text",
    "opening_scenario",
    "rate_table",
    "read_model",
    "read_scenario",
    "removal_curve",
    "solve_rate",
    "studies",
]
