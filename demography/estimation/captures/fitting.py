"""Fitting a capture model by maximum likelihood, with program MARK's conventions.

−2lnL has no multinomial constant. K counts what can be estimated, including estimates on a
boundary. AICc = −2lnL + 2K + 2K(K + 1) / (n − K − 1).
"""

import math
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.linalg import block_diag

from ... import limits
from ...arrays import Array
from ...errors import InputError, in_range, require
from ...progress import Progress, quiet
from ..records.histories import DIED, FIRST_AGE, SURVIVED, Histories, Unusable
from .effects import Effects, scope_of
from .likelihood import Likelihood, pool
from .listing import listed
from .maximum import MULTISTATE_STARTS, Maximum, maximize, start_for
from .missed import as_fitted
from .recursions import TINY
from .results import KINDS, CaptureFit, Coefficient, Solution, Specification


def fit(histories: Histories, specification: Specification, progress: Progress = quiet) -> CaptureFit:
    histories = as_fitted(histories, specification)
    _check(histories, specification)
    likelihood = Likelihood(histories, specification)
    _check_possible(histories, specification, likelihood)
    with np.errstate(over="ignore", invalid="ignore"):  # a line search may overshoot, and then steps back
        top = maximize(likelihood, progress)
    if not math.isfinite(top.value):
        raise InputError(
            f"{specification.name} could not be fitted to {histories.source}. Try fewer effects."
        )
    k, n, deviance = top.rank, _sample_size(histories, specification), 2 * top.value + 0.0
    aicc = deviance + 2 * k + 2 * k * (k + 1) / (n - k - 1) if n > k + 1 else None
    solution, coefficients = _solution(likelihood, top)
    bare = CaptureFit(
        specification, deviance, k, n, aicc, (), np.zeros((0, 0)), coefficients, top.converged, (),
        likelihood.scope, solution,
    )  # fmt: skip
    estimates, covariance, notes = listed(bare)
    whole = replace(bare, estimates=estimates, covariance=covariance)
    progress(1.0)
    return replace(whole, warnings=(*_fit_warnings(whole, top), *_design_warnings(histories, whole), *notes))


def seconds_for(histories: Histories, specification: Specification) -> float:
    """A rough time for `fit`."""
    histories = as_fitted(histories, specification)
    _check(histories, specification)
    scope = scope_of(histories)
    families = [Effects(scope, specification, family) for family in specification.formulas]
    size = sum(
        math.prod(len(effects.factors[name]) for name in term if name in effects.factors)
        for effects in families
        for term in effects.terms
    )
    rows, steps, states = len(pool(histories, families)[0]), len(scope.intervals), len(families[0].states)
    starts = MULTISTATE_STARTS if specification.kind == "multistate" else 1
    size = min(size, limits.PARAMETERS)
    return (starts * (25 + size) + 4 * size) * (3e-4 + steps * (5e-5 + 8e-8 * rows * states))


def _check(histories: Histories, specification: Specification) -> None:
    source, codes, kind = histories.source, histories.codes, specification.kind
    require(kind, KINDS, "kind of model", source)
    limits.at_most(codes.shape[1], limits.OCCASIONS, "occasions", source)
    if (kind == "known-fate") != (histories.kind == "known-fate"):
        held = "known fates" if histories.kind == "known-fate" else "live captures"
        raise InputError(
            f"{source} holds {held}, which a {KINDS[kind]} model cannot use. Choose another kind."
        )
    if kind == "known-fate" and not (codes > 0).any():
        raise InputError(f"{source}: no animal is ever at risk, so survival cannot be estimated.")
    if kind != "known-fate" and not ((codes > 0).sum(axis=1) > 1).any():
        raise InputError(
            f"{source}: there are no recaptures, so survival cannot be estimated. "
            "Check that the tags and the occasions were read as you meant."
        )
    if kind == "multistate" and len(histories.states) < 2:
        raise InputError(f"{source} has only one state, so there are no moves. Fit a CJS model.")
    words = re.findall(r"\w+", " ".join(specification.formulas.values()).casefold())
    for note in histories.notes:
        if isinstance(note, Unusable) and note.name.casefold() in words and note.name.casefold() != "age":
            raise InputError(f"{source}: the model needs {note.name}. {note} Mend that cell.")
    cuts = [in_range(cut, "An age at which a class starts", 0) for cut in specification.age_cuts]
    if not 0 < len(cuts) <= limits.OCCASIONS or any(high <= low for low, high in pairwise([0, *cuts])):
        raise InputError("The ages at which classes start must be above 0 and rise, such as 1, 3.")
    for fixed in specification.fixed:
        place = f"Fixing {fixed.name}"
        require(fixed.family, specification.formulas, "parameter", place)
        in_range(fixed.value, f"{place}: the value", 0, 1e6 if fixed.family == "f" else 1)
        if kind == "pradel" and fixed.family in ("phi", "gamma") and fixed.value == 0:
            raise InputError(f"{place}: Pradel's λ is φ / γ, so neither can be 0. Free it.")
    for move in specification.forbidden:
        if kind != "multistate":
            raise InputError("Only a multistate model has moves to forbid.")
        for state in move:
            require(state, histories.states, "state", "A forbidden move")


def _check_possible(histories: Histories, specification: Specification, likelihood: Likelihood) -> None:
    if specification.fixed or specification.forbidden:
        impossible = likelihood.rows[likelihood.logs(start_for(likelihood)) < math.log(TINY) + 10]
        if len(impossible):
            raise InputError(
                f"{histories.place(int(impossible.min()))}: this history cannot happen under "
                f"{specification.name}. Correct the record, or free the fixed value or forbidden move."
            )


def _sample_size(histories: Histories, specification: Specification) -> int:
    """Releases before the last occasion; for Pradel all captures; for known fates the intervals at risk."""
    seen = histories.codes > 0
    if specification.kind not in ("cjs", "multistate"):
        return int(histories.counts @ seen.sum(axis=1))
    unreleased = histories.lost & seen.any(axis=1) & ~seen[:, -1]
    return int(histories.counts @ (seen[:, :-1].sum(axis=1) - unreleased))


def _solution(likelihood: Likelihood, top: Maximum) -> tuple[Solution, tuple[Coefficient, ...]]:
    designs = likelihood.designs
    basis = block_diag(*(design.basis for design in designs.values()))

    def scaled(directions: Array) -> Array:
        """On the coefficients' scale, so that each changes a linear predictor by 1 at most."""
        reach = [
            max(
                np.abs(design.linear(one[likelihood.parts[family]]))[design.weights > 0].max(initial=0)
                for family, design in designs.items()
            )
            for one in directions.T
        ]
        return np.asarray(basis @ directions / reach)

    columns = tuple(column for design in designs.values() for column in design.columns)
    values, root, blind, edge = basis @ top.theta, basis @ top.root, scaled(top.blind), scaled(top.edge)
    sizes = np.concatenate(
        [abs(d.matrix).max(axis=0).toarray().ravel() for d in designs.values() if d.columns] or [[]]
    )
    unsure = (np.abs(np.hstack([blind, edge])) * sizes[:, None] > 1e-3).any(axis=1)
    coefficients = []
    for index in np.flatnonzero(basis.any(axis=1)):
        column = columns[index]
        powers = {name: column.numbers.count(name) for name in column.numbers}
        parts = [f"{name}={level}" for name, level in column.levels.items()]
        parts += [name if power == 1 else f"{name}^{power}" for name, power in powers.items()]
        se = None if unsure[index] else float(np.linalg.norm(root[index]))
        coefficients.append(
            Coefficient(column.family, ":".join(parts) or "intercept", float(values[index]), se)
        )
    blind = np.hstack([blind, block_diag(*(design.aliases for design in designs.values()))])
    levels = {str(family): tuple(design.levels) for family, design in designs.items()}
    return Solution(columns, tuple(values.tolist()), root, blind, edge, levels), tuple(coefficients)


def _fit_warnings(found: CaptureFit, top: Maximum) -> list[str]:
    def named(flag: str) -> str:
        names = [estimate.parameter for estimate in found.estimates if estimate.flag == flag]
        return "; ".join(names[:6]) + (f" and {len(names) - 6} more" if len(names) > 6 else "")

    warnings = []
    if not found.converged:
        warnings.append("The search did not converge. Do not use these estimates; try fewer effects.")
    if names := named("confounded"):
        product = any(estimate.family == "product" for estimate in found.estimates)
        listed_too = " Where a product of them can be estimated, it is listed." if product else ""
        warnings.append(f"Confounded, so these data cannot give their separate values: {names}.{listed_too}")
    elif top.blind.size:
        warnings.append("Some coefficients are confounded: these data cannot give their separate values.")
    if names := named("boundary"):
        warnings.append(
            f"On the boundary, with no SE: {names}. This often means too few data, not a rate of 0 or 1. "
            "The other SEs take these as known, so they may be too small."
        )
    elif top.edge.size:
        warnings.append("Some rates have run to the boundary, so their coefficients have no SE.")
    if top.rival is not None and top.rival - top.value < 2 and found.specification.kind == "multistate":
        warnings.append(
            f"Another optimum fits almost as well (its −2lnL is {2 * (top.rival - top.value):.2f} higher), "
            "so the intervals may be too narrow."
        )
    if found.aicc is None:
        warnings.append(f"AICc is not defined: {found.k} parameters are too many for a sample of {found.n}.")
    return warnings


def _design_warnings(histories: Histories, found: CaptureFit) -> list[str]:
    specification, codes, warnings = found.specification, histories.codes, []
    for family, formula in specification.formulas.items():
        own = [one for one in found.coefficients if one.family == family]
        effects = Effects(found.scope, specification, family)
        for name in filter(effects.built_in, effects.used):
            if f"{name}_1" in (*histories.factors, *histories.covariates):
                warnings.append(
                    f"In the formula for {family}, {name} is the built-in effect. "
                    f"For your own column of that name, write {name}_1."
                )
        if "age" in effects.used and effects.built_in("age") and FIRST_AGE in histories.covariates:
            warnings.append(
                f"In the formula for {family}, age is the time since marking. For the ages in your file, "
                f"write true_age (in classes), true_age_trend or {FIRST_AGE}."
            )
        if len(own) == 1 and effects.terms != [()] and family != "psi":
            warnings.append(f"{formula} does not vary in these data, so it has no effect on {family}.")
    if specification.kind == "known-fate":
        carried = codes[:, :-1] == SURVIVED
        before = histories.counts @ carried
        left = histories.counts @ (carried & ~np.isin(codes[:, 1:], (SURVIVED, DIED)))
        for column in np.flatnonzero(2 * left > before)[:3]:
            warnings.append(
                f"{left[column]} of {before[column]} animals left the risk set before interval "
                f"{histories.occasion_names[column + 1]}, with no known fate. If they were lost because they "
                "died, survival is too high; if they survived, enter 10, not 00."
            )
    if specification.kind == "pradel":
        if histories.lost.any():
            warnings.append("Some animals were removed on capture. λ is the growth without those removals.")
        survival, growth = (Effects(found.scope, specification, f) for f in ("phi", specification.through))
        if not set(survival.terms) <= set(growth.terms):
            warnings.append(
                f"λ is derived from φ and {specification.through}, so it varies with φ's effects too."
            )
    return warnings
