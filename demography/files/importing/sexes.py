"""Which stages of an imported matrix are male. Its names or its structure raise the question; the user answers it."""

import re
from collections.abc import Sequence

import numpy as np

from ...arrays import Array, Mask
from ...errors import InputError, Question, quoted
from ...numerics.graphs import reachable
from ..imported import ImportLog
from ..names import listed, listing
from . import split

NONE = "none"

_MALE = re.compile(
    r"♂|\b(males?|m[aâ]les?|machos?|maschio?|männchen|männlich\w*|sons?|men|boys?"
    r"|bulls?|bucks?|rams?|stags?|boars?|cocks?|drakes?)\b"
)


def male_stages(stages: Sequence[str], whole: Array, fertility: Array | None, log: ImportLog) -> list[str]:
    """Those that the user names. Raises `Question` if some look male and nothing was said."""
    if answer := log.answers.get("males", "").strip():
        if answer.lower() == NONE and answer not in stages:
            return []
        chosen = listed(answer, stages, "stage", "Male stages")
        if len(chosen) == len(stages):
            raise InputError(
                f"Male stages: some stage must be female. For a matrix of one sex, answer {NONE}."
            )
        return [stage for stage in stages if stage in chosen]
    why, found = "going by the names", _by_name(stages, whole)
    if not found.any():
        why, found = (
            "where animals are born but never come to breed",
            _by_role(whole, fertility),
        )
    if not found.any() or found.all():
        return []
    names = [stage for stage, male in zip(stages, found, strict=True) if male]
    shown = ", ".join(quoted(name, 25) for name in names[:6]) + ", …" * (len(names) > 6)
    raise Question(
        f"There seem to be males in {shown}, {why}. Males are counted apart: λ and the risk of extinction "
        "are those of the females. Which stages are male? The list can be corrected.",
        "males",
        {listing(names): "These are male", NONE: "None: count every stage as female"},
    )


def _by_name(stages: Sequence[str], whole: Array) -> Mask:
    spaced = [re.sub(r"(?<=[a-z])(?=[A-Z])|[\d_]+", " ", stage).lower() for stage in stages]
    worded = np.array([bool(_MALE.search(name)) for name in spaced])
    if worded.any():
        return worded
    # Such as M1 and F1, or "adult (m)" and "adult (f)". One pair alone may be medium and flowering plants.
    names = [stage.lower() for stage in stages]
    paired = np.array(
        [
            any(f"{name[: m.start()]}f{name[m.end() :]}" in names for m in re.finditer("m", name))
            for name in names
        ]
    )
    return paired & (paired.sum() > 1 or not whole[np.ix_(~paired, paired)].any())


def _by_role(whole: Array, fertility: Array | None) -> Mask:
    """Stages that lead to no births, and that are entered by birth. Old age is entered by surviving."""
    births = split.proposed_shares(whole[None]) * whole if fertility is None else fertility
    barren = ~reachable(whole.T, births.sum(axis=0) > 0)
    if fertility is None:  # sons lie below the diagonal, where they pass for survivors
        sons, daughters = whole[barren].sum(axis=0)[~barren], births.sum(axis=0)[~barren]
        too_many = split.over_one(whole - births)[~barren] & (sons > 0) & (daughters > 0)
        alike = barren.sum() >= max(2, len(whole) // 2) and np.allclose(sons, daughters, 0.15, 0)
        births = births + whole * ~barren * (too_many.any() or alike)
    return reachable(whole, barren & (births.sum(axis=1) > 0))


def check_roles(
    parts: Array, stages: Sequence[str], males: Sequence[str], source: str, log: ImportLog
) -> None:
    """Refuses what a model of mothers cannot hold. `parts` has shape (matrices, 2, stages, stages)."""
    male, (survival, fertility) = np.isin(stages, males), parts.max(axis=0)

    def cell(found: Mask) -> tuple[str, str, str]:
        row, column = np.argwhere(found)[0]
        return f"{source}, row {row + 1}, column {column + 1}", quoted(stages[column]), quoted(stages[row])

    if (fathered := (fertility > 0) & male).any():
        place, start, end = cell(fathered)
        raise InputError(
            f"{place}: births of {end} are credited to the male stage {start}, but here every birth belongs to its "
            "mother. Give all the young, sons too, in the females' columns: where each parent had half, double "
            "the mothers' cells. Then set the males' births to 0. To count both sexes as one, name no males."
        )
    if (changing := (survival > 0) & male & ~male[:, None]).any():
        place, start, end = cell(changing)
        raise InputError(
            f"{place}: the male stage {start} leads to {end}, which is not male. If that is male too, list it. "
            "If animals change sex, name no males: all are then counted together."
        )
    log.notes.append(f"Male, and counted apart: {listing(males)}. λ is that of the females.")
    if not (survival + fertility)[np.ix_(male, ~male)].any():
        log.warnings.append("No sons are born, so the males die out. Put them in their mothers' columns.")
    if (unsexed := (survival > 0) & ~male & male[:, None]).any():
        _, start, end = cell(unsexed)
        log.warnings.append(
            f"Survivors go from {start} to the male stage {end}, yet all in {start} count as females. "
            "If those are sons, change that cell to births."
        )
