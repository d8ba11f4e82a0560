"""Evaluating formulas on numbers and arrays.

In a kernel, `z` (size now) runs along the columns and `z1` (size next step) down the rows.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter
from typing import Any, NoReturn

import numpy as np

from .. import limits
from ..arrays import Value
from ..errors import InputError, quoted
from . import functions
from .densities import DENSITIES, DensityFamily
from .formula import Call, Chain, Formula, Node, names_in
from .mesh import Mesh
from .schema import Integration

SIZES = frozenset(["z", "z1"])

_ROUNDING = 1e-12  # 1 - a - b can land a hair below 0 when a + b is 1
# On fewer cells the mesh is at fault and not the density: midpoints stay, as in other programs, with a warning.
_FEWEST_USUAL_CELLS = 50

_PLAIN: dict[str, Callable[..., Value]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "abs": functions.size_of,
    "logistic": functions.logistic,
    "logit": functions.logit,
    "min": functions.smallest,
    "max": functions.largest,
    "normal": functions.normal,
    "lognormal": functions.lognormal,
    "gamma": functions.gamma,
    "normal_below": functions.normal_below,
}

# For each operation: a test of its (real) arguments that finds a fault, and the fault's name.
_FAULTS: dict[str, tuple[Callable[..., Value], str]] = {
    "/": (lambda _, divisor: divisor == 0, "divides by zero"),
    "^": (
        lambda base, power: ((base < 0) & (power % 1 != 0)) | ((base == 0) & (power < 0)),
        "divides by zero or takes a root of a negative number",
    ),
    "log": (lambda x: x < 0, "takes the log of a negative number"),
    "sqrt": (lambda x: x < 0, "takes the square root of a negative number"),
    "logit": (lambda p: (p < 0) | (p > 1), "takes the logit of a number outside 0 to 1"),
    "normal": (lambda _x, _mean, sd: sd <= 0, "gives normal an SD of 0 or less"),
    "normal_below": (lambda _x, _mean, sd: sd <= 0, "gives normal_below an SD of 0 or less"),
    "lognormal": (lambda _x, _meanlog, sdlog: sdlog <= 0, "gives lognormal an sdlog of 0 or less"),
    "gamma": (lambda _x, shape, rate: (shape <= 0) | (rate <= 0), "gives gamma a shape or rate of 0 or less"),
}


class Steps:
    """A model's named formulas, in an order in which each can be computed."""

    def __init__(self, formulas: Mapping[str, Formula]) -> None:
        graph = {name: sorted(formula.names & formulas.keys()) for name, formula in formulas.items()}
        try:
            order = list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            circle = error.args[1][::-1]
            path = " → ".join(circle)
            raise InputError(
                f"{formulas[circle[0]].place}: formulas depend on each other in a circle: {path}."
            ) from None
        self.formulas = {name: formulas[name] for name in order}
        self.inputs: dict[str, frozenset[str]] = {}  # every name that each is computed from
        for name, formula in self.formulas.items():
            self.inputs[name] = self.behind(formula.names)
        # For each named formula, those that it needs, in order and with itself last.
        self.needs = {
            name: tuple(step for step in order if step == name or step in behind)
            for name, behind in self.inputs.items()
        }

    def only_through_densities(self, node: Node) -> bool:
        """Whether z1 reaches this formula only as the value of a density, whose integrals are known."""
        return "z1" not in self._outside_densities(node)

    def normals(self, node: Node) -> frozenset[tuple[Node, ...]]:
        """The mean and SD of each normal(z1, ...) that this formula also gives to `normal_below`."""
        calls = [part for part in self._outside_densities(node) if isinstance(part, Call)]
        densities = {c.arguments[1:] for c in calls if c.function == "normal" and c.arguments[0] == "z1"}
        return frozenset(densities & {c.arguments[1:] for c in calls if c.function == "normal_below"})

    def _outside_densities(self, node: Node) -> Iterator[Node]:
        """Every part of a formula and of those that it names, but for the arguments that move a density."""
        nodes, seen = [node], set()
        while nodes:
            yield (node := nodes.pop())
            if isinstance(node, Chain):
                nodes += node.operands
            elif isinstance(node, Call):
                nodes += node.arguments[
                    DENSITIES[node.function].moving if node.function in DENSITIES else 0 :
                ]
            elif isinstance(node, str) and node in self.formulas and node not in seen:
                seen.add(node)
                nodes.append(self.formulas[node].tree)

    def behind(self, names: Iterable[str]) -> frozenset[str]:
        """The names themselves, and every name that they are computed from."""
        direct = frozenset(names)
        return direct.union(*(self.inputs.get(name, ()) for name in direct))


@dataclass(frozen=True)
class Evaluator:
    """Gives the value of any formula for one set of rates.

    Rates may be arrays of one shape, to evaluate many matrices at once. With `strict` off, a
    fault such as a division by zero gives NaN where it occurs and no error.
    """

    steps: Steps
    rates: Mapping[str, Value]
    mesh: Mesh | None = None
    truncate: bool = False  # rescale each density in z1 to hold all its mass within the mesh
    strict: bool = True
    integration: Integration = "auto"
    nudges: Mapping[str, Value] = field(default_factory=dict)  # added to a rate or a named formula
    cells: tuple[Mesh, Mesh] | None = None  # those of z and of z1, where they are not the mesh's own
    flat: bool = False  # spread the whole of each density in z1 evenly within the limits
    confined: frozenset[tuple[Node, ...]] = frozenset()  # means and SDs of normals with no mass beyond them
    _sizes: Mapping[str, Value] | None = None  # z and z1, where they are points and not cells
    _known: dict[str, Value] = field(default_factory=dict, init=False)

    def __call__(self, formula: Formula) -> Value:
        with np.errstate(all="ignore"):
            return self._value(formula.tree, formula)

    def bounded(self, formula: Formula, highest: float = limits.CELL_VALUE) -> Value:
        """The formula's value, which must lie from 0 to `highest`."""
        value = self(formula)
        real = np.real(value)
        low, high = real.min(), real.max()
        if low >= 0 and high <= highest:
            return value
        valid = (real >= -_ROUNDING) & (real <= highest + _ROUNDING)
        if self.strict and not valid.all():
            if np.isnan(low) or high > limits.CELL_VALUE:
                self.fail(formula, "is too large, or not a number,")
            self.fail(
                formula, f"is negative ({low:.4g})" if low < 0 else f"is above {highest:g} ({high:.4g})"
            )
        with np.errstate(invalid="ignore"):
            return np.where(valid, value - real + np.clip(real, 0, highest), np.nan)

    def nudged(self, name: str, amount: Value) -> "Evaluator":
        """An evaluator with `amount` added to `name`, which keeps what does not depend on it."""
        return self._changed({name}, nudges={**self.nudges, name: amount}, strict=False)

    def with_rates(self, rates: Mapping[str, Value]) -> "Evaluator":
        """An evaluator with these rates changed, which keeps what does not depend on them."""
        moved = {name for name, value in rates.items() if np.ndim(value) or value != self.rates.get(name)}
        return self._changed(moved, rates={**self.rates, **rates})

    def _changed(self, moved: set[str], **changes: Any) -> "Evaluator":
        other = replace(self, **changes)
        for name, value in list(self._known.items()):
            if name not in moved and moved.isdisjoint(self.steps.inputs.get(name, ())):
                other._known[name] = value
        return other

    def fail(self, formula: Formula, cause: str) -> NoReturn:
        """Raises an error that quotes the formula and the rates that feed it."""
        rates = sorted(self.steps.behind(formula.names) & self.rates.keys())[:6]
        given = ", ".join(
            f"{name} = {self.rates[name]:g}" for name in rates if np.ndim(self.rates[name]) == 0
        )
        raise InputError(
            f"{formula.place}: {quoted(formula.text)} {cause}{f' when {given}' if given else ''}."
        )

    def _value(self, node: Node, formula: Formula) -> Value:
        # Class patterns in a match statement cost several times as much, and this runs for every node.
        if isinstance(node, str):
            return self._named(node)
        if isinstance(node, Chain):
            value = self._value(node.first, formula)
            for operator, operand in node.rest:
                value = self._apply(operator, [value, self._value(operand, formula)], formula)
            return value
        return self._call(node, formula) if isinstance(node, Call) else np.float64(node)

    def _named(self, name: str) -> Value:
        if name in self._known:
            return self._known[name]
        if name in self.steps.formulas:
            # In order, not by recursion: a chain of 200 named steps would overflow the stack.
            for step in self.steps.needs[name]:
                if step not in self._known:
                    formula = self.steps.formulas[step]
                    self._remember(step, self._value(formula.tree, formula))
        elif self.mesh and name in SIZES:
            self._remember(name, (self._sizes or _grid(*(side.sizes for side in self._cells)))[name])
        else:
            self._remember(name, np.asarray(self.rates[name], dtype=float))
        return self._known[name]

    def _remember(self, name: str, value: Value) -> None:
        self._known[name] = value + self.nudges[name] if name in self.nudges else value

    def _apply(self, operation: str, arguments: list[Value], formula: Formula) -> Value:
        value = _PLAIN[operation](*arguments)
        if operation in ("sqrt", "^") and np.iscomplexobj(base := arguments[0]):
            # A root rises infinitely fast from 0, where the complex step would give a finite slope.
            power = np.real(arguments[1]) if operation == "^" else 0.5
            steep = (np.real(base) == 0) & (np.imag(base) != 0) & (power > 0) & (power < 1)
            value = np.where(steep, np.nan, value)
        if operation in _FAULTS:
            test, cause = _FAULTS[operation]
            faulty = test(*map(np.real, arguments))
            if faulty.any():
                return self.fail(formula, cause) if self.strict else np.where(faulty, np.nan, value)
        return value

    def _call(self, call: Call, formula: Formula) -> Value:
        if call.function in ("above", "between"):
            subject, *ends = call.arguments
            edges = self._at_cell_edges(subject, formula)
            share = functions.share_above(*edges, self._value(ends[0], formula))
            if call.function == "above":
                return share
            # On a point, as opposed to a cell, the upper end belongs to the range too.
            beyond = 1 - functions.share_above(-edges[0], -edges[1], -self._value(ends[1], formula))
            return functions.largest(share - beyond, 0.0)
        if call.function in DENSITIES and self.mesh and not self._sizes:
            family = DENSITIES[call.function]
            in_z1 = ["z1" in self._behind(node) for node in call.arguments]
            if any(in_z1[: family.moving]) and (call.function == "normal" or not any(in_z1[1:])):
                return self._density(family, call, formula)
        arguments = [self._value(node, formula) for node in call.arguments]
        value = self._apply(call.function, arguments, formula)
        if self.mesh and call.function == "normal_below" and call.arguments[1:] in self.confined:
            x = np.real(arguments[0])
            return np.where(x <= self.mesh.lower, 0, np.where(x >= self.mesh.upper, 1, value))
        return value

    def _density(self, family: DensityFamily, call: Call, formula: Formula) -> Value:
        """A density in z1: at the midpoints where it is wide, and its mean over each cell where narrow."""
        assert self.mesh
        (sources, targets), mesh = self._cells, self.mesh
        arguments = [self._value(node, formula) for node in call.arguments]

        def arguments_at(z: Value | None, z1: Value) -> list[Value]:
            """Without `z`, at its midpoints."""
            moved, sizes = {"z1"} if z is None else SIZES, _grid(sources.sizes if z is None else z, z1)
            return [
                self._at(sizes, node, formula) if moved & self._behind(node) else value
                for node, value in zip(call.arguments, arguments, strict=True)
            ]

        if self.flat or self.truncate:
            ends = arguments_at(None, np.array([mesh.lower, mesh.upper]))
            if self.flat:
                return 1 / np.abs(np.subtract(*family.position(ends)))
        density = self._apply(call.function, arguments, formula)
        if self.truncate:
            density = _over(density, family.mass(ends))
        if self.integration != "midpoint":
            edges, leeway = arguments_at(None, targets.edges), max(1, _FEWEST_USUAL_CELLS / mesh.cells)
            always = self.integration == "cells"
            share = 1.0 if always else family.share_integrated(edges, density, leeway, self.truncate)
            if np.any(share):
                masses = family.cell_masses(arguments_at(sources.edges, targets.edges), edges)
                masses = _over(masses, masses.sum(axis=0)) if self.truncate else masses
                means = masses / functions.size_of(np.diff(family.position(edges), axis=0))
                density = np.where(np.isfinite(means), (1 - share) * density + share * means, density)
        return 0 * density if self.truncate and not mesh.lower < targets.sizes[0] < mesh.upper else density

    def _at_cell_edges(self, node: Node, formula: Formula) -> tuple[Value, Value]:
        """Across the cell of z1 if it depends on z1, and otherwise across that of z."""
        centre, used = self._value(node, formula), SIZES & self._behind(node)
        if not self.mesh or self._sizes or not used:
            return centre, centre
        sources, targets = self._cells
        lower, upper = (
            self._at(
                _grid(sources.sizes if "z1" in used else sources.edges[end], targets.edges[end]),
                node,
                formula,
            )
            for end in (slice(-1), slice(1, None))
        )
        return np.where(np.isfinite(lower), lower, centre), np.where(np.isfinite(upper), upper, centre)

    @property
    def _cells(self) -> tuple[Mesh, Mesh]:
        assert self.mesh
        return self.cells or (self.mesh, self.mesh)

    def _at(self, sizes: Mapping[str, Value], node: Node, formula: Formula) -> Value:
        if isinstance(node, str) and node in SIZES:
            return sizes[node]
        return replace(self, _sizes=sizes, strict=False)._value(node, formula)

    def _behind(self, node: Node) -> frozenset[str]:
        return self.steps.behind(names_in(node))


def _grid(z: Value, z1: Value) -> dict[str, Value]:
    return {"z": z, "z1": z1[:, None]}


def _over(density: Value, mass: Value) -> Value:
    return density / np.where(np.real(mass) > 0, mass, 1)
