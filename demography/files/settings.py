"""A model file's `[settings]`: the population and the removal with which the model opens."""

from typing import Any

from ..errors import InputError
from ..model.model import Model
from ..model.scenario import Scenario
from ..model.schema import SettingsSpec


def opening_scenario(model: Model, population: str = "") -> Scenario:
    """The model at its saved settings.

    Args:
        model: From `load_model`.
        population: By default, the one that was saved. The settings belong to it; any other opens with no removal.
    """
    try:
        saved = Scenario(model, **dict(model.file.settings or SettingsSpec()))
    except InputError as error:
        raise InputError(f"{model.name}, settings: {error}") from None
    return saved if population in ("", saved.population) else Scenario(model, population)


def settings_of(scenario: Scenario) -> dict[str, Any]:
    """The `[settings]` table that opens this scenario's population and removal."""
    settings: dict[str, Any] = {}
    if len(scenario.model.populations) > 1:
        settings["population"] = scenario.population
    if scenario.efforts:
        settings["efforts"] = dict(scenario.efforts)
    for key in ("removal_stages", "removal_sizes"):
        if (chosen := getattr(scenario, key)) is not None:
            settings[key] = list(chosen)
    return settings
