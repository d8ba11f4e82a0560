from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

from demography import InputError, Scenario, analyze, load_model
from demography.model.recipes.sizes import SizeRecipe
from demography.model.recipes.stages import Stage, StageRecipe

CENSUSES = ["pre", "post"]
CHANCES = st.integers(0, 20).map(lambda n: n / 20)
ADULT = Stage("Adult", 0.8, breeds=True, litter_size=4)
YOUNG = Stage("Young", 0.3, "after", 1)


def growth(recipe, **rates):
    return analyze(Scenario(recipe.model(), rates=rates)).lambda_


@pytest.mark.parametrize("census", CENSUSES)
def test_survival_is_in_fertility_and_breeding_is_on_time(census):
    assert growth(StageRecipe("Bird", [YOUNG, ADULT], census)) == approx(1.4)


@given(st.data())
def test_the_census_never_changes_lambda(data):
    count, stages = data.draw(st.integers(1, 5)), []
    for n in range(count):
        last = n == count - 1
        ends = data.draw(st.sampled_from(["after", "never" if last else "chance"]))
        breeds = last or data.draw(st.booleans())
        length = 0.5 if ends == "chance" else data.draw(st.integers(1 + (breeds and n == 0), 4))
        stages.append(Stage(f"s{n}", 0.5, ends, length, breeds, 1, 3))
    recipe = StageRecipe("Test", stages)
    sliders = {
        name: data.draw(CHANCES) * rate.slider[1] for name, rate in recipe.model().population().rates.items()
    }
    assert growth(replace(recipe, census="pre"), **sliders) == approx(growth(recipe, **sliders), abs=1e-9)


@pytest.mark.parametrize("census", CENSUSES)
@given(age=st.integers(2, 9), span=st.integers(1, 12), juvenile=st.floats(0.1, 1), adult=st.floats(0.1, 1))
def test_fixed_lengths_give_the_euler_lotka_root_as_sliders_move(census, age, span, juvenile, adult):
    stages = [YOUNG, Stage("Juvenile", 0.5, "age", age), replace(ADULT, ends="after", length=span)]
    ages = np.arange(age, age + span)
    daughters = 2 * 0.3 * juvenile ** (age - 1) * adult ** (ages - age)
    root = brentq(lambda x: daughters @ x ** -ages.astype(float) - 1, 1e-3, 10)
    recipe = StageRecipe("Test", stages, census)
    assert growth(recipe, juvenile_survival=juvenile, adult_survival=adult) == approx(root, rel=1e-8)
    assert f"at age {age}," in recipe.breeding_sentence()


@pytest.mark.parametrize("census", CENSUSES)
def test_the_analysis_finds_the_age_at_first_breeding_that_was_given(census):
    recipe = StageRecipe("Test", [YOUNG, Stage("Juvenile", 0.5, "age", 4), ADULT], census)
    assert analyze(Scenario(recipe.model())).maturity.age == approx(4)


def test_the_published_snake_matrices_can_be_written():
    concho = [Stage("Juvenile", 0.14, "chance", 0.61), Stage("Adult", 0.23, "never", 1, True, 0.85, 11.1)]
    indigo = [
        Stage("First year", "0.49 * 0.59", "after", 1),
        Stage("Subadult", 0.52, "chance", 0.99),
        Stage("Adult", 0.74, "never", 1, True, 0.75, 9.5),
    ]
    for recipe in [
        StageRecipe("concho", concho),
        StageRecipe("indigo", indigo, hatching_success="0.75 * 0.75"),
    ]:
        built, study = Scenario(recipe.model()).projection, Scenario(load_model(recipe.name)).projection
        assert built.survival == approx(study.survival)
        assert built.fertility == approx(study.fertility)


@pytest.mark.parametrize(
    "names", [("=1+1", "<b>x</b>"), ("Œuf", "成体"), ("a b", "a-b"), ("?", "stage 1"), ("é", "e")]
)
def test_any_distinct_names_work(names):
    recipe = StageRecipe("Test", [replace(YOUNG, name=names[0]), replace(ADULT, name=names[1])])
    assert (recipe.model().population().stages, growth(recipe)) == (names, approx(1.4))


@pytest.mark.parametrize(
    ("stages", "words"),
    [
        ([YOUNG, replace(ADULT, name=" young")], "stage 2, .* earlier stage"),
        ([replace(YOUNG, survival="30"), ADULT], "Young survival cannot be 30.*enter 0.3"),
        ([replace(YOUNG, survival="a * 2"), ADULT], "Young survival: enter a number"),
        ([replace(YOUNG, length=1.5), ADULT], "length of Young.*whole"),
        ([replace(YOUNG, breeds=True), ADULT], "Young cannot breed"),
        ([YOUNG, replace(ADULT, breeds=False)], "No stage breeds"),
        ([YOUNG, Stage("Sub", 0.5, "age", 1), ADULT], "age at which Sub ends cannot be 1"),
        (
            [Stage("Egg", 0.5, "chance", 0.5), Stage("Sub", 0.5, "age", 4), ADULT],
            "Sub cannot end at a set age",
        ),
        ([replace(YOUNG, length=300), ADULT], "301 one-step classes"),
    ],
)
def test_a_bad_description_is_named(stages, words):
    with pytest.raises(InputError, match=words):
        StageRecipe("Test", stages).model()


FLAT = {
    "survival_probability": 0.5,
    "asymptotic_size": 60,
    "growth_rate": 0.5,
    "growth_sd": 3,
    "maturity_size": 0,
    "breeding_probability": 0.5,
    "litter_size": 8,
    "offspring_mean": 30,
    "offspring_sd": 3,
    "female_fraction": 0.5,
    "recruitment": 0.4,
}


@pytest.mark.parametrize(("census", "expected"), [("post", 0.5 + 0.5 * 0.8), ("pre", 0.5 + 0.8)])
def test_where_size_changes_nothing_lambda_is_survival_plus_recruits(census, expected):
    assert growth(SizeRecipe("Test", (0, 100), {"survival": "constant"}, FLAT, census)) == approx(expected)


def test_the_published_watersnake_kernel_can_be_written():
    rates = {
        name: value for name, value in FLAT.items() if name not in ("survival_probability", "litter_size")
    }
    rates |= {
        "survival_intercept": 0.09,
        "survival_slope": 0,
        "litter_intercept": 0.66,
        "litter_slope": 0.00309,
    }
    rates |= {
        "asymptotic_size": 941,
        "growth_rate": "7.15e-4 * 365",
        "growth_sd": 45.78,
        "maturity_size": 600,
    }
    rates |= {"breeding_probability": 1, "recruitment": 1, "offspring_mean": 179, "offspring_sd": 10}
    recipe = SizeRecipe("Test", (120, 1200), {"litter": "loglinear"}, rates)
    assert growth(recipe) == approx(analyze(Scenario(load_model("watersnake"))).lambda_, abs=1e-4)


@pytest.mark.parametrize(
    ("limits", "rates", "words"),
    [
        ((9, 1), {}, "must be above the smallest"),
        ((0, 99), {"growth_sd": 0}, "Growth SD cannot be 0"),
        ((0, 99), {"growth_slope": 1}, "no rate called"),
    ],
)
def test_a_bad_size_description_is_named(limits, rates, words):
    with pytest.raises(InputError, match=words):
        SizeRecipe("Test", limits, {"survival": "constant"}, FLAT | rates).model()
