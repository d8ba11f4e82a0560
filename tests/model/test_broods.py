"""Whole broods that fail, in models from a form: those built now, and those stored without `brood_chance`."""

import math
import tomllib
from dataclasses import replace

import pytest
from pytest import approx

from demography import Model, Scenario, forecast, load_model, model_text, read_model
from demography.model.recipes.sizes import SizeRecipe
from demography.model.recipes.stages import Stage, StageRecipe
from demography.wording import risk
from demography.wording.broods import brood_cautions

FEW_BREED = StageRecipe(
    "Few breed",
    [
        Stage("Young", 0.5, "after", 1),
        Stage("Adult", 0.5, breeds=True, breeding_probability=0.2, litter_size=16),
    ],
)
ALIKE = SizeRecipe(  # the same animal, in which size changes nothing
    "Few breed",
    (0, 100),
    {"survival": "constant", "growth": "linear"},
    {
        **{"survival_probability": 0.5, "growth_intercept": 50, "growth_slope": 0, "growth_sd": 5},
        **{"maturity_size": 0, "breeding_probability": 0.2, "litter_size": 16, "female_fraction": 0.5},
        **{"recruitment": 0.5, "offspring_mean": 30, "offspring_sd": 4},
    },
    "pre",
)
# With the words that release 0.1.0 wrote.
STORED = """
format = 1
name = "Stored"
stages = ["Adult"]
formulas.daughters = "laying * 16 * 0.5"
matrix = { survival = [[0.5]], fertility = [["daughters * 0.5"]], mature = [1] }

[rates.laying]
value = 0.2
kind = "probability"
label = "Adult breeding probability"
explanation = "The share of these females that breed in a given year."
"""


def brood(x, chance, daughters):
    """The generating function of a Poisson brood that is had with this chance."""
    return 1 - chance + chance * math.exp(-daughters * (1 - x))


def before_births(years):
    x = 0
    for _ in range(years):
        x = (0.5 + 0.5 * x) * brood(x, 0.2, 4)
    return x


def none_left(model, start, years=20):
    found = forecast(model, start, years, runs=10)
    return found.overall.extinction_probability[-1]


def without_the_key(model):
    data = model.file.as_data()
    del data["matrix" if "matrix" in data else "kernel"]["brood_chance"]
    return Model.from_dict(data)


def said(model):
    found = forecast(model, 4, 2, runs=10)
    return " ".join(risk.cautions(found.futures, found.schedule, found.overall))


@pytest.mark.parametrize("recipe", [replace(FEW_BREED, census="pre"), ALIKE])
def test_counted_before_the_births(recipe):
    assert before_births(20) ** 4 == approx(0.4152, abs=5e-5)
    assert none_left(recipe.model(), 4) == approx(before_births(20) ** 4, abs=1e-6)
    assert "brood" not in said(recipe.model())


def test_counted_after_the_births():
    """Half of them reach the next births, and from there on it is the process above."""
    x = 0
    for _ in range(20):
        x = 0.5 + 0.5 * x * brood(x, 0.2, 8)
    model = FEW_BREED.model()
    assert none_left(model, {"Adult": 4}) == approx(x**4)
    assert none_left(model, {"Adult": 4}, 21) == approx((0.5 + 0.5 * before_births(20)) ** 4)


def test_a_female_breeds_at_the_chance_of_the_stage_that_she_reaches():
    stages = [
        Stage("Young", 0.5, "chance", 0.3),
        Stage("Small", 0.6, "chance", 0.25, True, 0.2, 6),
        Stage("Large", 0.7, "chance", 0.1, True, 0.8, 6),
        Stage("Old", 0.4),
    ]
    after = Scenario(StageRecipe("Test", stages).model()).projection
    assert after.brood_chance == approx([0.2, 0.75 * 0.2 + 0.25 * 0.8, 0.9 * 0.8, 1])
    before = Scenario(StageRecipe("Test", stages, "pre").model()).projection
    assert before.brood_chance == approx([1, 0.2, 0.8, 1])
    assert after.mature.tolist() == before.mature.tolist() == [0, 1, 1, 0]


@pytest.mark.parametrize(
    "recipe",
    [
        FEW_BREED,
        replace(FEW_BREED, census="pre"),
        ALIKE,
        replace(
            ALIKE,
            census="post",
            curves={**ALIKE.curves, "breeding": "logistic"},
            rates={k: v for k, v in ALIKE.rates.items() if k not in ("maturity_size", "breeding_probability")}
            | {"breeding_intercept": -2, "breeding_slope": 0.02},
        ),
    ],
)
def test_a_stored_model_has_the_risk_of_a_new_one_and_keeps_its_text(recipe):
    stored = without_the_key(recipe.model())
    assert none_left(stored, 4) == approx(none_left(recipe.model(), 4))
    assert "taken to have no young at all" in said(stored)
    assert "brood_chance" not in model_text(Scenario(stored)) + Scenario(stored).to_json()


def test_the_words_of_the_release_are_recognised():
    assert none_left(read_model(STORED), 4) == approx(before_births(20) ** 4)


def test_an_uncertain_chance_of_breeding_is_drawn_in_a_kernel():
    found = forecast(Scenario(ALIKE.model(), mesh=30, ses={"breeding_probability": 1e-4}), 4, 20, runs=20)
    assert found.overall.extinction_probability[-1] == approx(0.4152, abs=0.002)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("daughters * 0.5", "daughters * 0.5 + 0.1"),
        ("daughters * 0.5", "exp(daughters) * 0.5"),
        ("daughters * 0.5", "daughters * laying"),
        ("daughters * 0.5", "daughters ** 2"),
        ("laying * 16", "(1 - laying) * 16"),
        ("laying * 16", "1 / laying * 16"),
        ("The share of these", "Some share of these"),
    ],
)
def test_anything_else_draws_a_warning_that_names_the_key(old, new):
    model = read_model(STORED.replace(old, new))
    assert Scenario(model).projection.brood_chance is None
    assert "assumed never to fail" in said(model) and "matrix.brood_chance" in said(model)


def test_a_stored_copy_of_a_study_draws_the_warning():
    assert "nest survival and breeding probability" in said(without_the_key(load_model("indigo")))


@pytest.mark.parametrize(("chance", "words"), [(1, ""), (0, "have births, but")])
def test_a_stated_chance_is_the_last_word(chance, words):
    data = tomllib.loads(STORED)
    data["matrix"]["brood_chance"] = [chance]
    scenario = Scenario(Model.from_dict(data))
    assert scenario.projection.brood_chance.tolist() == [chance]
    assert [words in text for text in brood_cautions(scenario)] == [True] * bool(words)
