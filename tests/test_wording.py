"""Labels and counts in sentences."""

import math

import pytest

from demography import analyze, transient_dynamics
from demography.formats import become, capital, in_sentence
from demography.wording import transients
from demography.wording.growth import elasticity_sentence, verdict
from tests.support import analyze_matrix, kernel_model, matrix_model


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


@pytest.mark.parametrize(
    ("parts", "said"),
    [
        # Of rank 1, with λ = 1.4: the elasticities are 0.6², 0.6 × 0.8 twice and 0.8², over λ².
        (
            ([[0, 0], [0.3, 0.8]], [[0.6, 1.6], [0, 0]]),
            "from s2 to s2 matters most: 1% more of it raises λ by 0.33%.",
        ),
        (([[0, 0], [0.5, 0]], [[0, 2], [0, 0]]), "raises λ by 0.5%. 1 other cell matters as much."),
        (([[0]],), "λ has no elasticities."),
    ],
)
def test_without_named_rates_the_top_cell_is_named(parts, said):
    assert elasticity_sentence(analyze_matrix(*parts)).endswith(said)


def test_a_kernels_top_cell_is_named_by_size():
    assert "The transition from size 4" in elasticity_sentence(analyze(kernel_model()))


@pytest.mark.parametrize(
    ("survival", "fertility", "said"),
    [
        ([[0.75, 0.25], [0.25, 0.75]], None, "there are about as many females as"),
        ([[0, 0], [0.5, 0]], [[0, 2], [0, 0]], "1.5 times as many females as"),
        ([[0, 0], [0.5, 0]], [[0, 2], [0, 0]], "cyclic, so the structure never settles"),
        ([[0, 0], [0.5, 0.001]], [[0, 2], [0, 0]], "still unsettled after 500 years"),
    ],
)
def test_the_short_term_in_words(survival, fertility, said):
    result = analyze_matrix(survival, fertility)
    assert said in transients.finding(result, transient_dynamics(result, [0, 1]).start)


@pytest.mark.parametrize(("origin", "source"), [("assumed", "assumed ranges"), ("estimated", "data")])
def test_a_guessed_range_is_not_called_data(origin, source):
    rates = {"s": {"value": 0.5, "kind": "probability", "interval": [0.4, 0.6], "origin": origin}}
    assert verdict(analyze(matrix_model([["s"]], [[0.5]], rates=rates))).startswith(
        f"The {source} cannot tell"
    )
