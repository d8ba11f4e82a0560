"""Links and kept records from when sizes, catches and yearly estimates each had a view and an upload.

Their options in links, such as `sizes.fit`, are still the keys in use. Their records move to the one
upload. Where that is taken they stay under their old keys, and change places with it when asked for.
"""

import hashlib
import re

from demography.files.tables import Sheet

from ...drawing.downloads import File
from ...drawing.tags import button
from ...links import State
from ...page import Page
from ...server.uploads import read_uploads

NAME = "captures"
KINDS = {"sizes": "sizes", "catches": "catches", "yearly-estimates": "estimates"}  # by old view
_RECORDS = ("_file", "_text", "_example")
_OF_THE_RECORDS = (*_RECORDS, "_answer")


def merged(state: State) -> State:
    state, asked = dict(state), state.get("view", "")
    if asked in KINDS:
        if not _has_records(state, asked):
            state.pop(f"{NAME}._example", None)
            state[f"{NAME}.example"] = KINDS[asked]
        else:
            _bring(state, asked)
        state |= {"view": NAME, f"{NAME}._linked": KINDS[asked]}
    return state


def offer_set_aside(page: Page) -> None:
    for view in KINDS:
        if _has_records(page.state, view):
            files: list[File] = page.read(f"{view}._file", read_uploads, [])
            name = files[0].name if files else "your other records"
            page.add(button(f"Open {name}, kept from before", {"view": view}, "link"))


def fits_at_once(page: Page, kind: str) -> bool:
    """A link to one of those views has said what is to be fitted, and leads straight to the fit as it did."""
    return kind in KINDS.values() and page.state.get(page.key("_linked")) == kind


def column_choices(page: Page, sheet: Sheet | None) -> dict[str, str]:
    """As answers: what was chosen in those views, by position, for a table with these headers."""
    if sheet is None:
        return {}
    about = hashlib.sha256("\n".join(sheet.header).encode(errors="replace")).hexdigest()[:6]
    names, answers = (
        {"none": "none"} | {str(at): name for at, name in enumerate(sheet.header)},
        dict[str, str](),
    )
    for key, value in page.state.items():
        if found := re.fullmatch(rf"{NAME}\._([a-z]+)_{about}(_\d+)?", key):
            answers |= {"unit": value} if found[2] else {f"{found[1]}-column": names.get(value, "")}
    return {name: answer for name, answer in answers.items() if answer and (name, answer) != ("unit", "none")}


def _has_records(state: State, view: str) -> bool:
    return any(state.get(f"{view}.{name}", "").strip() for name in _RECORDS)


def _bring(state: State, view: str) -> None:
    def taken(owner: str, starts: tuple[str, ...]) -> State:
        prefixes = tuple(f"{owner}.{start}" for start in starts)
        return {key.partition(".")[2]: state.pop(key) for key in list(state) if key.startswith(prefixes)}

    occupied = _has_records(state, NAME)
    coming, going = taken(view, ("_",)), taken(NAME, _OF_THE_RECORDS)
    state |= {f"{NAME}.{name}": text for name, text in ({"_answer_holds": KINDS[view]} | coming).items()}
    if occupied:
        state |= {f"{view}.{name}": text for name, text in ({"_answer_holds": ""} | going).items()}
