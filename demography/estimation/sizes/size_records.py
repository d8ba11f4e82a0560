"""Records of size, with fate, next size or litter, from a table with a row for each animal and interval."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from ...arrays import Array
from ...errors import InputError, in_range, require
from ...files.tables import Sheet
from ...files.tables.columns import Columns, Correction, Role, guess_columns, unused_columns
from ..curves import CurveFit, Kind, grown
from ..dates import read_dates
from ..field_tables import absent, check_columns, measures, reading_notes, refuse, table_of
from .bertalanffy import fit_bertalanffy
from .size_regression import fit_regression

UNITS = {"days": 365.25, "weeks": 365.25 / 7, "months": 12.0, "years": 1.0}  # in a year

_MEASURE = r"(size|len|svl|mass|weight|wgt|width|^[lz](?![a-z]))"
_LATER = r"(next|re ?cap|second|final|end|p1$|t 1$|2)"
_NEXT = Role("Next size", (rf"^(?!.*(litter|clutch))(?=.*{_MEASURE}).*{_LATER}|^z1$",))
_SIZE = Role("Size", (rf"^(?!.*(litter|clutch|{_LATER}))(?!z1$).*{_MEASURE}",))
_STUDY = Role("Study (random intercept)", (r"^(study|site|population)\b",), optional=True)
_FATE = Role("Survived (1 or 0)", (r"surv|alive|^fate|^status",))
_LITTER = Role("Litter", (r"litter|clutch|eggs|young|num ?off|offspring$",))
ROLES: dict[Kind, dict[str, Role]] = {
    "bertalanffy": {
        "size": _SIZE,
        "next": _NEXT,
        "interval": Role(
            "Time between",
            (r"interval|elapsed|at large|^(dt|time|days|weeks|months|years)\b",),
            optional=True,
        ),
        "first": Role("First date", (rf"^(?!.*{_LATER}).*date",), optional=True),
        "second": Role("Second date", (r"date",), optional=True),
    },
    "survival": {"size": _SIZE, "fate": _FATE, "study": _STUDY},
    "growth": {"size": _SIZE, "next": _NEXT, "study": _STUDY},
    "litter": {"size": _SIZE, "litter": _LITTER, "study": _STUDY},
}
_FATES = dict.fromkeys(["true", "t", "yes", "y", "alive", "survived"], 1.0) | dict.fromkeys(
    ["false", "f", "no", "n", "dead", "died"], 0.0
)


@dataclass(frozen=True, eq=False)
class SizeRecords:
    """The complete rows."""

    kind: Kind
    sizes: Array
    outcome: Array
    years: Array | None
    studies: list[str] | None
    notes: tuple[str, ...]  # on the columns, and the rows that were left out

    def comparable(self, fit: CurveFit) -> Array:
        """The outcomes; a recapture's is moved to the curve's span, keeping its residual."""
        if self.years is None:
            return self.outcome
        return self.outcome - grown(self.sizes, self.years, *fit.coefficients) + fit.at(self.sizes)

    def spans(self, years: float) -> bool:
        """Whether nine in ten intervals are near this long, so that the residual SD is that of such a step."""
        return self.years is None or bool(np.mean(np.abs(self.years / years - 1) <= 0.25) >= 0.9)

    def shares(self, groups: int = 12) -> tuple[Array, Array]:
        """The mean size and the mean outcome in groups of equal number."""
        parts = np.array_split(np.argsort(self.sizes), max(2, min(groups, len(self.sizes) // 8)))
        sizes, means = np.array([[self.sizes[p].mean(), self.outcome[p].mean()] for p in parts]).T
        return sizes, means


def unit_in(header: str) -> str:
    """The unit of time that a header names, or ""."""
    named = [unit for unit in UNITS if unit[:-1] in header.casefold()]
    return named[0] if len(named) == 1 else ""


def fit_size_curve(
    data: Any,
    kind: Kind,
    *,
    columns: Mapping[str, Correction] = {},
    quadratic: bool = False,
    unit: str = "",
    years: float = 1.0,
    answers: Mapping[str, str] = {},
) -> CurveFit:
    """Survival, growth or litter size as a curve of size. Incomplete rows are left out, and counted in `notes`.

    Args:
        data: A path or a DataFrame, with a row for each animal and interval.
        kind: "survival", "growth" (next size as a line), "litter" or "bertalanffy".
        columns: The header for each role that is guessed wrongly, or None to do without it. The roles are
            "size"; then "fate", "next" or "litter"; and "study", which adds a random intercept. For
            "bertalanffy" they are "size", "next", and "interval" or the dates "first" and "second".
        quadratic: Adds size squared to a regression.
        unit: Of "interval": "days", "weeks", "months" or "years". By default, the one in its header.
        years: The time over which von Bertalanffy's curve gives the next size.
        answers: "sheet", "dates", "decimal", "separator" or "encoding", where the file leaves it open.
    """
    require(kind, ROLES, "kind of curve", "Sizes")
    records = data if isinstance(data, SizeRecords) else size_records(data, kind, columns, unit, answers)
    if records.years is None:
        fit = fit_regression(kind, records.sizes, records.outcome, quadratic, records.studies)
    elif quadratic:
        raise InputError("Von Bertalanffy's curve has no quadratic term. Leave it out.")
    else:
        fit = fit_bertalanffy(records.sizes, records.outcome, records.years, in_range(years, "years", 0))
    return replace(fit, notes=records.notes)


def size_records(
    data: Any, kind: Kind, columns: Mapping[str, Correction], unit: str, answers: Mapping[str, str]
) -> SizeRecords:
    """With the arguments of `fit_size_curve`."""
    sheet = table_of(data, answers)
    chosen = guess_columns(sheet, ROLES[kind], columns)
    if "interval" in chosen:
        chosen = {role: column for role, column in chosen.items() if role not in ("first", "second")}
        unit = unit or unit_in(sheet.header[chosen["interval"]])
    records = read_sizes(sheet, kind, chosen, unit, answers)
    return replace(records, notes=(*records.notes, *reading_notes(data, sheet, chosen)))


def read_sizes(
    sheet: Sheet, kind: Kind, chosen: Columns, unit: str = "", answers: Mapping[str, str] = {}
) -> SizeRecords:
    """`unit` is that of the interval column. Rows with a blank or NA in a chosen column are counted and left out."""
    check_columns(sheet, ROLES[kind], chosen)
    sizes = measures(sheet, chosen["size"])
    if kind == "survival":
        outcome = _fates(sheet, chosen["fate"])
    elif kind == "litter":
        outcome = measures(sheet, chosen["litter"])
        refuse(sheet, chosen["litter"], (outcome < 0) | (outcome % 1 > 0), "is not a count of young.")
    else:
        outcome = measures(sheet, chosen["next"])
    years = None
    if "interval" in chosen:
        if not unit:
            raise InputError(f"Choose the unit of the time between captures: {', '.join(UNITS)}.")
        years = measures(sheet, chosen["interval"]) / UNITS[require(unit, UNITS, "unit", "Time between")]
        refuse(sheet, chosen["interval"], years < 0, "is negative. Enter the time between the captures.")
    elif kind == "bertalanffy":
        if not {"first", "second"} <= chosen.keys():
            raise InputError(
                f"{sheet.source}: choose the column for the time between captures, or both dates."
            )
        years = _days_between(sheet, chosen["first"], chosen["second"], answers) / UNITS["days"]
        refuse(sheet, chosen["second"], years < 0, "is before the first date. Check the dates.")
    gaps = {sheet.header[column]: absent(sheet, column) for column in chosen.values()}
    reasons = {f"no {header}": gap for header, gap in gaps.items()}
    if years is not None:
        reasons["no time between the captures"] = years == 0
    keep = ~np.any([np.isnan(sizes), np.isnan(outcome), *reasons.values()], axis=0)
    counts = "; ".join(f"{gap.sum():,} with {reason}" for reason, gap in reasons.items() if gap.any())
    notes = [f"{np.sum(~keep):,} of {len(keep):,} rows are left out: {counts}."] * bool(counts)
    if keep.any() and len(far := np.flatnonzero(keep & _far_out(sizes, keep))):
        notes.append(
            f"{sheet.place(int(far[0]) + 1)}: the size {sizes[far[0]]:g} is far from the rest. Is it right?"
        )
    notes += unused_columns(sheet, chosen.values())
    studies = None
    if "study" in chosen:  # "North" and "north." are one study
        names = compress(sheet.column(chosen["study"]), keep)
        studies = [normalize("NFKC", name).casefold().rstrip(".") for name in names]
    return SizeRecords(
        kind, sizes[keep], outcome[keep], None if years is None else years[keep], studies, tuple(notes)
    )


def _days_between(sheet: Sheet, first: int, second: int, answers: Mapping[str, str]) -> Array:
    """NaN where a date is missing. One order of day and month holds for both columns."""
    columns, given = (first, second), ~np.array([absent(sheet, first), absent(sheet, second)])
    cells = [(row + 1, columns[which]) for which, row in np.argwhere(given).tolist()]
    texts = [sheet.cells[row][column] for row, column in cells]
    days = np.full(given.shape, np.nan)
    if texts:
        days[given] = read_dates(texts, lambda index: sheet.place(*cells[index]), answers).astype(float)
    return days[1] - days[0]


def _far_out(sizes: Array, keep: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Such as −999 for a missing value, or a slipped decimal point."""
    low, high = np.quantile(sizes[keep], [0.05, 0.95])
    return (sizes < low - 2 * (high - low)) | (sizes > high + 2 * (high - low))


def _fates(sheet: Sheet, column: int) -> Array:
    texts = sheet.column(column)
    known = {text: _FATES.get(text.casefold(), sheet.spelling.value(text)) for text in set(texts)}
    fates = np.array([known[text] for text in texts], float)
    faulty = ~np.isin(fates, (0, 1)) & ~absent(sheet, column)
    refuse(sheet, column, faulty, "is not a fate. Enter 1 if it lived, 0 if it died, and nothing if unknown.")
    return fates
