"""What a view is given: the scenario, its results, and a way to ask the user for options."""

import logging
import math
from collections.abc import Callable, Collection, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal, TypeVar, get_args

from demography import InputError, Model, Scenario, analyze
from demography.analysis.summary import Analysis
from demography.errors import in_range, require, whole_number
from demography.lazy import cached_property
from demography.progress import Progress, checkpoint, watched

from .drawing import controls
from .drawing.blocks import Block, Controls, Folded, Text, Waiting
from .drawing.downloads import File
from .drawing.tags import Edits, Tree, button
from .drawing.working import Working
from .links import State
from .server.budget import SLOW_SECONDS, VIEW_SECONDS, Budget, Overrun
from .server.uploads import QUICK_BYTES, is_large, read_uploads

Value = TypeVar("Value")
# The list that is always in sight, and then the two in the header.
Place = Literal[
    "Overview", "What matters", "Kernel", "Removal", "Outlook", "Plan", "Confidence", "Paper",
    "My model", "Field data", "Lessons", "Share", "Present",
]  # fmt: skip
PLACES: tuple[Place, ...] = get_args(Place)

_QUICK_SECONDS = 0.5

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class View:
    """One question and its answer. A module in `views/` that defines `VIEW` is on the page."""

    name: str  # in links
    place: Place
    order: int  # within its place, which opens on the first
    label: str  # its short name
    question: str  # its title
    draw: Callable[["Page"], Iterable[Block]]
    applies: Callable[[Scenario], bool] = lambda _: True
    lasting: bool = (
        False  # whether its options stay when the model changes, and are kept with it in the browser
    )
    roaming: bool = False  # whether lasting options belong to the tab instead, as pins of several species do
    maths: Working | Callable[["Page"], Iterable[Working]] | None = None  # fixed, or with the present numbers
    formerly: tuple[str, ...] = ()  # views that it took in, whose keys it still reads
    adopt: Callable[[State], State] = dict  # turns a state of one of those into its own

    @property
    def names(self) -> tuple[str, ...]:
        """What its keys start with."""
        return (self.name, *self.formerly)

    @property
    def is_result(self) -> bool:
        """Whether it shows a result of the scenario, and so can go in a report."""
        return PLACES.index(self.place) < PLACES.index("My model")

    @property
    def has_sliders(self) -> bool:
        """Whether the sliders and λ belong beside it. A paper's claims are for the published rates."""
        return self.name == "edit" or (self.is_result and self.name != "paper")


class Redirect(Exception):
    """Raised by a view that changes the scenario. The page is drawn again, after these edits."""

    def __init__(self, edits: Edits) -> None:
        self.edits = edits


class _TooLarge(Exception):
    """The view's input is read in a job. The message is the label of its progress bar."""


@dataclass
class Page:
    """Each option method returns the option's value and queues its control for `options`.

    An option's key is `VIEW.NAME`; a name with a dot in it is a whole key, which lets views share
    one. A name that starts with `_` is private (`links.is_private`).
    A bad value gives a message, and the last good value is used.
    """

    scenario: Scenario
    state: State
    view: View
    views: Sequence[View] = ()  # all that apply to the scenario
    good: State = field(default_factory=dict)  # the state before this request's edits
    problems: list[str] = field(default_factory=list)
    progress: Progress | None = None  # given only in a job
    budget: Budget | None = None  # given only in a request
    waiting: bool = False  # whether the view needs a job
    cacheable: bool = True  # whether the state alone decides what the view shows
    file: File | None = None  # to hand to the user
    _queued: list[Tree] = field(default_factory=list)

    @cached_property
    def result(self) -> Analysis:
        return analyze(self.scenario)

    @cached_property
    def published(self) -> Analysis:
        return published(self.scenario)

    @property
    def reference(self) -> str:
        return reference_name(self.scenario)

    def blocks(self) -> Iterator[Block]:
        """The view's blocks. If it cannot go on, its options stay in reach beside the reason."""
        try:
            with self._within(VIEW_SECONDS, ""):
                yield from self.view.draw(self)
        except Overrun:
            if not self.budget:  # this page is part of another, such as a report
                raise
            yield self.options()
            yield from self._wait("Working it out", {})
        except _TooLarge as label:
            yield self.options()
            yield from self._wait(str(label), self._undoing())
        except InputError as error:
            yield from (self.options(), Text(str(error), "problem"))
        except Redirect:
            raise
        except Exception:
            _log.exception("The %s view failed", self.view.name)
            fault = "This view failed at these settings. That is a fault in Vital Rates, not yours."
            yield from (self.options(), Text(fault, "problem"))

    def key(self, name: str) -> str:
        return name if "." in name else f"{self.view.name}.{name}"

    def read(self, name: str, parse: Callable[[str], Value], default: Value) -> Value:
        """An option's value, without a control."""
        key = self.key(name)
        for attempt, text in enumerate([self.state.pop(key, None), self.good.get(key)]):
            if text is None:
                break
            try:
                value = parse(text)
            except InputError as error:
                self.problems += [] if attempt else [str(error)]
            else:
                self.state[key] = text
                return value
        return default

    def number(
        self,
        name: str,
        label: str,
        default: float,
        lowest: float = 0,
        highest: float = math.inf,
        slider: tuple[float, float] | None = None,
    ) -> float:
        value = self.read(name, lambda text: in_range(text, label, lowest, highest), default)
        self.add(controls.number(self.key(name), label, value, default, slider))
        return value

    def whole(
        self,
        name: str,
        label: str,
        default: int,
        lowest: float = 0,
        highest: float = math.inf,
        slider: tuple[float, float] | None = None,
    ) -> int:
        value = self.read(name, lambda text: whole_number(text, label, lowest, highest), default)
        self.add(controls.number(self.key(name), label, value, default, slider, whole=True))
        return value

    def text(
        self, name: str, label: str, default: str, parse: Callable[[str], Value], hint: str = ""
    ) -> Value:
        """Typed text, as `parse` reads it. `parse` raises InputError to refuse it."""
        found: list[Value] = self.read(name, lambda text: [parse(text)], [])
        typed = controls.field(self.key(name), self.state.get(self.key(name), default), placeholder=hint)
        self.add(controls.labelled(label, typed, classes="wide"))
        return found[0] if found else parse(default)

    def choice(self, name: str, label: str, choices: Mapping[str, str], default: str = "") -> str:
        """One of the keys of `choices`; by default the first."""
        first = default or next(iter(choices))
        value = self.read(name, lambda text: require(text, choices, "choice", label), first)
        self.add(controls.choice(self.key(name), label, value, choices))
        return value

    def several(
        self, name: str, label: str, choices: Mapping[str, str], default: Collection[str] = ()
    ) -> list[str]:
        """Any of the keys of `choices`, which hold no commas."""

        def parse(text: str) -> Collection[str]:
            return [require(item, choices, "choice", label) for item in text.split(",") if item]

        chosen = list(filter(self.read(name, parse, default).__contains__, choices))
        self.add(controls.checklist(self.key(name), label, chosen, choices))
        return chosen

    def area(self, name: str, label: str, default: str = "", hint: str = "", rows: int = 5) -> str:
        """Several lines of text, kept as typed even when they cannot be used yet."""
        text = self.state.get(self.key(name), default)
        self.add(controls.labelled(label, controls.area(self.key(name), text, hint, rows), classes="whole"))
        if self.budget and len(text) > QUICK_BYTES:
            raise _TooLarge("Reading the text")
        return text

    def upload(self, name: str, label: str, several: bool = False) -> list[File]:
        """The chosen files. `name` starts with `_`, which keeps them out of links and the cache.

        If they are large the view ends here, with a progress bar, and a job draws it again.
        """
        files: list[File] = self.read(name, read_uploads, [])
        self.add(controls.upload(self.key(name), label, [file.name for file in files], several))
        if self.budget and is_large(files):
            raise _TooLarge(f"Working on {files[0].name if len(files) == 1 else 'the files'}")
        return files

    def offer(self, name: str, label: str, make: Callable[[], File | None], classes: str = "button") -> None:
        """A button that downloads a file. `make` runs only once it is pressed."""
        self.add(button(label, {"download": name}, classes))
        if self.state.get("download") == name:
            self.file = make()

    def slow(
        self, label: str, seconds: float, work: Callable[[Progress], Value], on_cancel: Edits | None = None
    ) -> Generator[Block, None, Value | None]:
        """The result of `work`, which should take about `seconds`. Use it with `yield from`.

        If that is long, or turns out to be, this gives None and shows progress while a job draws the view again.
        """
        if self.progress:
            return work(self.progress)
        if seconds < _QUICK_SECONDS:
            try:
                with self._within(SLOW_SECONDS, label):
                    return work(lambda share: checkpoint() if share < 1 else None)
            except Overrun:
                if not self.budget:
                    raise
        yield from self._wait(label, on_cancel or {})
        return None

    @contextmanager
    def _within(self, seconds: float, part: str) -> Iterator[None]:
        """Raises Overrun once the request has spent `seconds`, or at once if this part lately did."""
        if not (budget := self.budget):
            yield
            return
        budget.refuse_if_overran(part)
        try:
            with watched(lambda: budget.check(seconds)):
                yield
        except Overrun:
            budget.note_overrun(part)
            raise

    def _wait(self, label: str, on_cancel: Edits) -> Iterator[Block]:
        if not self.waiting:
            self.waiting = True
            yield Waiting(label, on_cancel)

    def _undoing(self) -> Edits:
        """Takes back what has just been added in this view, such as a file or the order to fit a model."""
        if self.good.get("view") != self.view.name:
            return {}
        return {key: None for key in self.state if key.startswith(self.key("")) and key not in self.good}

    def seed(self) -> int:
        return self.whole("seed", "Seed", 1, 0, 2**32 - 1)

    def add(self, control: Tree) -> None:
        self._queued.append(control)

    def options(self, folded: str = "") -> Block:
        """The controls queued since the last call, in the open or behind the title `folded`."""
        block, self._queued = Controls(self._queued), []
        return Folded(folded, [block]) if folded else block


def published(scenario: Scenario) -> Analysis:
    """The population at its model's own rates, on the present mesh."""
    return _published(scenario.model, scenario.population, scenario.mesh, scenario.eviction)


def reference_name(scenario: Scenario) -> str:
    """What to call `published` on the page."""
    model = scenario.model
    return "Published" if model.is_published else "Example" if model.study else "Saved"


@lru_cache(maxsize=6)
def _published(model: Model, population: str, mesh: int | None, eviction: str | None) -> Analysis:
    """Held as live objects, since every step of a drag compares against the same one."""
    try:
        return analyze(Scenario(model, population, mesh=mesh, eviction=eviction))
    except InputError as error:
        raise InputError(f"At the model's own rates: {error}") from None


def gathered(steps: Generator[Block, None, Value]) -> tuple[list[Block], Value]:
    """The blocks and the result of a step such as `Page.slow`, for a view that must place them later."""
    blocks = []
    while True:
        try:
            blocks.append(next(steps))
        except StopIteration as end:
            return blocks, end.value
