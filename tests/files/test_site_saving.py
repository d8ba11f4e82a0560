"""Models with sites, males or stages beside a kernel come back whole from every way of saving them."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from components import links
from demography import InputError, Model, Scenario, analyze, load_model, read_model, read_scenario
from demography.analysis.stochastic.year_tables import moved_rates
from demography.analysis.uncertainty import draws
from demography.files.export import matrix_rows, model_text
from demography.files.importing import import_model, import_rates
from demography.files.scenarios import as_model, as_tables
from demography.files.settings import opening_scenario
from demography.files.sheets import csv_bytes
from tests.support import matrix_model

SAVED = Path(__file__).parents[1] / "saved"
NEWT, SKINK = (load_model(SAVED / f"{name}-1.toml") for name in ("sites", "transitions"))


def newt(**keys):
    return Model.from_dict(NEWT.file.as_data() | keys)


def assert_same(again, scenario):
    assert again.values == approx(scenario.values)
    assert again.both_sexes.projection.matrix == approx(scenario.both_sexes.projection.matrix)
    if years := scenario.definition.years:
        assert dict(again.definition.years.rates).keys() == years.rates.keys()
        for name, column in moved_rates(scenario, years).items():
            assert again.definition.years.rates[name] == approx(column)
    one, other = (draws.estimates(each).transforms for each in (again, scenario))
    assert one.keys() == other.keys()
    for name in one:
        assert one[name](np.array([-draws.Z95, draws.Z95])) == approx(
            other[name](np.array([-draws.Z95, draws.Z95]))
        )


@pytest.mark.parametrize("model", [NEWT, SKINK])
def test_an_unchanged_model_keeps_every_key(model):
    scenario, data = Scenario(model), model.file.as_data()
    assert (
        as_tables(scenario) == as_tables(scenario, whole=False) == tomllib.loads(model_text(scenario)) == data
    )
    assert links.scenario_from(links.state_of(scenario)).model.file.as_data() == data
    assert read_scenario(scenario.to_json()).model.file.as_data() == data


@pytest.mark.parametrize(
    "settings",
    [
        {"rates": {"adult_survival@north": 0.9}},
        {"rates": {"adult_survival": 0.2, "daughters": 4}},
        {"rates": {"adult_survival": 0.2, "adult_survival@north": 0.9, "daughters@south": 3}},
        {"ses": {"adult_survival@north": 0.02, "daughters@south": 0}},
        {"ses": {"adult_survival": 0.02, "daughters": 0}},
        {"yearly_sds": {"daughters@south": 0.1}},
        {"yearly_sds": {"daughters": 0.5}},
        {"efforts": {"share@south": 0.2}, "removal_stages": ["adult"]},
    ],
)
@pytest.mark.parametrize(
    "populations", [{}, {"populations": {"now": {}, "then": {"rates": {"dispersal": 0.3}}}}]
)
def test_each_slider_goes_to_its_own_table(settings, populations):
    scenario = Scenario(newt(**populations), "then" * bool(populations), **settings)
    assert_same(opening_scenario(read_model(model_text(scenario))), scenario)
    assert_same(Scenario(as_model(scenario, whole=False)), scenario.without_removal())
    assert links.scenario_from(links.state_of(scenario)).to_json() == scenario.to_json()


def test_a_sites_slider_leaves_the_shared_rate():
    tables = as_tables(Scenario(NEWT, rates={"adult_survival@north": 0.9}))
    assert tables["sites"]["north"]["rates"]["adult_survival"]["value"] == 0.9
    assert tables["rates"] == NEWT.file.as_data()["rates"]


def test_a_site_can_be_rid_of_a_shared_interval():
    again = Scenario(as_model(Scenario(NEWT, rates={"adult_survival@north": 1})))
    assert [each.definition.rates["adult_survival"].interval for each in again.each_site] == [
        None,
        (0.4, 0.6),
    ]


def test_a_sites_years_stay_as_they_were_shown():
    years = {"rates": {"adult_survival": [0.3, 0.7]}}
    for rates in ({"adult_survival@north": 0.2}, {"adult_survival": 0.9}):
        scenario = Scenario(newt(years=years), rates=rates)
        assert_same(Scenario(read_model(model_text(scenario))), scenario)


def test_a_new_mesh_reaches_a_sites_own_kernel_and_a_population_keeps_its_eggs():
    data = SKINK.file.as_data()
    own = {"kernel": data["kernel"] | {"survival": "0.4 * normal(z1, 5, 0.6)"}}
    for more in ({"sites": {"a": {}, "b": own}}, {"populations": {"a": own, "b": {}}}):
        scenario = Scenario(Model.from_dict(data | more), mesh=60)
        for whole in (True, False):
            assert_same(Scenario(as_model(scenario, whole)), scenario)


def test_yearly_matrices_with_males_follow_a_slider():
    years = [{"survival": [[s, 0], [0, 0.8]], "fertility": [[f, 0], [f, 0]]} for s, f in [(0.4, 1), (0.6, 3)]]
    model = matrix_model(
        [[0.5, 0], [0, 0.8]], [["f", 0], ["f", 0]], rates={"f": 2}, males=["s2"], years={"matrices": years}
    )
    again = read_model(model_text(Scenario(model, rates={"f": 1}))).population().years.parts
    assert again.tolist() == [[[[s, 0], [0, 0.8]], [[f, 0], [f, 0]]] for s, f in [(0.4, 0.5), (0.6, 1.5)]]


@pytest.mark.parametrize("model", [NEWT, SKINK])
def test_exported_matrices_hold_the_males_and_import_as_such(model):
    scenario = Scenario(model)
    files = [(f"{symbol}.csv", csv_bytes(matrix_rows(scenario, symbol))) for symbol in "UF"]
    with pytest.raises(InputError, match="Which stages are male") as asked:
        import_model(files)
    again = import_model(files, {"males": next(iter(asked.value.choices))}).scenario
    assert again.both_sexes.projection.matrix == approx(scenario.both_sexes.projection.matrix)
    assert analyze(again).lambda_ == approx(analyze(scenario).lambda_)


@pytest.mark.parametrize(
    "text",
    [
        "site,young_survival\nNorth pond,0.1\nsouth,0.2",
        "site,name,value\nnorth,young_survival,0.1\nSouth,young_survival,0.2",
    ],
)
def test_a_table_with_a_column_of_sites_sets_their_rates(text):
    scenario = import_rates(Scenario(NEWT), ("rates.csv", text.encode())).scenario
    assert [each.values["young_survival"] for each in scenario.each_site] == [0.1, 0.2]
    assert list(scenario.model.populations) == ["default"]


def test_a_table_may_name_a_sites_rate():
    scenario = import_rates(Scenario(NEWT), ("r.csv", b"name,value\nadult_survival@north,0.9")).scenario
    assert [each.values["adult_survival"] for each in scenario.each_site] == [0.9, 0.5]
    assert set(draws.estimates(scenario).sds) == {"adult_survival", "daughters", "daughters@south"}
    years = b"year,young_survival,daughters@south\n2020,0.2,0.5\n2021,0.4,1.5"
    found = import_rates(Scenario(NEWT), ("y.csv", years)).scenario.definition.years.rates
    assert (found["daughters@south"].tolist(), found["young_survival"].tolist()) == ([0.5, 1.5], [0.2, 0.4])
