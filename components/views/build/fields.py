"""The parts of a guided form. Each field keeps what was typed, and says beside itself what is wrong with it."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from demography import InputError
from demography.errors import require
from demography.model.recipes.entry import Entry, Ranged

from ...drawing import controls
from ...drawing.tags import Tree, tag
from ...page import Page

ENDS = ("low", "high")


@dataclass
class Form:
    """Fields gather into rows, and rows into numbered sections."""

    page: Page
    unsure: bool = False  # whether each rate has a low and a high value too
    problems: list[str] = field(default_factory=list)
    sections: list[Tree] = field(default_factory=list)
    _rows: list[Tree] = field(default_factory=list)
    _fields: list[Tree] = field(default_factory=list)
    _reported: int = 0
    _typed: int = 0  # options so far that the user has set

    def typed(
        self, name: str, label: str, default: str, check: Callable[[str], object] = str, classes: str = ""
    ) -> str:
        key = self.page.key(name)
        text = self.page.state.get(key, default)
        self._typed += key in self.page.state
        try:
            check(text)
        except InputError as error:
            self.problems.append(str(error))
            classes += " refused"
        self.add(controls.labelled(label, controls.field(key, text), classes=classes))
        return text

    def entry(self, name: str, entry: Entry, default: str, label: str = "", alone: bool = True) -> Ranged:
        """A rate that means nothing `alone`, such as a regression's slope, has no low and high values."""
        unit, known = f", {entry.unit}" if entry.unit else "", len(self.problems)
        best = self.typed(name, label or entry.label + unit, default, entry.read)
        self._fields[-1]["props"]["title"] = entry.explanation
        if not (self.unsure and alone):
            return Ranged(best)
        keys = [self.page.key(f"{end}_{name}") for end in ENDS]
        self._typed += any(key in self.page.state for key in keys)
        ends = [self.page.state.get(key, "") for key in keys]
        estimate, classes = Ranged(best, *ends), "option end"
        try:
            if len(self.problems) == known:
                entry.interval(estimate)
        except InputError as error:
            self.problems.append(str(error))
            classes += " refused"
        for end, key, text in zip(ENDS, keys, ends, strict=True):
            typed = controls.field(key, text, placeholder=end)
            named = controls.label_for(typed, f"{entry.label}, {end} value", "unseen")
            self.add(tag("Div", classes, named, typed, data_option=key))
        return estimate

    def choice(
        self, name: str, label: str, choices: Mapping[str, str], default: str = "", listed: bool = False
    ) -> str:
        key = self.page.key(name)
        value = self.page.read(
            name, lambda text: require(text, choices, "choice", label), default or next(iter(choices))
        )
        self._typed += key in self.page.state
        self.add(
            controls.labelled(label, controls.dropdown(key, value, choices), classes="listed")
            if listed
            else controls.choice(key, label, value, choices)
        )
        return value

    def add(self, control: Tree) -> None:
        self._fields.append(control)

    def row(self, note: str = "", classes: str = "") -> None:
        """Ends a row. Its two lines of text are there even when empty, so that the cursor keeps its place."""
        wrong, self._reported = " ".join(self.problems[self._reported :]), len(self.problems)
        fields, self._fields = tag("Div", "options", *self._fields), []
        self._rows.append(
            tag(
                "Div",
                f"build-row {classes}".strip(),
                fields,
                tag("P", "caption", note or None),
                tag("P", "mend", wrong or None),
            )
        )

    def section(self, title: str, note: str = "") -> None:
        heading, rows, self._rows = tag("H3", "", f"{len(self.sections) + 1}. {title}"), self._rows, []
        self.sections.append(tag("Section", "card", heading, tag("P", "caption", note or None), *rows))

    @contextmanager
    def folded(self, title: str) -> Iterator[None]:
        """Its rows go behind one line, which starts open if any of them has been set."""
        outside, typed, self._rows = self._rows, self._typed, []
        yield
        summary = tag("Summary", "", title)
        fold = tag("Details", "folded card", summary, *self._rows, open=self._typed > typed or None)
        self.sections.append(fold)
        self._rows = outside
