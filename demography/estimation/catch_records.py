"""A removal series from a table with a row for each period, in order of time."""

import numpy as np

from ..arrays import Array
from ..files.tables import Sheet
from .columns import Chosen, Role, check_columns, measures, refuse

ROLES = {
    "catch": Role("Catch", r"^(?!.*(\bper\b|cum|rate)).*(catch|caught|remov|captur|kill|cull|harvest)"),
    "effort": Role("Effort", r"^(?!.*(\bper\b|cum)).*(effort|trap ?(night|day)|hours|traps)", optional=True),
}


def read_catches(sheet: Sheet, chosen: Chosen) -> tuple[Array, Array]:
    """Catch and effort; without a column, each period is one unit of effort.

    No row may be left out: the animals that it removed are missing from every later one.
    """
    check_columns(sheet, ROLES, chosen)
    catch = measures(sheet, chosen["catch"], allow_missing=False)
    refuse(
        sheet, chosen["catch"], (catch < 0) | (catch % 1 != 0), "is not a count. Enter the animals removed."
    )
    if "effort" not in chosen:
        return catch, np.ones_like(catch)
    effort = measures(sheet, chosen["effort"], allow_missing=False)
    refuse(
        sheet, chosen["effort"], effort < 1e-9, "is not an effort above 0. Delete a period without effort."
    )
    return catch, effort
