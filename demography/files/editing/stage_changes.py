"""Adding, renaming and removing a stage, in every table that is laid out by stage or that names one."""

from collections.abc import Callable
from typing import Any

from ...errors import InputError
from .site_changes import drop_moves, label_of
from .structure import BY_STAGE, PARTS, Tables, with_sites


def add_stage(tables: Tables, name: str) -> None:
    """A last stage, which nothing enters, leaves or catches yet. Once it has births, its broods never fail."""
    position = len(tables["stages"])  # beside a kernel, a list's last value is for the sizes
    for stages in _stage_lists(tables):
        stages.append(name)
    for rows in _matrices(tables):
        rows[:] = [*([*row, 0.0] for row in rows), [0.0] * (len(rows) + 1)]
    for holder, key in _by_stage(tables):
        holder[key].insert(position, 1.0 if key == "brood_chance" else 0)


def rename_stage(tables: Tables, position: int, name: str) -> None:
    old = tables["stages"][position]
    for stages in _stage_lists(tables):
        stages[position] = name
    follow_stages(tables, lambda stage: [name if stage == old else stage])


def remove_stage(tables: Tables, position: int) -> None:
    """With it go its transitions, its starting numbers, and any move that took it alone."""
    old, matrices = tables["stages"][position], _matrices(tables)
    if len(tables["stages"]) == 1 and "matrix" in tables:
        raise InputError("a model needs at least one stage.")
    for name, site in tables.get("sites", {}).items():
        if site.get("capacity_stages") == [old]:
            raise InputError(
                f"it is all that the capacity of {label_of(tables, name)} counts. Change that first."
            )
    lists: list[list[Any]] = [holder[key] for holder, key in _by_stage(tables)]
    lists += [*matrices, *(row for rows in matrices for row in rows)]
    for cells in lists + _stage_lists(tables):
        del cells[position]
    follow_stages(tables, lambda stage: [stage] * (stage != old))
    if not tables["stages"]:
        for holder, key in _by_stage(tables):
            (holder[key],) = holder[key]
        for own in with_sites(tables):
            own.pop("stages", None)
            own.pop("transitions", None)


def follow_stages(tables: Tables, becomes: Callable[[str], list[str]]) -> None:
    """Wherever a stage is named, puts those that it `becomes`. What is left with none goes."""

    def followed(names: list[str]) -> list[str]:
        return list(dict.fromkeys(new for old in names for new in becomes(old)))

    for own in with_sites(tables):
        if "transitions" in own:
            own["transitions"] = [
                one | {"from": start, "to": to}
                for one in own["transitions"]
                for start in becomes(one["from"])
                for to in becomes(one["to"])
            ]
        if isinstance(own.get("start"), dict):
            own["start"] = {
                new: count
                for old, count in own["start"].items()
                for new in _counted(tables, old, becomes)[:1]
            }
        for key in own.keys() & {"males", "capacity_stages", "start"}:
            own[key] = followed(own[key]) if key != "start" else own[key]
            if own[key] in ([], {}):
                del own[key]
    for move in tables.get("moves", []):
        move |= {"stages": followed(move["stages"])} if "stages" in move else {}
    drop_moves(tables, lambda move: move.get("stages") == [])
    if not (tables.get("add_males") or any("males" in own for own in with_sites(tables))):
        tables.pop("needs_males", None)


def _counted(tables: Tables, label: str, becomes: Callable[[str], list[str]]) -> list[str]:
    """Added males are named for their females."""
    if tables.get("add_males") and label.endswith(" male") and label not in tables.get("stages", []):
        return [f"{stage} male" for stage in becomes(label.removesuffix(" male"))]
    return becomes(label)


def _stage_lists(tables: Tables) -> list[list[str]]:
    return [own["stages"] for own in with_sites(tables) if "stages" in own]


def _matrices(tables: Tables) -> list[list[list[Any]]]:
    pairs = [own["matrix"] for own in with_sites(tables) if "matrix" in own]
    pairs += tables.get("years", {}).get("matrices", [])
    return [pair[part] for pair in pairs for part in PARTS]


def _by_stage(tables: Tables) -> list[tuple[Tables, str]]:
    """Each list with a value for each stage, as its table and its key."""
    places = []
    for own in with_sites(tables):
        places += [(own.get("matrix", {}), key) for key in ("mature", "brood_chance")]
        places += [(method, key) for method in own.get("removal", {}).values() for key in BY_STAGE]
    return [(holder, key) for holder, key in places if holder.get(key) and isinstance(holder[key], list)]
