"""Seasonal matrices, against products made by hand. All the numbers are invented."""

import json

import numpy as np
import pytest
from pytest import approx

from demography import InputError, Scenario, analyze, load_model, read_model
from demography.cli import main
from demography.errors import Question
from demography.files.export import model_text
from demography.files.importing import import_model
from tests.support import dense_lambda

TWO = "spring\n0,3\n0.6,0.7\n\nwinter\n0.5,0\n0,0.9\n"
SPRING, BIRTHS, WINTER = np.array([[0, 0], [0.6, 0.7]]), np.array([[0, 3], [0, 0]]), np.diag([0.5, 0.9])
UNEVEN = """\
summer
,yearling,adult
chick,0.4,1.5
yearling,0.8,0
adult,0,0.9

winter
,adult,yearling,chick
yearling,0,0,0.3
adult,0.8,0.7,0
"""


def read(text, **answers):
    return import_model([("m.csv", text.encode())], {k.replace("_", "-"): v for k, v in answers.items()})


def assert_parts(scenario, survival, whole):
    assert scenario.projection.survival == approx(survival)
    assert scenario.projection.fertility == approx(whole - survival)


def random_seasons(count, size, filled):
    random = np.random.default_rng(count)
    parts = random.random((count, 2, size, size)) * (random.random((count, 2, size, size)) < filled) / size
    parts[:, 0] += np.eye(size) * 0.9 * (1 - parts[:, 0].sum(axis=1, keepdims=True))
    parts[:, 1, 1:] = 0
    names = [(f"s{n} {part}", parts[n, at]) for n in range(count) for at, part in enumerate("UF")]
    return parts, [(f"{name}.txt", json.dumps(cells.tolist()).encode()) for name, cells in names]


def test_seasons_are_offered_and_populations_cannot_pass_for_linked_sites():
    with pytest.raises(Question) as asked:
        read(TWO)
    assert list(asked.value.choices) == ["populations", "linked-sites", "years", "seasons", "parts"]
    for answer in ("populations", "sites"):
        found = read(TWO, matrices=answer)
        assert list(found.model.populations) == ["spring", "winter"]
        assert "No animals move between them" in " ".join(found.notes)


def test_young_that_live_through_the_later_seasons_are_births():
    found = read(TWO, matrices="seasons")
    assert_parts(found.scenario, WINTER @ SPRING, WINTER @ (SPRING + BIRTHS))
    assert (found.model.file.census, found.model.file.time_step) == ("pre", 1)
    assert "in this order: spring, winter" in " ".join(found.notes)
    assert_parts(
        Scenario(read_model(model_text(found.scenario))), WINTER @ SPRING, WINTER @ (SPRING + BIRTHS)
    )


@pytest.mark.parametrize("order", ["Winter, spring", "2,1"])
def test_a_year_that_ends_with_the_births_is_counted_after_them(order):
    found = read(TWO, season_order=order)
    assert_parts(found.scenario, SPRING @ WINTER, (SPRING + BIRTHS) @ WINTER)
    assert found.model.file.census == "post"
    assert read(TWO, season_order=order, census="pre").model.file.census == "pre"


def test_each_seasons_cell_has_a_slider_and_an_elasticity():
    scenario = read(TWO, matrices="seasons").scenario
    assert scenario.definition.rates["winter_survival_2_2"].label == "Survival within stage 2 in winter"

    def growth(adults):
        return dense_lambda(np.diag([0.5, adults]) @ (SPRING + BIRTHS))

    assert analyze(scenario.with_rates(winter_survival_2_2=0.6)).lambda_ == approx(growth(0.6))
    found = {name: effect.elasticity for name, effect in analyze(scenario).rates.items()}
    assert found["winter_survival_2_2"] == approx(np.log(growth(0.9 * 1.000001) / growth(0.9)) * 1e6, 1e-5)
    for season in ("spring", "winter"):  # λ is of degree 1 in each season's matrix
        assert sum(value for name, value in found.items() if name.startswith(season)) == approx(1)


@pytest.mark.parametrize(
    ("count", "size", "filled", "kept"),
    [(3, 3, 1, True), (4, 6, 0.7, True), (12, 3, 1, True), (12, 6, 0.1, None), (4, 12, 1, False)],
)
def test_any_seasons_give_the_product_within_the_limits_or_past_them(count, size, filled, kept):
    parts, files = random_seasons(count, size, filled)
    found = import_model(files, {"matrices": "seasons"})
    survival, whole = (np.linalg.multi_dot(each[::-1]) for each in (parts[:, 0], parts.sum(axis=1)))
    assert_parts(found.scenario, survival, whole)
    fell_back = "the sliders are for the whole year" in " ".join(found.notes)
    assert fell_back != ("s0_survival_1_1" in found.scenario.values)
    assert kept in (None, not fell_back)


def test_files_in_the_order_of_the_alphabet_are_put_in_that_of_the_year():
    files = [(f"{name}.csv", b"0.5,0\n0.2,0.9") for name in ("autumn", "spring", "summer", "winter")]
    found = import_model(files, {"matrices": "seasons"})
    assert [season.label for season in found.seasons] == ["autumn", "winter", "spring", "summer"]
    assert "order of the calendar" in " ".join(found.notes)


@pytest.mark.parametrize(("steps", "year"), [((0.25, 0.75), 1), ((0.33, 0.66), 1), ((0.25, 0.25), 0.5)])
def test_the_seasons_lengths_add_up(steps, year):
    table = "MatrixPopulation,ProjectionInterval,matA\nwet,{},[0 3 0.6 0.7]\ndry,{},[0.5 0 0 0.9]"
    assert read(table.format(*steps), matrices="seasons").model.file.time_step == year


def test_one_seasons_births_can_be_corrected():
    found = read(TWO, matrices="seasons", births="winter: 1,1=0.2; spring: 1,2=all")
    assert_parts(found.scenario, np.diag([0.3, 0.9]) @ SPRING, WINTER @ (SPRING + BIRTHS))


def test_stages_may_differ_between_seasons():
    summer, births = np.array([[0, 0], [0.8, 0], [0, 0.9]]), np.array([[0.4, 1.5], [0, 0], [0, 0]])
    winter = np.array([[0.3, 0, 0], [0, 0.7, 0.8]])
    with pytest.raises(Question, match="can only be seasons"):
        read(UNEVEN)
    found = read(UNEVEN, matrices="seasons")
    assert found.scenario.definition.stages == ("yearling", "adult")
    assert_parts(found.scenario, winter @ summer, winter @ (summer + births))
    later, order = read(UNEVEN, season_order="winter, summer").scenario, np.ix_([2, 1, 0], [2, 1, 0])
    assert later.definition.stages == ("adult", "yearling", "chick")
    assert_parts(later, (summer @ winter)[order], ((summer + births) @ winter)[order])
    gapped = read(UNEVEN.replace("1.5\n", "1.5\n\n"), matrices="seasons")
    assert_parts(gapped.scenario, winter @ summer, winter @ (summer + births))
    yearly = read("wet\n,adult\nyoung,3\nadult,0.8\n\ndry\n,young,adult\nadult,0.1,0.5", matrices="seasons")
    assert_parts(yearly.scenario, np.array([[0.4]]), np.array([[0.7]]))
    bare = read("a = [0.4 1.5; 0.8 0; 0 0.9]\nb = [0.3 0 0; 0 0.7 0.8]", matrices="seasons")
    assert bare.scenario.projection.matrix == approx(winter @ (summer + births))


@pytest.mark.parametrize(
    ("text", "answers", "message"),
    [
        (TWO, {"season_order": "winter"}, "leaves out spring"),
        (TWO, {"season_order": "winter, sprong"}, 'Did you mean "spring"'),
        (TWO, {"season_order": "winter, 2"}, "there twice"),
        (TWO, {"season_order": "1, 2", "matrices": "years"}, "not read as seasons"),
        (TWO, {"matrices": "seasons", "births": "1,1=0.2"}, "names no season.*spring: 1,2=all"),
        (TWO, {"matrices": "seasons", "births": "winter: 1,2=all"}, "In winter: .*that cell is 0"),
        (
            UNEVEN.replace(",yearling,chick", ",yearling,egg"),
            {"matrices": "seasons"},
            '"summer" ends with the stages',
        ),
        ("a = [1 2; 0 0; 0 1]\nb = [0.5 0; 0 1]", {"matrices": "seasons"}, '"a" ends with 3 stages'),
        ("a = [1 2; 0 0; 0 1]\nb = [0.5 0; 0 1]", {}, "a matrix is square"),
        ("a = [1e30 0; 0 1]\nb = [1e30 0; 0 1]", {"matrices": "seasons"}, "too large"),
    ],
)
def test_refusals(text, answers, message):
    with pytest.raises(InputError, match=message):
        read(text, **answers)


def test_the_command_and_python(tmp_path, capsys):
    (path := tmp_path / "seasons.csv").write_text(TWO)
    expected = approx(dense_lambda(WINTER @ (SPRING + BIRTHS)))
    assert main(["analyze", str(path)]) == 2
    assert "--matrices seasons" in capsys.readouterr().err
    assert main(["analyze", str(path), "--matrices", "seasons", "--season-order", "2,1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["lambda"] == expected
    assert analyze(load_model(path, {"matrices": "seasons"})).lambda_ == expected
