"""Regressions on size: survival (binomial, logit link), next size (gaussian) and litter (Poisson, log link).

Sizes are standardised for the fit, and the coefficients turned back to the sizes' own unit.
"""

import math
import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...arrays import Array
from ...errors import InputError, require
from ..curves import CurveFit, Kind
from .random_intercept import MarginalLikelihood, RegressionFit

_FEW_STUDIES = 8
_UNSETTLED = "The fit did not settle. Check the columns, or fit a simpler curve."


def check_enough(sizes: Array, terms: int) -> None:
    if len(sizes) < terms + 3:
        raise InputError(f"Too few complete rows: there are {len(sizes)}, and this fit needs {terms + 3}.")
    if len(np.unique(sizes)) < terms:
        raise InputError(
            f"This fit needs animals of at least {terms} different sizes. Check the size column."
        )


def fit_regression(
    kind: Kind, sizes: Array, outcome: Array, quadratic: bool = False, studies: Sequence[str] | None = None
) -> CurveFit:
    """With `studies`, a name for each row, each study has its own random intercept."""
    require(kind, ("survival", "growth", "litter"), "regression", "Regression on size")
    terms = 3 if quadratic else 2
    check_enough(sizes, terms)
    _check_outcome(kind, sizes, outcome, terms)
    centre, scale = sizes.mean(), sizes.std()
    design = np.vander((sizes - centre) / scale, terms, increasing=True)
    shift = np.array([[1, -centre, centre**2], [0, 1, -2 * centre], [0, 0, 1]])
    back = (shift / scale ** np.arange(3))[:terms, :terms]
    freedom = len(sizes) - terms if kind == "growth" else None
    cautions = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # convergence is checked here, and reported in words
        found, dispersion = _plain(kind, design, outcome)
        if studies is not None:
            study = _numbered(studies)
            freedom = int(study.max())
            found = (
                _mixed_gaussian(design, outcome, study, found.sd or 1.0)
                if kind == "growth"
                else MarginalLikelihood(design, outcome, study, kind == "survival").fit(found.coefficients)
            )
            if freedom + 1 < _FEW_STUDIES:
                cautions.append(
                    f"With only {freedom + 1} studies their spread is poorly known, and the SEs may be too small."
                )
    if kind == "litter" and studies is None and dispersion > 1.5:
        cautions.append(
            f"Litters vary {dispersion:.1f} times as much as a Poisson count, so the SEs are about "
            f"{math.sqrt(dispersion):.1f} times too small."
        )
    if kind == "survival" and (rarer := min(outcome.sum(), (1 - outcome).sum())) < 5 * terms:
        cautions.append(f"The rarer fate has only {rarer:.0f} animals, so the curve and its band are rough.")
    return CurveFit(
        kind,
        back @ found.coefficients,
        back @ found.covariance @ back.T,
        len(sizes),
        found.log_likelihood,
        freedom,
        found.sd,
        None if studies is None else found.study_sd,
        tuple(cautions),
    )


def _check_outcome(kind: Kind, sizes: Array, outcome: Array, terms: int) -> None:
    if kind == "growth":
        if np.array_equal(sizes, outcome) or np.ptp(outcome) == 0:
            raise InputError(
                "Next size is constant, or the same as size now, in every row. Check the columns."
            )
        return
    if kind == "litter":
        if np.any((outcome < 0) | (outcome % 1 != 0)):
            raise InputError("A litter is a whole number, 0 or more.")
        if len(np.unique(sizes[outcome > 0])) < terms:
            raise InputError(f"Young must be counted for mothers of at least {terms} different sizes.")
        return
    if not np.isin(outcome, (0, 1)).all():
        raise InputError("Survival is 1 for an animal that lived and 0 for one that died.")
    if np.ptp(outcome) == 0:
        raise InputError(f"Every animal {'lived' if outcome[0] else 'died'}, so no curve can be estimated.")
    lived, died = sizes[outcome == 1], sizes[outcome == 0]
    for one, other in ((lived, died), (died, lived)):
        between = (other > one.min()) & (other < one.max())
        if one.max() <= other.min() or (terms == 3 and not between.any()):
            raise InputError(
                "Size separates the survivors from the dead completely, so the curve would be a step and its "
                f"slope infinite. Add animals whose sizes overlap{', or fit a linear curve' * (terms == 3)}."
            )


def _numbered(studies: Sequence[str]) -> NDArray[np.intp]:
    names, study = np.unique(studies, return_inverse=True)
    if not 3 <= len(names) <= len(study) / 2:
        raise InputError(
            f"The study column has {len(names)} different values in {len(study)} rows. A random intercept needs "
            "3 studies or more, with several rows each. Choose another column, or none."
        )
    return study


def _plain(kind: Kind, design: Array, outcome: Array) -> tuple[RegressionFit, float]:
    """The fit without studies, and Pearson's χ² for each degree of freedom."""
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM

    family = {"survival": families.Binomial, "growth": families.Gaussian, "litter": families.Poisson}[kind]
    try:
        found = GLM(outcome, design, family()).fit(tol=1e-10)
    except ValueError:
        raise InputError(_UNSETTLED) from None
    if not (found.converged and np.isfinite(found.bse).all()):
        raise InputError(_UNSETTLED)
    sd = math.sqrt(found.scale) if kind == "growth" else None
    plain = RegressionFit(found.params, found.cov_params(), 0.0, float(found.llf), sd)
    return plain, found.pearson_chi2 / found.df_resid


def _mixed_gaussian(design: Array, outcome: Array, study: NDArray[np.intp], unit: float) -> RegressionFit:
    """By REML. The covariance is that of generalised least squares, which holds at a study SD of 0 too."""
    from statsmodels.regression.mixed_linear_model import MixedLM

    try:
        found = MixedLM(outcome / unit, design, study).fit(method="powell", xtol=1e-6, ftol=1e-10)
    except ValueError:
        raise InputError(_UNSETTLED) from None
    within, among = found.scale * unit**2, float(found.cov_re[0, 0]) * unit**2
    if not (found.converged and within > 0):
        raise InputError(_UNSETTLED)
    totals = np.array([np.bincount(study, column) for column in design.T])
    shrunk = totals * among / (within + among * totals[0])
    covariance = within * np.linalg.inv(design.T @ design - shrunk @ totals.T)
    return RegressionFit(found.fe_params * unit, covariance, math.sqrt(among), None, math.sqrt(within))
