"""Binomial and Poisson regressions with a normal random intercept, by marginal likelihood.

The linear predictor of a row in study g is x·β + σ v_g, with v_g standard normal. Each v_g is integrated
out by Gauss–Hermite quadrature, centred on its mode and scaled by the curvature there.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit, gammaln, logsumexp, roots_hermitenorm

from ...arrays import Array
from ...errors import InputError

_NODES, _WEIGHTS = roots_hermitenorm(15)
_LOG_WEIGHTS = np.log(_WEIGHTS / np.sqrt(2 * np.pi)) + _NODES**2 / 2


@dataclass(frozen=True, eq=False)
class RegressionFit:
    coefficients: Array
    covariance: Array
    study_sd: float
    log_likelihood: float | None
    sd: float | None = None


@dataclass(frozen=True, eq=False)
class MarginalLikelihood:
    design: Array
    outcome: Array
    study: NDArray[np.intp]  # 0, 1, … for each row
    binomial: bool

    def log_likelihood(self, parameters: Array) -> float:
        """At β followed by σ, whose sign does not matter."""
        fixed, sd = self.design @ parameters[:-1], parameters[-1]
        mode = np.zeros(self.study.max() + 1)
        for _ in range(100):
            linear = fixed + sd * mode[self.study]
            mean = expit(linear) if self.binomial else np.exp(np.minimum(linear, 200))
            curvature = 1 + sd**2 * self._totals(mean * (1 - mean) if self.binomial else mean)
            step = (sd * self._totals(self.outcome - mean) - mode) / curvature
            mode += step / np.maximum(1, np.abs(sd * step))
            if np.abs(step).max() < 1e-9:
                break
        points = mode + _NODES[:, None] / np.sqrt(curvature)
        terms = np.array([self._given(fixed + sd * v[self.study]) - v**2 / 2 for v in points])
        return float(np.sum(logsumexp(terms + _LOG_WEIGHTS[:, None], axis=0) - np.log(curvature) / 2))

    def fit(self, start: Array) -> RegressionFit:
        from statsmodels.tools.numdiff import approx_hess

        rows = len(self.outcome)
        found = minimize(lambda p: -self.log_likelihood(p) / rows, [*start, 0.5], options={"gtol": 1e-6})
        information = -approx_hess(found.x, self.log_likelihood, epsilon=1e-3)
        sd = abs(float(found.x[-1]))
        if sd < 1e-3:  # at σ = 0 the likelihood says nothing of how β moves with σ
            sd, information = 0.0, information[:-1, :-1]
        if not np.abs(found.jac).max() < 1e-3 or sd > 10 or not np.linalg.eigvalsh(information)[0] > 0:
            raise InputError(
                "The fit with a random intercept did not settle. Some studies may have only one outcome: "
                "pool the small ones, or fit without the study column."
            )
        size, constant = len(start), 0 if self.binomial else gammaln(self.outcome + 1).sum()
        covariance = np.linalg.inv(information)[:size, :size]
        return RegressionFit(found.x[:-1], covariance, sd, float(-found.fun * rows - constant))

    def _totals(self, values: Array) -> Array:
        return np.bincount(self.study, values).astype(float)

    def _given(self, linear: Array) -> Array:
        cumulant = np.logaddexp(0, linear) if self.binomial else np.exp(np.minimum(linear, 200))
        return self._totals(self.outcome * linear - cumulant)
