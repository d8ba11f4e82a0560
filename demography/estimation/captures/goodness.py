"""Goodness of fit of the Cormack–Jolly–Seber model: Tests 2 and 3, with R2ucare's pooling.

Each test is a sum of 2 × k tables, one for each occasion i:

    3.SR  of those released at i, old and new animals   × seen again or never
    3.Sm  of those seen again, old and new animals      × when next seen
    2.CT  of those seen before and after i, missed or caught at i × next seen at i + 1 or later
    2.CL  the same two rows, of those next seen later   × when

Columns are pooled from the ends until no expected count is under 2, or two are left. If one is still
under 2, Fisher's exact p is turned into the chi-square that has that p.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, chdtri

from ...arrays import Array, Mask
from ...errors import InputError, require
from ...formats import fixed
from ...results import Frame, Result, frame
from ..records.histories import NOT_SAMPLED
from ..records.reading import histories_of
from .results import TRAP, CaptureFit

POOLING = "Sparse tables are pooled as in R2ucare; RELEASE pools otherwise, and gives other figures."
TESTS = {  # what each one detects
    "3.SR": "Newly marked animals are seen again more or less often than others, as when some only pass through",
    "3.Sm": "Newly marked animals come back sooner or later than others",
    "2.CT": "Being caught changes the chance of capture next time (trap-happy or trap-shy)",
    "2.CL": "Being caught changes the chance of capture for longer",
}
LEVEL = 0.05
_LOW = 2
_REMEDIES = {"3.SR": "new in the formula for survival", "2.CT": f"{TRAP} in the formula for p"}


@dataclass(frozen=True)
class ChiSquare:
    test: str
    group: str
    statistic: float
    df: int

    @property
    def p(self) -> float:
        return float(chdtrc(self.df, self.statistic)) if self.df else 1.0

    @property
    def c_hat(self) -> float | None:
        """The overdispersion χ²/df; None where the data allow no test."""
        return self.statistic / self.df if self.df else None


@dataclass(frozen=True)
class GoodnessOfFit(Result):
    parts: Sequence[ChiSquare]  # each test in each group

    _shown = ("c_hat", "p")

    @property
    def c_hat(self) -> float | None:
        return self.total().c_hat

    @property
    def p(self) -> float:
        return self.total().p

    @property
    def summary(self) -> Frame:
        """Each test in each group, then their total."""
        parts = [*self.parts, self.total()]
        columns = {
            key: [getattr(one, key) for one in parts] for key in ("group", "statistic", "df", "p", "c_hat")
        }
        return frame("test", [one.test or "total" for one in parts], columns)

    def total(self, test: str | None = None, group: str | None = None) -> ChiSquare:
        """The sum over the tests and the groups that are not named."""
        parts = [part for part in self.parts if test in (None, part.test) and group in (None, part.group)]
        return ChiSquare(test or "", group or "", sum(p.statistic for p in parts), sum(p.df for p in parts))

    def left_by(self, fit: CaptureFit) -> "GoodnessOfFit":
        """Without the tests of what this model allows for: transients, or a trap response."""
        allowed = {"3.SR": fit.effects_in("phi") & {"new", "age"}, "2.CT": fit.effects_in("p") & {TRAP}}
        return GoodnessOfFit([part for part in self.parts if not allowed.get(part.test)])

    @property
    def failed(self) -> list[str]:
        """The tests that fail on their own, allowing for there being four."""
        return [test for test in TESTS if self.total(test).p < LEVEL / len(TESTS)]

    @property
    def lacks_fit(self) -> bool:
        return self.p < LEVEL or bool(self.failed)

    @property
    def verdict(self) -> str:
        if self.c_hat is None:
            return "there are too few recaptures to test it"
        found = f"the tests find {'a' if self.lacks_fit else 'no'} lack of fit (ĉ = {fixed(self.c_hat, 2)})"
        return ". ".join([found, *(TESTS[test] for test in self.failed)])


def misfit(goodness: GoodnessOfFit, fit: CaptureFit) -> str:
    """A warning of any lack of fit that this model does not allow for."""
    left = goodness.left_by(fit)
    if not left.lacks_fit:
        return ""
    said = f"The estimates may be biased, and their intervals too narrow: {left.verdict}."
    if fit.specification.kind == "multistate":
        return said + " The tests pool the states, whose differences may be the cause."
    remedies = [_REMEDIES[test] for test in left.failed if test in _REMEDIES]
    return said + f" Try {' and '.join(remedies)}." * (bool(remedies) and fit.specification.kind != "pradel")


def goodness_of_fit(data: Any, by: Sequence[str] = ()) -> GoodnessOfFit:
    """Tests 3.SR, 3.Sm, 2.CT and 2.CL of the Cormack–Jolly–Seber model. States are not told apart.

    Args:
        data: What `read_captures` gave, or a path or a DataFrame that it reads without answers.
        by: Factors, such as ["sex"]. Each combination of their levels is tested apart.
    """
    histories, by = histories_of(data, "live"), [by] if isinstance(by, str) else by
    if histories.kind != "live":
        raise InputError(f"{histories.source}: Tests 2 and 3 are for recaptures, and these are known fates.")
    columns = [histories.factors[require(name, histories.factors, "group", "Goodness of fit")] for name in by]
    labels = np.array([", ".join(row) for row in zip(*columns, strict=True)] or [""] * len(histories.codes))
    parts = []
    for group in dict.fromkeys(labels.tolist()):
        rows = labels == group
        codes = histories.codes[rows]
        seen = codes[:, (codes != NOT_SAMPLED).any(axis=0)] > 0
        sums = {test: np.zeros(2) for test in TESTS}
        for test, table in _tables(seen, histories.counts[rows], histories.lost[rows]):
            sums[test] += _independence(_pooled(table))
        parts += [ChiSquare(test, group, float(value), int(df)) for test, (value, df) in sums.items()]
    return GoodnessOfFit(parts)


def _tables(seen: Mask, counts: NDArray[np.int64], lost: Mask) -> Iterator[tuple[str, Array]]:
    never = seen.shape[1]
    first, following = np.where(seen.any(axis=1), seen.argmax(axis=1), never), np.full(len(seen), never)
    for occasion in range(never - 2, 0, -1):
        following = np.where(seen[:, occasion + 1], occasion + 1, following)
        released = seen[:, occasion] & ~(lost & (following == never))
        earlier = first < occasion
        old, new, missed = (
            np.bincount(following[rows], counts[rows], never + 1)[occasion + 1 :].astype(float)
            for rows in (released & earlier, released & ~earlier, earlier & ~seen[:, occasion])
        )
        by_age, by_capture = np.array([old, new]), np.array([missed, old + new])[:, :-1]
        yield "3.SR", np.column_stack([by_age[:, :-1].sum(axis=1), by_age[:, -1]])
        yield "3.Sm", by_age[:, :-1]
        yield "2.CT", np.column_stack([by_capture[:, 0], by_capture[:, 1:].sum(axis=1)])
        yield "2.CL", by_capture[:, 1:]


def _expected(table: Array) -> Array:
    return np.outer(table.sum(axis=1), table.sum(axis=0)) / max(table.sum(), 1)


def _pooled(table: Array) -> Array:
    """The latest two columns are merged first, and from then on those at the thinner end."""
    while table.shape[1] > 2 and _expected(table).min() < _LOW:
        table = np.column_stack([table[:, :-2], table[:, -2:].sum(axis=1)])
        if table[:, 0].sum() < table[:, -1].sum():
            table = table[:, ::-1]
    return table


def _independence(table: Array) -> tuple[float, int]:
    """The chi-square and its degrees of freedom. A table with an empty row or column tests nothing."""
    expected = _expected(table)
    if table.shape[1] < 2 or not expected.all():
        return 0.0, 0
    if expected.min() >= _LOW:
        return float(((table - expected) ** 2 / expected).sum()), table.shape[1] - 1
    from scipy.stats import fisher_exact

    p = fisher_exact(table.astype(np.int64)).pvalue
    return float(chdtri(1, np.clip(p, 1e-300, 1))), 1
