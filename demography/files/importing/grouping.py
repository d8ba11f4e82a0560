"""What several matrices are to one another: parts of one projection, populations, years or seasons."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...errors import InputError, quoted
from ..imported import ImportLog
from .building import tidy
from .matrices import Matrix, name_key

_ROLES = {
    "U": r"u|t|survival|transitions?",
    "F": r"f|fertility|fertilities|fecundity|reproduction|births",
    "C": r"c|clonal",
    "A": r"a",
}
# The answer `sites` is older than linked sites, and means `populations`.
KINDS = {
    "populations": "Separate populations, with no moves between them",
    "linked-sites": "Sites of one population, to link by moves",
    "years": "Years of one population",
    "seasons": "Seasons of one year, in order",
}
_WORDS = {
    role: re.compile(rf"(?i)(?<![^\W_])(?:mat[_. ]?)?(?:{words})(?:mat)?(?![^\W\d_])")
    for role, words in _ROLES.items()
}


@dataclass(frozen=True, eq=False)
class Group:
    """One population, year or season. `fertility` is None if `whole` came with no split."""

    label: str
    whole: Array
    survival: Array | None
    fertility: Array | None
    starts: tuple[str, ...]  # the names of its columns, if it has any
    ends: tuple[str, ...]  # and of its rows
    time_step: float | None

    @classmethod
    def of(cls, label: str, matrices: Sequence[Matrix], *parts: Array) -> "Group":
        """From one whole matrix, or from several and the U and F that they give."""
        first = matrices[0]
        step = next((matrix.time_step for matrix in matrices if matrix.time_step), None)
        whole, survival, fertility = (parts[0] + parts[1], *parts) if parts else (first.values, None, None)
        return cls(label, whole, survival, fertility, first.stages, first.ends, step)

    def transposed(self) -> "Group":
        survival, fertility = (part if part is None else part.T for part in (self.survival, self.fertility))
        return Group(self.label, self.whole.T, survival, fertility, self.ends, self.starts, self.time_step)


def aligned(matrices: Sequence[Matrix], log: ImportLog) -> list[Matrix]:
    """The matrices with their stages in one order, and named alike."""
    first = next((matrix for matrix in matrices if matrix.stages), matrices[0])
    size, keys, same = len(first.values), list(map(name_key, first.stages)), []
    stages = first.stages or tuple(f"stage {number + 1}" for number in range(size))
    for matrix in matrices:
        own = list(map(name_key, matrix.stages))
        if len(matrix.values) != size:
            raise InputError(
                f"{matrix.source} has {len(matrix.values)} stages, but {first.source} has {size}. "
                "Import them one at a time."
            )
        if own and own != keys and not _is_generic(own) and not _is_generic(keys):
            if sorted(own) != sorted(keys) or len(set(own)) < size:
                odd = next(name for name, a, b in zip(matrix.stages, own, keys, strict=True) if a != b)
                raise InputError(
                    f"{matrix.source} has the stage {quoted(odd)} where {first.source} has another. "
                    "Give them the same names."
                )
            order = list(map(own.index, keys))
            log.notes.append(f"{matrix.source}: its stages were put in the order of the first matrix.")
            matrix = replace(matrix, values=matrix.values[np.ix_(order, order)])
        same.append(replace(matrix, stages=stages, ends=stages))
    return same


def _is_generic(keys: Sequence[str]) -> bool:
    """COMPADRE names the stages of matU U1, U2, … and those of matF F1, F2, …"""
    return all(re.fullmatch(rf"[aufc]{number}", key) for number, key in enumerate(keys, 1))


def grouped(matrices: Sequence[Matrix], in_halves: bool, log: ImportLog) -> list[Group]:
    """A group for each population, year or season. `in_halves`: every U, then every F."""
    groups = _by_halves(matrices) if in_halves else _by_roles(matrices, log)
    return groups or [Group.of(label, [m]) for label, m in zip(_labels(matrices), matrices, strict=True)]


def related(matrices: Sequence[Matrix], in_halves: bool, log: ImportLog) -> tuple[list[Group], str]:
    """The groups, and what the user says that they are: a key of `KINDS`, or nothing if there is one."""
    groups = grouped(matrices, in_halves, log)
    if len(groups) == 1:
        return groups, ""
    pair = len(groups) == 2 and groups[0].fertility is None
    choices = KINDS | ({"parts": "Survival (U), then fertility (F)"} if pair else {})
    kind = log.answers.get("matrices") or "seasons" * bool(log.answers.get("season-order"))
    if kind not in (*choices, "sites"):
        kind = log.ask(
            f"There are {len(groups)} matrices: {shown(groups)}. What are they?", "matrices", choices
        )
    if kind == "parts":
        return _by_halves(matrices), ""
    return groups, "populations" if kind == "sites" else kind


def shown(groups: Sequence[Group]) -> str:
    return ", ".join(quoted(group.label, 25) for group in groups[:5]) + ", …" * (len(groups) > 5)


def _labels(matrices: Sequence[Matrix]) -> list[str]:
    """The nearest names that tell the matrices apart."""
    names = [[*filter(None, (*matrix.names[:1], matrix.corner, *matrix.names[1:]))] for matrix in matrices]
    shared = set(names[0]).intersection(*names[1:])
    own = [[name for name in each if name not in shared] for each in names]
    for depth in (1, 4):
        labels = [" ".join(reversed(each[:depth])) for each in own]
        if all(labels) and len(set(labels)) == len(labels):
            return labels
    return [f"matrix {number + 1}" for number in range(len(matrices))]


def _by_halves(matrices: Sequence[Matrix]) -> list[Group]:
    survival, fertility = matrices[: len(matrices) // 2], matrices[len(matrices) // 2 :]
    labels = _labels(survival)
    if sorted(others := _labels(fertility)) == sorted(labels):
        fertility = [fertility[others.index(label)] for label in labels]
    return [
        Group.of(label, _alike([u, f]), u.values, f.values)
        for label, u, f in zip(labels, survival, fertility, strict=True)
    ]


def _alike(parts: Sequence[Matrix]) -> Sequence[Matrix]:
    """The parts of one season. Those of anything else have been `aligned`."""
    for part in parts:
        if (part.values.shape, part.stages, part.ends) != (
            parts[0].values.shape,
            parts[0].stages,
            parts[0].ends,
        ):
            raise InputError(f"{part.source} must have the same rows and columns as {parts[0].source}.")
    return parts


def _by_roles(matrices: Sequence[Matrix], log: ImportLog) -> list[Group]:
    """Groups from names such as matU and matF; none unless an F is among them and each has such a name."""
    found = []
    for label in _labels(matrices):
        roles = [role for role, word in _WORDS.items() if word.search(label)]
        main = [role for role in roles if role in "UF"] or roles  # "Site A, U" is a U
        if len(main) != 1:
            return []
        rest = re.sub(r"(?i)\bmatrix\b|\(\s*\)", "", _WORDS[main[0]].sub("", label))
        found.append((main[0], " ".join(rest.split()).strip(" _-.,:")))
    roles = [role for role, _ in found]
    if "F" not in roles:
        return []
    sets: dict[str, dict[str, Matrix]] = {}
    for (role, label), matrix in zip(found, matrices, strict=True):
        own = sets.setdefault(label if len(set(roles)) < len(roles) else "", {})
        if own.setdefault(role, matrix) is not matrix:
            raise InputError(
                f"{matrix.source}: there are two matrices for {role}. Name each one's site or year."
            )
    return [_joined(label, own, log) for label, own in sets.items()]


def _joined(label: str, own: dict[str, Matrix], log: ImportLog) -> Group:
    matrices = _alike(list(own.values()))
    source = matrices[0].source
    if "F" not in own or not own.keys() & {"U", "A"}:
        raise InputError(f"{source}: {quoted(label or source)} needs both survival (U) and fertility (F).")
    fertility = own["F"].values
    if "C" in own and own["C"].values.any():
        fertility = tidy(fertility + own["C"].values)
        log.notes.append("Clonal offspring (C) count as births.")
    survival = own["U"].values if "U" in own else tidy((own["A"].values - fertility).round(12))
    if survival.min() < 0:
        row, column = np.argwhere(survival < 0)[0] + 1
        raise InputError(f"{source}, row {row}, column {column}: F is larger than A, which should hold it.")
    whole = survival + fertility
    if "A" in own and not (close := np.isclose(own["A"].values, whole, 1e-3, 1e-3)).all():
        row, column = np.argwhere(~close)[0]
        log.warnings.append(
            f"{own['A'].source}, row {row + 1}, column {column + 1}: A is {own['A'].values[row, column]:g}, "
            f"but its parts add up to {whole[row, column]:g}. The parts are used."
        )
    return Group.of(label, matrices, survival, fertility)
