"""What a scenario accepts, and its JSON."""

import pytest

from demography import InputError, Scenario, load_model, read_model, read_scenario
from tests.support import BIRD


@pytest.mark.parametrize(
    ("study", "settings", "message"),
    [
        ("indigo", {"rates": {"adult_survival": 74}}, r"adult_survival.*For 74%, enter 0\.74"),
        ("indigo", {"rates": {"adult_survival": None}}, "is empty"),
        ("indigo", {"rates": {"adult_survival": "0,7"}}, "point for decimals"),
        ("indigo", {"rates": {"clutch_size": float("nan")}}, "not a number"),
        ("indigo", {"rates": {"clutch_size": -1}}, "0 or more"),
        ("indigo", {"rates": {"adult_survivl": 0.7}}, 'Did you mean "adult_survival"'),
        ("indigo", {"population": "texas"}, "Choose from: georgia"),
        ("indigo", {"efforts": {"share": 1.5}}, "from 0 to 1"),
        ("indigo", {"removal_stages": ["egg"]}, 'no stage called "egg"'),
        ("indigo", {"removal_sizes": [1, 2]}, "by stage"),
        ("indigo", {"mesh": 100}, "no mesh"),
        ("watersnake", {"rates": {"equal_catchability": 0.5}}, "0 or 1"),
        ("watersnake", {"efforts": {"funnel_trap": -1}}, "0 or more"),
        ("watersnake", {"removal_sizes": [1, 2]}, "its own removal methods"),
        ("watersnake", {"mesh": 1001}, "1,000"),
        ("watersnake", {"mesh": 10.5}, "whole number"),
        ("watersnake", {"eviction": "truncated"}, 'Did you mean "truncate"'),
    ],
)
def test_bad_settings(study, settings, message):
    with pytest.raises(InputError, match=message):
        Scenario(load_model(study), **settings)


def test_equal_scenarios_have_equal_json():
    model = load_model("indigo")
    one = Scenario(model, rates={"clutch_size": 8, "maturation": 0, "adult_survival": 0.74})
    other = Scenario(model, "georgia", {"maturation": -0.0, "clutch_size": 8.0}, {"share": 0})
    assert one.to_json() == other.to_json() != Scenario(model).to_json()


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(load_model("watersnake"), "ontario", {"litter_size": 9}, {"funnel_trap": 5}, mesh=50),
        Scenario(read_model(BIRD), efforts={"share": 0.25}, removal_stages=["adult"]),
        Scenario(read_model(BIRD), efforts={"share": 0.25}, removal_stages=[]),
    ],
)
def test_json_restores_the_scenario(scenario):
    restored = read_scenario(scenario.to_json())
    assert restored.to_json() == scenario.to_json()
    assert (restored.projection.matrix == scenario.projection.matrix).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 1, "mod', "not valid JSON"),
        ("[]", "not a table"),
        ('{"format": 2}', "Upgrade"),
        ('{"format": 1, "model": null}', "not a table"),
        ('{"format": 1, "model": "bird.toml"}', "no study called"),
        ('{"format": 1, "model": "indigo", "rate": {}}', 'Did you mean "rates"'),
        ('{"format": 1, "model": "indigo", "rates": {"maturation": NaN}}', "rates.maturation"),
    ],
)
def test_broken_json(text, message):
    with pytest.raises(InputError, match=message):
        read_scenario(text)
