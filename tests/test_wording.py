"""Labels and counts in sentences."""

import math

import pytest

from demography.formats import become, capital, in_sentence


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("Adult survival", "adult survival"),
        ("Maturation", "maturation"),
        ("Adult SVL", "adult SVL"),
        ("Survival in Lake Erie", "survival in Lake Erie"),
        ("Maturation, Ψ", "maturation, Ψ"),
    ],
)
def test_an_ordinary_first_word_is_lowered_and_nothing_else(label, expected):
    assert in_sentence(label) == expected


@pytest.mark.parametrize(
    "label", ["Ψ", "SVL at birth", "R0", "Sa", "Lake Erie survival", "Fowler's traps", ""]
)
def test_symbols_acronyms_and_names_keep_their_case(label):
    assert in_sentence(label) == label


def test_a_sentence_opens_with_a_capital_unless_with_a_symbol():
    assert [capital(text) for text in ("variance of λ", "λ = 1", "")] == ["Variance of λ", "λ = 1", ""]


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        (100, 183.4, "100 females become 183"),
        (100, 0.032, "100 females dwindle to fewer than one"),
        (1, 3.15001, "1 female becomes 3.2"),
        (50, 0, "50 females die out"),
        (50, math.inf, "50 females grow past what can be counted"),
    ],
)
def test_counts_are_not_given_as_slivers_of_an_animal(start, end, expected):
    assert become(start, end) == expected
