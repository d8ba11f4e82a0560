"""Histories of detections at sites, which look like captures once the sites with none are left out."""

import re
from collections.abc import Sequence

import numpy as np

from ...errors import quoted
from ...files.tables import Sheet
from ...files.tables.columns import header_words, mostly, values_of
from ..species import NUMBERED, SITE_WORDS
from .coding import Codes
from .holdings import Recognised, not_live
from .log_columns import MEASURES

_PLACES = (
    f"{SITE_WORDS}|point|station|quadrat|cell|unit|square|patch|pool|reach|route|stop|territory|camera|cam"
)
_SURVEYS = re.compile(r"(survey|visit|det(ect(ion|ed)?)?|rep(licate)?|pres(ence|ent)?|obs) ?\d+")
_OF_PLACES = re.compile(
    r"\b(elev\w*|altitude|forest|canopy|cover|habitat|veg\w*|slope|depth|area|hydroperiod|dist\w*|lat\w*|lon\w*)\b"
)
_FEWEST_SITES = 4
_FEWEST_JUDGED = 30


def refuse_sites(sheet: Sheet, occasions: Sequence[int], codes: Codes) -> None:
    """Asks, if the rows are named as places; or if two signs agree, and no column describes an animal."""
    if sheet.shape[0] <= _FEWEST_SITES:
        return
    others = {at: header_words(name) for at, name in enumerate(sheet.header) if at not in occasions}
    for at, words in others.items():
        named = re.fullmatch(rf"((study|survey|grid|sampling) )?({_PLACES}){NUMBERED}", words)
        if (named or mostly(sheet, at, _names_a_place)) and len(values_of(sheet, at)) == sheet.shape[0] - 1:
            reason = f"each row is one place ({quoted(sheet.header[at])}), not one animal"
            raise not_live(sheet.source, Recognised("occupancy", reason))
    places = [at for at, words in others.items() if _OF_PLACES.search(words)]
    if codes.max() > 1 or any(
        at not in places and (MEASURES.search(words) or re.search(r"\b(sex|animal|ind\w*|freq)\b", words))
        for at, words in others.items()
    ):
        return
    signs = {
        "its columns are headed as surveys": all(
            _SURVEYS.fullmatch(header_words(sheet.header[at])) for at in occasions
        ),
        "its other columns describe places": bool(places),
        "its rows never seem to die or leave": _is_closed(codes > 0),
    }
    if sum(signs.values()) >= 2:
        reason = " and ".join(sign for sign, shown in signs.items() if shown)
        raise not_live(sheet.source, Recognised("occupancy", reason, rivals=("live",)))


def _names_a_place(cell: str) -> bool:
    return bool(re.fullmatch(rf"({_PLACES}) ?(\d+|\b[a-z]\d*)|.+ ({SITE_WORDS}|creek)", header_words(cell)))


def _is_closed(seen: np.ndarray) -> bool:
    """Whether a detection is as likely long after another as just after it."""
    rows, occasions = seen.shape
    if rows < _FEWEST_JUDGED or occasions < 3:
        return False
    far = (occasions + 1) // 2
    late = np.mean([(seen[:, :-lag] & seen[:, lag:]).mean() for lag in range(far, occasions)])
    return bool(late > 0.8 * (seen[:, :-1] & seen[:, 1:]).mean() > 0)
