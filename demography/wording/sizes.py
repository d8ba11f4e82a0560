"""What curves of size and falling catches say."""

import numpy as np

from ..estimation.curves import CurveFit
from ..estimation.depletion import DepletionFit
from ..estimation.sizes.size_records import SizeRecords
from ..formats import number, percent


def curve_finding(fit: CurveFit, records: SizeRecords) -> str:
    if fit.kind == "bertalanffy":
        (size, rate), se = fit.coefficients, fit.ses[0]
        return (
            f"Growth levels off at a size of {number(size)} (SE {number(se, 2)}). An animal closes "
            f"{percent(-np.expm1(-rate))} of the gap to that size in a year, from {fit.rows:,} recaptures."
        )
    sizes = np.quantile(records.sizes, [0.05, 0.5, 0.95])
    shown = percent if fit.kind == "survival" else number
    points = zip(fit.at(sizes), ("a size of ", "", ""), sizes, strict=True)
    small, middle, large = (f"{shown(y)} at {words}{number(z)}" for y, words, z in points)
    subject = {"survival": "Survival", "growth": "Mean next size", "litter": "The mean litter"}[fit.kind]
    unclear = abs(fit.coefficients[-1]) < 1.96 * fit.ses[-1]
    doubt = f" The {'bend' if len(fit.terms) == 3 else 'change with size'} could be chance." * bool(unclear)
    return f"{subject} is {small}, {middle} and {large}, from {fit.rows:,} records.{doubt}"


def depletion_finding(fit: DepletionFit, what: str = "catchable animals") -> str:
    start = fit.start
    if fit.by_weight:
        there, removed = number(start.value, 3), number(fit.caught, 3)
        limits = f"95% interval {number(max(start.lower, fit.caught), 3)} to {number(start.upper, 3)}"
        known = limits if fit.is_clear and start.upper > fit.caught else "no sound upper limit"
        return f"There was about {there} at the start, in the unit of the catch ({known}), and {removed} was removed."

    def whole(count: float) -> str:
        return number(round(count))

    span = f"95% interval {whole(max(start.lower, fit.caught))} to {whole(start.upper)}"
    known = span if fit.is_clear and start.upper > fit.caught else "no sound upper limit"
    left = f", which leaves about {whole(fit.left)}" if fit.left >= 0.5 else ""
    removed = f"{whole(fit.caught)} were removed{left}."
    return f"There were about {whole(start.value)} {what} at the start ({known}). {removed}"
