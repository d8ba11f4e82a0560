"""The worksheets of a kernel, and of the stages beside it."""

from functools import partial
from typing import get_args

from ...errors import InputError, whole_number
from ...model.classes import KERNEL
from ...model.schema import Eviction
from ..names import one_of
from . import stage_changes
from .structure import PARTS
from .worksheet import HERE, Column, Draft, Worksheet, read_cell, read_span, settings_sheet


def kernel_sheet(draft: Draft) -> Worksheet:
    chances = draft.scenario.definition.brood_chance
    settings = [
        Column("Survival", "survival", read_cell, None),
        Column("Fertility", "fertility", read_cell, "" if draft.tables.get("transitions") else None),
        Column("Share mature", "mature", read_cell),
        Column("Size limits", "limits", read_span, None),
        Column("Mesh cells", "mesh", lambda text: whole_number(text, HERE, 2), 200),
        Column("Eviction", "eviction", default="none", choices=get_args(Eviction)),
        Column("Size is called", "size_label", default="Size"),
        Column("Unit of size", "size_unit"),
        Column(
            "Chance of a brood", "brood_chance", read_cell, read_cell(chances[-1].text) if chances else 1.0
        ),
    ]
    note = "z is size now, and z1 is size a step later." + draft.not_at("kernel")
    return settings_sheet("Kernel", draft.tables["kernel"], settings, note)


def stages_beside(draft: Draft) -> Worksheet:
    stages = draft.tables["stages"]
    return Worksheet(
        "Stages beside the kernel",
        [Column("Stage", wide=True)],
        [[stage] for stage in stages],
        lambda row, _, text: draft.rename_stage(row, text),
        partial(stage_changes.add_stage, draft.tables),
        partial(stage_changes.remove_stage, draft.tables),
        "a stage",
        "Link a new stage by its transitions, under Life cycle. Removing one removes those too.",
    )


def transitions(draft: Draft) -> Worksheet:
    steps, ends = draft.tables.setdefault("transitions", []), [*draft.tables["stages"], KERNEL]
    end_called = partial(one_of, known=ends, what="stage", place=HERE)
    formulas = [Column(part.capitalize(), part, read_cell, wide=True) for part in PARTS]

    def add(text: str) -> None:
        start = end_called(text)
        taken = [one["to"] for one in steps if one["from"] == start] + [KERNEL] * (start == KERNEL)
        if not (free := [end for end in ends if end not in taken]):
            raise InputError("it already has a row for each stage that it can lead to.")
        steps.append({"from": start, "to": free[0], "survival": 0.0})

    def write(row: int, column: int, text: str) -> None:
        if column < 2:
            steps[row]["to" if column else "from"] = end_called(text)
        else:
            formulas[column - 2].write(steps[row], text)

    return Worksheet(
        "Transitions",
        [Column("From", choices=ends), Column("To", choices=ends), *formulas],
        [[one["from"], one["to"], *(column.shown(one) for column in formulas)] for one in steps],
        write,
        add,
        steps.__delitem__,
        "one",
        f'"{KERNEL}" is the kernel. A formula from it may use z, and one to it is a density in z1.'
        + draft.not_at("transitions"),
    )
