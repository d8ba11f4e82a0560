"""An integral projection model from a choice of curve for each vital rate.

    survival  = survival(z) Normal(z1; next_size(z), growth_sd)
    fertility = [survival(z)] breeding(z) litter(z) female_fraction recruitment
                Normal(z1; offspring_size(z), offspring_sd)

z is the size at this census. The mother's survival is a factor when the census follows the births;
when it comes before them, `recruitment` is the young's survival through their first year.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ...errors import InputError, in_range, require
from ..model import Model
from ..schema import FORMAT
from .broods import CHANCE_OF_BREEDING
from .entry import FEMALE_FRACTION, Answer, Entry, Given, goal_table, model_name


@dataclass(frozen=True)
class Curve:
    label: str
    formula: str
    rates: tuple[str, ...]
    equation: str = ""  # in words, for someone who holds a fitted regression


@dataclass(frozen=True)
class VitalRate:
    label: str
    formula_name: str
    curves: Mapping[str, Curve]  # the first is the default


def _regression(label: str, link: str, name: str, equation: str, *more: str) -> Curve:
    line = f"{name}_intercept + {name}_slope * z"
    rates = (f"{name}_intercept", f"{name}_slope", *more)
    return Curve(label, f"{link}({line})" if link else line, rates, f"{equation} = intercept + slope × size")


def _constant(label: str, name: str, *more: str) -> Curve:
    return Curve(label, name, (name, *more))


VITAL_RATES = {
    "survival": VitalRate(
        "Survival",
        "survival",
        {
            "logistic": _regression("Logistic in size", "logistic", "survival", "logit(survival)"),
            "constant": _constant("Constant", "survival_probability"),
        },
    ),
    "growth": VitalRate(
        "Size next year",
        "next_size",
        {
            "bertalanffy": Curve(
                "von Bertalanffy",
                "z + (asymptotic_size - z) * (1 - exp(-growth_rate))",
                ("asymptotic_size", "growth_rate", "growth_sd"),
                "mean size next year = size + (L∞ − size) × (1 − exp(−k))",
            ),
            "linear": _regression("Linear", "", "growth", "mean size next year", "growth_sd"),
        },
    ),
    "breeding": VitalRate(
        CHANCE_OF_BREEDING,
        "breeding",
        {
            "threshold": Curve(
                "From a set size",
                "breeding_probability * above(z, maturity_size)",
                ("maturity_size", "breeding_probability"),
            ),
            "logistic": _regression("Logistic in size", "logistic", "breeding", "logit(chance)"),
        },
    ),
    "litter": VitalRate(
        "Litter",
        "litter",
        {
            "constant": _constant("Constant", "litter_size"),
            "loglinear": _regression("Log-linear in size", "exp", "litter", "ln(litter)"),
        },
    ),
    "offspring": VitalRate(
        "Size of the young",
        "offspring_size",
        {
            "constant": _constant("Same for all mothers", "offspring_mean", "offspring_sd"),
            "linear": _regression("Linear in mother's size", "", "offspring", "mean size", "offspring_sd"),
        },
    ),
}
SHARED_RATES = ("female_fraction", "recruitment")

_SIZES = ("asymptotic_size", "maturity_size", "offspring_mean")
_SPREADS = ("growth_sd", "offspring_sd")
# How far a slider moves a regression's line, on the scale of its link.
_REACH = {"survival": 3.0, "breeding": 3.0, "litter": 1.0}


def size_entries(census: str, unit: str = "") -> dict[str, Entry]:
    """Every rate that some curve uses, by name."""
    post = census == "post"
    when = "at their first census" if post else "just before their first birthday"
    entries = {
        "survival_probability": Entry(
            "Yearly survival", "probability", "Survival", "The same at every size.", period=1
        ),
        "asymptotic_size": Entry("Asymptotic size (L∞)", "real", "Growth", "The size at which growth stops."),
        "growth_rate": Entry("Growth rate (k)", "positive", "Growth", "How fast size nears L∞.", "per year"),
        "growth_sd": Entry(
            "Growth SD", "positive", "Growth", "The spread of next year's size about its mean."
        ),
        "maturity_size": Entry(
            "Size at maturity",
            "real",
            "Breeding",
            f"A female of this size at a census can give birth just {'before the next' if post else 'after it'}.",
        ),
        "breeding_probability": Entry(
            "Breeding probability",
            "probability",
            "Breeding",
            "The share of mature females that breed in a year.",
        ),
        "litter_size": Entry(
            "Litter size", "positive", "Breeding", "Young of both sexes, for a female that breeds."
        ),
        "female_fraction": FEMALE_FRACTION,
        "recruitment": Entry(
            "Survival from birth to the census" if post else "Survival through the first year",
            "probability",
            "Young",
            f"The chance that a newborn is recruited: that it is alive {when.replace('their', 'its')}.",
            period=None if post else 1,
        ),
        "offspring_mean": Entry("Mean size of the young", "real", "Young", f"Their size {when}."),
        "offspring_sd": Entry(
            "SD of the young's size", "positive", "Young", f"The spread of their size {when}."
        ),
    }
    for name, group, what in [
        ("survival", "Survival", "logit of yearly survival"),
        ("growth", "Growth", "mean size next year"),
        ("breeding", "Breeding", "logit of the chance of breeding"),
        ("litter", "Breeding", "natural log of the litter, of both sexes,"),
        ("offspring", "Young", f"mean size of the young {when}"),
    ]:
        title = name.capitalize()
        entries[f"{name}_intercept"] = Entry(f"{title} intercept", "real", group, f"The {what} at size 0.")
        entries[f"{name}_slope"] = Entry(
            f"{title} slope", "real", group, f"The rise in the {what} for each unit of size."
        )
    for name in (*_SIZES, *_SPREADS):
        entries[name] = replace(entries[name], unit=unit, above_zero=name in _SPREADS)
    return entries


def size_limit(given: Given, which: str) -> float:
    return in_range(given, f"The {which} size", -1e9, 1e9)


@dataclass(frozen=True)
class SizeRecipe:
    name: str
    limits: tuple[Given, Given]
    curves: Mapping[str, str]  # for each of VITAL_RATES, the name of its curve
    rates: Mapping[str, Answer]  # those that the chosen curves use, and SHARED_RATES
    census: str = "post"
    size_label: str = "Size"
    size_unit: str = ""
    goal: str = ""

    def model(self) -> Model:
        require(self.census, ("pre", "post"), "census", "Census")
        lower, upper = size_limit(self.limits[0], "smallest"), size_limit(self.limits[1], "largest")
        if upper - lower < 1e-6:
            raise InputError(f"The largest size, {upper:g}, must be above the smallest, {lower:g}.")
        for key in self.curves:
            require(key, VITAL_RATES, "vital rate", "Curves")
        unit, formulas, names = self.size_unit.strip(), {}, list[str]()
        for key, vital in VITAL_RATES.items():
            choice = self.curves.get(key, next(iter(vital.curves)))
            curve = vital.curves[require(choice, vital.curves, "curve", vital.label)]
            formulas[vital.formula_name] = {"formula": curve.formula, "label": vital.label}
            names += curve.rates
        names += SHARED_RATES
        for name in self.rates:
            require(name, names, "rate", "The chosen curves")
        entries, rates = size_entries(self.census, unit), {}
        for name in names:
            value = entries[name].read(self.rates.get(name, ""))
            rates[name] = entries[name].rate(self.rates[name], _slider(name, value, lower, upper))
        mother = "survival * " if self.census == "post" else ""
        kernel = {
            "limits": [lower, upper],
            "size_label": self.size_label.strip() or "Size",
            "size_unit": unit,
            "survival": "survival * normal(z1, next_size, growth_sd)",
            "fertility": f"{mother}breeding * litter * female_fraction * recruitment"
            " * normal(z1, offspring_size, offspring_sd)",
            "mature": "above(z, maturity_size)" if "maturity_size" in rates else "breeding",
            "brood_chance": "breeding",
        }
        data = {
            "format": FORMAT,
            "name": model_name(self.name),
            **goal_table(self.goal),
            "census": self.census,
        }
        return Model.from_dict(data | {"rates": rates, "formulas": formulas, "kernel": kernel}, "The form")


def _slider(name: str, value: float, lower: float, upper: float) -> tuple[float, float] | None:
    """Ends that suit the scale of the sizes, and that keep an SD above 0."""
    if name in _SIZES:
        return lower, upper
    if name in _SPREADS:
        return value / 2, value * 2
    curve, _, term = name.rpartition("_")
    if term not in ("intercept", "slope"):
        return None
    reach = _REACH.get(curve, (upper - lower) / 5) / (max(abs(lower), abs(upper)) if term == "slope" else 1)
    reach = max(reach, abs(value) / 100)
    return float(f"{value - reach:.4g}"), float(f"{value + reach:.4g}")
