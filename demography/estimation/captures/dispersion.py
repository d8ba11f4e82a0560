"""Bootstrap ĉ: a fit's deviance, over the mean deviance of data simulated from that fit.

Each run releases the same animals at their first captures, and fits the same model again. The deviance is
measured from the saturated model, in which what happens next may depend on the whole history so far.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import xlogy

from ... import limits
from ...errors import InputError, whole_number
from ...progress import Progress, quiet
from ...results import Frame, Result, frame
from ..records.histories import FIRST_AGE, NOT_SAMPLED, Histories
from ..records.reading import histories_of
from .effects import AGE_TRENDS, scope_of
from .fitting import fit
from .missed import as_fitted
from .prediction import probabilities
from .results import TRAP, CaptureFit, Probabilities

FEWEST_RUNS, MOST_RUNS = 20, 2_000
_MOST_ANIMALS = 500_000


@dataclass(frozen=True)
class Overdispersion(Result):
    model: str
    deviance: float
    mean_deviance: float  # of the runs
    p: float  # the chance of a deviance this large, if the model is true
    runs: int  # those that converged
    failed: int
    seed: int

    _shown = ("model", "c_hat", "p", "runs")

    @property
    def summary(self) -> Frame:
        keys = ("c_hat", "deviance", "mean_deviance", "p", "runs", "failed")
        return frame("model", [self.model], {key: getattr(self, key) for key in keys})

    @property
    def c_hat(self) -> float:
        return self.deviance / self.mean_deviance


def bootstrap_obstacle(fitted: CaptureFit) -> str:
    """Why this fit cannot be bootstrapped, if it cannot."""
    if fitted.specification.kind == "known-fate":
        return "Known fates have no test of fit: a model by time already fits them exactly."
    if fitted.specification.kind == "pradel":
        return "A Pradel model takes its ĉ from the Cormack–Jolly–Seber model of the same data."
    if not fitted.converged:
        return f"{fitted.name} did not converge. Bootstrap a model that did."
    if TRAP in fitted.effects_in("p"):
        return f"{fitted.name} has a trap response, which is not simulated. Bootstrap a model without one."
    used = {name for column in fitted.solution.columns for name in column.numbers}
    if own := sorted(used & fitted.scope.covariates.keys() - set(AGE_TRENDS)):
        return (
            f"{fitted.name} depends on each animal's {own[0]}, so its deviance says nothing of its fit. "
            "Bootstrap the most general model without individual covariates."
        )
    return ""


def bootstrap_c_hat(
    data: Any, fitted: CaptureFit, runs: int = 100, seed: int = 1, progress: Progress = quiet
) -> Overdispersion:
    """The overdispersion ĉ of a Cormack–Jolly–Seber or multistate model, by parametric bootstrap.

    Args:
        data: What `read_captures` gave, or a path or a DataFrame that it reads without answers.
        fitted: The most general model of those data that has no individual covariates.
        runs: How many data sets to simulate and fit, from 20 to 2,000.
        seed: Makes the draws repeatable.
        progress: Called with the share of the work that is done.
    """
    runs = whole_number(runs, "Bootstrap runs", FEWEST_RUNS, MOST_RUNS)
    histories = as_fitted(histories_of(data, fitted.specification.kind), fitted.specification)
    limits.at_most(histories.animals, _MOST_ANIMALS, "animals", "Bootstrap")
    if reason := bootstrap_obstacle(fitted):
        raise InputError(reason)
    if scope_of(histories).intervals != fitted.scope.intervals:
        raise InputError(
            f"{fitted.name} was fitted to other occasions. Read the data as they were read for it."
        )
    if fitted.specification.kind == "cjs":
        histories = replace(histories, codes=np.minimum(histories.codes, 1))
    rates, random = probabilities(histories, fitted), np.random.default_rng(seed)
    deviances = []
    for run in range(runs):
        progress(run / runs)
        copy = simulated(histories, rates, random)
        try:
            again = fit(copy, fitted.specification)
        except InputError:  # such as no recaptures
            continue
        deviances += [deviance(copy, again)] * again.converged
    if len(deviances) < runs / 2 or np.mean(deviances) < 1e-3:
        raise InputError(f"{fitted.name} is too general for these data to give a ĉ. Try a simpler model.")
    observed, kept = deviance(histories, fitted), len(deviances)
    p = (1 + sum(each >= observed for each in deviances)) / (1 + kept)
    return Overdispersion(fitted.name, observed, float(np.mean(deviances)), p, kept, runs - kept, seed)


def deviance(histories: Histories, fitted: CaptureFit) -> float:
    """Animals are alike if they share their missed occasions and the factors and ages that the model uses."""
    codes, counts = histories.codes, histories.counts
    first = (codes > 0).argmax(axis=1)
    last = codes.shape[1] - 1 - (codes > 0)[:, ::-1].argmax(axis=1)
    end = np.where(histories.lost, last, codes.shape[1])
    used = {name for column in fitted.solution.columns for name in (*column.levels, *column.numbers)}
    used |= {name for fixed in fitted.specification.fixed for name in fixed.levels}
    kinds = np.unique(codes == NOT_SAMPLED, axis=0, return_inverse=True)[1].ravel()
    traits: list[ArrayLike] = [values for name, values in histories.factors.items() if name in used]
    if FIRST_AGE in histories.covariates and used & {"true_age", "true_age_trend", "young"}:
        traits.append(histories.covariates[FIRST_AGE])
    for trait in traits:
        kinds = _split(kinds, np.unique(trait, return_inverse=True)[1])
    saturated = 0.0
    for occasion in range(codes.shape[1]):
        followed = counts * ((first < occasion) & (occasion <= end))
        before, kinds = kinds, _split(kinds, codes[:, occasion].astype(np.int64) + 1)
        saturated += _entropy(np.bincount(kinds, followed)) - _entropy(np.bincount(before, followed))
    return fitted.neg2loglik + 2 * saturated


def _split(kinds: NDArray[np.intp], by: NDArray[np.intp]) -> NDArray[np.intp]:
    return np.unique(kinds * (by.max() + 1) + by, return_inverse=True)[1]


def _entropy(counts: ArrayLike) -> float:
    return float(xlogy(counts, counts).sum())


def simulated(histories: Histories, rates: Probabilities, random: np.random.Generator) -> Histories:
    """The same animals with new fates. A recapture is lost as often as in the data, on that occasion."""
    observed = histories.codes
    rows = np.repeat(np.arange(len(observed)), histories.counts)
    seen = observed > 0
    firsts, lasts = seen.argmax(axis=1), seen.shape[1] - 1 - seen[:, ::-1].argmax(axis=1)
    first, lost = firsts[rows], (histories.lost & (firsts == lasts))[rows]
    state = observed[rows, first].astype(np.intp) - 1
    codes = np.minimum(observed, 0)[rows]
    codes[np.arange(len(rows)), first] = state + 1
    alive = ~lost
    for occasion in range(1, observed.shape[1]):
        recaptured = histories.counts * (seen[:, occasion] & (firsts < occasion))
        loss = recaptured[histories.lost & (lasts == occasion)].sum() / max(recaptured.sum(), 1)
        who = np.flatnonzero(alive & (first < occasion))
        row, draws = rows[who], random.random((4, len(who)))
        alive[who] = draws[0] < rates.survival[row, occasion - 1, state[who]]
        ends = rates.moves[row, occasion - 1, state[who]].cumsum(axis=1)[:, :-1]
        state[who] = (draws[1][:, None] >= ends).sum(axis=1)
        caught = alive[who] & (draws[2] < rates.capture[row, occasion, state[who]])
        codes[who[caught], occasion] = state[who[caught]] + 1
        removed = who[caught & (draws[3] < loss)]
        lost[removed], alive[removed] = True, False
    return histories.take(rows, codes=codes, counts=np.ones(len(rows), np.int64), lost=lost, lines=None)
