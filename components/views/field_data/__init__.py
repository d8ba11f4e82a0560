"""One upload for every kind of field record: what the file holds decides which module shows it."""

from collections.abc import Callable, Generator, Iterable, Iterator, Mapping

from demography.estimation.records.holdings import HOLDS, Recognised
from demography.estimation.records.reading import FieldFile
from demography.estimation.records.recognising import recognise

from ...drawing import controls
from ...drawing.blocks import Block, Text
from ...drawing.working import Working
from ...page import Page, View, gathered
from ..shared.questions import answer_key, answers_about, asking, taking_back
from . import captures, catches, collars, counts, growth, nests, old_views, sizes, upload, yearly_estimates

Answers = Mapping[str, str]

_SHOWN_BY: dict[str, Callable[[Page, FieldFile], Iterable[Block]]] = {
    "live": captures.blocks,
    "known-fate": captures.blocks,
    "growth": growth.blocks,
    "nests": nests.blocks,
    "collars": collars.blocks,
    "counts": counts.blocks,
    "sizes": sizes.blocks,
    "catches": catches.blocks,
    "estimates": yearly_estimates.blocks,
}
_MATHS = {
    "live": captures.MATHS,
    "growth": sizes.MATHS,
    "nests": nests.MATHS,
    "collars": collars.MATHS,
    "counts": counts.MATHS,
    "sizes": sizes.MATHS,
    "catches": catches.MATHS,
    "estimates": yearly_estimates.MATHS,
}
_FROM_A_LOG = {"live": "Survival", "growth": "Growth"}
_IN_SIGHT = ("holds", "table", "occasions", upload.GO_AHEAD)  # answers that show in their own controls
_SHOWING = "_showing"  # the kind on the page, so that its maths need not read the file again


def draw(page: Page) -> Iterator[Block]:
    page.state.pop(page.key(_SHOWING), None)
    pasted = upload.pasted(page)
    given = upload.given_file(page)
    old_views.offer_set_aside(page)
    if given is None:
        yield from upload.welcome(page)
        yield from captures.earlier_fits(page)
        return
    answers = answers_about(page, [given.content])
    file = upload.with_answers(page, given, answers)
    asked, found = gathered(_recognised(page, file, answers))
    kind = _choose_kind(page, found, answers)
    for control in taking_back(page, {name: answers[name] for name in answers if name not in _IN_SIGHT}):
        page.add(control)
    yield from (page.options(), *pasted)
    if found and not answers.get("holds"):
        yield Text(f"Taken for {found.label.lower()}, as {found.reason}.", "note")
    yield from asked
    if kind in _SHOWN_BY:
        page.state[page.key(_SHOWING)] = kind
        yield from _SHOWN_BY[kind](page, file)
        return
    if found:
        wrong = "To fit them as live recaptures would give a wrong survival."
        yield Text(f"These are {found.label.lower()}. {found.advice} {wrong}", "caution")
    yield from captures.earlier_fits(page)


def _recognised(page: Page, file: FieldFile, answers: Answers) -> Generator[Block, None, Recognised | None]:
    def attempt(_: object) -> tuple[list[Block], Recognised | None]:
        return gathered(asking(page, answers, lambda _: recognise(file)))

    tried = yield from page.slow(
        "Reading the file", upload.seconds_to_read(file), attempt, upload.closing(page)
    )
    blocks, found = tried or ([], None)
    yield from blocks
    return found


def _choose_kind(page: Page, found: Recognised | None, answers: Answers) -> str:
    """Queues the controls that correct it. A log of captures with sizes can give growth instead of survival."""
    kind = found.kind if found else ""
    named = kind or answers.get("holds", "")
    choices = HOLDS if named in HOLDS else {"": "Choose…"} | HOLDS
    holds = controls.dropdown(answer_key(page, "holds"), named * (named in HOLDS), choices)
    page.add(controls.labelled("This file holds", holds, classes="wide"))
    if found and ("fit growth" in found.also or answers.get("holds") == "live"):
        return page.choice("_estimate", "Estimate", _FROM_A_LOG)
    return kind


def _maths(page: Page) -> list[Working]:
    kind = page.state.get(page.key(_SHOWING)) or upload.example_kind(page)
    return [_MATHS[kind]] if kind in _MATHS else []


VIEW = View(
    old_views.NAME,
    "Field data",
    1,
    "Field data",
    "What do your field records say?",
    draw,
    lasting=True,
    maths=_maths,
    formerly=tuple(old_views.KINDS),
    adopt=old_views.merged,
)
