"""A set of fits of one data set: which models to try, fitting them, and the set as JSON."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
from pydantic import TypeAdapter

from ... import limits
from ...errors import InputError
from ...progress import Progress, part_of, quiet
from ..records.histories import FIRST_AGE, Histories
from .dispersion import Overdispersion
from .effects import effects_for
from .fitting import fit
from .goodness import GoodnessOfFit, goodness_of_fit
from .results import CaptureFit, Specification

FORMAT = 1
MOST_FITS = 40
_MOST_TRIED = 2  # factors, and covariates, in the usual set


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


def with_fits(
    known: ModelSet, histories: Histories, wanted: Sequence[Specification], progress: Progress = quiet
) -> tuple[ModelSet, list[str]]:
    """The set with these models too, and a message for each that failed. None is fitted twice."""
    fits, failures = {each.name: each for each in known.fits}, dict[str, list[str]]()
    new = [each for each in wanted if each.name not in fits]
    if len(fits) + len(new) > MOST_FITS:
        raise InputError(f"At most {MOST_FITS} fits are kept. Remove some first.")
    for index, specification in enumerate(new):
        try:
            fits[specification.name] = fit(histories, specification, part_of(progress, index, len(new)))
        except InputError as error:
            failures.setdefault(str(error), []).append(specification.name)
    about = known.about
    if fits and histories.kind == "live" and not about.goodness:
        about = replace(about, goodness=goodness_of_fit(histories, main_factors(histories)))
    messages = [f"{'; '.join(names)} could not be fitted. {reason}" for reason, names in failures.items()]
    return ModelSet(about, tuple(fits.values())), messages


def main_factors(histories: Histories) -> list[str]:
    """The first few factors that split the animals into a few groups."""
    return [name for name, labels in histories.factors.items() if 1 < len(set(labels)) <= 6][:_MOST_TRIED]


def standard_models(histories: Histories, base: Specification) -> list[Specification]:
    """Survival and capture constant or by time, and survival by state, group or covariate.

    Each keeps the fixed values, the forbidden moves and the formula for moves of `base`.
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
    models = [replace(base, phi=phi, p=p, growth="1") for phi, p in pairs]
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
