"""Fitting capture models, alone or as a set: which to try, and the set as JSON."""

import json
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from ... import limits
from ...errors import InputError
from ...progress import Progress, part_of, quiet
from ..records.histories import FIRST_AGE, Histories
from ..records.reading import histories_of
from .constraints import read_specification
from .dispersion import Overdispersion
from .effects import effects_for
from .fitting import fit
from .goodness import GoodnessOfFit, goodness_of_fit
from .missed import as_fitted
from .results import EACH_MOVE, SEASON, TRAP, CaptureFit, Specification

FORMAT = 1
MOST_FITS = 40
_MOST_TRIED = 2  # factors, and covariates, in the standard models


@dataclass(frozen=True)
class FitContext:
    """What a set knows besides its fits. None of it is an animal's record."""

    digest: str  # of the data
    source: str
    simulated: bool = False
    goodness: GoodnessOfFit | None = None
    dispersion: Overdispersion | None = None


_ABOUT = TypeAdapter(FitContext)


@dataclass(frozen=True)
class ModelSet:
    about: FitContext
    fits: tuple[CaptureFit, ...] = ()

    def to_json(self) -> str:
        data = {"format": FORMAT, "about": asdict(self.about), "fits": [each.as_data() for each in self.fits]}
        return json.dumps(data, separators=(",", ":"), ensure_ascii=False)

    @staticmethod
    def from_json(text: str) -> "ModelSet":
        try:
            data = json.loads(text)
            if data["format"] != FORMAT:
                raise InputError(
                    "The saved fits are in a format that this version cannot read. Fit them again."
                )
            limits.at_most(len(data["fits"]), MOST_FITS, "fits", "Saved fits")
            return ModelSet(
                _ABOUT.validate_python(data["about"]), tuple(map(CaptureFit.from_data, data["fits"]))
            )
        except InputError:
            raise
        except (ValueError, TypeError, KeyError, RecursionError):
            raise InputError("The saved fits are damaged. Fit them again.") from None


def fit_captures(
    data: Any,
    model: str | Specification = "cjs",
    *,
    answers: Mapping[str, str] = {},
    progress: Progress = quiet,
    **options: str,
) -> CaptureFit:
    """Survival, and capture, moves or λ, from marked animals by maximum likelihood.

    Args:
        data: A path or a DataFrame, or what `read_captures` gave.
        model: "cjs", "multistate", "pradel" or "known-fate"; or another fit's `specification`.
        answers: How to read `data`, as for `read_captures`.
        progress: Called with the share of the work that is done.
        **options: Text, as the command takes it. The formulas `phi`, `p`, `psi` and `lambda_`, such as
            "group + time"; `through`, "recruitment" or "seniority"; `fix`, such as "p[time=3]=0; phi=1";
            `forbid`, such as "large:small"; and `age_classes`, such as "1, 3".
    """
    if isinstance(model, str):
        model = read_specification(model, options)
    elif options:
        raise InputError(f"A specification is a whole model, so {next(iter(options))} cannot be added to it.")
    histories = histories_of(data, model.kind, answers)
    return replace(fit(histories, model, progress), notes=histories.notes)


def fit_standard_models(
    data: Any,
    kind: str = "cjs",
    *,
    answers: Mapping[str, str] = {},
    progress: Progress = quiet,
    **options: str,
) -> list[CaptureFit]:
    """Survival and capture constant or by time, and survival by state, group or covariate: for `rank_models`.

    The arguments are those of `fit_captures`, but for `phi`, `p` and `lambda_`, which vary. Without `forbid`,
    the moves that no animal made are forbidden. A model that cannot be fitted is left out, with a warning.
    """
    if varied := options.keys() & {"phi", "p", "lambda_"}:
        raise InputError(f"The standard models vary {min(varied)} themselves. Leave it out.")
    base, histories = read_specification(kind, options), histories_of(data, kind, answers)
    if kind == "multistate" and "forbid" not in options:
        base = replace(base, forbidden=tuple(unseen_moves(histories)))
    none = ModelSet(FitContext("", histories.source))
    found, failures = with_fits(none, histories, standard_models(histories, base), progress)
    if not found.fits:
        raise InputError(failures[0])
    for failure in failures:
        warnings.warn(failure, stacklevel=2)
    return list(found.fits)


def with_fits(
    known: ModelSet, histories: Histories, wanted: Sequence[Specification], progress: Progress = quiet
) -> tuple[ModelSet, list[str]]:
    """The set with these models too, and a message for each that failed. None is fitted twice."""
    fits = {each.name: each for each in known.fits if not outdated(each, histories)}
    failures = dict[str, list[str]]()
    new = [each for each in wanted if each.name not in fits]
    if len(fits) + len(new) > MOST_FITS:
        raise InputError(f"At most {MOST_FITS} fits are kept. Remove some first.")
    for index, specification in enumerate(new):
        try:
            fits[specification.name] = fit_captures(
                histories, specification, progress=part_of(progress, index, len(new))
            )
        except InputError as error:
            failures.setdefault(str(error), []).append(specification.name)
    about = known.about
    if fits and histories.kind == "live" and not about.goodness:
        about = replace(about, goodness=goodness_of_fit(histories, main_factors(histories)))
    messages = [f"{'; '.join(names)} could not be fitted. {reason}" for reason, names in failures.items()]
    return ModelSet(about, tuple(fits.values())), messages


def outdated(saved: CaptureFit, histories: Histories) -> bool:
    """Whether it was fitted without skipped occasions that its model needs."""
    return saved.scope.occasions != as_fitted(histories, saved.specification).occasion_names


def main_factors(histories: Histories) -> list[str]:
    """The first few factors that split the animals into a few groups."""
    return [name for name, labels in histories.factors.items() if 1 < len(set(labels)) <= 6][:_MOST_TRIED]


def standard_models(histories: Histories, base: Specification) -> list[Specification]:
    """Survival and capture constant or by time, and survival by state, group or covariate.

    With seasons, capture and moves by season too; and a trap response, if Test 2.CT finds one.
    Each keeps the fixed values, the forbidden moves and any formula for moves of `base`.
    """
    offered = effects_for(histories, base.kind, "phi")
    known = {**histories.covariates, **histories.occasion_covariates}
    numbers = [name for name, values in known.items() if name != FIRST_AGE and np.isfinite(values).all()]
    groups = [name for name in main_factors(histories) if name in offered]
    further = [name for name in [*histories.occasion_factors, *numbers] if name in offered][:_MOST_TRIED]
    if base.kind == "multistate":
        pairs = [(phi, p) for phi in ("state", "1") for p in ("1", "state")]
        pairs += [("state + time", "1"), ("state", "time")]
        pairs += [(f"state + {name}", "1") for name in groups + further]
    else:
        pairs = [(phi, p) for phi in ("1", "time") for p in ("1", "time")]
        pairs += [(phi, "1") for name in groups for phi in (name, f"{name} + time")]
        pairs += [(name, "1") for name in further]
    usual, seasons = pairs[0][0], SEASON in histories.occasion_factors and SEASON in offered
    if seasons and base.kind != "known-fate":
        pairs += [(usual, SEASON), (f"{usual} + {SEASON}".removeprefix("1 + "), SEASON)]
    if base.kind in ("cjs", "multistate") and "2.CT" in goodness_of_fit(histories, groups).failed:
        pairs += [(usual, TRAP), (usual, f"{TRAP} + time")]
    models = [replace(base, phi=phi, p=p, growth="1") for phi, p in pairs]
    if seasons and base.kind == "multistate" and base.psi == EACH_MOVE:
        models += [replace(base, phi=usual, p=p, psi=f"{EACH_MOVE} * {SEASON}") for p in ("1", SEASON)]
    if base.kind == "pradel":
        models += [replace(base, phi=phi, p="1", growth="time") for phi in ("1", "time")]
    return list({each.name: each for each in models}.values())


def unseen_moves(histories: Histories) -> list[tuple[str, str]]:
    """The moves that no animal made between one of its captures and the next."""
    rows, columns = np.nonzero(histories.codes > 0)
    states = histories.codes[rows, columns] - 1
    same = rows[1:] == rows[:-1]
    made = np.eye(len(histories.states), dtype=bool)
    made[states[:-1][same], states[1:][same]] = True
    return [(histories.states[start], histories.states[end]) for start, end in np.argwhere(~made)]
