"""Maths that several views show: the matrix or kernel, λ, removal, and a variance term by term."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from demography import Scenario, analyze
from demography.analysis.summary import Analysis
from demography.arrays import Array
from demography.formats import fixed
from demography.model.formula import Formula
from demography.model.population import Grid

from ...drawing.working import Working, added, equation, largest, operand, plain, some_of
from ...page import Page
from .substitution import Substitution

NO_VECTORS = "At these settings there is no single stable structure, so there are no numbers to put in."

_MOST_CELLS = 10


def projection_maths(page: Page) -> Iterator[Working]:
    result, axis = page.result, page.scenario.axis
    site = key_cell(result)[1] // len(axis.local)
    own = analyze(page.scenario.at_site(axis.sites[site])) if axis.sites else result
    worked = _kernel(own) if axis.mesh else _cells(own)
    yield replace(worked, title=f"{worked.title}, at {axis.site_labels[site]}") if axis.sites else worked
    yield from [_moves(page.scenario)] if page.scenario.definition.moves else []
    yield from removal_maths(page) if page.scenario.efforts else [lambda_working(page.result)]


def key_cell(result: Analysis) -> tuple[int, int]:
    """The cell with the largest elasticity, or failing that the largest cell."""
    cells = result.elasticity
    cells = result.projection.matrix if cells is None else cells
    to, source = np.unravel_index(cells.argmax(), cells.shape)
    return int(to), int(source)


def _cells(result: Analysis) -> Working:
    definition, substitution = result.scenario.definition, Substitution(result.scenario)
    cells: list[tuple[str, Grid, int, int]] = []
    total = 0
    for letter, grid in (("U", definition.survival), ("F", definition.fertility)):
        assert isinstance(grid, Grid)
        numbers = np.argwhere(grid.numbers)
        total += len(grid.formulas) + len(numbers)
        cells += [(letter, grid, i, j) for i, j in [*grid.formulas, *numbers[:_MOST_CELLS]][:_MOST_CELLS]]
    lines = substitution.steps(grid.formulas[i, j] for _, grid, i, j in cells if (i, j) in grid.formulas)
    for letter, grid, i, j in cells:
        name, formula = (
            f"{letter}({definition.stages[j]} → {definition.stages[i]})",
            grid.formulas.get((i, j)),
        )
        lines.append(substitution.line(name, formula) if formula else f"{name} = {plain(grid.numbers[i, j])}")
    meaning = "n holds the females in each stage. U is survival and F is fertility, before any removal."
    note = some_of(len(cells), total, "cells in use")
    return Working("From rates to the matrix", ["n(t + 1) = A n(t)", "A = U + F"], meaning, lines, note)


def _moves(scenario: Scenario) -> Working:
    axis, layout = scenario.axis, scenario.layout
    shares, lines = layout.shares(scenario.evaluator), []
    for (start, to), link in layout.links.places.items():
        if start != to:
            most = int(shares[link].argmax())
            path = f"{axis.site_labels[start]} → {axis.site_labels[to]}"
            lines.append(f"M({path}, {axis.local.names[most]}) = {plain(shares[link, most])}")
    meaning = "Each site has its own matrix. After survival and births, M moves a share of each class."
    note = f"Each line is for the class that moves most. {some_of(min(len(lines), _MOST_CELLS), len(lines), 'links')}"
    return Working("Linking the sites", ["A = M diag(A₁, A₂, …)"], meaning, lines[:_MOST_CELLS], note.strip())


def _kernel(result: Analysis) -> Working:
    scenario, mesh = result.scenario, result.projection.mesh
    survival, fertility = scenario.definition.survival, scenario.definition.fertility
    assert mesh and isinstance(survival, Formula) and isinstance(fertility, Formula)
    first = len(scenario.axis.stages)
    cells = (result.projection.matrix if result.elasticity is None else result.elasticity)[first:, first:]
    to, source = divmod(int(cells.argmax()), mesh.cells)
    at, cell = Substitution(scenario, (to, source)), (first + to, first + source)
    parts = " + ".join(plain(at.value(part), 5) for part in (survival, fertility))
    spared = scenario.spared(scenario.evaluator, scenario.efforts)[cell[1]]
    removed = f" × {plain(spared)} [spared by removal]" if scenario.efforts else ""
    lines = [
        f"z = {plain(mesh.sizes[source], 5)}",
        f"z1 = {plain(mesh.sizes[to], 5)}",
        *at.steps([survival, fertility]),
        at.line("U(z1, z)", survival),
        at.line("F(z1, z)", fertility),
        f"h = ({plain(mesh.upper, 6)} − {operand(mesh.lower, 6)}) / {mesh.cells} = {plain(mesh.width)}",
        f"a = ({parts}) × {plain(mesh.width)}{removed} = {plain(result.projection.matrix[cell])}",
    ]
    return Working(
        "The kernel at one pair of sizes",
        ["n(z1, t + 1) = ∫ [U(z1, z) + F(z1, z)] n(z, t) dz", "a = [U(z1, z) + F(z1, z)] h"],
        "z is size now and z1 is size at the next census. U is survival with growth, and F is fertility. "
        "On a mesh of width h, each pair of sizes gives one cell a of the matrix A.",
        lines,
        f"This is one of {mesh.cells**2:,} pairs: the one that counts most.",
    )


def lambda_working(result: Analysis, title: str = "From the matrix to λ") -> Working:
    symbols = ["A w = λ w", "λ = Σⱼ cⱼ wⱼ"]
    meaning = (
        "w is the stable structure, which sums to 1: one step multiplies every part of it by the same λ. "
        "cⱼ is the total of column j of A: the survivors and daughters of one female in class j."
    )
    projection, w, last = result.projection, result.stable_structure, fixed(result.lambda_)
    if w is None:
        return Working(title, symbols, meaning, [f"λ = the largest eigenvalue of A = {last}"], NO_VECTORS)
    rows = largest(w, 1 if projection.mesh else 6)
    lines = [
        f"Into {projection.class_name(i)}: (A w)ᵢ = "
        + equation(
            added(projection.matrix[i], w),
            plain(result.lambda_ * w[i]),
            f"{plain(result.lambda_)} × {plain(w[i])}",
        )
        for i in rows
    ]
    lines.append(f"λ = {added(projection.matrix.sum(axis=0), w)} = {last}")
    return Working(title, symbols, meaning, lines, some_of(len(rows), len(w), "rows"))


def removal_maths(page: Page) -> Iterator[Working]:
    scenario, result = page.scenario, page.result
    evaluator, projection = scenario.evaluator, result.projection
    spared = scenario.spared(evaluator, scenario.efforts)
    w = result.stable_structure
    j = int(((1 - spared) * (1 if w is None else w)).argmax())
    at, lines, each = Substitution(scenario, (0, j)), [], []
    for name, effort in scenario.efforts.items():
        method, taken = scenario.method(name), 1 - scenario.spared(evaluator, {name: effort})[j]
        if not (scenario.layout.as_written and len(scenario.axis.segments) == 1):
            share = ""
        elif method.catchability:
            reach, q = (
                at.value(part[j if len(part) > 1 else 0]) for part in (method.reach, method.catchability)
            )
            share = f"{plain(reach)} × (1 − exp(−{plain(q)} × {plain(effort)}))"
        else:
            share = f"{plain(taken / effort)} × {plain(effort)}"
        lines.append(f"{method.label}: h = {' = '.join(filter(None, [share, plain(taken)]))}")
        each.append(f"(1 − {plain(taken)})")
    note = "No effort is set, so every s is 1 and A is unchanged."
    if each:
        lines.append(f"s = {' × '.join(each)} = {plain(spared[j])}")
        before, after = (one.projection.matrix[:, j].sum() for one in (scenario.without_removal(), scenario))
        lines.append(f"Total of its column: c = {plain(before)} × {plain(spared[j])} = {plain(after)}")
        note = f"These are for the class that loses most animals: {projection.class_name(j)}."
    by_effort = any(method.catchability for method in scenario.definition.methods.values())
    yield Working(
        "What removal takes",
        [f"h = r {'(1 − exp(−q E))' if by_effort else 'E'}", "s = Π (1 − h)", "aᵢⱼ becomes aᵢⱼ sⱼ"],
        "A method takes the share h of a class, of which the share r is within its reach. "
        + ("q is catchability and E is effort. " if by_effort else "E is the share removed. ")
        + "s is the share that escapes every method.",
        lines,
        note,
    )
    yield lambda_working(result, "λ after removal")


def variance_line(name: str, effects: Array, total: float) -> str:
    """A variance as its squared terms, and what the correlations add to them."""
    shared = total - float(effects @ effects)
    more = f" + {operand(shared)} [correlations]" if abs(shared) > 1e-9 * total else ""
    return f"{name} = {added(effects, effects)}{more} = {plain(total)}"


def effect_lines(scenario: Scenario, sds: dict[str, float], effects: Array) -> list[str]:
    """Sensitivity × spread, for the rates in which it is largest."""
    names, rates = list(sds), scenario.definition.rates
    return [
        f"{rates[names[i]].label}: t = {plain(effects[i] / sds[names[i]])} "
        f"× {plain(sds[names[i]])} = {plain(effects[i])}"
        for i in largest(effects)
        if effects[i]
    ]
