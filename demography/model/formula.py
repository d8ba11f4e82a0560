"""The formula language: text in, a tree of arithmetic out. Nothing here can run code.

    sum     = product (("+" | "-") product)*
    product = signed (("*" | "/") signed)*
    signed  = ("+" | "-") signed | power
    power   = atom (("^" | "**") signed)?
    atom    = number | name | name "(" sum ("," sum)* ")" | "(" sum ")"

Python's own parser is not used: it reserves words such as `lambda`, reads `0x10` and `1j` as
numbers, and nests a long sum one level for each term.
"""

import math
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NoReturn

from .. import limits
from ..errors import InputError, quoted, unknown

NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|(?P<name>{NAME})"
    r"|(?P<sign>\*\*|[-+*/^(),])|(?P<other>\S)"
)

# How many arguments each function takes; None is two or more.
ARGUMENTS: dict[str, int | None] = {
    **dict.fromkeys(["exp", "log", "sqrt", "abs", "logistic", "logit"], 1),
    "min": None,
    "max": None,
    **dict.fromkeys(["normal", "lognormal", "gamma", "normal_below"], 3),
    "above": 2,
    "between": 3,
}


@dataclass(frozen=True)
class Call:
    function: str
    arguments: tuple["Node", ...]


@dataclass(frozen=True)
class Chain:
    """`first`, then each operator applied with its operand, from left to right."""

    first: "Node"
    rest: tuple[tuple[str, "Node"], ...]

    @property
    def operands(self) -> tuple["Node", ...]:
        return (self.first, *(operand for _, operand in self.rest))


Node = float | str | Call | Chain


@dataclass(frozen=True)
class Formula:
    """A parsed formula, with the place in the model that errors should name."""

    text: str
    place: str
    tree: Node
    names: frozenset[str]


class UnknownName(InputError):
    """A formula uses a name that its model lacks. `cause` says so, and lists no choices."""

    def __init__(self, place: str, name: str, known: Collection[str]) -> None:
        super().__init__(f"{place}: {unknown('rate or formula', name, known)}")
        self.cause = unknown("rate or formula", name, known, listed=False)
        self._given = place, name, known

    def __reduce__(self) -> tuple[type, tuple]:
        return type(self), self._given


def parse(source: str | float, place: str = "formula") -> Formula:
    if not isinstance(source, str):
        return Formula(repr(source), place, float(source), frozenset())
    limits.at_most(len(source), limits.FORMULA_CHARACTERS, "characters in a formula", place)
    tree = _FormulaParser(source, place).whole()
    return Formula(source, place, tree, names_in(tree))


def names_in(node: Node) -> frozenset[str]:
    match node:
        case str():
            return frozenset([node])
        case Call(arguments=parts) | Chain(operands=parts):
            return frozenset().union(*map(names_in, parts))
    return frozenset()


class _FormulaParser:
    def __init__(self, text: str, place: str) -> None:
        self.text, self.place = text, place
        self.tokens = list(_TOKEN.finditer(text))
        self.position = 0
        self.level = 0

    def whole(self) -> Node:
        if not self.tokens:
            raise InputError(f"{self.place}: the formula is empty. Enter 0 if there is nothing here.")
        tree = self.sum()
        if self.position < len(self.tokens):
            self.expected("one of + - * / ^")
        return tree

    def sum(self) -> Node:
        return self.chain(self.product, "+", "-")

    def product(self) -> Node:
        return self.chain(self.signed, "*", "/")

    def chain(self, operand: Callable[[], Node], *operators: str) -> Node:
        first, rest = operand(), []
        while operator := self.take(*operators):
            rest.append((operator, operand()))
        return Chain(first, tuple(rest)) if rest else first

    def signed(self) -> Node:
        if sign := self.take("+", "-"):
            return Chain(0.0, ((sign, self.nested(self.signed)),))
        base = self.atom()
        return Chain(base, (("^", self.nested(self.signed)),)) if self.take("^", "**") else base

    def atom(self) -> Node:
        if self.take("("):
            inner = self.nested(self.sum)
            self.close()
            return inner
        token = self.tokens[self.position] if self.position < len(self.tokens) else None
        if token is None or token.lastgroup not in ("number", "name"):
            self.expected("a number, a name or a bracket")
        self.position += 1
        if token.lastgroup == "name":
            return self.call(token[0]) if self.take("(") else token[0]
        if not math.isfinite(float(token[0])):
            self.fail(f"{quoted(token[0])} is too large a number.")
        return float(token[0])

    def call(self, function: str) -> Node:
        if function not in ARGUMENTS:
            self.fail(unknown("function", function, ARGUMENTS))
        arguments = [self.nested(self.sum)]
        while self.take(","):
            arguments.append(self.nested(self.sum))
        self.close()
        wanted = ARGUMENTS[function]
        if len(arguments) != (wanted or max(2, len(arguments))):
            noun = "value" if wanted == 1 else "values"
            self.fail(f"{function} takes {wanted or 'two or more'} {noun}, not {len(arguments)}.")
        return Call(function, tuple(arguments))

    def nested(self, rule: Callable[[], Node]) -> Node:
        self.level += 1
        limits.at_most(self.level, limits.FORMULA_LEVELS, "levels in a formula", self.place)
        node = rule()
        self.level -= 1
        return node

    def take(self, *signs: str) -> str | None:
        if self.position < len(self.tokens) and self.tokens[self.position][0] in signs:
            self.position += 1
            return self.tokens[self.position - 1][0]
        return None

    def close(self) -> None:
        if not self.take(")"):
            self.expected("a closing bracket")

    def expected(self, what: str) -> NoReturn:
        if self.position == len(self.tokens):
            self.fail(f"it ends where {what} should follow.")
        token = self.tokens[self.position]
        self.fail(
            f"found {quoted(token[0])} at character {token.start() + 1}, where {what} should be. "
            "A formula holds arithmetic only."
        )

    def fail(self, cause: str) -> NoReturn:
        raise InputError(f"{self.place}: in {quoted(self.text)}, {cause}")
