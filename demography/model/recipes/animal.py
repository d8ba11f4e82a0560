"""A matrix by age, from what is known of most animals: three survivals, an age at maturity, and a brood.

The age at maturity α is a rate like any other. Of the young that reach age x, the share

    min(max(0, x + 1 − α), 1)

become adults. So all mature at a whole α, and 9.3 is 70% at 9 and the rest at 10. There are juvenile classes
past α, which stay empty until α is raised. The last is left by chance if α is later still, which keeps its mean.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

from ...errors import InputError
from ..model import Model
from ..schema import FORMAT
from .broods import SHARE_BREEDING
from .entry import FEMALE_FRACTION, Answer, Entry, goal_table, model_name
from .pulse import HATCHING, NEST_SURVIVAL, LifeClass, life_tables

LATEST_MATURITY = 100


@dataclass(frozen=True)
class _Age(Entry):
    def read(self, given: Answer) -> float:
        age = super().read(given)
        if not 1 <= age <= LATEST_MATURITY:
            raise InputError(f"{self.label} cannot be {age:g}: it must be from 1 to {LATEST_MATURITY} years.")
        return age


def animal_entries(eggs: bool) -> dict[str, Entry]:
    """By the name of the rate that each becomes, in the order of a life."""
    young, birth = ("Hatchling", "hatching") if eggs else ("Newborn", "birth")
    breeding = "Share of females that nest" if eggs else "Share of females that breed"
    brood = "Eggs that a nesting female lays in a year." if eggs else "Young of both sexes, in a year."
    return {
        **({"nest_survival": NEST_SURVIVAL} if eggs else {}),
        "clutch_size" if eggs else "litter_size": Entry(
            "Clutch size" if eggs else "Litter size", "positive", "Breeding", brood
        ),
        f"{young.lower()}_survival": Entry(
            f"{young} survival", "probability", "Survival", f"From {birth} to the first birthday.", period=1
        ),
        "juvenile_survival": Entry(
            "Juvenile survival", "probability", "Survival", "Each year, from age 1 until maturity.", period=1
        ),
        "age_at_maturity": _Age(
            "Age at maturity",
            "positive",
            "Growing up",
            f"When a female can first breed, counting her own {birth} as age 0.",
            "years",
        ),
        "adult_survival": Entry(
            "Adult survival", "probability", "Survival", "Each year, for life.", period=1
        ),
        "breeding_probability": Entry(breeding, "probability", "Breeding", f"{SHARE_BREEDING}year."),
        "female_fraction": FEMALE_FRACTION,
        "hatching_success": replace(
            HATCHING,
            label="Share of eggs that hatch, in a nest that survives" if eggs else "Share born alive",
        ),
    }


SELDOM_KNOWN = ("female_fraction", "hatching_success")


@dataclass(frozen=True)
class AnimalRecipe:
    name: str
    eggs: bool
    rates: dict[str, Answer]  # each of `animal_entries`
    census: str = "post"
    goal: str = ""

    def model(self) -> Model:
        entries, latest = animal_entries(self.eggs), self._latest_age()
        rates: dict[str, Any] = {}
        for name in sorted(entries, key=lambda name: entries[name].group != "Survival"):
            slider = (1, latest) if name == "age_at_maturity" else None
            rates[name] = entries[name].rate(self.rates[name], slider)
        for name in SELDOM_KNOWN:
            rates[name] |= {"advanced": True, "group": "More rates"}
        brood = "breeding_probability" + " * nest_survival" * self.eggs
        size = "clutch_size" if self.eggs else "litter_size"
        daughters = f"{brood} * {size} * female_fraction * hatching_success"
        tables = life_tables(self._classes(latest), self.census)
        fertility = zip(*tables["matrix"]["fertility"], strict=True)
        tables["matrix"]["brood_chance"] = [brood if any(column) else 1 for column in fertility]
        data = {
            "format": FORMAT,
            "name": model_name(self.name),
            **goal_table(self.goal),
            "rates": rates,
            "formulas": {"daughters": {"formula": daughters, "label": "Daughters per adult female"}},
            **tables,
        }
        return Model.from_dict(data, "The form")

    def _latest_age(self) -> int:
        """Up to which the age at maturity is exact, and where its slider ends."""
        entry, given = animal_entries(self.eggs)["age_at_maturity"], self.rates["age_at_maturity"]
        age = entry.read(given)
        return math.ceil(max(4 / 3 * age, age + 2, (entry.interval(given) or [0])[-1] + 1))

    def _classes(self, latest: int) -> list[LifeClass]:
        """One for each age below `latest`, and then the adults."""
        young, classes = "Hatchling" if self.eggs else "Newborn", []
        for age in range(latest):
            alive = "juvenile_survival" if age else f"{young.lower()}_survival"
            matures = f"min(max(0, {age + 2} - age_at_maturity), 1)"
            if age == latest - 1:
                matures = f"(1 / max(age_at_maturity - {age}, 1))"
            moves = {min(age + 1, latest - 1): f"{alive} * (1 - {matures})", latest: f"{alive} * {matures}"}
            classes.append(LifeClass(f"Juvenile age {age}" if age else young, moves, ""))
        return [*classes, LifeClass("Adult", {latest: "adult_survival"}, "daughters")]
