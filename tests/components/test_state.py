import pytest

from components import links
from components.frame.respond import Request
from components.server import cache
from demography import InputError, Scenario, studies
from tests.components.pages import Shown


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ("set.adult_survival=74", "Adult survival (adult_survival) cannot be 74"),
        ("set.adult_survival=nan", '"nan" is not a number'),
        ("set.adult_survivl=0.5", 'Did you mean "adult_survival"?'),
        ("population=texas", 'no population called "texas"'),
        ("view=elastcity", 'Did you mean "elasticity"?'),
        ("view=kernel", "does not apply"),
        ("stdy=viper", 'Did you mean "study"?'),
        ("effort.share=2", "from 0 to 1"),
        ("remove.stages=9", "from 1 to 3"),
        ("mesh=50", "has no mesh"),
        ("view=elasticity&elasticity.measure=both", 'no choice called "both"'),
    ],
)
def test_a_broken_link_names_its_fault_and_keeps_the_rest(bad, message):
    shown = Shown(f"study=indigo&{bad}&set.maturation=0.5")
    assert message in shown.problems
    assert shown.lambda_ == "0.956"
    assert Shown(shown.state).problems == ""


def test_a_study_is_never_a_path():
    assert "no study called" in Shown("study=demography/studies/viper.toml").problems


def test_a_failing_formula_keeps_the_last_good_value():
    shown = Shown("study=watersnake&set.growth_sd=40").then("set.growth_sd=0&set.litter_size=5")
    assert "SD of 0" in shown.problems
    assert (shown.state["set.growth_sd"], shown.state["set.litter_size"]) == ("40", "5")


def test_the_server_checks_the_limits_itself():
    assert "1,000" in Shown("study=watersnake&mesh=100000").problems
    assert "over the limit" in Shown({f"set.x{n}": "1" for n in range(3000)}).problems


@pytest.mark.parametrize("data", [None, [], {"number": 1}, {"number": 1, "good": {"study": 3}, "edits": {}}])
def test_a_malformed_request_is_refused(data):
    with pytest.raises(InputError):
        Request.from_data(data)


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(studies()["garter"], "M2", {"litter_size": 1 / 3}, {"share": 0.1}, ["Juvenile 2", "Adult"]),
        Scenario(studies()["concho"], removal_stages=[]),
        Scenario(
            studies()["watersnake"], "ontario", efforts={"hand_capture": 7}, mesh=60, eviction="truncate"
        ),
    ],
)
def test_a_link_holds_the_whole_scenario(scenario):
    assert links.scenario_from(links.state_of(scenario)).to_json() == scenario.to_json()


def test_the_cache_is_bounded_in_bytes():
    store = cache.BoundedCache(most_bytes=100_000)
    for number in range(100):
        store.set(str(number), "x" * 5_000)
    assert sum(map(len, store.entries.values())) < 100_000
    assert (store.get("0"), store.get("99")) == (None, "x" * 5_000)


def test_the_app_caches_pages_by_their_whole_state(monkeypatch):
    from app import server

    with server.app_context():
        first = Shown("study=indigo&set.maturation=0.5")
        assert Shown("study=indigo&set.maturation=0.99").lambda_ == "1.031"
        monkeypatch.setattr("components.frame.respond.regions_of", None)
        assert Shown("study=indigo&set.maturation=0.50").regions == first.regions
