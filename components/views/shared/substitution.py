"""A model's own formulas written out, first in names and then with the evaluator's values in their place."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from demography import Scenario
from demography.model.densities import DENSITIES
from demography.model.evaluator import Evaluator
from demography.model.formula import Call, Chain, Formula, Node

from ...drawing.working import equation, operand, plain

_DIGITS = 5
_MOST_STEPS = 14
_LONGEST = 400  # characters; a longer formula is given by its value alone
_SIGNS = {"+": " + ", "-": " − ", "*": " × ", "/": " / ", "^": "^"}
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 3}


def written(node: Node, instead: Callable[[Node], str | None] = lambda _: None, within: int = 0) -> str:
    """`instead` may give the text for any node. `within` is how tightly the operator around it binds."""
    if (text := instead(node)) is not None:
        return text
    match node:
        case Call(function, arguments):
            return f"{function}({', '.join(written(argument, instead) for argument in arguments)})"
        case Chain(first, rest):
            binding = _BINDING[rest[0][0]]
            text = written(first, instead, binding if binding == _BINDING["^"] else binding - 1)
            text += "".join(_SIGNS[sign] + written(other, instead, binding) for sign, other in rest)
            if text.startswith("0 − "):  # how the parser holds a minus sign
                text = "−" + text.removeprefix("0 − ")
            return f"({text})" if binding <= within else text
        case str():
            return node
    return operand(node, 10)


@dataclass(frozen=True)
class Substitution:
    """Works a scenario's formulas. In a kernel, it does so at the mesh cell `cell`: (to, from)."""

    scenario: Scenario
    cell: tuple[int, int] = (0, 0)

    def value(self, formula: Formula, evaluator: Evaluator | None = None) -> float:
        evaluator = evaluator or self.scenario.evaluator
        size = evaluator.mesh.cells if evaluator.mesh else len(self.scenario.axis)
        return float(np.broadcast_to(evaluator(formula), (size, size))[self.cell])

    def _by_mesh(self, call: Call, formula: Formula) -> bool:
        """Whether its value depends on the mesh as well as on its arguments, and so must stand in for it."""
        evaluator, part = self.scenario.evaluator, replace(formula, tree=call)
        if not evaluator.mesh or call.function not in DENSITIES:
            return bool(evaluator.mesh) and call.function in ("above", "between")
        at_midpoints = replace(evaluator, integration="midpoint")
        return evaluator.truncate or self.value(part) != self.value(part, at_midpoints)

    def line(self, name: str, formula: Formula) -> str:
        result = plain(self.value(formula), _DIGITS)

        def as_number(node: Node) -> str | None:
            if isinstance(node, str) or (isinstance(node, Call) and self._by_mesh(node, formula)):
                return operand(self.value(replace(formula, tree=node)), _DIGITS)
            return None

        if len(formula.text) > _LONGEST:
            return f"{name} = {result}"
        return f"{name} = {equation(written(formula.tree), written(formula.tree, as_number), result)}"

    def steps(self, formulas: Iterable[Formula]) -> list[str]:
        """The named formulas that these use, each after those that it needs."""
        steps = self.scenario.definition.steps
        used = steps.behind(name for formula in formulas for name in formula.names)
        names = [name for name in steps.formulas if name in used]
        skipped = [f"({len(names) - _MOST_STEPS} earlier formulas are left out.)"] * (
            len(names) > _MOST_STEPS
        )
        return skipped + [self.line(name, steps.formulas[name]) for name in names[-_MOST_STEPS:]]
