"""The terms in `terms.toml`, and finding them in text."""

import re
import tomllib
from pathlib import Path

_WORD = re.compile(r"\w+")
_ENTRIES = tomllib.loads(Path(__file__).with_name("terms.toml").read_text("utf-8"))
MEANINGS: dict[str, str] = {name: entry["means"] for name, entry in _ENTRIES.items()}


def _forms_by_first_word() -> dict[str, list[tuple[str, re.Pattern[str]]]]:
    """One pattern of every form would take several milliseconds on a view's text."""
    forms: dict[str, list[tuple[str, re.Pattern[str]]]] = {}
    for name, entry in _ENTRIES.items():
        for form in [name, *entry.get("also", [])]:
            # The look-behind comes last so that the search can skip ahead to the form's first letter.
            pattern = rf"{re.escape(form)}(?!\w)(?<!\w.{{{len(form)}}})"
            flags = re.IGNORECASE if form == form.lower() else 0
            forms.setdefault(_WORD.findall(form.lower())[0], []).append((name, re.compile(pattern, flags)))
    return forms


_FORMS = _forms_by_first_word()


def uses(text: str) -> list[tuple[int, int, str]]:
    """The start, end and term of each form's first use: in order, and the longer of two first."""
    words = _FORMS.keys() & _WORD.findall(text.lower())
    found = [(use, name) for word in words for name, form in _FORMS[word] if (use := form.search(text))]
    return sorted(((*use.span(), name) for use, name in found), key=lambda use: (use[0], -use[1]))
