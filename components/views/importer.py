"""A model from a file or from pasted text, shown as it was read before it is used."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

from demography import Scenario, analyze
from demography.arrays import Array
from demography.files.imported import Season
from demography.files.importing import PASTED, Imported, Named, import_model, seasons, sexes, split
from demography.files.names import listing
from demography.formats import fixed, number
from demography.wording.growth import verdict

from .. import links
from ..drawing import controls, figures
from ..drawing.blocks import Block, Cell, Chart, Controls, DataTable, Folded, Text
from ..drawing.class_figures import by_cell
from ..drawing.tags import Edits, Tree, button
from ..page import Page, View
from .shared import questions

_MOST_STAGES = 20  # in a table; more are drawn
_MOST_SEASONS = 24  # that are shown cell by cell
_EXAMPLE = ",young,adult\nyoung,0,2\nadult,0.3,0.5"
_CENSUS = {"pre": "Just before the births", "post": "Just after the births"}
_SETTINGS = ("births", "time-step", "census", seasons.ORDER, "male-stages")
_SPLIT = (
    "Click a number to switch it between survival and births. "
    "Shrinking back to the first stage looks like births, and is proposed as such."
)
_KINDS = [
    ["A matrix", "CSV, text or Excel, with or without stage names. Columns are from, rows are to."],
    ["Survival and fertility apart", "Two files, sheets or blocks, named U and F."],
    ["Several sites, years or seasons", "A sheet, a block or a file for each."],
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
    settings = {name: answers.pop(name) for name in _SETTINGS if name in answers}

    def read(given: Mapping[str, str]) -> Imported:
        return import_model(files, given, page.scenario, ask_transpose=True)

    found = yield from questions.asking(page, answers, read)
    if not found:
        return
    if found.from_matrix:
        found = _adjusted(page, found, lambda more: read(answers | more), "males" in answers)
    if answers or settings:
        page.add(questions.start_again(page, answers | settings))
    yield from _preview(page, found, answers.get("transpose") == "yes")


def _input(page: Page) -> list[Named]:
    uploads = page.upload("_files", "Choose a file", several=True)
    if uploads:
        return [(file.name, file.content) for file in uploads]
    text = page.area("_text", "Or paste from a spreadsheet, R, MATLAB or COMPADRE", "", "[0 2; 0.3 0.5]", 3)
    return [(PASTED, text.encode(errors="replace"))] if text.strip() else []


def _adjusted(
    page: Page, found: Imported, read: Callable[[dict[str, str]], Imported], sexed: bool
) -> Imported:
    """The matrix with what the user says of its seasons, males, births, census and time step."""
    more: dict[str, str] = {}

    def setting(name: str, option: str = "") -> str:
        """Applies one on top of those before it, and gives its key."""
        nonlocal found
        key, option = questions.answer_key(page, name), option or name
        found = page.read(key, lambda text: read(more | {option: text}), found)
        more.update({option: page.state[key]} if key in page.state else {})
        return key

    def field(key: str, label: str, default: str = "", hint: str = "", classes: str = "wide") -> Tree:
        typed = controls.field(key, page.state.get(key, default), placeholder=hint)
        return controls.labelled(label, typed, classes=classes)

    fields = []
    if found.seasons:
        setting(seasons.ORDER)
    if sexed:
        key = setting("male-stages", "males")
        fields.append(field(key, "Male stages", listing(found.scenario.definition.males) or sexes.NONE))
    if found.proposed is not None or any(season.proposed for season in found.seasons):
        hint = "season: " * bool(found.seasons) + "row,column=0.2"
        fields.append(field(setting("births"), "Births in a cell that holds both", hint=hint))
    census, step = setting("census"), setting("time-step")
    file = found.model.file
    page.add(controls.choice(census, "Animals are counted", file.census, _CENSUS))
    label = "All seasons together, in years" if found.seasons else "Time step, in years"
    for control in [field(step, label, f"{file.time_step:g}", classes=""), *fields]:
        page.add(control)
    return found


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
    if found.seasons:
        yield from _seasons(page, found.seasons)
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


def _seasons(page: Page, year: Sequence[Season]) -> Iterator[Block]:
    labels = [season.label for season in year]

    def ordered(text: str, order: list[str]) -> Cell | str:
        edits = {questions.answer_key(page, seasons.ORDER): listing(order)}
        return "" if order == labels else Cell(text, edits=edits)

    rows: list[list[str | Cell]] = [
        [
            Cell(f"{at + 1}. {season.label}", "births" * bool(season.fertility.any())),
            ordered("Start here", labels[at:] + labels[:at]),
            ordered("Earlier", [*labels[: at - 1], labels[at], labels[at - 1], *labels[at + 1 :]])
            if at
            else "",
        ]
        for at, season in enumerate(year)
    ]
    caption = (
        f"Animals are counted as {labels[0]} begins. Where the year starts does not change λ; the order can."
    )
    yield DataTable("The seasons, in order", ["Season", "The census", "The order"], rows, 12, caption)

    key = questions.answer_key(page, "births")
    typed = seasons.corrections(page.state.get(key, ""), labels) if year[0].proposed else {}
    corrected = {
        (season.label, *cell): amount
        for season in year
        for cell, amount in split.corrections(typed.get(season.label, ""), season.whole.shape).items()
    }

    def switch(label: str, row: int, column: int, amount: str) -> Edits:
        changed = corrected | {(label, row, column): amount}
        return {key: "; ".join(seasons.correction(*cell, each) for cell, each in changed.items())}

    for season in year[:_MOST_SEASONS]:
        if max(season.whole.shape) <= _MOST_STAGES:
            yield _cells(
                f"In {season.label}",
                (season.starts, season.ends),
                (season.survival, season.fertility),
                partial(switch, season.label) if season.proposed else None,
                6 if len(season.starts) < 5 else 12,
            )


def _matrix(page: Page, found: Imported) -> Block:
    projection = found.scenario.both_sexes.projection
    stages, whole = projection.axis.names, projection.matrix
    title = "The year: the seasons multiplied" if found.seasons else "The matrix as read"
    if projection.mesh or len(stages) > _MOST_STAGES:
        figure = by_cell(projection, whole, "Rate", figures.largest(whole) or 1.0, root=2)
        return Chart(title, figure, 12, "The notes below say which cells hold births.", 320)
    key = questions.answer_key(page, "births")

    def switch(row: int, column: int, amount: str) -> Edits:
        size = len(projection.axis.local)  # one split holds at every site
        changed = split.corrections(page.state.get(key, ""), whole.shape) | {
            (row % size, column % size): amount
        }
        return {key: "; ".join(f"{i + 1},{j + 1}={each}" for (i, j), each in changed.items())}

    parts = projection.survival, projection.fertility
    return _cells(title, (stages, stages), parts, None if found.proposed is None else switch)


def _cells(
    title: str,
    stages: tuple[Sequence[str], Sequence[str]],
    parts: tuple[Array, Array],
    switch: Callable[[int, int, str], Edits] | None,
    width: int = 12,
) -> DataTable:
    """U and F as one table, from the first `stages` to the second. `switch` sets the births in a cell."""
    (starts, ends), (survival, fertility) = stages, parts

    def cell(row: int, column: int) -> Cell:
        births = float(fertility[row, column])
        if not (value := float(survival[row, column]) + births):
            return Cell("0", value=0.0)
        detail = "births" if births == value else f"{number(births, 4)} is births" if births else ""
        edits = switch(row, column, "none" if births else "all") if switch else None
        return Cell(number(value, 4), detail, value=value, edits=edits)

    rows: list[list[str | Cell]] = [
        [stage, *(cell(row, column) for column in range(len(starts)))] for row, stage in enumerate(ends)
    ]
    rows.append(["Survival in all", *(number(total, 4) for total in survival.sum(axis=0))])
    return DataTable(title, ["To ↓ From →", *starts], rows, width, _SPLIT if switch else "")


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
