"""What nests, collars, counts and growth say, in a manager's words."""

import math

from ..analysis.uncertainty.draws import Z95
from ..estimation.collars.reading import UNKNOWN_CAUSE
from ..estimation.collars.survival import CollarFit
from ..estimation.counts.trend import CountFit
from ..estimation.nests.survival import NestFit
from ..estimation.record_fits import ParameterEstimate
from ..estimation.sizes.growth_log import GrowthFit
from ..estimation.summary import tally
from ..formats import fixed, number, percent, years


def _share(one: ParameterEstimate) -> str:
    """A daily rate needs more digits, as it is raised to a power."""

    def shown(share: float) -> str:
        return f"{100 * share:.2f}%" if one.period == "day" else percent(share)

    if one.lower is None or one.upper is None:
        return shown(one.estimate)
    return f"{shown(one.estimate)} (95% interval {shown(one.lower)} to {shown(one.upper)})"


def group_name(one: ParameterEstimate) -> str:
    return ", ".join(f"{name} {level}" for name, level in one.levels.items())


def nest_finding(fit: NestFit) -> str:
    ranked = sorted(fit.of("nest_survival") or fit.of("daily_survival"), key=lambda one: one.estimate)
    span = f"the {fit.days} days of nesting" if fit.days else "each day"
    if len(ranked) == 1:
        said = [f"An estimated {_share(ranked[0])} of nests survive {span}."]
    else:
        ends = (f"{_share(one)} for {group_name(one)}" for one in (ranked[0], ranked[-1]))
        said = [f"The share of nests that survive {span} runs from {' to '.join(ends)}."]
        contrasts = [one for one in fit.coefficients if "=" in one.family]
        if all(one.se and abs(one.estimate) < Z95 * one.se for one in contrasts) and len(ranked) == 2:
            said.append("The difference could be chance.")
    slopes = {one.family: one for one in fit.coefficients[1:] if "=" not in one.family}
    if slopes:
        said.append(f"That is for an average nest{' in mid-season' * ('season' in slopes)}.")
    for name, one in slopes.items():
        if (
            one.lower is not None
            and one.upper is not None
            and not (name.startswith("season") and "season^2" in slopes)
        ):
            way = "rises" if one.lower > 0 else "falls" if one.upper < 0 else "shows no clear change"
            said.append(f"Survival {way} {'through the season' if name == 'season' else f'with {name}'}.")
    said.append(f"{fit.failures:,} of {tally(fit.nests, 'nest')} failed.")
    return " ".join(said + ["Give the days of the nesting period to see how many succeed."] * (not fit.days))


def collar_finding(fit: CollarFit) -> str:
    said = (
        f"An estimated {_share(fit.estimates[0])} of animals survive a year, "
        f"from {tally(fit.deaths, 'death')} in {number(fit.animal_years)} animal-years."
    )
    if len(ranked := sorted((group.survival for group in fit.groups), key=lambda one: one.estimate)) > 1:
        low, high = (f"{percent(one.estimate)} for {group_name(one)}" for one in (ranked[0], ranked[-1]))
        said += f" It runs from {low} to {high}{', which could be chance' * (fit.groups_alike > 0.05)}."
    if cause := next((one for one in fit.causes if one.name != UNKNOWN_CAUSE), None):
        tied = sum(one.deaths == cause.deaths and one.name != UNKNOWN_CAUSE for one in fit.causes) > 1
        said += (
            f" {'One of the leading known causes' if tied else 'The leading known cause'} is “{cause.name}”, with "
            f"{cause.deaths:,} of them. Without it, up to {_share(cause.survival_without)} would survive."
        )
    return said


def _change(growth: float | None) -> str:
    change = (growth or 0) - 1
    return f"{'+' * (change > 0)}{number(100 * round(change, 4), 2)}%"


def count_finding(fit: CountFit) -> str:
    own = fit.of("lambda")[0]
    allowed, span = (
        f"{_change(own.lower)} to {_change(own.upper)}",
        years(float(fit.years[-1] - fit.years[0])),
    )
    if fit.fits_growth(1):
        best = f"the best estimate is {_change(own.estimate)} a year"
        trend = f"No clear trend in {span}: {best}, but the counts allow {allowed}."
    else:
        way = "rose" if own.estimate > 1 else "fell"
        trend = (
            f"The counts {way} {percent(abs(own.estimate - 1))} a year over {span} (95% interval {allowed})."
        )
    swing = percent(math.expm1(min(math.sqrt(fit.variance), 700)))
    return f"{trend} A single year's growth typically differs from that by {swing}."


def count_check(fit: CountFit, yearly_lambda: float) -> str:
    """Whether a model's growth agrees with the counts."""
    model = f"The model's λ of {fixed(yearly_lambda)} a year"
    if fit.fits_growth(yearly_lambda):
        return f"{model} is within what the counts allow."
    if yearly_lambda > fit.of("lambda")[0].estimate:
        return f"{model} is higher than the counts allow. Look for deaths that it lacks, or for crowding."
    return f"{model} is lower than the counts allow. Look for immigration, or for survival that is too low."


def growth_finding(fit: GrowthFit) -> str:
    size, rate = fit.estimates
    return (
        f"Animals level off at a size of about {number(size.estimate)} (95% interval {number(size.lower)} to "
        f"{number(size.upper)}), and each year grow {percent(-math.expm1(-rate.estimate))} of the way there. "
        f"That is from {tally(fit.pairs, 'recapture')} of {tally(fit.animals, 'animal')}."
    )
