"""Whatever rewrites a model keeps its goal, mature stages, chances of a brood and methods' areas in step."""

import copy

import pytest
from pytest import approx

from demography import InputError, Scenario, load_model, model_text, read_model, read_scenario
from demography.files.editing.cells import CellEdit, NewNames, draft_of, edited
from demography.files.editing.model_sheets import sheets_for
from demography.files.export import matrix_rows
from demography.files.importing.models import import_model
from demography.files.scenarios import as_model
from demography.files.sheets import xlsx_bytes
from demography.model.formula import UnknownName
from demography.model.recipes.stages import Stage, StageRecipe
from tests.support import BIRD, kernel_model

INDIGO = Scenario(load_model("indigo"))
BROOD = 0.75 * 0.75


def rows(scenario, sheet):
    draft = draft_of(scenario)
    return sheets_for(draft.tables)[sheet](draft).rows


def change(scenario, sheet, name, column, text="", action="type"):
    """In the row of that name, or else in a new one."""
    names = [row[0] for row in rows(scenario, sheet)]
    return edited(scenario, CellEdit(sheet, [*names, name].index(name), column, text, action))


def keys(scenario):
    projection = scenario.projection
    by_class = [
        None if each is None else each.tolist() for each in (projection.mature, projection.brood_chance)
    ]
    methods = [(method.area, method.most_catch) for method in scenario.definition.methods.values()]
    return scenario.model.file.goal, *by_class, methods


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda scenario: Scenario(as_model(scenario)),
        lambda scenario: Scenario(as_model(scenario, whole=False)),
        lambda scenario: Scenario(read_model(model_text(scenario))),
        lambda scenario: import_model([("saved.toml", model_text(scenario).encode())]).scenario,
        lambda scenario: read_scenario(Scenario(as_model(scenario)).to_json()),
        lambda scenario: change(scenario, "about", "Species", 1, "Other"),
    ],
)
@pytest.mark.parametrize(
    ("name", "population", "rates"),
    [
        ("indigo", "", {"nest_survival": 0.4}),
        ("viper", "F", {"reproduction": 1.0}),
        ("garter", "M2", {"proportion_gravid": 0.5}),
        ("watersnake", "ontario", {"maturity_size": 700}),
    ],
)
def test_a_copy_keeps_them(rewrite, name, population, rates):
    scenario = Scenario(load_model(name), population, rates)
    assert keys(rewrite(scenario)) == keys(scenario) != keys(Scenario(scenario.model, population))


@pytest.mark.parametrize(
    ("table", "chance"),
    [
        (b"name,value\nproportion_gravid,0.6", 0.6),
        (b"population,proportion_gravid\nNew,0.7\nNewer,0.2", 0.7),
        (b"year,proportion_gravid\n2019,0.7\n2020,0.2", 0.316),
    ],
)
def test_a_table_of_rates_reaches_the_chance_of_a_brood(table, chance):
    found = import_model([("rates.csv", table)], base=Scenario(load_model("garter"), "M2")).scenario
    assert keys(found)[:3] == ("recover", None, approx([1, 1, 1, 1, chance]))


def test_matrices_in_a_spreadsheet_come_back_with_no_stale_keys():
    book = xlsx_bytes({symbol: matrix_rows(INDIGO, symbol) for symbol in "UFA"})
    found = import_model([("matrices.xlsx", book)], base=INDIGO).scenario
    assert found.projection.matrix == approx(INDIGO.projection.matrix)
    assert keys(found)[:3] == (None, None, None)


def test_they_follow_the_stages():
    added = change(INDIGO, "stages", "", 0, "Old")
    assert keys(added)[1:3] == ([0, 0, 1, 0], [1, BROOD, BROOD, 1])
    told = change(change(added, "stages", "Old", 1, "Yes"), "stages", "Old", 2, "nest_survival / 3")
    renamed = change(told, "stages", "Adult", 0, "Grown")
    assert keys(change(renamed, "stages", "Subadult", 0, action="remove"))[1:3] == (
        [0, 1, 1],
        [1, BROOD, 0.25],
    )


def test_they_follow_a_rate_and_keep_it_from_being_removed():
    assert keys(change(INDIGO, "rates", "nest_survival", 0, "nests")) == keys(INDIGO)
    bird = change(Scenario(read_model(BIRD)), "stages", "adult", 2, "nesting", "define")
    assert (bird.definition.rates["nesting"].kind, keys(bird)[2]) == ("probability", [1, 0.5])
    with pytest.raises(InputError, match="used in the chance of a brood for adult"):
        change(bird, "rates", "nesting", 0, action="remove")


def test_a_kernels_follow_a_rate():
    scenario = change(Scenario(kernel_model(rates={"p": 0.3})), "kernel", "Chance of a brood", 1, "p")
    assert set(keys(change(scenario, "rates", "p", 0, "q"))[2]) == {0.3}
    with pytest.raises(InputError, match="used in the kernel's brood_chance"):
        change(scenario, "rates", "p", 0, action="remove")


def test_implied_chances_are_shown_and_outlast_edits():
    stages = [Stage("Young", 0.3, "after", 1), Stage("Adult", 0.8, "never", 1, True, 0.4, 4)]
    text = model_text(Scenario(StageRecipe("Stored", stages).model()))
    stored = Scenario(read_model(text[: text.index("brood_chance")]))
    stored = change(change(stored, "rates", "breeding_probability", 0, "p"), "stages", "", 0, "Old")
    assert [row[2] for row in rows(stored, "stages")] == ["p", "p", "1"]
    assert keys(change(stored, "stages", "Young", 2, ""))[2] == [1, 0.4, 1]


def test_the_goal_and_a_methods_area_can_be_typed():
    scenario = change(Scenario(load_model("watersnake")), "methods", "funnel_trap", 0, "traps")
    scenario = change(change(scenario, "methods", "traps", 6, "2.5"), "methods", "hand_capture", 7, "")
    assert keys(scenario)[3] == [(2.5, 2), (6, None)]
    assert keys(change(scenario, "about", "Goal", 1, "Recover"))[0] == "recover"
    assert keys(change(scenario, "about", "Goal", 1, ""))[0] is None


@pytest.mark.parametrize(("column", "text"), [(1, "maybe"), (2, "1.5"), (2, "-0.1"), (2, "clutch_size")])
def test_a_bad_entry_is_refused_by_its_place(column, text):
    with pytest.raises(InputError, match=r"^Stages, Adult, (Of breeding age|Chance of a brood): "):
        change(INDIGO, "stages", "Adult", column, text)


def test_an_unknown_name_is_told_by_its_type():
    with pytest.raises(UnknownName, match="Choose from") as raised:
        read_model(BIRD.replace('["young_survival", ', '["xyz", '))
    assert str(copy.copy(raised.value)) == str(raised.value)
    with pytest.raises(NewNames, match=r'called "xyz"\.$'):
        change(INDIGO, "survival", "Adult", 3, "xyz")
