"""The parametric bootstrap: its speed against a loop of dense solves, and an IPM's memory.

The bootstrap draws its rates and builds its matrices. The dense solver is handed finished ones.
"""

import subprocess
import sys
from collections.abc import Iterable

import numpy as np
import scipy.linalg

from demography import Scenario, load_model
from demography.analysis.uncertainty.bootstrap import scores_for, stack_at
from demography.analysis.uncertainty.draws import estimates
from demography.analysis.uncertainty.intervals import bootstrap_interval, quick_interval

from .harness import Result, agreement, best_times, speed_up

_DRAWS = 10_000
_SES = {"yearly_survival": 0.05, "litter_size": 1.5, "growth_rate": 1e-4}
# In a process of its own, since a peak cannot be reset.
_PEAK = f"""
from demography import Scenario, load_model
from demography.analysis.uncertainty.effects import effect_intervals
from demography.analysis.uncertainty.intervals import bootstrap_interval
scenario = Scenario(load_model("watersnake"), ses={_SES})
bootstrap_interval(scenario, {_DRAWS})
effect_intervals(scenario, {list(_SES)})
from benchmarks.harness import peak_megabytes
print(peak_megabytes())
"""


def run() -> Iterable[Result]:
    viper = Scenario(load_model("viper"))
    joint = estimates(viper)
    stack = stack_at(viper, joint, scores_for(joint, _DRAWS, 1)).matrices()
    matrices = [matrix.copy() for matrix in np.moveaxis(stack, -1, 0)]

    def one_by_one() -> list[float]:
        return [np.abs(scipy.linalg.eigvals(matrix)).max() for matrix in matrices]

    ours, dense = best_times(lambda: bootstrap_interval(viper, _DRAWS), one_by_one, rounds=5, turn=0.2)
    yield speed_up(f"Bootstrap of the viper, {_DRAWS:,} draws", ours, dense, 10)
    found = bootstrap_interval(viper, _DRAWS)
    assert found
    yield agreement(np.abs(found.lambdas - one_by_one()).max())

    watersnake = load_model("watersnake")
    (quick,) = best_times(lambda: quick_interval(Scenario(watersnake, ses=_SES)))
    yield Result("Quick interval of the IPM, 3 SEs", quick * 1e3, 40, " ms", at_most=True)
    if sys.platform == "linux":
        printed = subprocess.run([sys.executable, "-c", _PEAK], capture_output=True, check=True).stdout
        peak = float(printed)
        yield Result(f"Peak memory of the IPM's bootstrap, {_DRAWS:,} draws", peak, 300, " MB", at_most=True)
