"""A stage matrix from a life told from birth.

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
from .entry import FEMALE_FRACTION, Answer, Entry, Given, goal_table, model_name
from .pulse import HATCHING, NEST_SURVIVAL, LifeClass, life_tables

Ending = Literal["after", "age", "chance", "never"]

MOST_STAGES = 12


@dataclass(frozen=True)
class Stage:
    """It ends `after` a number of steps, at an `age` in steps, by a `chance` ψ each step, or `never`.

    `length` is that number, age or chance. Rates are for one step.
    """

    name: str
    survival: Answer
    ends: Ending = "never"
    length: Answer = 1
    breeds: bool = False
    breeding_probability: Answer = 1
    litter_size: Answer = 0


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
    female_fraction: Answer = 0.5
    hatching_success: Answer = 1
    time_step: Given = 1
    goal: str = ""
    nest_survival: Answer | None = None  # None if the young are born live

    def model(self) -> Model:
        step, spans = step_length(self.time_step), self.spans()
        self.first_breeding()
        rates, formulas, classes = self._parts(spans, step)
        data: dict[str, Any] = {
            "format": FORMAT,
            "name": model_name(self.name),
            "description": self.breeding_sentence(),
            **goal_table(self.goal),
            "time_step": step,
            "rates": rates,
            "formulas": formulas,
            **life_tables(classes, self.census),
        }
        implied = Model.from_dict(data, "The form").population().brood_chance
        nested = "{}" if self.nest_survival is None else "({}) * nest_survival"
        data["matrix"]["brood_chance"] = [nested.format(one.text) if one.names else 1 for one in implied]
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
    ) -> tuple[dict[str, Any], dict[str, Any], list[LifeClass]]:
        rates: dict[str, Any] = {}
        formulas: dict[str, Any] = {}
        classes: list[LifeClass] = []
        eggs = self.nest_survival is not None
        several = sum(stage.breeds for stage in self.stages) > 1
        for stage, span, key in zip(self.stages, spans, _keys(self.stages), strict=True):
            name = stage.name.strip()
            asked, alive, daughters = stage_entries(name, step, eggs), f"{key}_survival", ""
            rates[alive] = asked.survival.rate(stage.survival)
            if stage.breeds:
                own = f"{key}_" if several else ""
                chance, litter, daughters = (
                    f"{own}breeding_probability",
                    f"{own}{'clutch' if eggs else 'litter'}_size",
                    f"{own}daughters",
                )
                rates[chance] = asked.breeding_probability.rate(stage.breeding_probability)
                rates[litter] = asked.litter_size.rate(stage.litter_size)
                formulas[daughters] = {
                    "formula": f"{chance} * {litter} * female_fraction * hatching_success"
                    + " * nest_survival" * eggs,
                    "label": f"Daughters per {name} female",
                }
            here = len(classes)
            if stage.ends == "chance":
                psi = f"{key}_maturation"
                rates[psi] = asked.maturation.rate(stage.length)
                moves = {here: f"{alive} * (1 - {psi})", here + 1: f"{alive} * {psi}"}
                classes.append(LifeClass(name, moves, daughters))
            elif span.steps is None:
                classes.append(LifeClass(name, {here: alive}, daughters))
            else:
                classes += [
                    LifeClass(_class_name(name, span, n, step), {here + n + 1: alive}, daughters)
                    for n in range(span.steps)
                ]
        classes[-1].moves.pop(len(classes), None)  # nobody outlives a last stage of fixed length
        if self.nest_survival is not None:
            if "nest_survival" in rates:
                raise InputError('A stage called "Nest" would share its survival with the nests. Rename it.')
            rates["nest_survival"] = NEST_SURVIVAL.rate(self.nest_survival)
        rates["female_fraction"] = FEMALE_FRACTION.rate(self.female_fraction)
        rates["hatching_success"] = HATCHING.rate(self.hatching_success)
        return rates, formulas, classes


def endings(last: bool) -> tuple[Ending, ...]:
    return ("never", "after", "age") if last else ("after", "age", "chance")


def step_length(given: Given) -> float:
    return in_range(given, "The time step, in years,", 1e-3, 100)


def step_word(step: float) -> str:
    return "year" if step == 1 else "step"


def stage_length(given: Answer, name: str) -> int:
    return whole_number(given, f"The length of {name}", 1, limits.STAGES)


def stage_name(name: str, earlier: Sequence[str]) -> str:
    place, name = f"The name of stage {len(earlier) + 1}", name.strip()
    if not name:
        raise InputError(f"{place} is empty. Enter a name.")
    limits.at_most(len(name), 60, "characters", place)
    if name.casefold() in [other.strip().casefold() for other in earlier]:
        raise InputError(f"{place}, {quoted(name)}, is that of an earlier stage. Give each its own.")
    return name


def stage_entries(name: str, step: float, eggs: bool = False) -> StageEntries:
    unit = step_word(step)
    return StageEntries(
        Entry(
            f"{name} survival",
            "probability",
            "Survival",
            f"The chance of living through one {unit} of this stage.",
            period=step,
        ),
        Entry(
            f"{name} chance of moving on (ψ)",
            "probability",
            "Growing up",
            f"The share of each {unit}'s survivors that enter the next stage.",
            period=step,
        ),
        Entry(
            f"{name} breeding probability",
            "probability",
            "Breeding",
            f"{SHARE_BREEDING}{unit}.",
        ),
        Entry(
            f"{name} {'clutch' if eggs else 'litter'} size",
            "positive",
            "Breeding",
            f"{'Eggs' if eggs else 'Young'} of both sexes in one {unit}, for a female that breeds.",
        ),
    )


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
