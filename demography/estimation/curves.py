"""A vital rate fitted as a curve of size z, with the covariance of its coefficients."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit, ndtri, stdtrit

from ..arrays import Array
from ..results import Frame, Result, frame

Kind = Literal["survival", "growth", "litter", "bertalanffy"]

_LINKS: dict[str, tuple[Callable[..., Array], Callable[..., Array]]] = {
    "survival": (logit, expit),
    "litter": (np.log, np.exp),
}


@dataclass(frozen=True, eq=False)
class CurveFit(Result):
    """A polynomial on the scale of its link, or von Bertalanffy's L∞ and k (per year).

    With a random intercept it is the curve of a typical study, whose own intercept is 0.
    """

    kind: Kind
    coefficients: Array
    covariance: Array
    rows: int
    log_likelihood: float | None  # None after REML, whose value cannot be compared
    freedom: float | None = None  # of the t distribution for intervals; None for the normal
    sd: float | None = None  # of next size about the curve
    study_sd: float | None = None
    cautions: tuple[str, ...] = ()
    years: float = 1.0  # the span over which von Bertalanffy's curve is drawn
    notes: tuple[str, ...] = ()  # on how the table was read

    _shown = ("kind", "rows", "terms")

    @property
    def summary(self) -> Frame:
        """The coefficients on the link's scale, with 95% intervals."""
        half = self.ses * self._quantile
        ends = {"lower": self.coefficients - half, "upper": self.coefficients + half}
        return frame("term", self.terms, {"estimate": self.coefficients, "se": self.ses, **ends})

    def curve_table(self, sizes: ArrayLike) -> Frame:
        """The curve at these sizes, with its 95% band."""
        sizes = np.atleast_1d(np.asarray(sizes, float))
        lower, upper = self.band(sizes)
        return frame("size", sizes.tolist(), {"estimate": self.at(sizes), "lower": lower, "upper": upper})

    @property
    def _quantile(self) -> float:
        return float(stdtrit(self.freedom, 0.975) if self.freedom else ndtri(0.975))

    @property
    def terms(self) -> tuple[str, ...]:
        if self.kind == "bertalanffy":
            return ("asymptote", "rate")
        return ("intercept", "slope", "curvature")[: len(self.coefficients)]

    @property
    def ses(self) -> Array:
        return np.sqrt(np.diag(self.covariance))

    def link(self, values: Array) -> Array:
        return _LINKS[self.kind][0](values) if self.kind in _LINKS else values

    def linked(self, sizes: Array) -> Array:
        """The curve on the scale of its link."""
        if self.kind == "bertalanffy":
            return grown(sizes, self.years, *self.coefficients)
        return self.gradient(sizes) @ self.coefficients

    def gradient(self, sizes: Array) -> Array:
        """Of `linked` in the coefficients, in shape (sizes, coefficients)."""
        if self.kind == "bertalanffy":
            return growth_gradient(sizes, self.years, *self.coefficients)
        return np.vander(sizes, len(self.coefficients), increasing=True)

    def at(self, sizes: Array) -> Array:
        return self._unlinked(self.linked(sizes))

    def band(self, sizes: Array) -> tuple[Array, Array]:
        """The 95% interval of the curve at each size."""
        gradient, centre = self.gradient(sizes), self.linked(sizes)
        variance = np.maximum(np.sum(gradient @ self.covariance * gradient, axis=1), 0)
        half = np.sqrt(variance) * self._quantile
        return self._unlinked(centre - half), self._unlinked(centre + half)

    def formula(self, names: list[str]) -> str:
        """The curve in a model's language, with these names for its coefficients."""
        if self.kind == "bertalanffy":
            return f"z + ({names[0]} - z) * (1 - exp(-{names[1]} * {self.years!r}))"
        line = " + ".join(name + power for name, power in zip(names, ("", " * z", " * z^2"), strict=False))
        return {"survival": f"logistic({line})", "litter": f"exp({line})"}.get(self.kind, line)

    def _unlinked(self, values: Array) -> Array:
        with np.errstate(over="ignore"):
            return _LINKS[self.kind][1](values) if self.kind in _LINKS else values


def grown(sizes: Array, years: Array | float, asymptote: float, rate: float) -> Array:
    """Fabens' form of von Bertalanffy growth: z + (L∞ − z)(1 − exp(−k t))."""
    return sizes - (asymptote - sizes) * np.expm1(-rate * years)


def growth_gradient(sizes: Array, years: Array | float, asymptote: float, rate: float) -> Array:
    left = np.exp(-rate * years) * np.ones_like(sizes)
    return np.column_stack([1 - left, (asymptote - sizes) * years * left])
