"""The stochastic growth rate λs by Tuljapurkar's small-noise approximation, and what it responds to.

    log λs ≈ log λ − τ² / (2 λ²) + θ / λ²

For drawn rates, λ is that of the mean rates and τ² = Σ S_i S_j ρ_ij σ_i σ_j, where S is λ's
sensitivity to a rate (Miller et al. 2011, Eq. 1). For whole years, λ is that of the mean matrix A,
and τ² is the variance of v A_t w, with v·w = 1. θ is 0 unless steps resemble the ones before them, because a
year lasts several steps or two states persist. With D_t = A_t − A and Q = A / λ − w v,

    θ = Σ_k E[v D_(t+k) Q^(k−1) (I − w v) D_t w],   k = 1, 2, …

With a step of a year or more, shares π and 1 − π, persistence ρ and a difference D between the states' mean
matrices, that is π (1 − π) ρ  v D (I − ρ A / λ)⁻¹ (I − w v) D w.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...model.scenario import Scenario
from ...numerics.eigen import dominant
from ..growth import growth
from ..perturbation import matrix_derivative, rate_effects, sensitivity_by_class, sensitivity_by_year
from .environments import Environment, table_moments
from .year_tables import column_sd, moved_rates
from .years import DrawnRates, WholeYears

_STEP = 1e-4  # in SDs, for the change in the sensitivities
_MOST_LAGS = 100_000  # steps


@dataclass(frozen=True)
class Approximation:
    """All but `lambda_` are None where λ has no derivative."""

    lambda_: float  # of the average year
    lambda_s: float | None = None
    variance: float | None = None  # τ²
    autocorrelation: float | None = None  # θ / λ²


@dataclass(frozen=True)
class YearlyEffect:
    """∂λs/∂x and (x/λs) ∂λs/∂x for a rate's mean, with every SD held, and for its SD."""

    mean: float
    sd: float
    mean_sensitivity: float
    mean_elasticity: float
    sd_sensitivity: float
    sd_elasticity: float


def approximate(environment: Environment, sample: bool = False) -> Approximation:
    """With `sample`, whole years are a sample of all years and τ² is multiplied by n / (n − 1), as in popbio."""
    if environment.scenario.definition.separate_years:
        return _of_separate_years(environment, sample)
    if isinstance(environment, WholeYears):
        return _of_whole_years(environment, sample)
    lambda_, slopes = _slopes(environment.scenario, environment.draws.names)
    covariance = environment.draws.covariance
    held = (_held_rates(environment.scenario, environment.draws.names) * covariance).sum()
    return _combined(lambda_, float(slopes @ covariance @ slopes), held * lambda_**2)


def yearly_effects(environment: Environment) -> dict[str, YearlyEffect]:
    """The derivatives of Eq. 1, which takes years as independent. Those to an SD are Eqs. 2 and 3:

        ∂ log λs / ∂σ_i = −S_i Σ_j S_j ρ_ij σ_j / λ²

    With a step shorter than a year, those of θ / λ² are added, for rates that hold all year.
    Empty for a set of matrices, a table with a switch or sites with separate years, and where λ has no derivative.
    """
    known = environment.scenario.definition.rates
    if environment.scenario.definition.separate_years:
        return {}
    if isinstance(environment, DrawnRates):
        centre, sds, correlation = environment.scenario, environment.draws.sds, environment.draws.correlation
    elif environment.rates and all(known[name].kind != "switch" for name in environment.rates):
        centre, sds, correlation = table_moments(environment.scenario, environment.rates, environment.chances)
    else:
        return {}
    usual = growth(centre.projection)
    slopes = {n: e.sensitivity for n, e in rate_effects(centre, usual).items() if e.sensitivity is not None}
    if not slopes or sds.keys() - slopes.keys():
        return {}
    lambda_, spread = usual.lambda_, np.array(list(sds.values()))
    varying = np.array([slopes[name] for name in sds])
    shared = correlation @ (varying * spread)
    variance = float(varying * spread @ shared)
    held, covariance = _held_rates(centre, list(sds)), correlation * np.outer(spread, spread)
    lambda_s = _combined(lambda_, variance, (held * covariance).sum() * lambda_**2).lambda_s or 0.0
    by_sds = (correlation * (held + held.T)) @ spread - varying * shared / lambda_**2
    to_sd = dict(zip(sds, by_sds, strict=True))
    bends = _half_variance_slopes(
        centre, list(slopes), dict(zip(sds, spread * shared, strict=True)), variance
    )
    effects = {}
    for (name, slope), bend in zip(slopes.items(), bends, strict=True):
        mean, sd, by_sd = centre.values[name], sds.get(name, 0.0), float(to_sd.get(name, 0.0))
        by_mean = float(slope / lambda_ * (1 + variance / lambda_**2) - bend / lambda_**2)
        by_mean += _held_slope(centre, list(sds), covariance, name) if held.any() else 0.0
        if math.isfinite(by_mean):
            effects[name] = YearlyEffect(
                mean, sd, lambda_s * by_mean, mean * by_mean + 0.0, lambda_s * by_sd + 0.0, sd * by_sd + 0.0
            )
    return effects


def loss_if_varying(elasticity: float, cv: float) -> float:
    """The share of λ that is lost if one rate alone varies, with an SD of `cv` times its mean."""
    return -math.expm1(-((elasticity * cv) ** 2) / 2)


def own_sds(scenario: Scenario) -> dict[str, float]:
    """The yearly SD that each rate has when none is entered: its table's, or else its own."""
    sds = {name: rate.yearly_sd or 0.0 for name, rate in scenario.definition.rates.items()}
    if table := scenario.definition.years:
        columns = moved_rates(replace(scenario, yearly_sds={}), table)
        sds |= {name: column_sd(values, table.chances) for name, values in columns.items()}
    return sds


def _half_variance_slopes(
    centre: Scenario, names: list[str], along: dict[str, float], variance: float
) -> Array:
    """∂(τ²/2)/∂μ is λ's Hessian times C S: the change in all sensitivities along that one direction."""
    if not variance > 0:
        return np.zeros(len(names))
    step = _STEP / math.sqrt(variance)  # no rate moves by more than `_STEP` of its SD
    for name, change in along.items():
        room = min(abs(end - centre.values[name]) for end in centre.definition.rates[name].bounds)
        step = min(step, room / abs(2 * change)) if change else step
    ahead, behind = (
        _slopes(centre.with_rates(**{n: centre.values[n] + by * x for n, x in along.items()}), names)[1]
        for by in (step, -step)
    )
    return (ahead - behind) / (2 * step)


def _held_rates(centre: Scenario, names: list[str]) -> Array:
    """M, such that θ / λ² = Σ M_ij cov(x_i, x_j) for rates that hold all year. 0 unless a year has several steps."""
    time_step = centre.model.file.time_step
    if time_step >= 1 or not names:
        return np.zeros((len(names), len(names)))
    matrix = centre.projection.matrix
    eigen = dominant(matrix)
    if eigen.right is None or eigen.left is None:
        return np.full((len(names), len(names)), math.nan)
    w, v = eigen.right, eigen.left / (eigen.left @ eigen.right)
    slopes = (matrix_derivative(centre, name) / eigen.value for name in names)
    pushes, gains = np.array([(slope @ w, v @ slope) for slope in slopes]).swapaxes(0, 1)
    return gains @ _echo(matrix / eigen.value, w, v, pushes.T, time_step, 0.0)


def _held_slope(centre: Scenario, names: list[str], covariance: Array, name: str) -> float:
    """∂(θ / λ²)/∂μ for one rate, by a difference that stays within its range."""
    mean, (low, high) = centre.values[name], centre.definition.rates[name].bounds
    step = 1e-5 * abs(mean) or 1e-8
    ends = max(mean - step, low), min(mean + step, high)
    try:
        behind, ahead = (_held_rates(centre.with_rates(**{name: end}), names) for end in ends)
    except InputError:  # the model allows no more of it, or no less
        return math.nan
    return float(((ahead - behind) * covariance).sum() / (ends[1] - ends[0]))


def _echo(scaled: Array, w: Array, v: Array, pushes: Array, time_step: float, persistence: float) -> Array:
    """Σ_k r_k Q^(k−1) (I − w v) `pushes`, where `scaled` is A / λ and r_k is the correlation of steps k apart.

    Those are ⌊k × time_step⌋ years apart, or one more, and years that are n apart have a correlation of ρ^n.
    """
    left = pushes - np.multiply.outer(w, v @ pushes)
    if time_step >= 1:
        return persistence * np.linalg.solve(np.eye(len(w)) - persistence * scaled, left)
    total, least = np.zeros(left.shape), 1e-12 * np.abs(left).max()
    for lag in range(1, _MOST_LAGS):
        whole, part = divmod(lag * time_step, 1)
        if abs(persistence) ** whole * np.abs(left).max() <= least:
            break
        total += persistence**whole * (1 - part + part * persistence) * left
        left = scaled @ left - np.multiply.outer(w, v @ left)
    return total


def _slopes(scenario: Scenario, names: list[str]) -> tuple[float, Array]:
    """λ, and its sensitivity to each rate; NaN where it has none."""
    usual = growth(scenario.projection)
    by_class = (sensitivity_by_class(scenario, usual, name) for name in names)
    return usual.lambda_, np.array([math.nan if slope is None else slope.sum() for slope in by_class])


def _combined(lambda_: float, variance: float, theta: float) -> Approximation:
    if lambda_ == 0:
        return Approximation(0.0, 0.0)
    variance, term = max(float(variance), 0.0), float(theta) / lambda_ / lambda_
    exponent = term - variance / lambda_ / lambda_ / 2
    if not exponent < 100:
        return Approximation(lambda_)
    return Approximation(lambda_, lambda_ * math.exp(exponent), variance, term)


def _of_whole_years(environment: WholeYears, sample: bool) -> Approximation:
    matrices, chances = environment.matrices, environment.chances
    mean = np.tensordot(chances, matrices, 1)
    eigen = dominant(mean)
    if eigen.right is None or eigen.left is None:
        return _combined(eigen.value, math.nan, 0.0)
    lambda_, w, v = eigen.value, eigen.right, eigen.left / (eigen.left @ eigen.right)
    variance = float(chances @ (matrices @ w @ v - lambda_) ** 2)
    theta, rho, time_step = 0.0, environment.persistence, environment.scenario.model.file.time_step
    echo = partial(_echo, mean / lambda_, w, v, time_step=time_step)
    if time_step < 1:
        pushes, gains = matrices @ w - lambda_ * w, v @ matrices - lambda_ * v
        theta = np.einsum("y,yi,iy->", chances, gains, echo(pushes.T, persistence=0.0))
    if rho:
        second = chances * environment.second_state
        share = second.sum()
        gap = np.tensordot(second / share - (chances - second) / (1 - share), matrices, 1)
        between_years = echo(gap @ w, persistence=rho) - echo(gap @ w, persistence=0.0)
        theta += share * (1 - share) * (v @ gap @ between_years)
    scale = len(chances) / (len(chances) - 1) if sample else 1
    return _combined(lambda_, variance * scale, theta * scale)


def _of_separate_years(environment: Environment, sample: bool) -> Approximation:
    """The sites' terms of τ² add up. There is none for years that persist, or that hold for several steps."""
    scenario = environment.scenario
    if isinstance(environment, WholeYears):
        mean = np.tensordot(environment.chances, environment.matrices, 1)
        usual = growth(replace(scenario.projection, survival=mean, fertility=0 * mean))
    else:
        usual = growth(scenario.projection)
    if usual.sensitivity is None or environment.persistence or scenario.model.file.time_step < 1:
        return Approximation(usual.lambda_)
    if isinstance(environment, DrawnRates):
        slopes = np.array([sensitivity_by_year(scenario, usual, name) for name in environment.draws.names])
        return _combined(usual.lambda_, float((slopes * (environment.draws.covariance @ slopes)).sum()), 0.0)
    effects = scenario.axis.by_site(((environment.matrices - mean) * usual.sensitivity).sum(axis=1), 1).sum(
        axis=2
    )
    count = len(environment.chances)
    variance = float((environment.chances @ effects**2).sum()) * (count / (count - 1) if sample else 1)
    return _combined(usual.lambda_, variance, 0.0)
