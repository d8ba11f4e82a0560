"""The three guided forms: a simple life, a life stage by stage, and a life by size."""

from dataclasses import replace
from functools import partial
from typing import cast

from demography import InputError
from demography.errors import whole_number
from demography.model.recipes import sizes, stages
from demography.model.recipes.animal import SELDOM_KNOWN, AnimalRecipe, animal_entries
from demography.model.recipes.entry import FEMALE_FRACTION, Answer, model_name
from demography.model.recipes.pulse import HATCHING, NEST_SURVIVAL
from demography.model.recipes.sizes import SizeRecipe
from demography.model.recipes.stages import Ending, Stage, StageRecipe

from ...drawing.tags import button, tag
from .fields import ENDS, Form

Recipe = AnimalRecipe | StageRecipe | SizeRecipe

_KINDS = {"animal": "Age at maturity", "stages": "My own stages", "size": "Size (IPM)"}
_YOUNG = {"live": "Gives live birth", "eggs": "Lays eggs"}
_SURE = {"exact": "Take as exact", "range": "Give low and high"}
# Options that only the form by stage has. A link that holds one, and names no form, means that form.
_BY_STAGE = ("stages", "time_step", "name_", "ends_", "length_", "breeds_", "maturation_")
_CENSUS = {"post": "Just after the births", "pre": "Just before the births"}
_GOALS = {"none": "Not chosen", "recover": "Recovery", "control": "Control"}

# An invented animal. The last stage has keys of its own, so that it stays last as stages are added.
_STAGES = {
    "1": ("Newborn", "0.4", "after", "1"),
    "2": ("Juvenile", "0.6", "age", "3"),
    "last": ("Adult", "0.8", "never", ""),
}
# The same animal in the simple form. The two share their options, so a change of form loses nothing.
_ANIMAL = {
    "nest_survival": ("nest_survival", "0.5"),
    **dict.fromkeys(["clutch_size", "litter_size"], ("litter_size_last", "5")),
    **dict.fromkeys(["hatchling_survival", "newborn_survival"], ("survival_1", _STAGES["1"][1])),
    "juvenile_survival": ("survival_2", _STAGES["2"][1]),
    "age_at_maturity": ("age_2", _STAGES["2"][3]),
    "adult_survival": ("survival_last", _STAGES["last"][1]),
    "breeding_probability": ("breeding_probability_last", "0.8"),
    "female_fraction": ("female_fraction", "0.5"),
    "hatching_success": ("hatching_success", "1"),
}
_SIZE_RATES = {
    "survival_probability": "0.6",
    "survival_intercept": "-1",
    "survival_slope": "0.03",
    "asymptotic_size": "80",
    "growth_rate": "0.4",
    "growth_intercept": "26",
    "growth_slope": "0.67",
    "growth_sd": "4",
    "maturity_size": "55",
    "breeding_probability": "0.8",
    "breeding_intercept": "-8",
    "breeding_slope": "0.14",
    "litter_size": "8",
    "litter_intercept": "0.7",
    "litter_slope": "0.02",
    "offspring_mean": "20",
    "offspring_intercept": "13",
    "offspring_slope": "0.1",
    "offspring_sd": "3",
    "female_fraction": "0.5",
    "recruitment": "0.9",
}


def read_recipe(form: Form) -> Recipe:
    def holds(*names: str) -> bool:
        return any(key.startswith(tuple(map(form.page.key, names))) for key in form.page.state)

    name = form.typed("name", "Name", "My species", model_name, "name")
    kind = form.choice("kind", "Describe it by", _KINDS, "stages" if holds(*_BY_STAGE) else "animal")
    form.row()
    eggs = kind != "size" and form.choice("young", "A female", _YOUNG) == "eggs"
    sure = form.choice("sure", "How sure are you?", _SURE, "range" if holds(*ENDS) else "exact")
    form.unsure = sure == "range"
    form.row("For any rate, give the range that you are 95% sure holds its true average." * form.unsure)
    if kind == "size":
        recipe = _by_size(form, name)
        with form.folded("More: the goal"):
            return replace(recipe, goal=_goal(form))
    form.section("The animal")
    return (_simply if kind == "animal" else _by_stage)(form, name, eggs)


def _census(form: Form) -> str:
    return form.choice("census", "They are counted", _CENSUS)


def _goal(form: Form) -> str:
    goal = form.choice("goal", "The goal", _GOALS)
    form.row()
    return "" if goal == "none" else goal


def _simply(form: Form, name: str, eggs: bool) -> AnimalRecipe:
    entries, rates = animal_entries(eggs), dict[str, Answer]()

    def ask(*names: str) -> None:
        for rate in names:
            option, example = _ANIMAL[rate]
            rates[rate] = form.entry(option, entries[rate], example)
            form.row(entries[rate].explanation, "rate ruled")

    ask(*(rate for rate in entries if rate not in SELDOM_KNOWN))
    form.section("A female's life")
    with form.folded("More: sex ratio, losses before birth, census and goal"):
        ask(*SELDOM_KNOWN)
        return AnimalRecipe(name, eggs, rates, _census(form), _goal(form))


def _by_stage(form: Form, name: str, eggs: bool) -> StageRecipe:
    try:
        step = stages.step_length(form.page.state.get(form.page.key("time_step"), "1"))
    except InputError:
        step = 1
    count = form.page.read("stages", lambda text: whole_number(text, "Stages", 1, stages.MOST_STAGES), 3)
    keys = [*map(str, range(1, count)), "last"]
    lives: list[Stage] = []
    for key in keys:
        lives.append(_stage(form, key, step, lives))
    for text, wanted in [("Add a stage", count + 1), ("Remove a stage", count - 1)]:
        form.add(
            button(
                text, {form.page.key("stages"): str(wanted)}, disabled=not 1 <= wanted <= stages.MOST_STAGES
            )
        )
    form.row()
    steps = f" One step is {step:g} years. Give every rate, length and age in steps." * (step != 1)
    form.section(
        "The stages of a female's life",
        f"The first begins at birth, so its survival is that of newborns.{steps}",
    )

    for position, (key, stage) in enumerate(zip(keys, lives, strict=True)):
        if stage.breeds:
            asked = stages.stage_entries(stage.name.strip(), step, eggs)
            chance = form.entry(f"breeding_probability_{key}", asked.breeding_probability, "0.8")
            young = f"{asked.litter_size.label}, both sexes"
            litter = form.entry(f"litter_size_{key}", asked.litter_size, "5", young)
            lives[position] = Stage(
                stage.name, stage.survival, stage.ends, stage.length, True, chance, litter
            )
            form.row()
    nests = form.entry("nest_survival", NEST_SURVIVAL, _ANIMAL["nest_survival"][1]) if eggs else None
    form.row()
    form.section("Breeding", "Leave the survival of mothers and young out of these: the formulas put it in.")
    with form.folded("More: sex ratio, losses before birth, time step, census and goal"):
        females = form.entry("female_fraction", FEMALE_FRACTION, "0.5")
        hatching = form.entry("hatching_success", HATCHING, "1")
        time_step = form.typed("time_step", "Time step, in years", "1", stages.step_length)
        form.row()
        return StageRecipe(name, lives, _census(form), females, hatching, time_step, _goal(form), nests)


def _stage(form: Form, key: str, step: float, earlier: list[Stage]) -> Stage:
    last, unit = key == "last", stages.step_word(step)
    called, alive, usual, example = _STAGES.get(key, (f"Stage {key}", "0.7", "after", "1"))
    named = partial(stages.stage_name, earlier=[stage.name for stage in earlier])
    name = form.typed(f"name_{key}", f"Stage {len(earlier) + 1}", called, named, "stage")
    title = name.strip()[:60] or f"Stage {len(earlier) + 1}"
    asked = stages.stage_entries(title, step)
    survival = form.entry(
        f"survival_{key}", asked.survival, alive, "Yearly survival" if step == 1 else "Step survival"
    )
    words = {"after": "A fixed time", "age": "Until an age", "chance": "By chance (ψ)", "never": "For life"}
    choices: dict[str, str] = {ending: words[ending] for ending in stages.endings(last)}
    length: Answer
    ends = cast(Ending, form.choice(f"ends_{key}", "Lasts", choices, usual, listed=True))
    if ends == "chance":
        length = form.entry(f"maturation_{key}", asked.maturation, "0.5", "Moves on, ψ")
    elif ends == "never":
        length = example
        form.add(tag("Div", "option"))
    else:
        field_name, label = ("length", f"{unit.capitalize()}s") if ends == "after" else ("age", "Until age")
        default = (
            example
            if ends == usual
            else "1"
            if ends == "after" and not last
            else "10"
            if last
            else str(len(earlier) + 2)
        )
        length = form.typed(f"{field_name}_{key}", label, default, partial(stages.stage_length, name=title))
    breeds = form.choice(f"breeds_{key}", "Breeds", {"no": "No", "yes": "Yes"}, "yes" if last else "no")
    form.row(classes="ruled")
    return Stage(name, survival, ends, length, breeds == "yes")


def _by_size(form: Form, name: str) -> SizeRecipe:
    census = _census(form)
    form.row()
    form.section("The animal")
    label = form.typed("size_label", "What is measured", "Length", classes="stage")
    unit = form.typed("size_unit", "Unit", "cm")
    lower = form.typed("smallest", "Smallest", "0", partial(sizes.size_limit, which="smallest"))
    upper = form.typed("largest", "Largest", "110", partial(sizes.size_limit, which="largest"))
    form.row()
    form.section("Size", "Set the limits well beyond any size that an animal reaches.")

    entries = sizes.size_entries(census, unit.strip())
    curves: dict[str, str] = {}
    rates: dict[str, Answer] = {}

    def ask(*names: str) -> None:
        for rate in names:
            alone = not rate.endswith(("_intercept", "_slope"))
            rates[rate] = form.entry(rate, entries[rate], _SIZE_RATES[rate], alone=alone)

    def curve(key: str) -> None:
        vital = sizes.VITAL_RATES[key]
        choices = {choice: each.label for choice, each in vital.curves.items()}
        curves[key] = form.choice(f"{key}_curve", vital.label, choices)
        form.add(tag("Div", "option whole"))
        ask(*vital.curves[curves[key]].rates)
        form.row(vital.curves[curves[key]].equation)

    curve("survival")
    curve("growth")
    form.section("Survival and growth, over one year")
    curve("breeding")
    curve("litter")
    form.section(
        "Breeding",
        "By the mother's size at the census a year before she gives birth. The formulas put in her survival."
        if census == "post"
        else "By the mother's size as she gives birth.",
    )
    ask(*sizes.SHARED_RATES)
    form.row()
    curve("offspring")
    form.section("The young", entries["offspring_mean"].explanation)
    return SizeRecipe(name, (lower, upper), curves, rates, census, label, unit)
