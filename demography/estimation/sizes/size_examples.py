"""Simulated tables of sizes and of catches, as CSV under a title that says so."""

from functools import lru_cache

import numpy as np

from ...analysis.summary import analyze
from ...errors import InputError
from ...files.studies import studies
from ...model.model import Model
from ...model.scenario import Scenario
from ..depletion import catchability_rate
from .curve_rates import likely_curve

_ANIMALS = 500
_PERIODS = 10


def size_study() -> Model:
    """The first built-in study that follows size."""
    return next(model for model in studies().values() if model.population().mesh)


def _title(scenario: Scenario, truth: str = "") -> str:
    name = " ".join("".join(c if c.isalnum() or c in "()-" else " " for c in scenario.model.name).split())
    return f"Simulated from the model {name}{truth}\n\n"


@lru_cache(maxsize=4)
def example_sizes(model: Model, population: str = "") -> str:
    """Animals followed for one step, from this model if it has a litter by size, or else from a built-in one."""
    try:
        return _sizes(Scenario(model, population))
    except InputError:
        return _sizes(Scenario(size_study()))


def _sizes(scenario: Scenario) -> str:
    definition, mesh = scenario.definition, scenario.axis.lone_mesh
    name = likely_curve(definition, "litter")
    if not (mesh and name) or (stable := analyze(scenario).stable_structure) is None:
        raise InputError("This model gives no example.")
    random, survival = np.random.default_rng(1), scenario.projection.survival
    litters = np.broadcast_to(scenario.evaluator(definition.steps.formulas[name]), mesh.cells)
    weights = np.sqrt(np.maximum(stable, 0))  # a field crew seeks out the rarer sizes
    lines = ["size,survived,next size,years between,litter"]
    for cell in random.choice(mesh.cells, _ANIMALS, p=weights / weights.sum()):
        chance = survival[:, cell].sum()
        lived = random.random() < chance
        later = f"{random.choice(mesh.sizes, p=survival[:, cell] / chance):.4g}" if lived else ""
        litter = random.poisson(min(litters[cell], 1e6)) if litters[cell] > 0 else ""
        lines.append(f"{mesh.sizes[cell]:.4g},{lived:d},{later},{scenario.model.file.time_step:g},{litter}")
    return _title(scenario) + "\n".join(lines)


def example_catches(scenario: Scenario, method: str = "") -> str:
    """Removals at this method's catchability, or at a built-in study's where it has none."""
    rate = catchability_rate(scenario, method) if method else None
    if not (rate and 1e-9 < scenario.values[rate] < 1e6):
        scenario = Scenario(size_study())
        return example_catches(scenario, next(iter(scenario.definition.methods)))
    random, left, q = np.random.default_rng(1), _ANIMALS, scenario.values[rate]
    lines, effort = ["period,catch,effort"], float(f"{0.15 / q:.2g}")
    for period in range(1, _PERIODS + 1):
        catch = random.binomial(left, -np.expm1(-q * effort))
        left -= catch
        lines.append(f"{period},{catch},{effort:g}")
    return _title(scenario, f" with {_ANIMALS} animals and q = {q:.3g}") + "\n".join(lines)
