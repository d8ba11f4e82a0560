"""The random-design life table response experiment: which variation makes λ vary.

    var(λ) ≈ Σ_ij C_ij,   C_ij = S_i S_j cov(x_i, x_j)

S is λ's sensitivity in the average year. Caswell (2001), chapter 10; Miller et al. (2011), Eq. 4.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...model.scenario import Subject, as_scenario
from ...results import Frame, Result, frame
from .covariance import YearlyVariation, yearly_variation

OTHERS = "(others)"


@dataclass(frozen=True, eq=False)
class RandomLtre(Result):
    lambda_: float
    names: tuple[str, ...]  # the largest variance term first
    labels: tuple[str, ...]
    contributions: Array  # C; each covariance appears twice
    variance: float

    @property
    def shares(self) -> Array:
        """Each variance term over var(λ). Covariances make up the rest, which may be negative."""
        return np.diag(self.contributions) / self.variance if self.variance else np.zeros(len(self.names))

    @property
    def summary(self) -> Frame:
        columns = {"label": self.labels, "variance": np.diag(self.contributions), "share": self.shares}
        return frame("rate", self.names, columns)

    @property
    def contribution_table(self) -> Frame:
        return frame("rate", self.names, dict(zip(self.names, self.contributions.T, strict=True)))


def random_ltre(scenario: Subject | YearlyVariation, most: int = 200) -> RandomLtre:
    """Splits the variance of λ between years among the rates, from the model's table of years or its yearly SDs.

    Args:
        scenario: A scenario, or a model at its own rates.
        most: Past this many rates or cells, the smallest are summed into one, which keeps the total.
    """
    parts = scenario if isinstance(scenario, YearlyVariation) else yearly_variation(as_scenario(scenario))
    effects = parts.effects
    sizes = (effects**2).sum(axis=1)
    order = np.argsort(-sizes, kind="stable")
    kept, rest = (order, order[:0]) if len(order) <= most else (order[: most - 1], order[most - 1 :])
    names, labels = ([texts[index] for index in kept] for texts in (parts.names, parts.labels))
    rows = effects[kept]
    if len(rest):
        rows = np.vstack([rows, effects[rest].sum(axis=0)])
        names, labels = [*names, OTHERS], [*labels, f"The other {len(rest):,}"]
    variance = float((rows.sum(axis=0) ** 2).sum())
    if variance < 1e-14 * sizes.sum():  # the parts cancel, but for rounding
        variance = 0.0
    return RandomLtre(parts.lambda_, tuple(names), tuple(labels), rows @ rows.T, variance)
