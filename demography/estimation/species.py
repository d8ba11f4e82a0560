"""Records of several species are never pooled unasked, whatever their kind."""

import re
from collections import Counter
from collections.abc import Collection, Hashable, Mapping, Sequence

from ..errors import InputError, Question, quoted, unknown
from ..files.tables import Sheet
from ..files.tables.columns import Role, header_words, mostly, sample
from ..files.tables.numbers import is_absent, is_number
from .summary import Caution

SPECIES_WORDS = "species|spec|spp?|organism|taxon|taxa|genus|(scientific|common|latin) ?name"
SITE_WORDS = (
    "site|plot|location|locality|area|population|colony|grid|pond|lake|island|transect|wetland|stream|river"
    "|beach|meadow|marsh"
)
NUMBERED = r"( ?(id|no|num|number|code|name))?"

_LATIN = re.compile(
    r"[A-Z]([a-z]{2,}(us|a|is|um|on|ys|es|o|x|er|ps)|\.)[ _][a-z]{2,}(us|a|is|um|i|ae|ns|or|x|es|o)"
)
_OTHER_HEADERS = re.compile(
    rf"\b({SITE_WORDS}|region|zone|county|country|unit|park|reserve|forest|field|place|station"
    r"|habitat|cover|veg\w*|substrate|treat\w*|trt|group|grp|cohort|class|age|stage|state|status|sex|gender|origin"
    r"|source|colou?r|morph|pheno\w*|geno\w*|family|litter|clutch|brood|mother|dam|sire|parent|pack|herd|flock"
    r"|observer|obs|crew|by|bander|ringer|recorder|method|gear|trap|net|tag|mark|band|ring|collar|nest|box"
    r"|project|study|season|notes?|remarks?|comments?|condition|release\w*|management|tree|plant|aspect|caged?|exclosure|burn\w*|graz\w*)s?\b"
)
_OTHER_VALUES = re.compile(
    r"(?i).?|.*\d.*|yes|no|true|false|(fe)?male|(sub ?)?ad(ult)?|juv(enile)?|young|old|wild|captive|control|treated"
    r"|high|low|medium|small|large|wet|dry|open|edge|(un)?caged"
    r"|(north|south|east|west|upper|lower|left|right)\w*( .*)?|[ns][ew]"
)
_MOST_OFFERED = 40
_FEWEST_RETURNS = 5


def _holds_latin_names(sheet: Sheet, column: int) -> bool:
    placed = re.search(SITE_WORDS, header_words(sheet.header[column]))
    return not placed and mostly(sheet, column, lambda cell: bool(_LATIN.fullmatch(cell)))


SPECIES = Role(
    "species", (rf"^({SPECIES_WORDS}){NUMBERED}$", r"\bspecies\b"), optional=True, shows=_holds_latin_names
)
SITE = Role("site", (rf"^(study )?({SITE_WORDS}){NUMBERED}$",), optional=True)


def chosen_species(
    sheet: Sheet, column: int | None, tag: int | None, answers: Mapping[str, str], grouped: bool = False
) -> tuple[list[bool], str]:
    """Whether each row is of the species that the answer "species" names, and the reason for leaving out the rest.

    Where all are kept the list is empty, and the text is a caution if there are several. `grouped` keeps them all.
    """
    answer = answers.get("species", "").strip()
    if column is None:
        if answer and answer.lower() != "all":
            raise InputError(f"{sheet.place(0)}: no column holds species. Name it with --species-column.")
        return [], ""
    cells, by_case = sheet.column(column), dict[str, str]()
    names = {
        x: "" if is_absent(x) else by_case.setdefault(x.casefold(), x[:100]) for x in dict.fromkeys(cells)
    }
    found = [names[cell] for cell in cells]
    if tag is not None and "" in found:
        found = _as_in_other_rows(found, sheet.column(tag))
    rows = Counter(filter(None, found))
    if not answer or (answer.lower() == "all" and "all" not in by_case):
        if len(rows) < 2:
            return [], ""
        if answer or grouped:
            return [], Caution(
                f"All {len(rows):,} species are kept. They share any rate that is not by species."
            )
        called = _names_of_codes(sheet, found, tag)
        choices = {
            name: f"Only {name}{called.get(name, '')} ({count:,} rows)"
            for name, count in rows.most_common(_MOST_OFFERED)
        }
        raise Question(
            f"{sheet.place(0, column)}: {quoted(sheet.header[column])} holds {len(rows):,} species, and one rate "
            f"for them all would be that of none.{_shared_marks(sheet, found, tag)} Which should be fitted?",
            "species",
            choices | {"all": "Keep them all"},
        )
    wanted = set()
    for name in [answer] if answer.casefold() in by_case else re.split(r"\s*[;,]\s*", answer):
        if name.casefold() not in by_case:
            raise InputError(f"{sheet.place(0, column)}: {unknown('species', name, rows)}")
        wanted.add(by_case[name.casefold()])
    kept = [name in wanted for name in found]
    if all(kept):
        return [], ""
    called = _names_of_codes(sheet, found, tag)
    return kept, f"not {' or '.join(name + called.get(name, '') for name in sorted(wanted))}"


def _names_of_codes(sheet: Sheet, codes: Sequence[str], tag: int | None) -> dict[str, str]:
    """Where species are numbered, what follows each number: its name, from a column that has one for each."""
    distinct = {*codes} - {""}
    for column in sorted({*range(sheet.shape[1])} - {tag}) if all(map(str.isdigit, distinct)) else ():
        pairs = {pair for pair in zip(codes, sheet.column(column), strict=True) if all(pair)}
        if len(pairs) == len({name for _, name in pairs}) == len(distinct) and not any(
            name.isdigit() for _, name in pairs
        ):
            return {code: f", {name[:100]}" for code, name in pairs}
    return {}


def pooled_kinds(
    sheet: Sheet,
    used: Collection[int | None],
    animals: Sequence[Hashable],
    answers: Mapping[str, str],
    named: bool,
) -> list[str]:
    """Unused columns of a few names that animals keep for life, as they would a species under another header.

    Such a column is asked about, unless the species are `named` elsewhere, or its header or its values show that
    it is something else: then it gets a note. `animals` has each row's animal, or None.
    """
    notes: list[str] = []
    for at, header in enumerate(sheet.header):
        names = sorted({cell.casefold(): cell for cell in sample(sheet, at)}.values())
        if at in used or not 1 < len(names) <= _MOST_OFFERED or any(map(is_number, names)):
            continue
        pairs = [
            (one, row[at].casefold())
            for one, row in zip(animals, sheet.cells[1:], strict=True)
            if one is not None and not is_absent(row[at])
        ]
        marked = len(dict(pairs))
        returns, changes = len(pairs) - marked, len(set(pairs)) - marked
        commonest = Counter(name for _, name in pairs).most_common(1)
        mixed = 1 - commonest[0][1] / len(pairs) if pairs else 0  # about how often chance would change it
        if returns < _FEWEST_RETURNS or changes > 0.05 * mixed * returns:
            continue
        shown = f"{quoted(header)} ({', '.join(map(quoted, names[:3]))}{', …' * (len(names) > 3)})"
        other = _OTHER_HEADERS.search(header_words(header)) or all(map(_OTHER_VALUES.fullmatch, names))
        if header and not (named or other or answers.get("species-column") or answers.get("species")):
            raise Question(
                f"{sheet.place(0, at)}: each keeps its value of {shown} from row to row. Are these species?",
                "species-column",
                {header: "They are species", "none": "No: all are of one species"},
            )
        notes.append(Caution(f"Those that differ in {shown} are pooled. It could be a group."))
    return notes


def _species_by_tag(found: list[str], tags: list[str]) -> dict[str, set[str]]:
    species: dict[str, set[str]] = {}
    for name, tag in set(zip(found, tags, strict=True)):
        if name and any(map(str.isalnum, tag)):
            species.setdefault(tag, set()).add(name)
    return species


def _as_in_other_rows(found: list[str], tags: list[str]) -> list[str]:
    """A species is often written only when the animal is marked, or the nest is found."""
    sure = {tag: min(names) for tag, names in _species_by_tag(found, tags).items() if len(names) == 1}
    return [name or sure.get(tag, "") for name, tag in zip(found, tags, strict=True)]


def _shared_marks(sheet: Sheet, found: list[str], tag: int | None) -> str:
    by_tag = {} if tag is None else _species_by_tag(found, sheet.column(tag))
    coded = [mark for mark in by_tag if any(map(str.isdecimal, mark))]
    marks = coded if 2 * len(coded) > len(by_tag) else by_tag  # among codes, a word stands for no tag
    shared = sum(len(by_tag[mark]) > 1 and not is_absent(mark) for mark in marks)
    return f" Marks that repeat between species: {shared:,}." * bool(shared)
