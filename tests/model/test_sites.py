"""U and F over linked sites, against block matrices written out by hand."""

import numpy as np
import pytest

from demography import InputError, Model, Scenario, analyze, compare, lambdas_over, site_roles, solve_rate
from demography.estimation.estimates import Estimate, Estimates, with_estimates
from demography.model.stacks import RateStack
from demography.wording.growth import elasticity_sentence, verdict
from demography.wording.sites import roles_sentence
from tests.linked import eggs, ponds, ponds_by_hand, ponds_data
from tests.support import dense_lambda, kernel_model, warned


def test_the_matrix_is_moves_after_survival_and_births():
    projection = Scenario(ponds()).projection
    survival, fertility = ponds_by_hand()
    assert projection.survival == pytest.approx(survival)
    assert projection.fertility == pytest.approx(fertility)
    assert projection.axis.names[:3] == ["Young at North pond", "Adult at North pond", "Young at South"]


def test_a_site_has_its_own_slider_only_for_what_it_overrides():
    scenario = Scenario(ponds(), rates={"adult_survival": 0.7, "daughters@east": 2, "dispersal": 0.4})
    assert set(scenario.values) == {
        *("young_survival", "adult_survival", "daughters", "dispersal"),
        *("young_survival@south", "adult_survival@south", "daughters@east"),
    }
    by_hand = ponds_by_hand(0.4, north=(0.3, 0.7, 1), east=(0.3, 0.7, 2))
    assert scenario.projection.matrix == pytest.approx(sum(by_hand))
    assert analyze(scenario.at_site("east")).lambda_ == pytest.approx(dense_lambda([[0, 2], [0.3, 0.7]]))


def test_sensitivities_match_differences_of_the_matrix_by_hand():
    rates, step = analyze(ponds()).rates, 1e-6
    usual = dense_lambda(sum(ponds_by_hand()))
    for name, moved in {
        "adult_survival": {"north": (0.3, 0.8 + step, 1), "east": (0.3, 0.8 + step, 0.4)},
        "adult_survival@south": {"south": (0.2, 0.6 + step, 1)},
        "daughters": {"north": (0.3, 0.8, 1 + step), "south": (0.2, 0.6, 1 + step)},
        "dispersal": {"dispersal": 0.2 + step},
    }.items():
        slope = (dense_lambda(sum(ponds_by_hand(**moved))) - usual) / step
        assert rates[name].sensitivity == pytest.approx(slope, rel=1e-4)


def test_many_values_at_once_are_each_value_alone():
    values = np.array([0.1, 0.5, 0.9])
    by_hand = [sum(ponds_by_hand(dispersal=x, south=(0.2, x, 1))) for x in values]
    rates = {"dispersal": values, "adult_survival@south": values}
    assert lambdas_over(ponds(), rates) == pytest.approx([dense_lambda(each) for each in by_hand])
    numbers = np.arange(18.0).reshape(6, 3)
    after = RateStack(Scenario(ponds()), rates, 3).project(numbers)
    assert pytest.approx(np.array([a @ n for a, n in zip(by_hand, numbers.T, strict=True)])) == after.T


def test_with_no_moves_lambda_is_the_best_sites():
    result = analyze(ponds(moves=[]))
    assert result.lambda_ == pytest.approx((0.8 + (0.64 + 1.2) ** 0.5) / 2)
    assert warned(result, "λ is that of North pond alone")
    assert not warned(result, "reducible")


@pytest.mark.parametrize(
    "make", [lambda **keys: ponds(**{"sites": {}, "moves": []} | keys), kernel_model, eggs]
)
def test_identical_sites_change_nothing(make):
    moves = [{"from": "a", "to": "b", "share": 0.3}, {"from": "b", "to": "a", "share": 0.1}]
    one, two = analyze(make()), analyze(make(sites={"a": {}, "b": {}}, moves=moves))
    for name in ("lambda_", "net_reproductive_rate", "life_expectancy"):
        assert getattr(two, name) == pytest.approx(getattr(one, name))
    assert two.generation_time.parent_age == pytest.approx(one.generation_time.parent_age)
    by_site = two.scenario.axis.by_site(two.stable_structure)
    assert by_site == pytest.approx(np.outer([0.25, 0.75], one.stable_structure), abs=1e-9)
    assert [e.elasticity for e in two.rates.values()] == pytest.approx(
        [e.elasticity for e in one.rates.values()]
    )
    assert two.warnings == one.warnings


def test_a_site_may_have_its_own_matrix_and_formulas():
    sites = {
        "a": {"matrix": {"survival": [[0, 0], [0.5, 0.5]], "fertility": [[0, "laid"], [0, 0]]}},
        "b": {},
        "c": {
            "formulas": {"laid": "3 * daughters"},
            "matrix": {"survival": [[0, 0], [0.1, 0]], "fertility": [[0, "laid"], [0, 0]]},
        },
    }
    blocks = Scenario(ponds(sites, [], formulas={"laid": "2 * daughters"})).projection.matrix
    assert blocks[[0, 2, 4], [1, 3, 5]].tolist() == [2, 1, 3]
    assert blocks[[1, 3, 5], [0, 2, 4]].tolist() == [0.5, 0.3, 0.1]


def test_in_a_kernel_the_share_that_moves_may_depend_on_the_size_reached():
    moves = [{"from": "a", "to": "b", "share": "0.05 * z"}]
    alone = Scenario(kernel_model({"mesh": 40})).projection
    linked = Scenario(kernel_model({"mesh": 40}, sites={"a": {}, "b": {}}, moves=moves)).projection
    going = np.diag(0.05 * alone.mesh.sizes)
    by_hand = np.block(
        [[alone.matrix - going @ alone.matrix, 0 * going], [going @ alone.matrix, alone.matrix]]
    )
    assert linked.matrix == pytest.approx(by_hand)


def test_effort_is_made_at_every_site_or_at_one():
    model = ponds(removal={"trap": {"catchability": 0.01}})
    spared = np.exp(-0.01 * np.array([10, 10, 40, 40, 10, 10]))
    projection = Scenario(model, efforts={"trap": 10, "trap@south": 30}).projection
    assert projection.matrix == pytest.approx(sum(ponds_by_hand()) * spared)


def test_an_empty_source_does_not_hide_what_losing_a_site_would_do():
    sink = {"rates": {"young_survival": 0.2, "adult_survival": 0.6}, "start": 10}
    model = ponds({"north": {"start": 10}, "south": sink, "east": {"start": 0}}, moves=[])
    said = roles_sentence(Scenario(model), site_roles(model))
    left = dense_lambda([[0, 1], [0.2, 0.6]])
    assert f"rest most on North: if it were lost, λ of the other occupied sites would be {left:.3f}" in said


def test_growth_is_not_promised_where_a_site_can_fill():
    model = ponds({"north": {"capacity": 20}, "south": {}}, moves=[], rates={"daughters": {"se": 0.01}})
    said = verdict(analyze(model))
    assert said.startswith("Can grow while there is room") and "numbers can still fall" in said


def test_sources_sinks_and_what_each_site_and_link_adds():
    roles, matrix = site_roles(ponds()), sum(ponds_by_hand())
    assert [one.role for one in roles.sites] == ["source", "sink", "sink"]
    assert roles.sites[1].own_lambda == pytest.approx(dense_lambda([[0, 1], [0.2, 0.6]]))
    assert roles.sites[0].lambda_without == pytest.approx(dense_lambda(matrix[2:, 2:]))
    assert roles.sites[2].adds == 0  # nothing comes back from the east
    assert sum(one.elasticity for one in roles.sites) == pytest.approx(1)
    link = next(one for one in roles.links if one.to == "east")
    assert link.lambda_without == pytest.approx(dense_lambda(sum(ponds_by_hand(to_east=0))))
    assert link.adds < 0
    structure = analyze(ponds()).stable_structure
    assert link.flow == pytest.approx((matrix[4:, :2] @ structure[:2]).sum() / roles.lambda_)


def test_a_difference_is_split_among_the_sites_own_rates():
    found = compare(ponds(), Scenario(ponds(), rates={"adult_survival@south": 0.62}))
    assert found.by_rate.rates == {"adult_survival@south": pytest.approx(found.lambda_difference, rel=1e-2)}


def test_a_file_with_moves_is_written_back_as_it_was_read():
    data = ponds().file.as_data()
    assert data["moves"] == ponds_data()["moves"]
    assert Model.from_dict(data).file == ponds().file


def _moves(*shares):
    return [
        {"from": "north", "to": to, "share": share}
        for to, share in zip(["south", "east"], shares, strict=False)
    ]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"moves": _moves(0.7, 0.5)}, ['"Young"', 'leave "north"', "1.2", '0.7 to "south"', '0.5 to "east"']),
        ({"moves": _moves(1.5)}, ["moves, item 1, share", "above 1"]),
        ({"moves": _moves("dispersl")}, ["moves, item 1, share", "dispersl"]),
        ({"moves": [{"from": "north", "to": "west", "share": 0.1}]}, ["moves, item 1", '"west"']),
        ({"moves": [{"from": "north", "to": "north", "share": 0.1}]}, ["moves, item 1", "both"]),
        ({"moves": [{"form": "north", "to": "east", "share": 0.1}]}, ['"form"', "from"]),
        ({"moves": [_moves(0.1)[0] | {"stages": ["Egg"]}]}, ["moves, item 1, stages", '"Egg"']),
        ({"sites": {}}, ["[[moves]]", "no sites"]),
        ({"sites": {str(n): {} for n in range(21)}, "moves": []}, ["sites", "21", "20"]),
        ({"sites": {"a": {"rates": {"Daughters": 2}}}, "moves": []}, ["sites.a.rates", 'mean "daughters"']),
        ({"sites": {"a,b": {}}, "moves": []}, ['"a,b"']),
        ({"sites": {"a": {}, "b": {"stages": ["x", "y"]}}, "moves": []}, ["sites.b", "stages"]),
        ({"sites": {"a": {"start": {"Egg": 2}}}, "moves": []}, ["sites.a.start", '"Egg"']),
        ({"sites": {"a": {"start": 2.5}}, "moves": []}, ["sites.a.start", "whole"]),
        (
            {"sites": {"a": {"rates": {"adult_survival": 80}}}, "moves": []},
            ["sites.a", "adult_survival", "0.8"],
        ),
    ],
)
def test_faults_are_named(keys, words):
    with pytest.raises(InputError) as error:
        analyze(ponds(**keys))
    assert all(word in str(error.value) for word in words), error.value


def test_a_formula_that_fails_at_one_site_names_it():
    data = ponds_data({"a": {}, "b": {"rates": {"daughters": 0}}}, [])
    data["matrix"]["fertility"][0][1] = "1 / daughters"
    with pytest.raises(InputError, match=r"sites\.b, matrix\.fertility.*daughters = 0"):
        analyze(Model.from_dict(data))


def test_more_classes_than_the_limit_are_refused_with_a_mesh_that_fits():
    sites = {name: {} for name in "abcdef"}
    with pytest.raises(
        InputError, match=r"200 cells at each of 6 sites make 1,200 classes.*at most 166 cells"
    ):
        kernel_model(sites=sites)
    with pytest.raises(InputError, match="1,002 classes"):
        Scenario(kernel_model({"mesh": 50}, sites=sites), mesh=167)


def test_moves_past_one_give_no_lambda_among_many():
    assert np.isnan(lambdas_over(ponds(), {"dispersal": [0.9, 0.96]})).tolist() == [False, True]


def test_a_lambda_that_rests_on_an_empty_site_draws_a_warning():
    sites = {"now": {"start": 20, "rates": {"daughters": 0.2}}, "new": {}}
    moves = [{"from": "now", "to": "new", "share": 0.001}]
    assert warned(analyze(ponds(sites, moves)), "λ comes mostly from New, where there are no animals now")
    assert not warned(analyze(ponds(sites | {"new": {"start": 1}}, moves)), "no animals now")


def test_a_site_with_its_own_value_gets_an_se_for_the_models_interval():
    rates = ponds(rates={"adult_survival": {"interval": [0.75, 0.85]}}).population().rates
    assert rates["adult_survival"].interval == (0.75, 0.85)
    assert rates["adult_survival@south"].interval is None
    assert rates["adult_survival@south"].se == pytest.approx(0.1 / 3.92)


@pytest.mark.parametrize("rate", ["adult_survival", "adult_survival@south"])
def test_an_estimate_changes_only_the_rate_that_it_is_sent_to(rate):
    before = Scenario(ponds(rates={"adult_survival": {"se": 0.05}}))
    after = (
        with_estimates(before, Estimates([Estimate("φ", 0.5, 0.01)], "Test"), {0: rate}).population().rates
    )
    for name in ("adult_survival", "adult_survival@south"):
        expected = (0.5, 0.01) if name == rate else (before.values[name], 0.05)
        assert (after[name].value, after[name].se) == expected


def test_a_sites_own_rate_can_be_solved_for():
    target = dense_lambda(sum(ponds_by_hand(south=(0.2, 0.9, 1))))
    assert solve_rate(ponds(), "adult_survival@south", target) == pytest.approx(0.9)


def test_a_shared_rate_is_not_mistaken_for_another_sites_own():
    with pytest.raises(InputError, match='"north" has no adult_survival of its own'):
        Scenario(ponds(), rates={"adult_survival@north": 0.9})


def test_unlinked_twins_are_not_said_to_ignore_their_rates():
    assert "Sites that no move links" in elasticity_sentence(analyze(ponds({"a": {}, "b": {}}, [])))
