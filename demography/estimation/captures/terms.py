"""A capture model's formula as a list of terms. The text is only ever matched against known names.

`a + b` adds effects, `a:b` is their interaction, `a * b` is `a + b + a:b`, and `a^2` is a square.
The intercept is always there.
"""

import re
from collections.abc import Collection

from ... import limits
from ...errors import InputError, quoted, require

Term = tuple[str, ...]  # names in order; a square holds its name twice; the intercept is empty

_MOST_TERMS = 500
_ATOM = re.compile(r"(\w+)(\s*(?:\^\s*2|²))?")


def terms_of(formula: str, factors: Collection[str], numbers: Collection[str], place: str) -> list[Term]:
    limits.at_most(len(formula), limits.FORMULA_CHARACTERS, "characters", place)
    text = formula.strip().removeprefix("~").replace("**", "^").replace("²", "^2").strip()
    found: dict[Term, None] = {(): None}
    for summand in [] if text in ("", ".") else text.split("+"):
        crossed: dict[Term, None] = {(): None}
        for part in summand.split("*"):
            names = [name for atom in part.split(":") for name in _names(atom, factors, numbers, place)]
            crossed |= {_term([*term, *names], factors): None for term in crossed}
            limits.at_most(len(found | crossed), _MOST_TERMS, "terms", place)
        found |= crossed
    return sorted(found, key=len)


def _term(names: list[str], factors: Collection[str]) -> Term:
    return tuple(sorted([*{n for n in names if n in factors}, *(n for n in names if n not in factors)]))


def _names(atom: str, factors: Collection[str], numbers: Collection[str], place: str) -> list[str]:
    atom = atom.strip()
    if atom == "1":
        return []
    match = _ATOM.fullmatch(atom)
    if not match:
        problem = f"{quoted(atom)} cannot be read" if atom else "a name is missing beside a sign"
        raise InputError(
            f"{place}: {problem}. Write names of effects, squares such as size^2, and the signs + : * only."
        )
    known = [*factors, *numbers]
    alike = [name for name in known if name.casefold() == match[1].casefold()]
    name = alike[0] if len(alike) == 1 else require(match[1], known, "effect", place)
    if match[2] and name in factors:
        raise InputError(f"{place}: {name} is a set of classes, so it has no square. Leave out the ^2.")
    return [name] * (2 if match[2] else 1)
