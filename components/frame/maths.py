"""The foot of a view: its equations, in symbols and then with the present numbers."""

import copy
import logging

import numpy as np

from demography import InputError

from ..drawing.tags import Tree, button, tag
from ..drawing.working import Working
from ..page import Page

_ROUNDED = "Numbers are rounded as they are printed, so a line worked by hand may differ in its last digits."

_log = logging.getLogger(__name__)


def workings(page: Page) -> list[Working]:
    """For a page whose view has been drawn, so that its state holds only options that were accepted."""
    maths = page.view.maths
    if not callable(maths):
        return [maths] if maths else []
    scratch = copy.copy(page)  # reading the options again must not repeat their messages
    scratch.state, scratch.problems = dict(page.state), []
    with np.errstate(all="ignore"):
        return list(maths(scratch))


def foot(page: Page) -> list[Tree]:
    """The control, and the place that it fills. Nothing is worked out while that is closed."""
    if page.view.maths is None:
        return []
    shown = page.state.get("maths") == "1"
    label, edits = ("Hide the maths", {"maths": None}) if shown else ("Show the maths", {"maths": "1"})
    control = button(label, edits, "button show-maths", aria_expanded=str(shown).lower())
    return [control, tag("Div", "maths", *(_cards(page) if shown else ()))]


def _cards(page: Page) -> list[Tree]:
    try:
        found = workings(page)
    except InputError as error:
        return [tag("P", "note", f"There is nothing to work out yet. {error}")]
    except Exception:
        _log.exception("The maths of the %s view failed", page.view.name)
        return [tag("P", "problem", "The maths failed here. That is a fault in Vital Rates, not yours.")]
    rounded = [tag("P", "caption", _ROUNDED)] if any(working.lines for working in found) else []
    return [*map(_card, found), *rounded]


def _card(working: Working) -> Tree:
    return tag(
        "Section",
        "card",
        tag("H3", "", working.title),
        *(tag("P", "symbols", line) for line in working.symbols),
        tag("P", "note", working.meaning),
        *(tag("P", "worked", line) for line in working.lines),
        tag("P", "caption", working.note) if working.note else None,
    )
