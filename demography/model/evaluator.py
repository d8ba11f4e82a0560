"""Evaluating formulas on numbers and arrays.

In a kernel, `z` (size now) runs along the columns and `z1` (size next step) down the rows.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter
from typing import NoReturn

import numpy as np

from ..arrays import Value
from ..errors import InputError, quoted
from . import functions
from .formula import Call, Chain, Formula, Node, names_in
from .mesh import Mesh

SIZES = frozenset(["z", "z1"])

_PLAIN: dict[str, Callable[..., Value]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "logistic": functions.logistic,
    "logit": functions.logit,
    "min": functions.smallest,
    "max": functions.largest,
    "normal": functions.normal,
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
        self._behind: dict[str, frozenset[str]] = {}
        for name, formula in self.formulas.items():
            self._behind[name] = self.behind(formula.names)
        # For each named formula, those that it needs, in order and with itself last.
        self.needs = {
            name: tuple(step for step in order if step == name or step in behind)
            for name, behind in self._behind.items()
        }

    def depends(self, name: str, on: str) -> bool:
        return name == on or on in self._behind.get(name, ())

    def behind(self, names: Iterable[str]) -> frozenset[str]:
        """The names themselves, and every name that they are computed from."""
        direct = frozenset(names)
        return direct.union(*(self._behind.get(name, ()) for name in direct))


@dataclass(frozen=True)
class Evaluator:
    """Gives the value of any formula for one set of rates.

    Rates may be arrays of one shape, to evaluate many matrices at once. With `strict` off, a
    fault such as a division by zero gives NaN where it occurs and no error.
    """

    steps: Steps
    rates: Mapping[str, Value]
    mesh: Mesh | None = None
    truncate: bool = False  # rescale each normal(z1, ...) to hold all its mass within the mesh
    strict: bool = True
    nudges: Mapping[str, Value] = field(default_factory=dict)  # added to a rate or a named formula
    _sizes: Mapping[str, Value] | None = None  # z and z1, where they are not the cells' midpoints
    _known: dict[str, Value] = field(default_factory=dict, init=False)

    def __call__(self, formula: Formula) -> Value:
        with np.errstate(all="ignore"):
            return self._value(formula.tree, formula)

    def nudged(self, name: str, amount: Value) -> "Evaluator":
        """An evaluator with `amount` added to `name`, which keeps what does not depend on it."""
        other = replace(self, nudges={**self.nudges, name: amount}, strict=False)
        other._known.update({k: v for k, v in self._known.items() if not self.steps.depends(k, name)})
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
            self._remember(name, (self._sizes or _grid(self.mesh.sizes))[name])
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
        subject = call.arguments[0]
        others = [self._value(argument, formula) for argument in call.arguments[1:]]
        if call.function in ("above", "between"):
            edges = self._at_cell_edges(subject, formula)
            share = functions.share_above(*edges, others[0])
            if call.function == "above":
                return share
            # On a point, as opposed to a cell, the upper end belongs to the range too.
            beyond = 1 - functions.share_above(-edges[0], -edges[1], -others[1])
            return functions.largest(share - beyond, 0.0)
        value = self._apply(call.function, [self._value(subject, formula), *others], formula)
        if call.function == "normal" and self.truncate and self.mesh and "z1" in self._behind(subject):
            ends = [
                self._at({"z": self._named("z"), "z1": np.float64(limit)}, subject, formula)
                for limit in (self.mesh.lower, self.mesh.upper)
            ]
            mass = functions.normal_mass(ends[0], ends[1], others[0], others[1])
            return value / np.where(np.real(mass) > 0, mass, 1)
        return value

    def _at_cell_edges(self, node: Node, formula: Formula) -> tuple[Value, Value]:
        centre = self._value(node, formula)
        if not self.mesh or self._sizes or not SIZES & self._behind(node):
            return centre, centre
        lower, upper = (
            self._at(_grid(z), node, formula) for z in (self.mesh.edges[:-1], self.mesh.edges[1:])
        )
        return np.where(np.isfinite(lower), lower, centre), np.where(np.isfinite(upper), upper, centre)

    def _at(self, sizes: Mapping[str, Value], node: Node, formula: Formula) -> Value:
        return replace(self, _sizes=sizes, truncate=False, strict=False)._value(node, formula)

    def _behind(self, node: Node) -> frozenset[str]:
        return self.steps.behind(names_in(node))


def _grid(sizes: Value) -> dict[str, Value]:
    return {"z": sizes, "z1": sizes[:, None]}
