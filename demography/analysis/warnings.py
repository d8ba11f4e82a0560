"""Warnings on the biology. A model that draws one still runs: only malformed input is an error."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from ..arrays import Mask
from ..formats import listed
from ..model.population import Grid
from ..model.projection import Projection
from ..model.scenario import Scenario
from ..numerics.eigen import dominant_value
from ..numerics.graphs import components, phases, reachable
from .growth import Growth
from .growth import growth as growth_of
from .kernel_checks import coarse_mesh, lost_mass

Kind = Literal[
    "range",
    "survival",
    "no-growth",
    "no-births",
    "reducible",
    "cyclic",
    "eviction",
    "mesh",
    "immortal",
    "sites",
]


class ModelWarning(str):
    """A warning's text. Programs should go by its `kind`, since the words may change."""

    kind: Kind

    @classmethod
    def of(cls, kind: Kind, text: str) -> "ModelWarning":
        warning = cls(text)
        warning.kind = kind
        return warning


def biology_warnings(scenario: Scenario, growth: Growth) -> list[ModelWarning]:
    projection, untouched = scenario.projection, scenario.without_removal().projection
    found: list[tuple[Kind, str | None]] = [("range", text) for text in _out_of_range(scenario)]
    found += [
        ("survival", _survival_above_one(untouched, scenario.definition.stages)),
        ("no-growth", _no_growth(growth)),
        ("no-births", _no_births(untouched) if growth.lambda_ > 0 else None),
    ]
    if projection.mesh:
        found += [("eviction", _at_some_site(scenario, growth, lost_mass))]
        found += [("mesh", _at_some_site(scenario, growth, coarse_mesh))]
    elif growth.lambda_ > 0:
        found += [("reducible", _reducible(scenario)), ("cyclic", _cyclic(projection, growth))]
    found += [("sites", _rests_on_empty_sites(scenario, growth) or _unreached_sites(scenario, growth))]
    return [ModelWarning.of(kind, text) for kind, text in found if text]


def _at_some_site(
    scenario: Scenario, growth: Growth, check: Callable[[Scenario, Growth], str | None]
) -> str | None:
    if not scenario.axis.sites:
        return check(scenario, growth)
    for site in scenario.each_site:
        if text := check(site, growth_of(site.projection)):
            return f"For {site.definition.label} alone: {text}"
    return None


def _rests_on_empty_sites(scenario: Scenario, growth: Growth) -> str | None:
    axis, w, v = scenario.axis, growth.stable_structure, growth.reproductive_value
    empty = np.isin(axis.sites, scenario.definition.empty_sites)
    if w is None or v is None or not empty.any() or axis.by_site(v * w)[empty].sum() < 0.5 * (v @ w):
        return None
    return (
        f"λ comes mostly from {listed(np.array(axis.site_labels)[empty].tolist())}, where there are no animals now. "
        "It holds only once they have settled there: go by the forecast."
    )


def _unreached_sites(scenario: Scenario, growth: Growth) -> str | None:
    if growth.stable_structure is None:
        return None
    labels, reached = (
        np.array(scenario.axis.site_labels),
        scenario.axis.by_site(growth.stable_structure).any(axis=1),
    )
    if reached.all():
        return None
    return (
        f"λ is that of {listed(labels[reached].tolist())} alone. No animal gets from there to "
        f"{listed(labels[~reached].tolist())}, which will do worse."
    )


def _no_births(untouched: Projection) -> str | None:
    if untouched.fertility.any():
        return None
    return "Nothing breeds: every fertility is 0, so λ only says how fast the last animals die out. Are births missing?"


def _out_of_range(scenario: Scenario) -> list[str]:
    return [
        f"{rate.label} of {value:.4g} is outside its plausible range, "
        f"{rate.range[0]:.4g} to {rate.range[1]:.4g}."
        for name, value in scenario.values.items()
        if (rate := scenario.definition.rates[name]).range and not rate.range[0] <= value <= rate.range[1]
    ]


def _survival_above_one(projection: Projection, stages: tuple[str, ...]) -> str | None:
    totals = projection.survival.sum(axis=0)
    worst = int(totals.argmax())
    over = totals > projection.axis.highest_survival
    if not over.any():
        return None
    chance = f"{totals[worst]:.2f}" if totals[worst] > 1.005 else f"{totals[worst]:.10g}"
    found = f'"{projection.class_name(worst)}" animals survive with probability {chance}'
    if not np.isnan(projection.axis.sizes[worst]):
        return f"{found}, which is above 1. Check the survival kernel, and that the mesh is fine enough."
    if projection.mesh:
        return f"{found}, which is above 1. Check the transitions from that stage."
    over[worst] = False
    others = f" So do {_names(projection, over)}." if over.any() else ""
    column = stages.index(projection.axis.local.names[worst % len(projection.axis.local)]) + 1
    swapped = " Or are rows and columns swapped? Columns are from, rows are to."
    return (
        f"{found} (column {column} of the survival matrix), which is above 1.{others} "
        f"Is a birth counted as survival?{swapped if projection.survival.max() > 1 else ''}"
    )


def _no_growth(growth: Growth) -> str | None:
    if growth.lambda_ == 0:
        return "No animal lives on or replaces itself, so λ is 0 and there is no stable structure."
    if growth.stable_structure is None:
        return (
            "Separate parts of the life cycle grow at exactly the same rate, so the stable structure "
            "and the sensitivities are not defined."
        )
    return None


def _passed_over(scenario: Scenario) -> Mask:
    """Stages that a formula leads to, by birth or from the stage before, while those animals go to a later one.

    The ages past an age at maturity that can be moved are such stages.
    """
    projection, definition = scenario.as_written.projection, scenario.definition
    passed = np.zeros(projection.classes, bool)
    for written, part, born in [
        (definition.survival, projection.survival, False),
        (definition.fertility, projection.fertility, True),
    ]:
        for (to, start), formula in written.formulas.items() if isinstance(written, Grid) else ():
            passed[to] |= (born or to == start + 1) and bool(formula.names) and part[to + 1 :, start].any()
    return passed[projection.axis.female]


def _reducible(scenario: Scenario) -> str | None:
    """Of the life cycle over all sites together."""
    whole, axis = scenario.projection, scenario.axis
    matrix = axis.by_site(axis.by_site(whole.matrix, 1)).sum(axis=(0, 2))
    projection = replace(whole, survival=matrix, axis=axis.local)
    parts = components(matrix)
    if len(parts) == 1:
        return None
    main = np.isin(
        range(len(matrix)), max(parts, key=lambda part: dominant_value(matrix[np.ix_(part, part)]))
    )
    # Counted after breeding, the last class of a life of fixed length has bred and has no step left.
    spent = ~matrix.any(axis=0) & matrix[:, main].any(axis=1)
    passed = np.any([_passed_over(site) for site in scenario.each_site], axis=0)
    waiting = passed & ~reachable(matrix, main) & reachable(matrix.T, main)
    if (main | waiting | (spent & (projection.census == "post"))).all():
        return None
    causes = [
        f"{_names(projection, ~linked)} {verb} {_names(projection, main)}"
        for linked, verb in [
            (reachable(matrix, main), "cannot be reached from"),
            (reachable(matrix.T, main), "cannot lead to"),
        ]
        if not linked.all()
    ]
    return f"The life cycle is reducible: {'; '.join(causes)}. λ may not describe every starting population."


def _cyclic(projection: Projection, growth: Growth) -> str | None:
    if growth.stable_structure is None or growth.reproductive_value is None:
        return None
    main = (growth.stable_structure > 0) & (growth.reproductive_value > 0)
    period = phases(projection.matrix[np.ix_(main, main)]).max() + 1
    if period == 1:
        return None
    return (
        f"The life cycle is cyclic, with period {period}: numbers rise and fall in cycles and never settle "
        "to the stable structure. λ is the average growth over a cycle."
    )


def _names(projection: Projection, chosen: Mask) -> str:
    names = [f'"{projection.class_name(int(index))}"' for index in np.flatnonzero(chosen)]
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
