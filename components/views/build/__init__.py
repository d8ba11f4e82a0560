"""A guided form that writes a model, beside a preview of what it would give."""

from collections.abc import Iterator

import numpy as np

from demography import InputError, Scenario, analyze, formats
from demography.analysis.summary import Analysis
from demography.model.formula import parse
from demography.model.recipes.sizes import VITAL_RATES, SizeRecipe
from demography.model.recipes.stages import StageRecipe, step_length
from demography.wording import growth as growth_wording

from ... import links
from ...drawing import figures
from ...drawing.blocks import Block, Chart, Controls, DataTable, Folded, Text
from ...drawing.class_figures import by_class
from ...drawing.downloads import card_file
from ...drawing.life_cycle import life_cycle_chart
from ...drawing.render import render
from ...drawing.tags import Tree, button, tag
from ...page import Page, Redirect, View
from .fields import Form
from .forms import Recipe, read_recipe
from .places import place_blocks, placed


def draw(page: Page) -> Iterator[Block]:
    # The server builds the model on the press, so that it holds a value typed a moment before.
    wanted = page.state.pop(page.key("use"), None)
    form = Form(page)
    recipe = read_recipe(form)
    problems, plain, draft, places = form.problems, None, None, None
    if not problems:
        try:
            plain = analyze(Scenario(recipe.model()))
            places = placed(page, plain.scenario)
            draft = analyze(places.scenario()) if places else plain
        except InputError as error:
            problems = [str(error)]
    if draft and wanted:
        raise Redirect({**links.state_of(draft.scenario), "view": "overview"})

    cautions = [*(places.cautions if places else []), *(draft.warnings if draft else [])]
    preview: list[Block] = [Text(text, "problem") for text in problems]
    preview += [Text(text, "caution") for text in cautions]
    preview += _preview(recipe, plain) if plain and draft else []
    if draft and draft.scenario.definition.sites:
        preview.append(Text("This is at the form's own rates, before any site's or any move.", "note"))
    more = list(place_blocks(page, places))
    page.file = card_file([*preview, *more], page.state.get("download", ""))
    # The preview is nested so that its changing shape never redraws the field that is being typed in.
    beside = tag("Aside", "build-preview", _summary(page, draft), render(preview, page.state))
    yield Controls([tag("Div", "build", tag("Div", "build-form", *form.sections, render(more)), beside)])
    written = list(_formulas(plain)) if plain else [Text("They appear once the form is complete.", "note")]
    yield Folded("The formulas written for you", written)


def _summary(page: Page, draft: Analysis | None) -> Tree:
    typed = {key: None for key in page.state if key.startswith(page.key("")) and key != page.key("kind")}
    return tag(
        "Section",
        "card build-draft",
        tag("H3", "", "Your draft" if typed else "An invented example: type over it"),
        tag("P", "draft-lambda", f"Draft λ = {formats.fixed(draft.lambda_)}" if draft else "No draft λ yet"),
        tag("P", "", growth_wording.verdict(draft) if draft else "Mend the form to see it."),
        tag(
            "Div",
            "options",
            button("Use this model", {page.key("use"): "1"}, "button main"),
            button("Back to the example", typed, "link", disabled=not typed),
        ),
        tag(
            "P",
            "caption",
            f"Until you use it, the other pages show {page.scenario.model.name}.",
        ),
    )


def _preview(recipe: Recipe, draft: Analysis) -> Iterator[Block]:
    if isinstance(recipe, SizeRecipe):
        yield from _curves(draft)
        return
    yield life_cycle_chart(draft, width=12, height=220)
    if isinstance(recipe, StageRecipe):
        yield Text(recipe.breeding_sentence())
        yield _ages(recipe)


def _ages(recipe: StageRecipe) -> DataTable:
    step, rows = step_length(recipe.time_step), []
    for stage, span in zip(recipe.stages, recipe.spans(), strict=True):
        start = f"{span.start * step:g}{'' if span.certain else ' or later'}"
        open_ended = "for life" if stage.ends == "never" else "varies"
        rows.append([stage.name, start, f"{span.steps * step:g}" if span.steps else open_ended])
    return DataTable("Ages, in years", ["Stage", "Begins at age", "Lasts"], rows)


def _curves(draft: Analysis) -> Iterator[Block]:
    projection, mesh = draft.projection, draft.projection.mesh
    assert mesh

    def curves(*keys: str) -> dict[str, np.ndarray]:
        vitals = [VITAL_RATES[key] for key in keys]
        values = (draft.scenario.evaluator(parse(vital.formula_name, vital.label)) for vital in vitals)
        return {vital.label: value * np.ones(mesh.cells) for vital, value in zip(vitals, values, strict=True)}

    chances = by_class(
        projection, curves("survival", "breeding"), figures.axis("Chance", (0, 1.02), percent=True)
    )
    yield Chart("Survival and breeding", chances, 12, height=170)
    y = figures.axis("Mean", (mesh.lower, mesh.upper), mesh.unit)
    yield Chart(
        "Growth",
        by_class(projection, curves("growth", "offspring"), y, ("No growth", mesh.sizes)),
        12,
        height=190,
    )


def _formulas(draft: Analysis) -> Iterator[Block]:
    definition, kernel = draft.scenario.definition, draft.scenario.model.file.kernel
    rows = [[name, str(spec.formula)] for name, spec in definition.step_labels.items()]
    if kernel:
        rows += [["Survival kernel", str(kernel.survival)], ["Fertility kernel", str(kernel.fertility)]]
        rows.append(["Chance of a brood", str(kernel.brood_chance)])
    elif matrix := draft.scenario.model.file.matrix:
        rows += [
            [f"{part}: {definition.stages[start]} → {definition.stages[to]}", str(cell)]
            for part, cells in [("Survival", matrix.survival), ("Births", matrix.fertility)]
            for to, row in enumerate(cells)
            for start, cell in enumerate(row)
            if cell
        ]
        rows += [
            [f"Chance of a brood: {stage}", chance.text]
            for stage, chance in zip(definition.stages, definition.brood_chance, strict=True)
            if chance.names
        ]
    yield DataTable(
        "Formulas", ["Part", "Formula"], rows, caption=f"They give λ = {formats.fixed(draft.lambda_, 5)}."
    )


VIEW = View("build", "My model", 1, "Build", "What is your species' life like?", draw, lasting=True)
