"""Findings that read the same way, and sensibly, from view to view."""

import pytest

from tests.components.pages import Shown


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("study=watersnake&view=removal", "Numbers barely grow, so a little removal starts a decline."),
        # Removing a share h from every stage multiplies λ by 1 − h, and 0.8 × 0.876 = 0.701.
        ("study=indigo&view=removal", "% of the chosen animals a year would stop the growth."),
        ("study=viper&view=removal", "would take λ from 0.876 to 0.701."),
        ("study=indigo&view=short-term", "where λ alone gives 1.031."),
        ("study=indigo&view=compare", "λ a year 1.031 1.031"),
        # The example plan has 300 females and 10 years, and 300 × 0.67^10 = 5.4.
        ("study=concho&view=overview", "300 females become 5.4 in 10 years"),
    ],
)
def test_findings(query, expected):
    assert expected in Shown(query).sound().text
