"""The one risk figure, against closed forms and quadrature."""

import numpy as np
import pytest
from pytest import approx
from scipy.special import expit
from scipy.stats import binom, lognorm

from demography import Catastrophe, Density, Scenario, forecast
from demography.wording import forecast as words
from demography.wording import risk
from tests.support import kernel_model, matrix_model

SCORES, WEIGHTS = np.polynomial.hermite_e.hermegauss(40)
WEIGHTS = WEIGHTS / WEIGHTS.sum()
LIVES = {"lives": {"value": 0.8, "kind": "probability", "se": 0.08}}
DRAWN = expit(np.log(4) + 0.5 * SCORES)  # 0.08 / (0.8 × 0.2) on the logit scale


def iterated(step, years, start=0.0):
    for _ in range(years):
        start = step(start)
    return start


def said(made):
    return " ".join(risk.cautions(made.futures, made.schedule, made.overall))


@pytest.mark.parametrize("kernel", [False, True])
def test_uncertain_rates_are_averaged_over_and_named_as_a_source(kernel):
    sizes = {"mesh": 50, "survival": "lives * normal(z1, 5, 0.6)", "fertility": "0"}
    made = forecast(
        kernel_model(sizes, rates=LIVES) if kernel else matrix_model([["lives"]], rates=LIVES), 10, 15
    )
    assert made.risk == approx(WEIGHTS @ (1 - DRAWN**15) ** 10, abs=0.002)
    assert [one.risk for one in made.risk_sources] == approx([(1 - 0.8**15) ** 10, made.risk])
    assert made.overall.mean[5] == approx(10 * WEIGHTS @ DRAWN**5, rel=0.003)


def test_the_risk_is_smooth_under_a_slider():
    model = matrix_model([["lives"]], rates=LIVES)
    risks = [forecast(Scenario(model, rates={"lives": x}), 10, 15).risk for x in np.linspace(0.8, 0.801, 5)]
    assert np.diff(risks) == approx(np.mean(np.diff(risks)), rel=0.01)


def test_an_uncertain_start_and_catastrophes_add_in_turn():
    made = forecast(matrix_model([[0.5]]), 20, 4, start_se=8, catastrophe=Catastrophe(0.2, 0.5), runs=4000)
    spread = np.log(1.16) ** 0.5
    starts, strikes = 20 * np.exp(spread * SCORES - spread**2 / 2), np.arange(5)
    gone, chances = 1 - 0.5 ** (4 + strikes), binom.pmf(strikes, 4, 0.2)
    expected = [gone[0] ** 20, chances @ gone**20, chances @ gone[:, None] ** starts @ WEIGHTS]
    assert [one.risk for one in made.risk_sources] == approx(expected, abs=0.012)
    assert [one.source for one in made.risk_sources][1:] == [
        "Catastrophes",
        "Uncertainty in the starting number",
    ]


def test_years_vary_about_each_runs_own_drawn_mean():
    rates = {"births": {"value": 1, "kind": "positive", "se": 0.3, "yearly_sd": 0.4}}
    made = forecast(matrix_model([[0]], [["births"]], rates=rates), 100, 3, runs=20_000)
    assert made.overall.mean[3] == approx(100 * np.exp(9 * np.log(1.09) / 2), rel=0.02)  # E[mean³]


def test_whole_matrices_move_with_the_drawn_rates():
    years = {"matrices": [{"survival": [[0]], "fertility": [[f]]} for f in (0.5, 1.5)]}
    model = matrix_model(
        [[0]], [["births"]], rates={"births": {"value": 1, "kind": "positive", "se": 0.3}}, years=years
    )
    assert forecast(model, 100, 2, runs=20_000).overall.mean[2] == approx(100 * 1.09**2, rel=0.02)


def test_the_expected_minimum_and_the_time_to_extinction():
    found = forecast(matrix_model([[0.8]]), 10, 30, runs=4000).overall
    assert found.year_of_extinction() == np.ceil(np.log(1 - 0.5**0.1) / np.log(0.8))
    assert forecast(matrix_model([[0.8]]), 100, 3, runs=4000).overall.expected_minimum == approx(
        51.2, abs=0.3
    )


@pytest.mark.parametrize(
    ("females", "category"),
    [(1, "Critically Endangered"), (30, "Endangered"), (5000, "Vulnerable"), (10**12, None)],
)
def test_criterion_e(females, category):
    """Mothers are λ / F = 6 years old on average, so the horizons are 18, 30 and 100 years."""
    found = forecast(matrix_model([[0.75]], [[0.15]]), females, 5).red_list
    lines = [iterated(lambda q: (0.25 + 0.75 * q) * np.exp(0.15 * (q - 1)), years) for years in (18, 30, 100)]
    assert list(found.summary.years) == [18, 30, 100]
    assert list(found.summary.extinction_probability) == approx(np.power(lines, females))
    assert found.category == category


def test_only_those_that_mature_give_birth():
    model = matrix_model([[0.48, 0], [0.12, 0.4]], [[0.48, 1.6], [0, 0]], census="post")
    model = type(model).from_dict(
        model.file.as_data() | {"matrix": model.file.matrix.model_dump() | {"mature": [0, 1]}}
    )

    def step(q):
        brood = q[1] * np.exp(-4 * (1 - q[0]))
        return 0.4 + 0.48 * q[0] + 0.12 * brood, 0.6 + 0.4 * brood

    found, expected = forecast(model, [5, 0], 10, runs=8000).overall, iterated(step, 10, (0, 0))[0] ** 5
    assert (found.risk, found.simulation.extinct[-1]) == (approx(expected), approx(expected, abs=0.02))


@pytest.mark.parametrize("census", ["pre", "post"])
def test_whole_broods_fail(census):
    matrix = {"survival": [[0.5]], "fertility": [[0.8]], "brood_chance": ["breeds"]}
    model = matrix_model([[0]], matrix=matrix, rates={"breeds": 0.2}, census=census)
    steps = {
        "pre": lambda q: (0.5 + 0.5 * q) * (0.8 + 0.2 * np.exp(4 * (q - 1))),
        "post": lambda q: 0.5 + 0.5 * q * (0.8 + 0.2 * np.exp(8 * (q - 1))),
    }
    found, expected = forecast(model, 4, 12, runs=8000).overall, iterated(steps[census], 12) ** 4
    assert (found.risk, found.simulation.extinct[-1]) == (approx(expected), approx(expected, abs=0.02))
    assert found.mean[-1] == approx(4 * 1.3**12)


def test_a_year_and_a_catastrophe_last_a_year_when_the_step_is_shorter():
    years = {"labels": [1, 2], "rates": {"births": [0.1, 0.5]}}
    model = matrix_model([[0.7]], [["births"]], rates={"births": 0.3}, years=years, time_step=0.25)
    found = forecast(model, 200, 1, runs=20_000).overall
    assert [found.mean[1], found.simulation.mean[1]] == approx([100 * (0.8**4 + 1.2**4)] * 2, rel=0.015)
    monthly = matrix_model([[0.9]], [[0.1]], time_step=1 / 12)
    struck = forecast(monthly, 10_000, 3, catastrophe=Catastrophe(1, 0.2)).overall
    assert struck.mean == approx([10_000, 8000, 6400, 5120])
    assert struck.simulation.mean == approx(struck.mean, rel=0.01)


def test_a_kernels_drawn_years_keep_a_skewed_rates_mean_and_spread():
    rates = {"births": {"value": 0.3, "kind": "positive", "yearly_sd": 0.9}}
    made = forecast(kernel_model({"fertility": "births * normal(z1, 4, 0.5)"}, rates=rates), 100, 1)
    (values, chances), shape = made.futures.pool, np.log(10) ** 0.5
    births = values["births"]
    assert (chances @ births, (chances @ (births - 0.3) ** 2) ** 0.5) == approx((0.3, 0.9), rel=0.01)
    growth = lognorm(shape, scale=0.3 * np.exp(-(shape**2) / 2)).expect(lambda x: np.log(0.75 + x))
    assert chances @ np.log(0.75 + births) == approx(growth, abs=0.002)


@pytest.mark.parametrize("seed", range(1, 5))
def test_no_seed_decides_whether_there_is_an_answer(seed):
    rates = {name: {"value": 0.45, "kind": "probability", "yearly_sd": 0.04} for name in ("stays", "grows")}
    over = forecast(matrix_model([["stays", 0], ["grows", 0.5]], rates=rates), [9, 0], 30, seed=seed)
    assert over.overall.capped == approx(0.032, abs=0.005)  # the sum passes 1.005 at 1.86 SDs, and 1 at 1.77
    assert "fates sum to more than 1" in said(over)
    negative = forecast(matrix_model([["1 - stays - grows"]], rates=rates), 9, 30, seed=seed)
    assert negative.overall.failed == approx(0.039, abs=0.006)
    assert "formulas fail" in said(negative)


def test_a_survival_that_rounding_takes_over_1_is_rescaled_with_a_note():
    made = forecast(matrix_model([[1.004]]), 10, 5)
    assert made.overall.mean[-1] == approx(10)
    assert "rescaled to 1" in said(made)


def test_the_words_say_when_the_risk_is_understated_and_growth_has_no_limit():
    booming = forecast(matrix_model([[0.5]], [[1.5]]), 50, 40)
    assert "grow without limit" in words.finding(booming, booming.overall)
    assert "risk is understated" in risk.understated(booming.futures)
    capped = forecast(matrix_model([[0.5]], [[1.5]]), 50, 40, density=Density("cap", 5000))
    assert "5,000" in words.finding(capped, capped.overall)
    assert risk.understated(forecast(matrix_model([["lives"]], rates=LIVES), 5, 5).futures) == ""


def test_a_cap_holds_when_every_run_has_died_out():
    assert forecast(matrix_model([[0.0]]), 5, 4, density=Density("cap", 10)).risk == 1
