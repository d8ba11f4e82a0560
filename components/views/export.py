"""The link, the report, the model file, the matrices and a Python snippet."""

from collections.abc import Callable, Iterator
from functools import partial

from demography import limits
from demography.files.export import MATRICES, matrix_rows, model_text, python_snippet
from demography.files.sheets import csv_bytes, xlsx_bytes
from demography.progress import Progress

from .. import links, report
from ..drawing.blocks import Block, Text
from ..drawing.downloads import File, file_name
from ..drawing.tags import tag
from ..page import Page, View
from ..report.setup import has_plan

_SECONDS_A_CELL = {"csv": 1.5e-6, "xlsx": 3e-5}
_REPORT_SECONDS = 2.0  # always a job: a view in it may simulate


def draw(page: Page) -> Iterator[Block]:
    for part in (_link, _brief, _report, _project, _model, _matrices, _python):
        yield from part(page)


def _link(page: Page) -> Iterator[Block]:
    if not links.fits_a_link(page.state):
        yield Text("This scenario is too large for a link. To share it, share the model file below.")
        return
    held = "every setting" if page.scenario.model.study else "your model and every setting"
    yield Text(f"The link holds {held}. Anyone who can reach this dashboard sees the same numbers.")
    page.add(tag("Button", "button main", "Copy the link", type="button", data_copy=""))
    yield page.options()


def _project(page: Page) -> Iterator[Block]:
    yield Text("All your work on this model, in one file", "heading")
    page.add(tag("Button", "button", "Save or open a project file", type="button", data_my_work=""))
    page.add(tag("Span", "note", "This browser keeps your work only for this address, and may clear it."))
    yield page.options()


def _brief(page: Page) -> Iterator[Block]:
    yield Text("A brief of two pages, to print or paste into a document", "heading")
    page.text("title", "Title", "", str)
    page.area("notes", "Your notes, for the brief and the report", rows=2)
    own = has_plan(page.state)
    subjects = {"plan": "Your plan" if own else "The example plan", "rates": "The rates and pins"}
    planned = (own or bool(page.scenario.model.study)) and (
        page.choice("subject", "About", subjects, "plan" if own else "rates") == "plan"
    )
    address = page.read("_address", report.checked_address, report.LOCAL_ADDRESS)
    make = partial(report.brief_of, page.state, planned, address)
    yield from _slow_offer(
        page, "brief", "Download the brief", _REPORT_SECONDS, make, "button main sends-address"
    )
    yield page.options()


def _report(page: Page) -> Iterator[Block]:
    known = report.report_views(page.views)
    yield Text("A report to print or send", "heading")
    labels = {name: view.label for name, view in known.items()}
    views = page.several(
        "views",
        "The findings, every rate, and these views as you set them",
        labels,
        report.default_views(page.scenario, known, page.state),
    )
    address = page.read("_address", report.checked_address, report.LOCAL_ADDRESS)
    yield page.options()
    yield from _slow_offer(
        page,
        "report",
        "Download the report",
        _REPORT_SECONDS,
        lambda progress: report.report(page.state, [known[name] for name in views], address, progress),
        "button sends-address",
    )
    yield page.options()


def _model(page: Page) -> Iterator[Block]:
    yield Text("The model, to keep or share", "heading")
    page.offer(
        "model", "Download the model file", lambda: File(_name(page), model_text(page.scenario).encode())
    )
    page.add(
        tag("Span", "note", "It holds the present rates and removal. Import it to get the same numbers.")
    )
    yield page.options()


def _matrices(page: Page) -> Iterator[Block]:
    scenario = page.scenario
    size, name = len(scenario.both_sexes.axis), scenario.model.name[:50]
    yield Text("Survival U, fertility F and their sum A", "heading")

    def workbook(_: Progress) -> File:
        sheets = {symbol: matrix_rows(scenario, symbol) for symbol in MATRICES}
        return File(file_name(f"{name} matrices", "xlsx"), xlsx_bytes(sheets))

    def table(symbol: str) -> Callable[[Progress], File]:
        return lambda _: File(file_name(f"{name} {symbol}", "csv"), csv_bytes(matrix_rows(scenario, symbol)))

    seconds = len(MATRICES) * size**2 * _SECONDS_A_CELL["xlsx"]
    yield from _slow_offer(page, "matrices", "All three for Excel", seconds, workbook)
    for symbol in MATRICES:
        seconds = size**2 * _SECONDS_A_CELL["csv"]
        yield from _slow_offer(page, f"matrix-{symbol}", f"{symbol} as CSV", seconds, table(symbol))
    notes = ['Columns are "from" and rows are "to".', *["Removal is included."] * bool(scenario.efforts)]
    if scenario.projection.time_step != 1:
        notes.append(f"They do not record the time step ({scenario.projection.time_step:g} years).")
    if scenario.definition.brood_chance or scenario.definition.mature:
        notes.append(
            "Only the model file keeps who is mature and the chance of a brood, which change the risk."
        )
    if scenario.definition.sites:
        notes.append("They hold every site, with the moves. They leave out capacities and starting numbers.")
    if scenario.definition.has_males:
        notes.append("Males have rows and columns too. λ is that of the females' alone.")
    if size > limits.STAGES:
        notes.append(
            f"They have {size:,} rows, and an import takes {limits.STAGES}."
            + " Use a coarser mesh." * bool(scenario.axis.mesh)
        )
    page.add(tag("Span", "note", " ".join(notes)))
    yield page.options()


def _python(page: Page) -> Iterator[Block]:
    code = python_snippet(page.scenario, _name(page))
    yield Text("The same in Python", "heading")
    page.add(tag("Button", "button", "Copy the code", type="button", data_copy=code))
    if not page.scenario.model.study:
        page.add(tag("Span", "note", "Download the model file too, and run this in its folder."))
    page.add(tag("Pre", "snippet", code, tabIndex=0))
    yield page.options()


def _name(page: Page) -> str:
    return file_name(page.scenario.model.name, "toml")


def _slow_offer(
    page: Page,
    name: str,
    label: str,
    seconds: float,
    make: Callable[[Progress], File],
    classes: str = "button",
) -> Iterator[Block]:
    """`page.offer`, for a file that may take long to make."""
    file = None
    if page.state.get("download") == name:
        file = yield from page.slow("Making the file", seconds, make, {"download": None})
    page.offer(name, label, lambda: file, classes)


VIEW = View("export", "Share", 1, "Share", "How do I keep or share this?", draw)
