"""Records of size, with fate, next size or litter, from a table with a row for each animal and interval."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from ...arrays import Array
from ...errors import InputError, Question, answered, in_range, quoted, require
from ...files.tables import Sheet
from ...files.tables.columns import Role
from ...files.tables.numbers import is_absent
from ..curves import CurveFit, Kind, grown
from ..fates import NO, YES, fate_in, words_in
from ..field_log import FieldLog, columns_for
from ..record_fits import RowsRead
from ..summary import Caution, keeping, tally
from .bertalanffy import fit_bertalanffy
from .size_regression import fit_regression

UNITS = {"days": 365.25, "weeks": 365.25 / 7, "months": 12.0, "years": 1.0}  # in a year

_MISSING_CODES = (-99, -999, -9999)
_MEASURE = r"(size|len|svl|mass|weight|wgt|width|^[lz](?![a-z]))"
_LATER = r"(next|re ?cap|second|final|end|p1$|t 1$|2)"
_NEXT = Role("next size", (rf"^(?!.*(litter|clutch))(?=.*{_MEASURE}).*{_LATER}|^z1$",))
_SIZE = Role("size", (rf"^(?!.*(litter|clutch|{_LATER}))(?!z1$).*{_MEASURE}",))
_STUDY = Role("study", (r"^(study|site|population)\b",), optional=True)
_FATE = Role("fate", (r"surv|alive|^fate|^status",))
_LITTER = Role("litter", (r"litter|clutch|eggs|young|num ?off|offspring$",))
ROLES: dict[Kind, dict[str, Role]] = {
    "bertalanffy": {
        "size": _SIZE,
        "next": _NEXT,
        "interval": Role(
            "time between",
            (r"interval|elapsed|at large|^(dt|time|days|weeks|months|years)\b",),
            optional=True,
        ),
        "first": Role("first date", (rf"^(?!.*{_LATER}).*date",), optional=True),
        "second": Role("second date", (r"date",), optional=True),
    },
    "survival": {"size": _SIZE, "fate": _FATE, "study": _STUDY},
    "growth": {"size": _SIZE, "next": _NEXT, "study": _STUDY},
    "litter": {"size": _SIZE, "litter": _LITTER, "study": _STUDY},
}
CURVES = {
    "bertalanffy": "Growth (von Bertalanffy)",
    "survival": "Survival",
    "growth": "Next size (a line)",
    "litter": "Litter size",
}
ASKS = ("unit", "fates")
FATES = {"alive": "Lived", "dead": "Died", "drop": "Not known"}


@dataclass(frozen=True, eq=False)
class SizeRecords:
    """The complete rows."""

    kind: Kind
    sizes: Array
    outcome: Array
    years: Array | None
    studies: list[str] | None
    reading: RowsRead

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
    quadratic: bool = False,
    years: float = 1.0,
    answers: Mapping[str, str] = {},
) -> CurveFit:
    """Survival, growth or litter size as a curve of size. Incomplete rows are left out, and counted in `notes`.

    Args:
        data: A path or a DataFrame, with a row for each animal and interval.
        kind: "survival", "growth" (next size as a line), "litter" or "bertalanffy".
        quadratic: Adds size squared to a regression.
        years: The time over which von Bertalanffy's curve gives the next size.
        answers: "ROLE-column" corrects a guess, or with "none" does without. The roles are "size"; then "fate",
            "next" or "litter"; and "study", which adds a random intercept. For "bertalanffy" they are "size",
            "next", and "interval" or the dates "first" and "second". "unit" is that of the interval: "days",
            "weeks", "months" or "years".
    """
    require(kind, ROLES, "kind of curve", "Sizes")
    records = data if isinstance(data, SizeRecords) else read_sizes(data, kind, answers)
    with keeping(lambda: () if records is data else records.reading.summary.lines()):
        if records.years is None:
            fit = fit_regression(kind, records.sizes, records.outcome, quadratic, records.studies)
        elif quadratic:
            raise InputError("Von Bertalanffy's curve has no quadratic term. Leave it out.")
        else:
            fit = fit_bertalanffy(records.sizes, records.outcome, records.years, in_range(years, "years", 0))
    return replace(fit, notes=records.reading.notes)


def possible_curves(sheet: Sheet, answers: Mapping[str, str]) -> list[Kind]:
    """Those whose columns are all there."""
    possible = []
    for kind, roles in ROLES.items():
        found = columns_for(sheet, roles, answers)
        timed = kind != "bertalanffy" or "interval" in found or "second" in found
        if timed and all(role.optional or name in found for name, role in roles.items()):
            possible.append(kind)
    return possible


def read_sizes(data: Any, kind: Kind, answers: Mapping[str, str] = {}) -> SizeRecords:
    """A row with a cell that is missing or unreadable is left out."""
    log = FieldLog(data, "A row for each animal and interval", ROLES[kind], answers, ASKS)
    with log.explained():
        sizes = _measures(log, "size")
        if kind == "survival":
            fates = log.fates(_understood, FATES)
            log.leave_out(fates == "drop", f"no {log.header('fate')}")
            outcome = (fates == "alive") * 1.0
        else:
            outcome = _measures(log, "litter" if kind == "litter" else "next")
        if kind == "litter":
            log.leave_out(
                (outcome < 0) | (outcome % 1 > 0), f"{log.header('litter')} is not a count of young"
            )
        years = _years_between(log) if kind == "bertalanffy" else None
        studies = None
        if "study" in log.columns:  # "North" and "north." are one study
            names = log.labels(log.columns["study"])
            log.leave_out(names == "", f"no {log.header('study')}")
            studies = [normalize("NFKC", name).casefold().rstrip(".") for name in compress(names, log.kept)]
        log.require_rows()
    keep = log.kept
    if len(far := np.flatnonzero(keep & _far_out(sizes, keep))):
        log.remarks.append(
            Caution(f"{log.place(far[0])}: the size {sizes[far[0]]:g} is far from the rest. Is it right?")
        )
    reading = log.reading(
        f"{tally(int(keep.sum()), 'record')} with sizes from {sizes[keep].min():g} to {sizes[keep].max():g}"
    )
    return SizeRecords(
        kind, sizes[keep], outcome[keep], None if years is None else years[keep], studies, reading
    )


def _measures(log: FieldLog, role: str) -> Array:
    values, header = log.numbers(log.columns[role]), log.header(role)
    log.leave_out([is_absent(cell) for cell in log.sheet.column(log.columns[role])], f"no {header}")
    log.leave_out(np.isnan(values), f"{header} is not a number")
    log.leave_out(np.isin(values, _MISSING_CODES), f"{header} is a code for no value")
    return values


def _understood(cell: str, header: str) -> str:
    """As is usual in such tables, 1 is survival unless the header says otherwise."""
    if is_absent(cell):
        return "drop"
    return fate_in(cell, header) or {**dict.fromkeys(YES, "alive"), **dict.fromkeys(NO, "dead")}.get(
        words_in(cell), ""
    )


def _years_between(log: FieldLog) -> Array:
    told = any(log.answers.get(f"{role}-column") not in (None, "", "none") for role in ("first", "second"))
    if "interval" in log.columns and not (told and log.is_guessed("interval")):
        log.columns = {role: at for role, at in log.columns.items() if role not in ("first", "second")}
        header = log.header("interval")
        if not (unit := answered(log.answers, "unit", UNITS) or unit_in(header)):
            message = f"{log.sheet.source}: in what unit is the time between captures, {quoted(header)}?"
            raise Question(message, "unit", {unit: unit.capitalize() for unit in UNITS})
        log.remarks.append(f"The time between captures is in {unit}.")
        years = _measures(log, "interval") / UNITS[unit]
    elif {"first", "second"} <= log.columns.keys():
        log.columns.pop("interval", None)
        (first, second), dated = log.times("first", "second")
        years = (second - first) / (UNITS["days"] if dated else 1)
        if not dated and not 1800 <= np.nanmedian(first) < 2200:
            raise InputError(
                f"{log.sheet.source}: {quoted(log.header('first'))} holds neither dates nor years."
            )
        log.leave_out(np.isnan(years), "no readable date")
    else:
        raise log.which_column("interval", why="two dates would also do; ")
    log.leave_out(years < 0, "the second capture is before the first")
    log.leave_out(years == 0, "no time between the captures")
    return np.asarray(years)


def _far_out(sizes: Array, keep: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Such as −999 for a missing value, or a slipped decimal point."""
    low, high = np.quantile(sizes[keep], [0.05, 0.95])
    return (sizes < low - 2 * (high - low)) | (sizes > high + 2 * (high - low))
