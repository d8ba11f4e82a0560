"""Choosing a capture model: its kind and effects from lists, and the experts' settings folded away."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations
from typing import cast

from demography.estimation.captures.capture_rates import FAMILIES
from demography.estimation.captures.constraints import read_age_cuts, read_fixed
from demography.estimation.captures.effects import effects_for
from demography.estimation.captures.model_sets import unseen_moves
from demography.estimation.captures.results import EACH_MOVE, Kind, Specification
from demography.estimation.records.histories import Histories

from ....drawing.blocks import Block, Folded, Text
from ....page import Page

_PREFIX = "_model-"  # private, as these options name a file's columns
_KINDS: dict[Kind, str] = {
    "cjs": "Survival (Cormack–Jolly–Seber)",
    "multistate": "Survival and moves between states (multistate)",
    "pradel": "Population growth, λ (Pradel)",
    "known-fate": "Survival of tracked animals (known fate)",
}
_TYPED_ONLY = ("young", "new", "to")  # the lists have the same effects under other names
_SYNTAX = "A typed formula replaces the ticks. It may hold + (added), * or : (interacting), squares as in mass^2, and"


@dataclass(frozen=True)
class ModelChoice:
    specification: Specification
    kind: Block  # the control that chooses it
    notes: Sequence[Block]
    effects: Sequence[Block]


def choose_model(page: Page, histories: Histories) -> ModelChoice:
    _forget_if_other_columns(page, histories)
    kinds = {str(kind): _KINDS[kind] for kind in kinds_for(histories)}
    only = next(iter(kinds)) if len(kinds) == 1 else ""
    kind = cast(Kind, only or page.choice(_PREFIX + "kind", "What to estimate", kinds))
    kind_control = page.options()
    base = Specification(kind)
    offered = {family: effects_for(histories, kind, family) for family in base.formulas}
    usual = {"phi": ["state"], "psi": [EACH_MOVE]} if kind == "multistate" else {}
    ticked = {}
    for family, names in offered.items():
        listed_names = {
            name: label for name, label in names.items() if name not in _TYPED_ONLY or label == name
        }
        label = f"{FAMILIES[family]} varies with"
        ticked[family] = page.several(f"{_PREFIX}{kind}-{family}", label, listed_names, usual.get(family, []))
    joint = " + "
    if any(len(names) > 1 for names in ticked.values()):
        ways = {"+": "Add up", "*": "Interact"}
        joint = f" {page.choice(_PREFIX + 'joint', 'Several effects', ways)} "
    lists = page.options()
    formulas = {}
    for family, effects in ticked.items():
        listed = joint.join(effects) or "1"
        typed = page.text(
            f"{_PREFIX}{kind}-typed-{family}", f"{FAMILIES[family]}: formula", "", str.strip, listed
        )
        formulas[family] = typed or listed
    read = partial(read_fixed, place="Fixed values")
    fixed = page.text(f"{_PREFIX}{kind}-fixed", "Fixed values", "", read, "p=0.9; phi[time=3]=1")
    cuts = page.text(
        _PREFIX + "ages", "New age classes start at", "1", partial(read_age_cuts, place="Age classes"), "1, 3"
    )
    forbidden, notes = _forbidden(page, histories) if kind == "multistate" else ((), [])
    known = ", ".join(dict.fromkeys(name for names in offered.values() for name in names))
    experts = Folded(
        "Formulas, fixed values, age classes" + " and forbidden moves" * (kind == "multistate"),
        [page.options(), Text(f"{_SYNTAX} the names {known}.", "note")],
    )
    specification = replace(
        base,
        phi=formulas["phi"],
        p=formulas.get("p", base.p),
        psi=formulas.get("psi", base.psi),
        growth=formulas.get("f", base.growth),
        fixed=fixed,
        forbidden=forbidden,
        age_cuts=cuts,
    )
    return ModelChoice(specification, kind_control, notes, [lists, experts])


def kinds_for(histories: Histories) -> list[Kind]:
    """The likeliest first."""
    if histories.kind == "known-fate":
        return ["known-fate"]
    return ["multistate", "cjs", "pradel"] if len(histories.states) > 1 else ["cjs", "pradel"]


def _forget_if_other_columns(page: Page, histories: Histories) -> None:
    shape = repr([histories.kind, histories.states, len(histories.intervals), *map(list, histories.tables)])
    if page.state.get(page.key("_columns")) != shape:
        for key in [key for key in page.state if key.startswith(page.key(_PREFIX))]:
            del page.state[key]
    page.state[page.key("_columns")] = shape


def _forbidden(page: Page, histories: Histories) -> tuple[tuple[tuple[str, str], ...], list[Block]]:
    moves = {str(index): move for index, move in enumerate(permutations(histories.states, 2))}
    labels = {key: " → ".join(move) for key, move in moves.items()}
    never = unseen_moves(histories)
    unseen = [key for key, move in moves.items() if move in never]
    chosen = page.several(_PREFIX + "forbidden", "Forbidden moves", labels, unseen)
    notes: list[Block] = []
    if proposed := [labels[key] for key in chosen if key in unseen]:
        text = (
            f"Never seen, so taken as impossible: {'; '.join(proposed)}. Change that under “forbidden moves”."
        )
        notes.append(Text(text, "note"))
    return tuple(moves[key] for key in chosen), notes
