"""The guided forms. Each field keeps what was typed, and says beside itself what is wrong with it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import cast

from demography import InputError
from demography.errors import require, whole_number
from demography.model.recipes import sizes, stages
from demography.model.recipes.entry import FEMALE_FRACTION, Entry, model_name
from demography.model.recipes.sizes import SizeRecipe
from demography.model.recipes.stages import Ending, Stage, StageRecipe

from ...drawing import controls
from ...drawing.tags import Tree, button, tag
from ...page import Page

_CENSUS = {"post": "Just after the births", "pre": "Just before the births"}
_GOALS = {"none": "Not chosen", "recover": "Recovery", "control": "Control"}

# An invented animal. The last stage has keys of its own, so that it stays last as stages are added.
_STAGES = {
    "1": ("Newborn", "0.4", "after", "1"),
    "2": ("Juvenile", "0.6", "age", "3"),
    "last": ("Adult", "0.8", "never", ""),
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


@dataclass
class Form:
    """Fields gather into rows, and rows into numbered sections."""

    page: Page
    problems: list[str] = field(default_factory=list)
    sections: list[Tree] = field(default_factory=list)
    _rows: list[Tree] = field(default_factory=list)
    _fields: list[Tree] = field(default_factory=list)
    _reported: int = 0

    def typed(
        self, name: str, label: str, default: str, check: Callable[[str], object] = str, classes: str = ""
    ) -> str:
        key = self.page.key(name)
        text = self.page.state.get(key, default)
        try:
            check(text)
        except InputError as error:
            self.problems.append(str(error))
            classes += " refused"
        self.add(controls.labelled(label, controls.field(key, text), classes=classes))
        return text

    def entry(self, name: str, entry: Entry, default: str, label: str = "") -> str:
        unit = f", {entry.unit}" if entry.unit else ""
        text = self.typed(name, label or entry.label + unit, default, entry.read)
        self._fields[-1]["props"]["title"] = entry.explanation
        return text

    def choice(
        self, name: str, label: str, choices: Mapping[str, str], default: str = "", listed: bool = False
    ) -> str:
        key = self.page.key(name)
        value = self.page.read(
            name, lambda text: require(text, choices, "choice", label), default or next(iter(choices))
        )
        self.add(
            controls.labelled(label, controls.dropdown(key, value, choices), classes="listed")
            if listed
            else controls.choice(key, label, value, choices)
        )
        return value

    def add(self, control: Tree) -> None:
        self._fields.append(control)

    def row(self, note: str = "") -> None:
        """Ends a row. Its two lines of text are there even when empty, so that the cursor keeps its place."""
        wrong, self._reported = " ".join(self.problems[self._reported :]), len(self.problems)
        fields, self._fields = tag("Div", "options", *self._fields), []
        self._rows.append(
            tag(
                "Div", "build-row", fields, tag("P", "caption", note or None), tag("P", "mend", wrong or None)
            )
        )

    def section(self, title: str, note: str = "") -> None:
        heading, rows, self._rows = tag("H3", "", f"{len(self.sections) + 1}. {title}"), self._rows, []
        self.sections.append(tag("Section", "card", heading, tag("P", "caption", note or None), *rows))


def read_recipe(form: Form) -> StageRecipe | SizeRecipe:
    name = form.typed("name", "Name", "My species", model_name, "name")
    kind = form.choice("kind", "Animals differ by", {"stages": "Stage or age", "size": "Size (IPM)"})
    form.row()
    goal = form.choice("goal", "The goal (optional)", _GOALS)
    form.row()
    census = form.choice("census", "They are counted", _CENSUS)
    recipe = (_by_stage if kind == "stages" else _by_size)(form, name, census)
    return recipe if goal == "none" else replace(recipe, goal=goal)


def _by_stage(form: Form, name: str, census: str) -> StageRecipe:
    time_step = form.typed("time_step", "Time step, in years", "1", stages.step_length)
    try:
        step = stages.step_length(time_step)
    except InputError:
        step = 1
    form.row("" if step == 1 else f"One step is {step:g} years. Give every rate, length and age in steps.")
    form.section("The population")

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
    form.section(
        "The stages of a female's life", "The first begins at birth, so its survival is that of newborns."
    )

    for position, (key, stage) in enumerate(zip(keys, lives, strict=True)):
        if stage.breeds:
            asked = stages.stage_entries(stage.name.strip(), step)
            chance = form.entry(f"breeding_probability_{key}", asked.breeding_probability, "0.8")
            young = f"{asked.litter_size.label}, both sexes"
            litter = form.entry(f"litter_size_{key}", asked.litter_size, "5", young)
            lives[position] = Stage(
                stage.name, stage.survival, stage.ends, stage.length, True, chance, litter
            )
            form.row()
    females = form.entry("female_fraction", FEMALE_FRACTION, "0.5")
    hatching = form.entry("hatching_success", stages.HATCHING, "1")
    form.row()
    form.section("Breeding", "Leave survival out of these: the formulas put it in.")
    return StageRecipe(name, lives, census, females, hatching, time_step)


def _stage(form: Form, key: str, step: float, earlier: list[Stage]) -> Stage:
    last, unit = key == "last", stages.step_word(step)
    called, alive, usual, length = _STAGES.get(key, (f"Stage {key}", "0.7", "after", "1"))
    named = partial(stages.stage_name, earlier=[stage.name for stage in earlier])
    name = form.typed(f"name_{key}", f"Stage {len(earlier) + 1}", called, named, "stage")
    title = name.strip()[:60] or f"Stage {len(earlier) + 1}"
    asked = stages.stage_entries(title, step)
    survival = form.entry(
        f"survival_{key}", asked.survival, alive, "Yearly survival" if step == 1 else "Step survival"
    )
    words = {"after": "A fixed time", "age": "Until an age", "chance": "By chance (ψ)", "never": "For life"}
    choices: dict[str, str] = {ending: words[ending] for ending in stages.endings(last)}
    ends = cast(Ending, form.choice(f"ends_{key}", "Lasts", choices, usual, listed=True))
    if ends == "chance":
        length = form.entry(f"maturation_{key}", asked.maturation, "0.5", "Moves on, ψ")
    elif ends == "never":
        form.add(tag("Div", "option"))
    else:
        field_name, label = ("length", f"{unit.capitalize()}s") if ends == "after" else ("age", "Until age")
        default = (
            length
            if ends == usual
            else "1"
            if ends == "after" and not last
            else "10"
            if last
            else str(len(earlier) + 2)
        )
        length = form.typed(f"{field_name}_{key}", label, default, partial(stages.stage_length, name=title))
    breeds = form.choice(f"breeds_{key}", "Breeds", {"no": "No", "yes": "Yes"}, "yes" if last else "no")
    form.row()
    return Stage(name, survival, ends, length, breeds == "yes")


def _by_size(form: Form, name: str, census: str) -> SizeRecipe:
    form.row()
    form.section("The population")
    label = form.typed("size_label", "What is measured", "Length", classes="stage")
    unit = form.typed("size_unit", "Unit", "cm")
    lower = form.typed("smallest", "Smallest", "0", partial(sizes.size_limit, which="smallest"))
    upper = form.typed("largest", "Largest", "110", partial(sizes.size_limit, which="largest"))
    form.row()
    form.section("Size", "Set the limits well beyond any size that an animal reaches.")

    entries = sizes.size_entries(census, unit.strip())
    curves: dict[str, str] = {}
    rates: dict[str, str] = {}

    def ask(*names: str) -> None:
        rates.update({rate: form.entry(rate, entries[rate], _SIZE_RATES[rate]) for rate in names})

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
