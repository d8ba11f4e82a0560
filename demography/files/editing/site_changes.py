"""Adding, renaming and removing sites, and the moves between them.

A move whose share is typed as a number gets a rate of its own, `move_FROM_TO`, so that it has a slider.
"""

from collections.abc import Callable

from ... import limits
from ...errors import InputError, quoted
from ...model.rate import label_from
from ..names import key_for, one_of
from .structure import Tables, names_taken, remove, rename, uses_of

_GROUP = "Moves between sites"


def label_of(tables: Tables, name: str) -> str:
    return tables["sites"][name].get("label") or label_from(name)


def site_called(tables: Tables, text: str, place: str) -> str:
    """Its name, from that or from its label."""
    names = {label_of(tables, name): name for name in tables["sites"]}
    return text if text in tables["sites"] else names[one_of(text, list(names), "site", place)]


def add_site(tables: Tables, label: str) -> None:
    """One with the shared rates, and no moves."""
    limits.at_most(len(tables.get("sites", {})) + 1, limits.SITES, "sites", "Model")
    tables.setdefault("sites", {})[_new_key(tables, label)] = {"label": label}


def rename_site(tables: Tables, old: str, label: str) -> str:
    """Gives its new name."""
    new = _new_key(tables, label, old)
    tables["sites"] = {new if name == old else name: site for name, site in tables["sites"].items()}
    tables["sites"][new]["label"] = label
    for move in tables.get("moves", []):
        if old in (move["from"], move["to"]):
            move |= {end: new for end in ("from", "to") if move[end] == old}
            name_move(tables, move)
    return new


def remove_site(tables: Tables, name: str) -> None:
    """With it go its moves. The rates that only the last site gave become the model's."""
    drop_moves(tables, lambda move: name in (move["from"], move["to"]))
    site = tables["sites"].pop(name)
    if not tables["sites"]:
        for rate, spec in site.get("rates", {}).items():
            if "value" not in (shared := tables.setdefault("rates", {}).get(rate, {})):
                tables["rates"][rate] = shared | spec
        for key in ("sites", "moves", "site_years"):
            tables.pop(key, None)


def add_move(tables: Tables, start: str) -> None:
    """Back along a move that has no return yet, with its share and stages. Or else to the nearest site in the list
    that it has no move to, with the stages of the last move; no animal takes that until it has a share.
    """
    moves, names = tables.setdefault("moves", []), list(tables["sites"])
    reached = {start} | {move["to"] for move in moves if move["from"] == start}
    back = next((move for move in moves if move["to"] == start and move["from"] not in reached), None)
    nearest = min(
        names, key=lambda name: (name == start, name in reached, abs(names.index(name) - names.index(start)))
    )
    like = back or (moves[-1] if moves else {})
    moves.append({"from": start, "to": back["from"] if back else nearest, "share": 0.0})
    moves[-1] |= {"stages": [*like["stages"]]} if "stages" in like else {}
    if back and (rate := own_rate(tables, back)):
        set_share(tables, moves[-1], tables["rates"][rate]["value"])


def own_rate(tables: Tables, move: Tables) -> str | None:
    """The rate that was made for this move's share, while nothing else uses it."""
    name = move["share"]
    made = tables.get("rates", {}).get(name, {}).get("group") == _GROUP
    return name if made and len(uses_of(tables, name)) == 1 else None


def set_share(tables: Tables, move: Tables, share: float | str) -> None:
    old, move["share"] = own_rate(tables, move), share
    if old and not uses_of(tables, old):
        remove(tables, "rates", old)
    if isinstance(share, float) and len(tables.setdefault("rates", {})) < limits.RATES:
        move["share"] = key_for("move", names_taken(tables), "move")
        tables["rates"][move["share"]] = {"value": share, "kind": "probability", "group": _GROUP}
        name_move(tables, move)


def name_move(tables: Tables, move: Tables) -> None:
    """Its own rate's name and label follow its ends and its stages."""
    if old := own_rate(tables, move):
        new = key_for(f"move {move['from']} {move['to']}", names_taken(tables) - {old}, "move")
        rename(tables, "rates", old, new)
        ends = " to ".join(label_of(tables, move[end]) for end in ("from", "to"))
        alike = sum((other["from"], other["to"]) == (move["from"], move["to"]) for other in tables["moves"])
        stages = (
            f" ({move['stages'][0]}{', …' * (len(move['stages']) > 1)})"
            if alike > 1 and "stages" in move
            else ""
        )
        tables["rates"][new]["label"] = f"Share moving from {ends}{stages}"


def drop_moves(tables: Tables, gone: Callable[[Tables], bool]) -> None:
    for move in filter(gone, tables.get("moves", [])):
        set_share(tables, move, "0")
    if "moves" in tables:
        tables["moves"] = [move for move in tables["moves"] if not gone(move)]


def _new_key(tables: Tables, label: str, replaced: str = "") -> str:
    others = [name for name in tables.get("sites", {}) if name != replaced]
    if not label:
        raise InputError("a site needs a name.")
    limits.at_most(len(label), 60, "characters", "Model")
    if label.casefold() in (label_of(tables, name).casefold() for name in others):
        raise InputError(f"there is already a site called {quoted(label)}. Choose another name.")
    return key_for(label, others, "site")
