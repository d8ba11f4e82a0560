"""One likelihood for the four kinds of capture model, over pooled histories and in chunks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ... import limits
from ...arrays import Array, Value
from ...errors import InputError
from ..records.histories import NOT_SAMPLED, Histories
from . import recursions
from .design import Design, Rows, design_for, distinct, fold, traits
from .effects import Effects, scope_of
from .recursions import TINY, Codes
from .results import Family, Specification

_CHUNK_CELLS = 60_000  # so that a chunk's arrays stay in the processor's cache


@dataclass(frozen=True, eq=False)
class _Chunk:
    rows: slice
    codes: Codes
    followed: Codes  # `codes`, but not sampled after a loss
    spread: dict[Family, tuple[Rows, sparse.csr_array]]  # its profiles, and the sum over each one's rows


def pool(histories: Histories, families: list[Effects]) -> tuple[Rows, Array]:
    """A row for each set of animals that the model cannot tell apart, and their number."""
    conditional = families[0].specification.kind in ("cjs", "multistate")
    rows = np.flatnonzero((histories.codes[:, : -1 if conditional else None] > 0).any(axis=1))
    own = {name: values for one in families for name, values in traits(histories, one, rows).items()}
    for name, values in own.items():
        if len(missing := rows[~np.isfinite(values)]):
            others = f" (and in {len(missing) - 1:,} more)" if len(missing) > 1 else ""
            raise InputError(
                f"{histories.place(missing[0])}: {name} is missing{others}. "
                f"Enter it, remove the record, or leave {name} out of the model."
            )
    first, sets = distinct(histories.codes[rows], histories.lost[rows], *own.values())
    return rows[first], np.bincount(sets, histories.counts[rows]).astype(float)


class Likelihood:
    """−lnL as a function of θ, which holds each family's orthonormal coefficients in turn."""

    def __init__(self, histories: Histories, specification: Specification) -> None:
        self.kind, self.scope = specification.kind, scope_of(histories)
        families = [Effects(self.scope, specification, family) for family in specification.formulas]
        self.rows, self.counts = pool(histories, families)
        self.intervals = np.asarray(histories.intervals, float).reshape(-1, 1, 1, 1)
        codes = histories.codes[self.rows]
        if self.kind in ("cjs", "pradel"):
            codes = np.minimum(codes, 1)
        column = np.arange(codes.shape[1])
        started = np.logical_or.accumulate(codes > 0, axis=1)
        ended = column > (column * (codes > 0)).max(axis=1, keepdims=True)
        gone = ended & histories.lost[self.rows, None]
        followed = np.where(gone, NOT_SAMPLED, codes).astype(np.int8)

        self.designs: dict[Family, Design] = {}
        for effects in families:
            if self.kind == "known-fate":
                exposure = (codes > 0).astype(float)
            elif self.kind == "pradel":
                exposure = np.where(started & ~ended, 1, 0.2)
                exposure = exposure * (codes != NOT_SAMPLED) if effects.family == "p" else exposure[:, :-1]
            else:
                exposure = (started * np.where(ended, 0.05, 1))[:, :-1] * ~gone[:, 1:]
                exposure *= (codes[:, 1:] != NOT_SAMPLED) | (effects.family != "p")
            exposure *= self.counts[:, None]
            self.designs[effects.family] = design_for(histories, effects, self.rows, exposure)
        ends = np.cumsum([0, *(design.basis.shape[1] for design in self.designs.values())]).tolist()
        self.parts = {family: slice(*ends[i : i + 2]) for i, family in enumerate(self.designs)}
        self.size: int = ends[-1]
        limits.at_most(self.size, limits.PARAMETERS, "parameters", specification.name)
        self._chunks = list(self._split(codes, followed, len(families[0].states)))

    def _split(self, codes: Codes, followed: Codes, states: int) -> Iterator[_Chunk]:
        size = max(256, _CHUNK_CELLS // (codes.shape[1] * states))
        for start in range(0, len(codes), size):
            rows, spread = slice(start, start + size), {}
            for family, design in self.designs.items():
                if design.cells.shape[3] > 1:
                    profiles, index = np.unique(design.profiles[rows], return_inverse=True)
                    ones = (np.ones(len(index)), (index, np.arange(len(index))))
                    spread[family] = profiles, sparse.csr_array(ones)
            yield _Chunk(rows, codes[rows].T.copy(), followed[rows].T.copy(), spread)

    def tables(self, theta: Array) -> dict[Family, Array]:
        return {family: design.rates(theta[self.parts[family]]) for family, design in self.designs.items()}

    def logs(self, theta: Array) -> Array:
        """The log-probability of each pooled history."""
        tables = self.tables(theta)
        return np.concatenate([self._pass(chunk, tables, None)[0] for chunk in self._chunks])

    def value(self, theta: Array) -> float:
        return -float(self.counts @ self.logs(theta))

    def value_and_gradient(self, theta: Array, counts: Array | None = None) -> tuple[float, Array]:
        counts = self.counts if counts is None else counts
        tables, total = self.tables(theta), 0.0
        slopes = {family: np.zeros_like(table) for family, table in tables.items()}
        for chunk in self._chunks:
            logs, found = self._pass(chunk, tables, counts[chunk.rows])
            total += float(counts[chunk.rows] @ logs)
            for family, table in slopes.items():
                slope = fold(found[family], table.shape)
                if family in chunk.spread:
                    profiles, summed = chunk.spread[family]
                    by_profile = summed @ slope.reshape(-1, slope.shape[3]).T
                    table[..., profiles] += by_profile.T.reshape(*table.shape[:3], -1)
                else:
                    table += slope
        parts = [
            (design.cells.pull_back(tables[family], slopes[family]) @ design.matrix) @ design.basis
            for family, design in self.designs.items()
        ]
        return -total, -np.concatenate(parts)

    def _pass(
        self, chunk: _Chunk, tables: dict[Family, Array], weights: Array | None
    ) -> tuple[Array, dict[Family, Array]]:
        rates: dict[Family, Value] = {}
        for family, table in tables.items():
            design = self.designs[family]
            own = table.take(design.profiles[chunk.rows], axis=3) if family in chunk.spread else table
            rates[family] = np.broadcast_to(own, (len(design.cells.effects.columns), *own.shape[1:]))
        phi, found = rates["phi"], {}
        survival, stretch = self._over_intervals(phi)
        if self.kind == "known-fate":
            logs, slopes = recursions.fates(chunk.codes, survival[:, 0], weights)
            return logs, {"phi": slopes[0][:, None] * stretch} if slopes else {}
        capture = rates["p"][-len(phi) :, :, 0]
        logs, slopes = recursions.recaptures(
            chunk.followed, survival[:, :, 0], capture, rates.get("psi"), weights
        )
        if slopes:
            found = {"phi": slopes[0][:, :, None] * stretch, "p": slopes[1][:, :, None], "psi": slopes[2]}
        if self.kind == "pradel":
            growth = np.maximum(phi + rates.get("f", 0), TINY)
            seniority, senior_stretch = self._over_intervals(rates.get("gamma", phi / growth))
            more, slopes = recursions.entries(
                chunk.codes, survival[:, 0, 0], rates["p"][:, 0, 0], seniority[:, 0, 0], weights
            )
            logs = logs + more
            if slopes:
                by_survival, by_capture, by_seniority = (slope[:, None, None] for slope in slopes)
                by_capture[1:] += found["p"]
                by_gamma = by_seniority * senior_stretch
                by_phi = found["phi"] + by_survival * stretch
                found = {"phi": by_phi, "p": by_capture, "gamma": by_gamma}
                if "f" in rates:
                    found["phi"] = by_phi + by_gamma / growth * (rates["f"] / growth)
                    found["f"] = -by_gamma / growth * (phi / growth)
        return logs, {family: found[family] for family in rates} if found else {}

    def _over_intervals(self, rate: Array) -> tuple[Array, Array | float]:
        """A rate raised to each interval's length, and the slope of that."""
        if (self.intervals == 1).all():
            return rate, 1.0
        raised = rate**self.intervals
        return raised, self.intervals * raised / np.maximum(rate, TINY)
