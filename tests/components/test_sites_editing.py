"""Sites, males and stages beside a kernel in Edit and in Build, against block matrices made by hand."""

import json
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from components import links
from demography import InputError, Model, Scenario, analyze, load_model, studies
from demography.analysis.uncertainty import draws
from demography.files.editing.cells import CellEdit, draft_of
from demography.files.editing.model_sheets import sheets_for
from demography.files.packed import pack_data
from tests.components.pages import Shown, text_of
from tests.components.test_edit import after
from tests.support import TWO_STAGE_LAMBDA, dense_lambda, matrix_model

SAVED = Path(__file__).parents[1] / "saved"
NEWT, SKINK = (Scenario(load_model(SAVED / f"{name}-1.toml")) for name in ("sites", "transitions"))
PONDS = [("sites", 0, 0, "North pond"), ("sites", 1, 0, "South")]
MOVE = [("moves", 0, 0, "North pond"), ("moves", 0, 2, "20%")]


def data(scenario):
    return scenario.model.file.as_data()


def typed(shown, *changes):
    batch = {"changes": [asdict(CellEdit(*change)) for change in changes]}
    return shown.then({f"{shown.state['view']}._changes": json.dumps(batch)})


def chosen(shown, text):
    change = json.loads(next(n for n in shown.nodes("Button") if text_of(n) == text)["props"]["data-change"])
    return shown.then({f"{change['view']}._changes": json.dumps({"changes": [change]})})


def rows(shown, sheet):
    return next(n["props"]["rowData"] for n in shown.nodes("AgGrid") if n["props"]["id"] == f"grid-{sheet}")


def test_sites_rates_and_moves_give_the_block_matrix():
    scenario = after(
        *PONDS, ("site_rates", 1, 2, "0.4"), *MOVE, ("moves", 0, 3, "YOUNG"),
        ("moves", 1, 0, "South"), ("moves", 1, 2, "adult_survival / 4"), ("moves", 1, 3, "all"),
        ("sites", 0, 1, "adult = 10; young=4"), ("sites", 1, 1, "all = 30"),
        ("sites", 0, 2, "50"), ("sites", 0, 3, "adult"),
    )  # fmt: skip
    north, south = (np.array([[0.6, 2 * alive], [0.3, alive]]) for alive in (0.8, 0.4))
    leaving = np.diag([0.2, 0])
    expected = np.block([[north - leaving @ north, 0.1 * south], [leaving @ north, 0.9 * south]])
    assert scenario.projection.matrix == approx(expected)
    assert scenario.definition.rates["move_north_pond_south"].label == "Share moving from North pond to South"
    first, second = scenario.definition.sites
    assert (first.start, first.capacity, first.capacity_stages) == ({"adult": 10, "young": 4}, 50, ("adult",))
    assert (second.start, second.capacity) == (30, None)
    assert "adult_survival@south" not in after(("site_rates", 1, 2, ""), start=scenario).values


def test_a_move_back_starts_as_the_move_there_and_numbers_are_of_adults():
    scenario = after(*PONDS, *MOVE, ("moves", 0, 3, "young"), ("moves", 1, 0, "South"), ("sites", 0, 2, "50"))
    assert (scenario.values["move_south_north_pond"], scenario.definition.moves[1].stages) == (
        0.2,
        ("young",),
    )
    assert scenario.definition.sites[0].capacity_stages == ("adults",)


def test_a_site_takes_its_moves_its_sliders_and_its_effort_along():
    scenario = after(
        ("sites", 0, 0, "Mill pond"), start=after(*PONDS, *MOVE).with_efforts(**{"share@north_pond": 0.5})
    )
    assert (scenario.efforts, scenario.values["move_mill_pond_south"]) == ({"share@mill_pond": 0.5}, 0.2)
    alone = after(("sites", 0, 0, "", "remove"), ("sites", 0, 0, "", "remove"), start=scenario)
    assert (data(alone), alone.efforts) == (data(after()), {})


def test_a_sites_value_keeps_its_uncertainty():
    scenario = after(("site_rates", 1, 2, "0.9"), ("rates", 1, 1, "0.2"), start=NEWT)
    for name, value in [("adult_survival@south", 0.9), ("adult_survival@north", 0.55)]:
        assert scenario.values[name] == value
        assert draws.estimates(scenario).sds[name] > 0


def test_a_new_name_follows_through_sites_moves_and_males():
    renames = [("stages", at, 0, name) for at, name in enumerate("YAM")]
    scenario = after(*renames, *(("rates", at, 0, name) for at, name in enumerate("yadm")), start=NEWT)
    assert scenario.both_sexes.projection.matrix == approx(NEWT.both_sexes.projection.matrix)
    north = data(scenario)["sites"]["north"]
    assert (north["start"], north["capacity_stages"]) == ({"Y": 20, "A": 10, "M": 8}, ["A"])
    assert (scenario.definition.males, scenario.definition.moves[0].stages) == (("M",), ("Y",))
    assert list(scenario.definition.years.rates) == ["d", "d@south"]


def test_a_removed_stage_leaves_no_trace():
    left = data(after(("stages", 2, 0, "", "remove"), ("stages", 0, 0, "", "remove"), start=NEWT))
    assert not left.keys() & {"males", "needs_males"}
    assert (left["sites"]["north"]["start"], [move["from"] for move in left["moves"]]) == (
        {"adult": 10},
        ["south"],
    )


def test_sites_with_their_own_matrices_and_years_follow_too():
    def site(alive):
        matrix = {"survival": [[f"{alive} * s"]], "fertility": [[0.1]]}
        return {"matrix": matrix, "years": {"rates": {"s": [0.4, 0.6]}}}

    tables = {
        "format": 1,
        "name": "Own",
        "stages": ["a"],
        "rates": {"s": 0.5},
        "sites": {"x": site(1), "y": site(2)},
    }
    start = Scenario(Model.from_dict(tables))
    changes = [("stages", 1, 0, "b"), ("rates", 0, 0, "t"), ("yearly_rates", 0, 0, "t"), ("years", 2, 0, "3")]
    scenario = after(*changes, ("years", 0, 0, "first"), ("years", 0, 2, "bad"), start=start)
    assert scenario.projection.matrix.diagonal() == approx([0.6, 0, 1.1, 0])
    assert scenario.definition.years.rates["t@y"].tolist() == [0.4, 0.6, 0.6]
    assert "does not reach y" in Shown(links.state_of(start) | {"view": "edit"}).check().text.replace(
        "Y", "y"
    )


def test_stages_beside_a_kernel_are_edited_and_kept():
    assert analyze(after(("about", 1, 1, "A skink"), start=SKINK)).lambda_ == approx(TWO_STAGE_LAMBDA)
    scenario = after(
        ("stages", 0, 0, "Seed"), ("rates", 0, 0, "h"), ("stages", 1, 0, "Bank"),
        ("transitions", 2, 0, "Seed"), ("transitions", 2, 1, "Bank"), ("transitions", 2, 2, "0.5"),
        ("transitions", 3, 0, "Bank"), ("transitions", 3, 2, "0.4"), start=SKINK,
    )  # fmt: skip
    assert analyze(scenario).lambda_ == approx(dense_lambda([[0, 0.4, 2], [0.5, 0, 0], [0.3, 0, 0.5]]))
    trapped = after(
        ("methods", 0, 0, "nets"),
        ("methods_by_stage", 0, 1, "1"),
        ("stages", 1, 0, "", "remove"),
        start=scenario,
    )
    assert data(trapped)["removal"]["nets"]["catchability"] == [1, 0.01]
    plain = after(("kernel", 1, 1, "0.7 * normal(z1, 4, 0.5)"), ("stages", 0, 0, "", "remove"), start=trapped)
    assert (analyze(plain).lambda_, plain.definition.stages) == (approx(1.2), ())


def test_a_male_stage_takes_those_that_it_grows_into():
    survival, fertility = [[0.5, 0, 0], [0, 0, 0], [0, 0.5, 0.99]], [[0.3, 0, 0], [0.3, 0, 0], [0, 0, 0]]
    scenario = after(
        ("males", 1, 1, "male"),
        ("needs_males", 0, 1, "Needs a mature male"),
        start=Scenario(matrix_model(survival, fertility)),
    )
    assert (scenario.definition.males, analyze(scenario).lambda_) == (("s2", "s3"), approx(0.8))
    assert not data(after(("males", 2, 1, "female"), start=scenario)).keys() & {"males", "needs_males"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([("sites", 2, 0, "south")], 'Sites, new row: there is already a site called "south"'),
        ([("sites", 0, 1, "2.5")], "Sites, North pond, Adult females now: .* whole number"),
        ([("sites", 0, 1, "adolt = 2")], 'females now: .*Did you mean "adult"'),
        ([("sites", 1, 2, "0")], "Sites, South, Capacity: .* 1 or more"),
        ([("sites", 1, 3, "adult")], "give the site a capacity"),
        ([("site_rates", 0, 2, "30")], r"Young survival \(0.3\), South: .* enter 0.3"),
        ([("moves", 0, 1, "East")], 'from North pond to South, To: there is no site called "East"'),
        ([("moves", 1, 2, "1.5")], "from South to North pond, Share: .* between 0 and 1"),
        ([("moves", 2, 0, "South"), ("moves", 2, 2, "0.96")], "sum to 1.01"),
        ([("rates", 3, 0, "", "remove")], "it is used in the move from north to south"),
        ([("stages", 1, 0, "", "remove")], "all that the capacity of North pond counts"),
        ([("males", 1, 1, "male")], 'Male stages, adult: the male stage "adult" has young'),
    ],
)
def test_a_refusal_names_the_cell_and_the_cause(changes, message):
    with pytest.raises(InputError, match=message):
        after(*changes, start=NEWT)


@pytest.mark.parametrize("scenario", [NEWT, SKINK])
def test_every_section_opens_and_a_change_keeps_the_rest(scenario):
    changed = data(after(("about", 1, 1, "Anything"), start=scenario))
    assert changed == data(scenario) | {"species": "Anything"}
    for make in sheets_for(draft_of(scenario).tables).values():
        draft = draft_of(scenario)
        make(draft)
        assert draft.tables == data(scenario)
    for section in ("cells", "stages", "rates", "removal", "correlations", "years", "sites"):
        Shown(links.state_of(scenario) | {"view": "edit", "edit.section": section}).check()


@pytest.mark.parametrize("study", studies())
def test_one_step_gives_a_study_males(study):
    before = Shown(f"study={study}&view=edit&edit.section=sites").check()
    if "Add males with the same rates" in before.text:
        shown = chosen(before, "Add males with the same rates").check()
        definition = links.scenario_from(shown.state).definition
        assert (definition.adds_males, definition.needs_males, shown.lambda_) == (True, True, before.lambda_)


def built(query=""):
    return typed(Shown(f"view=build&{query}").press("Add sites or males"), *PONDS, *MOVE).check()


def used(shown):
    return links.scenario_from(shown.press("Use this model").state)


def test_build_shows_one_way_in_and_then_writes_the_same_model_as_edit():
    closed = Shown(
        "view=build&build.sure=range&build.low_survival_last=0.7&build.high_survival_last=0.85"
    ).check()
    assert not closed.nodes("AgGrid") and "Capacity" not in closed.text
    changes = [*PONDS, *MOVE, ("site_rates", 2, 2, "0.5"), ("sites", 0, 2, "40"), ("moves", 0, 3, "juvenile")]
    shown = chosen(
        typed(closed.press("Add sites or males"), *changes), "Add males with the same rates"
    ).check()
    scenario, expected = used(shown), after(*changes, ("add_males", 0, 1, "2"), start=used(closed))
    assert scenario.definition.rates == expected.definition.rates
    assert scenario.both_sexes.projection.matrix == approx(expected.both_sexes.projection.matrix)
    assert f"Draft λ = {dense_lambda(expected.projection.matrix):.3f}" in shown.text
    assert not used(shown.press("Do without sites and males")).definition.sites


def test_the_sites_follow_the_form():
    shown = typed(built("build.kind=stages"), ("moves", 0, 3, "Juvenile"), ("site_rates", 1, 2, "0.1"))
    scenario = used(shown.then("build.name_2=Teen").then("build.age_2=4").check())
    assert scenario.definition.moves[0].stages == ("Teen age 1", "Teen age 2", "Teen age 3")
    assert scenario.values["teen_survival@south"] == 0.1


def test_a_form_by_size_makes_room_for_its_sites_and_males():
    shown = typed(built("build.kind=size"), ("sites", 2, 0, "East"), ("add_males", 0, 1, "2"))
    shown = shown.then({}, job=True).check()
    assert "cut into 166 cells" in shown.text
    assert len(links.scenario_from(shown.then("build.use=1", job=True).state).both_sexes.axis) == 996


def test_nothing_typed_is_lost_while_the_form_is_wrong_or_of_another_kind():
    shown = typed(built(), ("site_rates", 2, 2, "0.1"), ("sites", 0, 2, "many"))
    assert rows(shown, "sites")[0]["refused"] == {"2": "many"}
    wrong = typed(shown.then("build.survival_last=8").check(), ("sites", 1, 1, "7"))
    assert "They are kept" in wrong.text
    sizes = wrong.then("build.survival_last=0.8").then("build.kind=size").check()
    assert "no longer has adult survival, which South set" in sizes.text
    back = used(sizes.then("build.kind=animal"))
    assert (back.values["adult_survival@south"], back.definition.sites[1].start) == (0.1, {"adults": 7})


@pytest.mark.parametrize(
    "places", ["1.x", pack_data([]), pack_data({"moves": [{"from": "a", "to": "b", "share": 1}]})]
)
def test_a_damaged_link_gives_a_message(places):
    shown = Shown({"view": "build", "build.places": places})
    assert shown.problems and "Draft λ" in shown.text
