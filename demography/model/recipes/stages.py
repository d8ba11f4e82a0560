"""A stage matrix from a life told from birth.

A step has two events. T moves the survivors on, and at the birth pulse a female who is then in
class j has b[j] daughters, who join class 0. With B = I + e0 b', a census just after the births
sees B T and one just before them sees T B. These have the same eigenvalues, so the census cannot
change λ; and as T is a factor of both, fertility always holds one step of survival and a female
breeds on the day that she enters a breeding stage (Kendall et al. 2019).

A stage of fixed length becomes one class for each step, with one survival rate, which is exact.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from ... import limits
from ...errors import InputError, in_range, quoted, require, whole_number
from ..model import Model
from ..schema import FORMAT
from .broods import SHARE_BREEDING
from .entry import FEMALE_FRACTION, Entry, Given, goal_table, model_name

Ending = Literal["after", "age", "chance", "never"]

MOST_STAGES = 12
HATCHING = Entry(
    "Share that hatch or are born alive",
    "probability",
    "Breeding",
    "Losses up to birth, such as failed nests. Deaths after birth belong to the first stage's survival.",
)


@dataclass(frozen=True)
class Stage:
    """It ends `after` a number of steps, at an `age` in steps, by a `chance` ψ each step, or `never`.

    `length` is that number, age or chance. Rates are for one step.
    """

    name: str
    survival: Given
    ends: Ending = "never"
    length: Given = 1
    breeds: bool = False
    breeding_probability: Given = 1
    litter_size: Given = 0


@dataclass(frozen=True)
class StageEntries:
    survival: Entry
    maturation: Entry
    breeding_probability: Entry
    litter_size: Entry


@dataclass(frozen=True)
class StageAges:
    """When a stage is lived, in steps from birth."""

    start: int  # the earliest age on entry
    certain: bool  # whether every survivor enters at that age
    steps: int | None  # None if its length is not fixed


@dataclass(frozen=True)
class StageRecipe:
    name: str
    stages: Sequence[Stage]  # the first begins at birth
    census: str = "post"
    female_fraction: Given = 0.5
    hatching_success: Given = 1
    time_step: Given = 1
    goal: str = ""

    def model(self) -> Model:
        step, spans = step_length(self.time_step), self.spans()
        require(self.census, ("pre", "post"), "census", "Census")
        self.first_breeding()
        rates, formulas, classes = self._parts(spans, step)
        survival, fertility = _matrices(classes, self.census)
        # Just before the births, nobody is in a class that holds newborns alone.
        first = int(self.census == "pre" and 0 not in classes[0].moves)
        data: dict[str, Any] = {
            "format": FORMAT,
            "name": model_name(self.name),
            "description": self.breeding_sentence(),
            **goal_table(self.goal),
            "census": self.census,
            "time_step": step,
            "stages": [each.name for each in classes[first:]],
            "rates": rates,
            "formulas": formulas,
            "matrix": {
                "survival": [row[first:] for row in survival[first:]],
                "fertility": [row[first:] for row in fertility[first:]],
                "mature": [int(bool(each.daughters)) for each in classes[first:]],
            },
        }
        implied = Model.from_dict(data, "The form").population().brood_chance
        data["matrix"]["brood_chance"] = [chance.text if chance.names else 1 for chance in implied]
        return Model.from_dict(data, "The form")

    def spans(self) -> list[StageAges]:
        whole_number(len(self.stages), "The number of stages", 1, MOST_STAGES)
        spans: list[StageAges] = []
        age, certain = 0, True
        for position, stage in enumerate(self.stages):
            name = stage_name(stage.name, [other.name for other in self.stages[:position]])
            last = position == len(self.stages) - 1
            require(stage.ends, endings(last), "ending", name)
            steps = None
            if stage.ends == "after":
                steps = stage_length(stage.length, name)
            elif stage.ends == "age":
                if not certain:
                    raise InputError(
                        f"{name} cannot end at a set age, as an earlier stage ends by chance. "
                        "Say how long it lasts instead."
                    )
                steps = (
                    whole_number(stage.length, f"The age at which {name} ends", age + 1, limits.STAGES) - age
                )
            spans.append(StageAges(age, certain, steps))
            age, certain = age + (steps or 1), certain and steps is not None
        limits.at_most(age, limits.STAGES, "one-step classes", "The stages' lengths")
        return spans

    def first_breeding(self) -> StageAges:
        """The span of the first stage that breeds, from the first birth pulse that finds a female in it."""
        for stage, span in zip(self.stages, self.spans(), strict=True):
            if not stage.breeds:
                continue
            if span.start == 0 and span.steps == 1:
                raise InputError(
                    f"{stage.name.strip()} cannot breed: it ends as a female reaches her first breeding "
                    "season. For first breeding at age 1, let the next stage breed instead."
                )
            return StageAges(max(span.start, 1), span.certain, span.steps)
        raise InputError("No stage breeds. Choose at least one that does.")

    def breeding_sentence(self) -> str:
        first, step = self.first_breeding(), step_length(self.time_step)
        age = f"age {first.start * step:g}{'' if step == 1 else ' (in years)'}"
        if first.certain:
            return f"Females can first give birth at {age}, counting their own birth as age 0."
        return f"Females can first give birth at {age} at the earliest, counting their own birth as age 0."

    def _parts(
        self, spans: list[StageAges], step: float
    ) -> tuple[dict[str, Any], dict[str, Any], list["_Class"]]:
        rates: dict[str, Any] = {}
        formulas: dict[str, Any] = {}
        classes: list[_Class] = []
        several = sum(stage.breeds for stage in self.stages) > 1
        for stage, span, key in zip(self.stages, spans, _keys(self.stages), strict=True):
            name = stage.name.strip()
            asked, alive, daughters = stage_entries(name, step), f"{key}_survival", ""
            rates[alive] = asked.survival.rate(stage.survival)
            if stage.breeds:
                own = f"{key}_" if several else ""
                chance, litter, daughters = (
                    f"{own}breeding_probability",
                    f"{own}litter_size",
                    f"{own}daughters",
                )
                rates[chance] = asked.breeding_probability.rate(stage.breeding_probability)
                rates[litter] = asked.litter_size.rate(stage.litter_size)
                formulas[daughters] = {
                    "formula": f"{chance} * {litter} * female_fraction * hatching_success",
                    "label": f"Daughters per {name} female",
                }
            here = len(classes)
            if stage.ends == "chance":
                psi = f"{key}_maturation"
                rates[psi] = asked.maturation.rate(stage.length)
                moves = {here: f"{alive} * (1 - {psi})", here + 1: f"{alive} * {psi}"}
                classes.append(_Class(name, moves, daughters))
            elif span.steps is None:
                classes.append(_Class(name, {here: alive}, daughters))
            else:
                classes += [
                    _Class(_class_name(name, span, n, step), {here + n + 1: alive}, daughters)
                    for n in range(span.steps)
                ]
        classes[-1].moves.pop(len(classes), None)  # nobody outlives a last stage of fixed length
        rates["female_fraction"] = FEMALE_FRACTION.rate(self.female_fraction)
        rates["hatching_success"] = HATCHING.rate(self.hatching_success)
        return rates, formulas, classes


def endings(last: bool) -> tuple[Ending, ...]:
    return ("never", "after", "age") if last else ("after", "age", "chance")


def step_length(given: Given) -> float:
    return in_range(given, "The time step, in years,", 1e-3, 100)


def step_word(step: float) -> str:
    return "year" if step == 1 else "step"


def stage_length(given: Given, name: str) -> int:
    return whole_number(given, f"The length of {name}", 1, limits.STAGES)


def stage_name(name: str, earlier: Sequence[str]) -> str:
    place, name = f"The name of stage {len(earlier) + 1}", name.strip()
    if not name:
        raise InputError(f"{place} is empty. Enter a name.")
    limits.at_most(len(name), 60, "characters", place)
    if name.casefold() in [other.strip().casefold() for other in earlier]:
        raise InputError(f"{place}, {quoted(name)}, is that of an earlier stage. Give each its own.")
    return name


def stage_entries(name: str, step: float) -> StageEntries:
    unit = step_word(step)
    return StageEntries(
        Entry(
            f"{name} survival",
            "probability",
            "Survival",
            f"The chance of living through one {unit} of this stage.",
        ),
        Entry(
            f"{name} chance of moving on (ψ)",
            "probability",
            "Growing up",
            f"The share of each {unit}'s survivors that enter the next stage.",
        ),
        Entry(
            f"{name} breeding probability",
            "probability",
            "Breeding",
            f"{SHARE_BREEDING}{unit}.",
        ),
        Entry(
            f"{name} litter size",
            "positive",
            "Breeding",
            f"Eggs or young of both sexes in one {unit}, for a female that breeds.",
        ),
    )


@dataclass(frozen=True)
class _Class:
    name: str
    moves: dict[int, str]  # its column of T, by row
    daughters: str  # its entry in b; empty if it does not breed


def _matrices(classes: list[_Class], census: str) -> tuple[list[list[Given]], list[list[Given]]]:
    survival: list[list[Given]] = [
        [each.moves.get(row, 0) for each in classes] for row in range(len(classes))
    ]
    fertility: list[list[Given]] = [[0] * len(classes) for _ in classes]
    for column, each in enumerate(classes):
        if census == "post":  # the mother survives, then breeds in the class that she has reached
            births = [f"{move} * {b}" for row, move in each.moves.items() if (b := classes[row].daughters)]
            fertility[0][column] = " + ".join(births) or 0
        elif each.daughters:  # she breeds, then her daughters survive
            for row, move in classes[0].moves.items():
                fertility[row][column] = f"{each.daughters} * {move}"
    return survival, fertility


def _class_name(name: str, span: StageAges, position: int, step: float) -> str:
    if span.steps == 1:
        return name
    if span.certain and step == 1:
        return f"{name} age {span.start + position}"
    return f"{name} {step_word(step)} {position + 1}"


def _keys(stages: Sequence[Stage]) -> list[str]:
    """How each stage's rates begin: with its name where a formula can hold that, or else its number."""
    keys = []
    for number, stage in enumerate(stages, 1):
        letters = unicodedata.normalize("NFKD", stage.name.strip().lower())
        key = re.sub(r"[\s-]+", "_", "".join(c for c in letters if not unicodedata.combining(c)))
        usable = re.fullmatch(r"(?!stage_\d+$)[a-z][a-z0-9_]*", key) and key not in keys
        keys.append(key if usable else f"stage_{number}")
    return keys
