"""A model, with its fixed values, forbidden moves and age classes, from the text that a user types."""

import re
from collections.abc import Mapping
from typing import cast

from ... import limits
from ...errors import InputError, quoted, require, to_number
from .results import EACH_MOVE, KINDS, Family, Fixed, Kind, Specification

_FAMILIES: dict[str, Family] = {"phi": "phi", "S": "phi", "p": "p", "psi": "psi", "f": "f", "gamma": "gamma"}
_FIXED = re.compile(r"(\w+)\s*(?:\[(.*)\])?\s*=([^=]*)")
_RECAPTURES = ("cjs", "multistate", "pradel")
_OPTIONS = {  # and the kinds of model that each is for
    "phi": tuple(KINDS),
    "p": _RECAPTURES,
    "psi": ("multistate",),
    "lambda_": ("pradel",),
    "through": ("pradel",),
    "fix": tuple(KINDS),
    "forbid": ("multistate",),
    "age_classes": ("cjs", "multistate", "known-fate"),
}


def read_specification(kind: str, options: Mapping[str, str], as_flags: bool = False) -> Specification:
    """From the options of `fit_captures`. With `as_flags`, messages spell them as the command does."""

    def option(name: str) -> tuple[str, str]:
        place = "--" + name.rstrip("_").replace("_", "-") if as_flags else name
        if name in options and options[name] and kind not in _OPTIONS[name]:
            raise InputError(f"{place} is not for a {kind} model. Leave it out.")
        return str(options.get(name) or ""), place

    require(kind, KINDS, "kind of model", "Captures")
    given = {name: option(require(name, _OPTIONS, "option", "Captures"))[0] for name in options}
    through = require(
        given.get("through") or "recruitment", ("recruitment", "seniority"), "choice", "through"
    )
    return Specification(
        cast(Kind, kind),
        phi=given.get("phi") or "1",
        p=given.get("p") or "1",
        psi=given.get("psi") or EACH_MOVE,
        growth=given.get("lambda_") or "1",
        through="gamma" if through == "seniority" else "f",
        fixed=read_fixed(*option("fix")),
        forbidden=read_forbidden(*option("forbid")),
        age_cuts=read_age_cuts(*option("age_classes")),
    )


def _items(text: str, separators: str, place: str) -> list[str]:
    limits.at_most(len(text), limits.FORMULA_CHARACTERS, "characters", place)
    return [item.strip() for item in re.split(f"[{separators}]", text) if item.strip()]


def read_fixed(text: str, place: str) -> tuple[Fixed, ...]:
    """Such as "p=0.9; phi[time=3, group=males]=1"."""
    found = []
    for item in _items(text, ";", place):
        match = _FIXED.fullmatch(item)
        conditions = [part.partition("=") for part in _items(match[2] or "", ",", place)] if match else []
        if not match or not all(equals for _, equals, _ in conditions):
            raise InputError(f"{place}: {quoted(item)} cannot be read. Write it as p=0.9 or p[time=3]=0.")
        family = _FAMILIES[require(match[1], _FAMILIES, "parameter", place)]
        levels = {name.strip(): level.strip() for name, _, level in conditions}
        found.append(Fixed(family, to_number(match[3], f"{place} {match[1]}"), levels))
    return tuple(found)


def read_forbidden(text: str, place: str) -> tuple[tuple[str, str], ...]:
    """Such as "large:small, large>medium"."""
    found = []
    for item in _items(text, ",;", place):
        states = re.split("->|[→:]" if re.search("->|[→:]", item) else ">", item)
        if len(states) != 2:
            raise InputError(f"{place}: {quoted(item)} cannot be read. Write a move as FROM:TO.")
        found.append((states[0].strip(), states[1].strip()))
    return tuple(found)


def read_age_cuts(text: str, place: str) -> tuple[float, ...]:
    """Such as "1, 3". With none, the second class starts at 1."""
    return tuple(to_number(item, place) for item in _items(text, ",; ", place)) or (1.0,)
