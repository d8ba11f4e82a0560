"""Which rows of a log are the same animal, judged by how the values of its tag column behave.

An animal is seldom written down twice in a day, turns up on some occasions and not on others, and keeps its
sex. A place or a species does none of these, a session or a row number never returns, and a stand-in for
"no tag" turns up far too often.
"""

import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ...errors import InputError, Question, answered, quoted
from ...files.tables import Sheet
from ...files.tables.columns import Columns, header_words, mostly, values_of
from ...files.tables.numbers import is_absent
from ...lazy import cached_property
from ..dates import Days
from ..log_dates import date_parts, day_texts
from ..species import SITE
from ..summary import Caution
from .coding import listed
from .histories import Integers
from .log_columns import MEASURES, NOT_ANIMALS, ROLES, UNKNOWN, names_a_tag, rough_measures, sexes
from .placeholders import Sightings, placeholders

TAG_CASES = ("keep", "ignore")

_ROUNDED = re.compile(r"\d[.,]\d+E\+\d+", re.IGNORECASE)
_NO_TAG = re.compile(r"(?i)(un|not?)[ _-]?(mark|tag|band|ring|pit|id)(g?ed)?|unk(nown)?|missing|\W+")
_FEWEST_ROWS = 8  # from which behaviour can be judged
_MOST_PLACES = 30
_MOST_COLUMNS = 60  # that are tried as tags or places


def numbered(cells: Iterable[Hashable]) -> Integers:
    """The same number for the same value, from 0 in order of appearance."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(cell, len(numbers)) for cell in cells], np.int64)


def _joined(*codes: Integers) -> Integers:
    """A number for each combination."""
    found = codes[0]
    for other in codes[1:]:
        found = np.unique(found * (other.max(initial=0) + 1) + other, return_inverse=True)[1]
    return found


def _kinds_within(groups: Integers, values: Integers) -> Integers:
    """For each group, how many different values it has."""
    width = values.max(initial=0) + 1
    return np.bincount(np.unique(groups * width + values) // width, minlength=groups.max(initial=-1) + 1)


def _is_tag(cell: str) -> bool:
    return not (is_absent(cell) or _NO_TAG.fullmatch(cell))


@dataclass(frozen=True, eq=False)
class Tags:
    """The evidence in a log whose column of dates is known."""

    sheet: Sheet
    columns: Columns
    answers: Mapping[str, str]

    @cached_property
    def _dates(self) -> tuple[Integers, bool]:
        texts, exact = day_texts(self.sheet, self.columns["date"], self.answers)
        return numbered(texts), exact

    @cached_property
    def _sexes(self) -> Integers:
        """−1 where it is not known."""
        if "sex" not in self.columns:
            return np.full(self.sheet.shape[0] - 1, -1)
        found = sexes(self.sheet, self.columns["sex"])
        return np.where(found == UNKNOWN, -1, numbered(found.tolist()))

    @cached_property
    def _free(self) -> list[int]:
        """The columns with no other role that hold codes or names, not measurements."""
        sheet = self.sheet
        taken = {at for role, at in self.columns.items() if role != "tag"}
        taken.update(date_parts(sheet, self.columns["date"], self.answers).values())
        return [
            at
            for at, header in enumerate(sheet.header[:_MOST_COLUMNS])
            if header
            and at not in taken
            and not MEASURES.search(header_words(header))
            and mostly(
                sheet, at, lambda cell: len(cell) < 40 and not re.fullmatch(r"-?\d+[.,]\d{1,2}|.*:.*", cell)
            )
        ]

    def _coded(self, column: int) -> tuple[Integers, Integers]:
        """The rows that have a value, and a number for each one's value."""
        cells = self.sheet.column(column)
        real = set(filter(_is_tag, set(cells)))
        rows = np.array([row for row, cell in enumerate(cells) if cell in real], np.int64)
        return rows, numbered(cell for cell in cells if cell in real)

    def _levels(self, column: int) -> Integers:
        """−1 where the cell is empty."""
        cells = self.sheet.column(column)
        keys = {cell: "" if is_absent(cell) else cell.casefold() for cell in set(cells)}
        return numbered(["", *map(keys.__getitem__, cells)])[1:] - 1

    def doubt(self, column: int) -> str:
        """Why this column does not behave as animals' tags do, or "" if it does."""
        rows, values = self._coded(column)
        if not rows.size:
            return "it is empty"
        named, (days, exact) = names_a_tag(self.sheet.header[column]), self._dates
        if len(rows) < _FEWEST_ROWS:
            return ""
        size = int(values.max()) + 1
        if size > 10:  # the commonest may stand for "no tag", which is asked about on its own
            usual = ~np.isin(values, np.argsort(-np.bincount(values))[:2])
            rows, values = rows[usual], values[usual]
        if named:  # its marks may repeat between species or sites, which is also asked about on its own
            scopes = [self.columns.get("species"), SITE.column_in(self.sheet)]
            values = _joined(values, *(self._levels(at)[rows] + 1 for at in scopes if at is not None))
        dates = _kinds_within(values, days[rows])
        a_day = len(rows) / dates.sum()
        if not named and dates.max() == 1:
            return "none of its values is seen on two dates, as with a session or a row number"
        if a_day > (1.3 if exact else 2.5) and (not named or size <= _MOST_PLACES or (exact and a_day > 3)):
            return (
                f"its {size:,} values each have {a_day:.1f} rows on one date, as a place or a species would"
            )
        if not named and size <= _MOST_PLACES and dates[dates > 0].mean() > 10:
            return f"its {size} values each turn up on many dates, as a place or a species would"
        sexed = self._sexes[rows] >= 0
        again = np.bincount(values[sexed]) > 1
        mixed = int((_kinds_within(values[sexed], self._sexes[rows][sexed]) > 1).sum())
        if mixed >= 3 and mixed > (0.6 if named else 0.3) * again.sum() and not (named and size > 100):
            return f"{mixed:,} of its values are recorded as both sexes, as a place or a species would be"
        if not named and days.max() >= 3 and dates[dates > 0].mean() > 0.9 * (days.max() + 1):
            return "nearly every value is seen on every date, as a place or a species would be"
        return ""

    def likely(self) -> list[int]:
        """The columns that behave as tags, the best named first."""
        named = list(dict.fromkeys(ROLES["tag"].candidates(self.sheet)))
        others = [at for at in self._free if at not in named and not self._of_places(at)]
        return [at for at in [*named, *others] if not self.doubt(at)]

    def _of_places(self, column: int) -> bool:
        return bool(NOT_ANIMALS.search(header_words(self.sheet.header[column])))

    def confirm(self) -> None:
        """Asks which column holds the tags, unless the user has said, or its name and its values agree."""
        sheet, guess = self.sheet, self.columns.get("tag")
        if guess is not None and self.answers.get("tag-column"):
            return
        if guess is None:
            others = [name for name in sheet.header if re.search(r"\bid$", header_words(name))]
            problem = f"{quoted(others[0])} is not an animal's" if others else "no header says so"
        elif doubt := self.doubt(guess):
            problem = f"{quoted(sheet.header[guess])} was the guess, but {doubt}"
        elif (rival := self._rival(guess)) is not None:
            problem = f"{quoted(sheet.header[guess])} and {quoted(sheet.header[rival])} both could, and they disagree"
        else:
            return
        likely = self.likely()
        taken = {at for role, at in self.columns.items() if role != "tag"}
        taken.update(date_parts(sheet, self.columns["date"], self.answers).values())
        offered = dict.fromkeys(
            [*likely, *(at for at, name in enumerate(sheet.header) if name and at not in taken)]
        )
        if not offered:
            raise InputError(f"{sheet.place(0)}: no column holds each animal's tag. Add one.")
        choices = {
            sheet.header[at]: f"{sheet.header[at]}: {len(values_of(sheet, at)):,} different values"
            + ", which behave as tags" * (at in likely)
            for at in list(offered)[:30]
        }
        question = (
            f"{sheet.place(0)}: which column holds each animal's tag? {problem[0].upper()}{problem[1:]}."
        )
        raise Question(question, "tag-column", choices)

    def _rival(self, guess: int) -> int | None:
        """A column with as good a claim, which sorts the rows into other animals."""
        headers = self.sheet.header
        named = names_a_tag(headers[guess])
        others = [at for at in self._free if at != guess and not self._of_places(at)]
        others = [at for at in others if names_a_tag(headers[at]) or not named]
        if not others or self.sheet.shape[0] <= _FEWEST_ROWS:
            return None
        own = self._levels(guess)
        for at in others:
            other = self._levels(at)
            both = (own >= 0) & (other >= 0)
            sizes = {len(np.unique(x)) for x in (own[both], other[both], _joined(own[both], other[both]))}
            differ = len(sizes) > 1 or ((own < 0) & (other >= 0)).mean() > 0.05
            if (
                differ
                and 2 * (other >= 0).sum() > (own >= 0).sum()
                and 4 * other.max() > own.max()
                and not self.doubt(at)
            ):
                return at
        return None

    def animals(self, days: Days) -> tuple[Integers, list[str]]:
        """Each row's animal, from 0, or −1 without a tag; and notes. Tags are text: 007 is not 7."""
        sheet, column = self.sheet, self.columns["tag"]
        cells = sheet.column(column)
        tags = list(filter(_is_tag, dict.fromkeys(cells)))
        if rounded := next(filter(_ROUNDED.fullmatch, tags), None):
            raise InputError(
                f"{sheet.place(cells.index(rounded) + 1, column)}: a spreadsheet has rounded the tag "
                f"{quoted(rounded)}, so animals cannot be told apart. Export the tags again, as text."
            )
        void = {tag.casefold() for tag in listed(self.answers.get("no-tag", ""))}
        tags = [tag for tag in tags if tag.casefold() not in void]
        if not tags:
            raise InputError(f"{sheet.place(0, column)}: this column holds no tags. Choose another.")
        spellings = _spellings(tags, answered(self.answers, "tag-case", TAG_CASES))
        merged = [f"{quoted(first)} and {quoted(tag)}" for tag, first in spellings.items() if tag != first]
        tags = list(dict.fromkeys(spellings.values()))
        places = {tag: number for number, tag in enumerate(tags)}
        numbers = {tag: places[first] for tag, first in spellings.items()}
        animals = np.array([numbers.get(cell, -1) for cell in cells])
        rows = np.flatnonzero(animals >= 0)
        if not self.answers.get("no-tag"):
            self._ask_about_placeholders(tags, animals[rows], rows, days[rows])
        notes = _twins(tags)
        if merged:
            what = "Tags that differ only in case count as one animal"
            notes.append(Caution(f"{what}: {len(merged):,}, such as {merged[0]} (--tag-case)."))
        if within := self.answers.get("marks-within"):
            scopes = list(map(sheet.index, listed(within)))
            for at in scopes:
                animals[rows] = _joined(animals[rows], _filled(animals[rows], self._levels(at)[rows]) + 1)
            names = " and ".join(quoted(sheet.header[at]) for at in scopes)
            return animals, notes + [f"Animals are told apart by their tag and {names}."] * bool(scopes)
        return animals, notes + self._ask_about_repeats(tags, animals[rows], rows)

    def _ask_about_placeholders(self, tags: list[str], animals: Integers, rows: Integers, days: Days) -> None:
        sheet, length = self.sheet, self.columns.get("length")
        sizes = (
            np.full(len(rows), np.nan) if length is None else rough_measures(sheet, length, "length")[0][rows]
        )
        order = np.unique(days.astype(np.int64), return_inverse=True)[1]
        if suspects := placeholders(
            tags, Sightings(animals, order, self._dates[1], self._sexes[rows], sizes)
        ):
            choices = {"; ".join(suspects): "No tag: leave those rows out"}
            if len(suspects) > 1:
                choices |= {word: f"Only {word} means no tag" for word in suspects}
            first = int(rows[np.argmax(animals == tags.index(next(iter(suspects))))])
            seen = ", ".join(f"{quoted(word)} ({evidence})" for word, evidence in suspects.items())
            raise Question(
                f"{sheet.place(first + 1, self.columns['tag'])}: {seen} may stand "
                'for "no tag". As one animal, it would seem to be caught again and again.',
                "no-tag",
                choices | {"none": "A real tag"},
            )

    def _ask_about_repeats(self, tags: list[str], animals: Integers, rows: Integers) -> list[str]:
        """Whether one mark is on several animals, of different species or at different sites."""
        sheet, (days, exact) = self.sheet, self._dates
        species, site = self.columns.get("species"), SITE.column_in(sheet)
        visits = _joined(animals, days[rows])
        doubled, again = int((np.bincount(visits) > 1).sum()), int((np.bincount(animals) > 1).sum())
        unnamed = self._free if exact and doubled >= 3 else []
        notes, asked = list[str](), {}
        for at in dict.fromkeys([species, site, *unnamed]):
            if at is None or at == self.columns["tag"]:
                continue
            levels = self._levels(at)[rows]
            known, few = levels >= 0, levels.max() < _MOST_PLACES
            shared = np.flatnonzero(_kinds_within(animals[known], levels[known]) > 1)
            at_once = int((_kinds_within(visits[known], levels[known]) > 1).sum()) * exact
            if not shared.size:
                continue
            if at == site:
                moving = at == self.columns.get("state") or not few
                doubtful = at_once >= 2 or (not moving and len(shared) >= max(3, 0.25 * again))
            else:
                doubtful = at == species or (few and at_once >= 0.8 * doubled and 10 * len(shared) >= again)
            header = sheet.header[at]
            what = f"{len(shared):,}, such as {quoted(tags[shared[0]])}"
            if doubtful:
                asked[header] = f"{quoted(header)} ({what}{', at times on one day' * bool(at_once)})"
            elif at == site and at != self.columns.get("state"):
                notes.append(
                    Caution(
                        f"Tags found at more than one {quoted(header)} count as animals that moved: {what}."
                    )
                )
        if asked:
            choices = {name: f"Different animals: tell them apart by {name} and mark" for name in asked}
            if len(asked) > 1:
                choices = {"; ".join(asked): "Different animals: tell them apart by all of these"} | choices
            raise Question(
                f"{sheet.place(0, self.columns['tag'])}: marks repeat between values of "
                f"{' and of '.join(asked.values())}. Are those different animals?",
                "marks-within",
                choices | {"none": "One mark is one animal, wherever it is recorded"},
            )
        return notes


def _filled(animals: Integers, levels: Integers) -> Integers:
    """An empty cell takes the level that its tag has elsewhere, if it has only one."""
    lowest, highest = np.full(animals.max() + 1, levels.max() + 1), np.full(animals.max() + 1, -1)
    np.minimum.at(lowest, animals[levels >= 0], levels[levels >= 0])
    np.maximum.at(highest, animals, levels)
    return np.where((levels < 0) & (lowest == highest)[animals], highest[animals], levels)


def _spellings(tags: list[str], case: str | None) -> dict[str, str]:
    """Each tag's first spelling. Unless told, case counts only in tags of letters alone, such as colour bands."""
    first: dict[str, str] = {}
    return {
        tag: first.setdefault(tag.casefold(), tag)
        if case == "ignore" or (not case and any(map(str.isdecimal, tag)))
        else tag
        for tag in tags
    }


def _twins(tags: list[str]) -> list[str]:
    similar, twins = dict[str, str](), []
    for tag in tags:
        if (other := similar.setdefault(tag.casefold().lstrip("0"), tag)) != tag:
            twins.append(f"{quoted(other)} and {quoted(tag)}")
    what = "Tags that differ only in case or leading zeros count as different animals"
    return [Caution(f"{what}: {len(twins):,}, such as {twins[0]}.")] if twins else []
