"""The worksheets of sites, moves and males. They read only the tables, so they can mend a model that fails."""

import re
from collections.abc import Callable
from functools import partial

from ...errors import InputError, in_range, quoted, whole_number
from ...model.classes import ADULTS, KERNEL
from ...model.rate import at_site, label_from
from ..names import items, listing, one_of
from . import site_changes as sites
from .structure import Tables, with_sites
from .values import revalue
from .worksheet import HERE, Column, Draft, Worksheet, cell_text, read_cell, read_number

_ALL = "all"


def site_sheets(tables: Tables) -> dict[str, Callable[[Draft], Worksheet]]:
    """Those that this model has, by name."""
    count, sexed = len(tables.get("sites", {})), any(own.get("males") for own in with_sites(tables))
    every: list[tuple[str, Callable[[Draft], Worksheet], object]] = [
        ("sites", _sites, True),
        ("site_rates", _site_rates, count),
        ("moves", _moves, count > 1),
        ("site_years", _site_years, count > 1),
        ("add_males", _add_males, not sexed),
        ("needs_males", _needs_males, sexed or tables.get("add_males")),
        ("males", _male_stages, "matrix" in tables and not tables.get("add_males")),
    ]
    return {name: make for name, make, present in every if present}


def _stage_names(tables: Tables) -> list[str]:
    return [*tables.get("stages", []), *[KERNEL] * ("kernel" in tables)]


def _read_stages(tables: Tables, text: str) -> list[str]:
    """None listed is all. A word stands for every stage that starts with it: Juvenile, for Juvenile age 1, …"""
    known, chosen = _stage_names(tables), set[str]()
    for item in [text] if text in known else items(text):
        if item.casefold() not in map(str.casefold, known):
            if item.lower() == _ALL:
                return []
            if kin := [stage for stage in known if stage.casefold().startswith(f"{item.casefold()} ")]:
                chosen.update(kin)
                continue
        chosen.add(one_of(item, known, "stage", HERE))
    return [stage for stage in known if stage in chosen]


def _put(table: Tables, key: str, value: object) -> None:
    """An empty value removes the key."""
    table.pop(key, None)
    table |= {} if value in (None, [], {}) else {key: value}


def _read_start(tables: Tables, text: str) -> int | dict[str, int] | None:
    """A number of adults, `all = 300`, or a list such as `Adult = 10, Juvenile = 5`."""
    if "=" not in text:
        return {ADULTS: whole_number(text, HERE, 0)} if text else None
    if total := re.fullmatch(rf"{_ALL}\s*=([^=]*)", text, re.IGNORECASE):
        return whole_number(total[1].strip(), HERE, 0)
    pairs, stages = list(re.finditer(r"\s*(.+?)\s*=\s*([^,;=]*)([,;]|$)", text)), tables.get("stages", [])
    if rest := text[pairs[-1].end() if pairs else 0 :].strip():
        raise InputError(f"{quoted(rest)} is not understood. Give a number, or a list such as Adult = 10.")
    stages = [*stages, *(f"{stage} male" for stage in stages if tables.get("add_males"))]
    counts: dict[str, int] = {}
    for pair in pairs:
        name = pair[1] if "kernel" in tables else one_of(pair[1], stages, "stage", HERE)
        if name in counts:
            raise InputError(f"{quoted(name)} is there twice.")
        counts[name] = whole_number(pair[2], HERE, 0)
    return counts


def _sites(draft: Draft) -> Worksheet:
    tables = draft.tables
    specs = tables.get("sites", {})
    names = list(specs)

    def write(row: int, column: int, text: str) -> None:
        site = specs[names[row]]
        if column == 0:
            draft.renamed[names[row]] = sites.rename_site(tables, names[row], text)
        elif column == 1:
            _put(site, "start", _read_start(tables, text))
        elif column == 2:
            counted = site.get("capacity_stages") if "capacity" in site else [ADULTS]
            _put(site, "capacity", in_range(text, HERE, 1) if text else None)
            _put(site, "capacity_stages", counted if text else None)
        elif (
            stages := [ADULTS] if text.lower() == ADULTS else _read_stages(tables, text)
        ) and "capacity" not in site:
            raise InputError("give the site a capacity too.")
        else:
            _put(site, "capacity_stages", stages)

    def shown(site: Tables) -> list[str]:
        start = site.get("start")
        pairs = start if isinstance(start, dict) else {} if start is None else {_ALL: start}
        listed = (
            str(pairs[ADULTS]) if [*pairs] == [ADULTS] else ", ".join(f"{s} = {n}" for s, n in pairs.items())
        )
        counted = listing(site.get("capacity_stages", [])) or _ALL * ("capacity" in site)
        return [listed, cell_text(site.get("capacity")), counted]

    example = next(
        (stage for stage in reversed(tables.get("stages", [])) if stage not in tables.get("males", [])), ""
    )
    return Worksheet(
        "Sites",
        [Column("Site"), Column("Adult females now"), Column("Capacity"), Column("Capacity counts")],
        [[sites.label_of(tables, name), *shown(site)] for name, site in specs.items()],
        write,
        partial(sites.add_site, tables),
        lambda row: sites.remove_site(tables, names[row]),
        "a site",
        "The young that go with those adults are added. Or type a total of every stage, as all = 300"
        + f", or exact numbers, as {example} = 10" * bool(example)
        + ". The capacity is the most females that a site holds. Both act in Outlook and Plan, and not on λ."
        if specs
        else "For ponds, patches or islands that animals move between. Name each one, starting with the first.",
    )


def _site_rates(draft: Draft) -> Worksheet:
    tables, shared = draft.tables, draft.tables.get("rates", {})
    places, moving = list(tables["sites"]), {sites.own_rate(tables, move) for move in tables.get("moves", [])}
    every = {
        name: shared.get(name, spec)
        for own in with_sites(tables)
        for name, spec in own.get("rates", {}).items()
    }
    names = [name for name in every if name not in moving]

    def value(own: Tables, name: str) -> str:
        return cell_text(own.get("rates", {}).get(name, {}).get("value"))

    def write(row: int, column: int, text: str) -> None:
        name, site = names[row], tables["sites"][places[column - 1]]
        if text:
            revalue(tables, {at_site(name, places[column - 1]): _read_value(text, every[name])})
        elif "value" not in shared.get(name, {}):
            raise InputError("this rate has no shared value to go back to. Enter one for this site.")
        else:
            _put(
                site, "rates", {other: spec for other, spec in site.get("rates", {}).items() if other != name}
            )

    def title(name: str) -> str:
        label, usual = every[name].get("label") or label_from(name), shared.get(name, {}).get("value")
        return (
            label
            if usual is None
            else f"{label} ({usual:.4g})"
            if isinstance(usual, float)
            else f"{label} ({usual})"
        )

    return Worksheet(
        "Rates at each site",
        [
            Column("Rate (shared value)", wide=True),
            *(Column(sites.label_of(tables, place)) for place in places),
        ],
        [[title(name), *(value(site, name) for site in tables["sites"].values())] for name in names],
        write,
        note="Fill in only what differs: it gets its own slider. An empty cell has the shared value."
        if names
        else "The model has no named rates yet. Type a name in a cell of its life cycle to make one.",
    )


def _read_value(text: str, spec: Tables) -> float | str:
    if text.endswith("%") and spec.get("kind") == "probability":
        return read_number(text[:-1]) / 100
    return read_cell(text)


def _moves(draft: Draft) -> Worksheet:
    tables, moves = draft.tables, draft.tables.get("moves", [])
    labels = [sites.label_of(tables, name) for name in tables["sites"]]

    def write(row: int, column: int, text: str) -> None:
        move = moves[row]
        if column < 2:
            end, other = ("from", "to") if column == 0 else ("to", "from")
            if (name := sites.site_called(tables, text, HERE)) == move[other]:  # the move is turned round
                move[other] = move[end]
            move[end] = name
        elif column == 3:
            _put(move, "stages", _read_stages(tables, text))
        else:
            share = _read_value(text or "0", {"kind": "probability"})
            if isinstance(share, float) and (rate := sites.own_rate(tables, move)):
                return revalue(tables, {rate: share})
            sites.set_share(tables, move, share)
        sites.name_move(tables, move)

    def shown(move: Tables) -> list[str]:
        rate = sites.own_rate(tables, move)
        share = tables["rates"][rate].get("value") if rate else move["share"]
        ends = (sites.label_of(tables, move[end]) for end in ("from", "to"))
        return [*ends, cell_text(share), listing(move.get("stages", [_ALL]))]

    return Worksheet(
        "Moves between sites",
        [Column("From", choices=labels), Column("To", choices=labels), Column("Share"), Column("Stages")],
        list(map(shown, moves)),
        write,
        lambda text: sites.add_move(tables, sites.site_called(tables, text, HERE)),
        lambda row: sites.drop_moves(tables, lambda move: move is moves[row]),
        "a move",
        "After survival and births, each animal then in those stages moves with that chance. A move goes one way. "
        + ("The share may be a formula of size, z." if "kernel" in tables else f"Stages: {_listed(tables)}."),
    )


def _listed(tables: Tables) -> str:
    stages = _stage_names(tables)
    return listing(stages if len(stages) < 9 else [*stages[:5], "…", stages[-1]])


def _choice(title: str, choices: dict[str, Tables], tables: Tables, note: str) -> Worksheet:
    """One cell. Each choice stands for its keys' values; the first is for their absence."""
    first, second = choices
    key, value = next(iter(choices[second].items()))

    def write(_row: int, _column: int, text: str) -> None:
        for name in choices[second]:
            tables.pop(name, None)
        tables.update(choices[one_of(text, [first, second], "choice", HERE)])

    row = [title, second if tables.get(key) == value else first]
    return Worksheet(
        title, [Column("Setting"), Column("Value", choices=[first, second])], [row], write, note=note
    )


def _site_years(draft: Draft) -> Worksheet:
    choices = {"Shared by all sites": {}, "Separate at each": {"site_years": "separate"}}
    note = "This matters once rates vary between years. Sites that share their bad years are at more risk."
    return _choice("Good and bad years", choices, draft.tables, note)


def _add_males(draft: Draft) -> Worksheet:
    choices = {"Females only": {}, "Add males with the same rates": {"add_males": True, "needs_males": True}}
    note = "A son for each daughter. λ stays that of the females, but a small population can fail for want of a mate."
    return _choice("Who is counted", choices, draft.tables, note)


def _needs_males(draft: Draft) -> Worksheet:
    choices = {"Always finds a mate": {}, "Needs a mature male": {"needs_males": True}}
    note = "If a female needs one, a forecast has no births in a step that starts with no mature male at that site."
    return _choice("Mating", choices, draft.tables, note)


def _male_stages(draft: Draft) -> Worksheet:
    tables, sexes = draft.tables, ("female", "male")
    stages, males, survival = tables["stages"], set(tables.get("males", [])), tables["matrix"]["survival"]

    def write(row: int, _: int, text: str) -> None:
        male, changed = one_of(text, sexes, "sex", HERE) == "male", [row]
        for (
            stage
        ) in changed:  # a male stays male, so the stages after it, or those before a female, go with it
            linked = (
                at for at in range(len(stages)) if (survival[at][stage] if male else survival[stage][at])
            )
            changed += [at for at in linked if at not in changed]
        names = {stages[at] for at in changed}
        _put(
            tables,
            "males",
            [stage for stage in stages if stage in (males | names if male else males - names)],
        )
        if "males" not in tables:
            tables.pop("needs_males", None)

    return Worksheet(
        "Male stages",
        [Column("Stage"), Column("Sex", choices=sexes)],
        [[stage, sexes[stage in males]] for stage in stages],
        write,
        note="Every birth, of a son too, belongs in its mother's column. The stages that a male grows into are male.",
    )
