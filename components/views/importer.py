"""A model from a file or from pasted text, shown as it was read before it is used."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from demography import Scenario, analyze
from demography.files.importing import PASTED, Imported, Named, import_model, split
from demography.files.importing.matrices import checked_step
from demography.formats import fixed, number
from demography.wording.growth import verdict

from .. import links
from ..drawing import controls, figures
from ..drawing.blocks import Block, Cell, Chart, Controls, DataTable, Folded, Text
from ..drawing.class_figures import by_cell
from ..drawing.tags import button
from ..page import Page, View
from .shared import questions

_MOST_STAGES = 20  # in a table; more are drawn
_EXAMPLE = ",young,adult\nyoung,0,2\nadult,0.3,0.5"
_CENSUS = {"pre": "Just before the births", "post": "Just after the births"}
_SPLIT = (
    "Click a number to switch it between survival and births. "
    "Shrinking back to the first stage looks like births, and is proposed as such."
)
_KINDS = [
    ["A matrix", "CSV, text or Excel, with or without stage names. Columns are from, rows are to."],
    ["Survival and fertility apart", "Two files, sheets or blocks, named U and F."],
    ["Several sites or years", "A sheet, a block or a file for each."],
    ["From COMPADRE, MATLAB or R", "[0 2 0.3 0.5], [0 2; 0.3 0.5], or what R prints for A or dput(A)."],
    ["Rates for the present model", "Columns name, value and se; or a row for each population or year."],
    ["A model file", "TOML, as saved from here."],
]


def draw(page: Page) -> Iterator[Block]:
    files = _input(page)
    if not files:
        page.add(button("Try an example", {page.key("_text"): _EXAMPLE}))
        yield Text("Choose a file, or paste a matrix. You will see what was read before anything changes.")
        yield page.options()
        yield DataTable("What can be imported", ["What you have", "How it may look"], _KINDS)
        return
    yield page.options()
    answers = questions.answers_about(page, (content for _, content in files))
    # A mistyped correction is refused beside its field, and leaves the rest in sight.
    settings = {name: answers.pop(name) for name in ("births", "time-step", "census") if name in answers}

    def read(given: Mapping[str, str]) -> Imported:
        return import_model(files, given, page.scenario, ask_transpose=True)

    found = yield from questions.asking(page, answers, read)
    if not found:
        return
    if found.from_matrix:
        found = _adjusted(page, found, lambda more: read(answers | more))
    if answers or settings:
        page.add(questions.start_again(page, answers | settings))
    yield from _preview(page, found, answers.get("transpose") == "yes")


def _input(page: Page) -> list[Named]:
    uploads = page.upload("_files", "Choose a file", several=True)
    if uploads:
        return [(file.name, file.content) for file in uploads]
    text = page.area("_text", "Or paste from a spreadsheet, R, MATLAB or COMPADRE", "", "[0 2; 0.3 0.5]", 3)
    return [(PASTED, text.encode(errors="replace"))] if text.strip() else []


def _adjusted(page: Page, found: Imported, read: Callable[[dict[str, str]], Imported]) -> Imported:
    """The matrix with its census, its time step and the user's corrections to its births."""

    def births(text: str) -> str:
        if (whole := found.proposed) is not None:
            split.corrected_shares(np.zeros_like(whole), whole, text)
        return text

    census = page.choice(questions.answer_key(page, "census"), "Animals are counted", _CENSUS)
    key = questions.answer_key(page, "time-step")
    own = found.model.file.time_step
    more = {"census": census, "time-step": page.read(key, lambda text: repr(checked_step(text)), "")}
    page.add(controls.labelled("Time step, in years", controls.field(key, page.state.get(key, f"{own:g}"))))
    if found.proposed is not None:
        label, hint = "Births in a cell that holds both", "row,column=0.2"
        more["births"] = page.text(questions.answer_key(page, "births"), label, "", births, hint)
    unchanged = (census, more["time-step"], more.get("births", "")) == ("pre", "", "")
    return found if unchanged else read(more)


def _preview(page: Page, found: Imported, transposed: bool) -> Iterator[Block]:
    scenario = found.scenario
    result, model = analyze(scenario), scenario.model
    several = f" ({scenario.definition.label})" if len(model.populations) > 1 else ""
    yield Text(f"{model.name}{several}, as read: λ = {fixed(result.lambda_)}. {verdict(result)}")
    yield from (Text(warning, "caution") for warning in [*found.warnings, *result.warnings])
    yield page.options()
    use = [button("Use this model", {**links.state_of(scenario), "view": "overview"}, "button main")]
    if found.from_matrix:
        swap = {"transpose": "no" if transposed else "yes", "births": None}
        edits = {questions.answer_key(page, name): answer for name, answer in swap.items()}
        use.append(button("Swap rows and columns", edits, "link"))
    yield Controls(use)
    years = list(_years(scenario))
    if found.from_matrix or not scenario.values:
        yield _matrix(page, found)
    elif years and scenario.values == page.scenario.values:  # the years are all that is new
        yield years.pop()
    else:
        yield _rates(page.scenario, scenario)
    if found.notes:
        yield Text(" ".join(found.notes[:12]), "note")
    if found.notes[12:]:
        yield Folded("More notes", [Text(note, "note") for note in found.notes[12:200]])
    if len(model.populations) > 1:
        rows: list[list[str | Cell]] = [
            [Cell(own.label, own.caution), fixed(analyze(Scenario(model, name)).lambda_)]
            for name, own in model.populations.items()
        ]
        yield DataTable("Populations read", ["Population", "λ"], rows, 6)
    yield from years


def _years(scenario: Scenario) -> Iterator[DataTable]:
    if (years := scenario.definition.years) and years.rates:
        columns = [[number(value, 4) for value in column] for column in years.rates.values()]
        header = ["Year", *(scenario.definition.rates[name].label for name in years.rates)]
        yield DataTable("Years read", header, list(zip(years.labels, *columns, strict=True)))


def _matrix(page: Page, found: Imported) -> Block:
    projection = found.scenario.projection
    stages, whole = projection.stages, projection.matrix
    if projection.mesh or len(stages) > _MOST_STAGES:
        figure = by_cell(projection, whole, "Rate", figures.largest(whole) or 1.0, root=2)
        return Chart("The matrix as read", figure, 12, "The notes below say which cells hold births.", 320)
    key = questions.answer_key(page, "births")
    corrected = split.corrections(page.state.get(key, ""), len(stages)) if found.proposed is not None else {}

    def cell(row: int, column: int) -> Cell:
        value, births = float(whole[row, column]), float(projection.fertility[row, column])
        if not value:
            return Cell("0", value=0.0)
        detail = "births" if births == value else f"{number(births, 4)} is births" if births else ""
        changed = corrected | {(row, column): "none" if births else "all"}
        text = "; ".join(f"{i + 1},{j + 1}={amount}" for (i, j), amount in changed.items())
        return Cell(
            number(value, 4), detail, value=value, edits=None if found.proposed is None else {key: text}
        )

    rows: list[list[str | Cell]] = [
        [stage, *(cell(row, column) for column in range(len(stages)))] for row, stage in enumerate(stages)
    ]
    rows.append(["Survival in all", *(number(total, 4) for total in projection.survival.sum(axis=0))])
    caption = "" if found.proposed is None else _SPLIT
    return DataTable("The matrix as read", ["To ↓ From →", *stages], rows, caption=caption)


def _rates(present: Scenario, scenario: Scenario) -> DataTable:
    """The rates that differ from the present model's come first."""
    before = present.values if present.values.keys() == scenario.values.keys() else scenario.values
    rows: list[list[str | Cell]] = [
        [
            rate.label,
            Cell(number(value, 4), f"was {number(before[name], 4)}" * (before[name] != value), value=value),
            number(rate.se) if rate.se else "–",
            rate.source,
        ]
        for name, value in sorted(scenario.values.items(), key=lambda pair: before[pair[0]] == pair[1])
        for rate in [scenario.definition.rates[name]]
    ]
    return DataTable("The rates as read", ["Rate", "Value", "SE", "Source"], rows)


VIEW = View(
    "import",
    "My model",
    2,
    "Import",
    "Do you have a matrix or a table of rates?",
    draw,
    lasting=True,
    roaming=True,
)
