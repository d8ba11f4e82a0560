"""Links and kept records from when sizes, catches and yearly estimates each had a view and an upload.

Their options in links, such as `sizes.fit`, are still the keys in use. Their records move to the one
upload. Where that is taken they stay under their old keys, and change places with it when asked for.
"""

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
        state["view"] = NAME
    return state


def offer_set_aside(page: Page) -> None:
    for view in KINDS:
        if _has_records(page.state, view):
            files: list[File] = page.read(f"{view}._file", read_uploads, [])
            name = files[0].name if files else "your other records"
            page.add(button(f"Open {name}, kept from before", {"view": view}, "link"))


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
