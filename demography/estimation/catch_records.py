"""A removal series from a table with a row for each period, in order of time."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..files.tables.columns import Correction, Role, guess_columns, unused_columns
from .depletion import DepletionFit, regress_catches
from .field_tables import check_columns, measures, reading_notes, refuse, table_of

ROLES = {
    "catch": Role("Catch", (r"^(?!.*(\bper\b|cum|rate)).*(catch|caught|remov|captur|kill|cull|harvest)",)),
    "effort": Role(
        "Effort", (r"^(?!.*(\bper\b|cum)).*(effort|trap ?(night|day)|hours|traps)",), optional=True
    ),
}


def fit_depletion(
    data: Any,
    estimator: str = "auto",
    *,
    ricker: bool = True,
    columns: Mapping[str, Correction] = {},
    answers: Mapping[str, str] = {},
) -> DepletionFit:
    """The starting number and catchability of a closed population, from catches that fall as it is removed.

    Args:
        data: A path or a DataFrame, with a row for each period in order of time. No row may be left out:
            the animals that it removed are missing from every later one.
        estimator: "delury" or "leslie". "auto" is DeLury's, unless a catch is 0.
        ricker: Counts half of each period's own catch or effort as already taken.
        columns: The header for "catch" or "effort", where it is guessed wrongly. With None for "effort",
            or no such column, each period is one unit of effort.
        answers: "sheet", "decimal", "separator" or "encoding", where the file leaves it open.
    """
    sheet = table_of(data, answers)
    chosen = guess_columns(sheet, ROLES, columns)
    check_columns(sheet, ROLES, chosen)
    catch = measures(sheet, chosen["catch"], allow_missing=False)
    refuse(
        sheet, chosen["catch"], (catch < 0) | (catch % 1 != 0), "is not a count. Enter the animals removed."
    )
    effort, cautions = (
        np.ones_like(catch),
        ["No column of effort is chosen, so every period counts as the same effort."],
    )
    if "effort" in chosen:
        effort, cautions = measures(sheet, chosen["effort"], allow_missing=False), []
        refuse(
            sheet,
            chosen["effort"],
            effort < 1e-9,
            "is not an effort above 0. Delete a period without effort.",
        )
    suited = "delury" if catch.all() else "leslie"
    fit = regress_catches(catch, effort, suited if estimator == "auto" else estimator, ricker)
    return replace(
        fit,
        cautions=(*fit.cautions, *cautions),
        notes=(*unused_columns(sheet, chosen.values()), *reading_notes(data, sheet, chosen)),
    )
