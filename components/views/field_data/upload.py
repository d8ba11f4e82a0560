"""The one upload, and the first screen: what can be given, and simulated examples of it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from demography.errors import require
from demography.estimation.examples import example_collars, example_counts, example_nests
from demography.estimation.records.example import example
from demography.estimation.records.holdings import HOLDS
from demography.estimation.records.reading import FieldFile
from demography.estimation.sizes.size_examples import example_catches, example_sizes
from demography.estimation.yearly import example_years
from demography.files.importing import PASTED

from ...drawing.blocks import Block, DataTable, Text
from ...drawing.downloads import File
from ...drawing.tags import Edits, button
from ...page import Page
from ...server.uploads import read_uploads
from ..shared.questions import answer_key, forget_answers
from . import layouts

GO_AHEAD = "fit"  # among the answers: the kind whose reading the user has seen and accepted
OCCASION_TABLE = "_answer_table"

_BYTES_A_SECOND = 4_000_000
_EXAMPLES = {
    "live": "Captures",
    "nests": "Nests",
    "collars": "Collars",
    "counts": "Counts",
    "sizes": "Sizes",
    "catches": "Catches",
    "estimates": "Estimates",
}
_FIXED_EXAMPLES = {
    "nests": example_nests,
    "collars": example_collars,
    "counts": example_counts,
    "estimates": example_years,
}
_INVITATION = (
    "Give your field records as you keep them. See how they were read, and then the rates they give."
)
_PRIVATE = (
    "Your records are never in a link, and are not kept on the server once you remove or stop using them."
)


def given_file(page: Page) -> File | None:
    """What was uploaded, or else the example's log, or else what was pasted. Queues their controls."""
    key = page.key("_example")
    if files := page.upload("_file", "Choose a file"):
        page.state.pop(key, None)
        return files[0]
    if key in page.state:
        log = File(example().name, example().content)
        page.offer("simulated-log", "Download the simulated log", lambda: log)
        page.add(button("Close the example", {key: None}, "link"))
        return log
    if not (text := page.state.get(page.key("_text"), "")).strip():
        _paste(page)
        return None
    page.add(button("Clear the pasted records", {page.key("_text"): None}, "link"))
    return File(PASTED, text.encode(errors="replace"))


def with_answers(page: Page, file: File, given: Mapping[str, str]) -> FieldFile:
    simulated = file.content == example().content
    answers = {**(example().answers if simulated else {}), **{k: v for k, v in given.items() if v.strip()}}
    if answers.get("holds") and answers.get("kind") in ("live", "known-fate"):
        del answers["kind"]  # the same choice, as earlier releases kept it
    tables: list[File] = page.read(OCCASION_TABLE, read_uploads, [])
    return FieldFile(
        file.name, file.content, answers, (tables[0].name, tables[0].content) if tables else None
    )


def pasted(page: Page) -> list[Block]:
    """The pasted records, folded away, if they are the ones in use. Call it with no control queued."""
    if page.state.keys() & {page.key("_file"), page.key("_example")}:
        return []
    if not page.state.get(page.key("_text"), "").strip():
        return []
    _paste(page)
    return [page.options(folded="Your pasted records")]


def _paste(page: Page) -> None:
    page.area("_text", "Or paste from a spreadsheet", "", "tag,date,sex,length", 4)


def seconds_to_read(file: FieldFile) -> float:
    return len(file.content) / _BYTES_A_SECOND * (20 if file.content.startswith(b"PK") else 1)


def closing(page: Page) -> Edits:
    return {page.key("_file"): None, page.key("_text"): None}


def example_kind(page: Page) -> str:
    return page.read("example", lambda text: require(text, _EXAMPLES, "choice", "Example"), "live")


def welcome(page: Page) -> Iterator[Block]:
    forget_answers(page)
    yield from (Text(_INVITATION), page.options(), Text(_PRIVATE, "note"))
    kind = page.choice("example", "Example", _EXAMPLES)
    page.add(button("Try a simulated example", _example(page, kind)))
    yield page.options()
    rows = [[HOLDS[name], *cells] for name, cells in layouts.KINDS.items()]
    yield DataTable("What can be read", ["Records", "A row holds", "You get"], rows, 6, "CSV, text or Excel.")
    yield replace(layouts.COLUMNS[kind], width=6)


def _example(page: Page, kind: str) -> Edits:
    scenario = page.scenario
    if kind == "live":
        return {page.key("_example"): "1"}
    if kind == "sizes":
        text = example_sizes(scenario.model, scenario.population)
    elif kind == "catches":
        methods = (name for name, method in scenario.definition.methods.items() if method.catchability)
        text = example_catches(scenario, next(methods, ""))
    else:
        text = _FIXED_EXAMPLES[kind]()
    return {page.key("_text"): text, answer_key(page, "holds"): kind}
