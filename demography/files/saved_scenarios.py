"""Reading a scenario that was saved as JSON."""

import json
from typing import Any, Literal

from ..errors import InputError
from ..model import scenario
from ..model.model import Model
from ..model.scenario import Scenario
from ..model.schema import Table
from ..model.validation import validated
from .studies import study


class _SavedScenario(Table):
    format: Literal[1]
    model: Any
    population: str = ""
    rates: dict[str, float] = {}
    efforts: dict[str, float] = {}
    removal_stages: list[str] | None = None
    removal_sizes: list[float] | None = None
    mesh: int | None = None
    eviction: str | None = None
    ses: dict[str, float] = {}
    yearly_sds: dict[str, float] = {}


def read_scenario(text: str, source: str = "scenario") -> Scenario:
    """A scenario from the JSON that `Scenario.to_json` wrote.

    Args:
        text: That JSON.
        source: What an error message calls the text.
    """
    try:
        data = json.loads(text.removeprefix("\ufeff"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is not valid JSON: {error}.") from None
    settings = dict(validated(_SavedScenario, data, source, scenario.FORMAT))
    del settings["format"]
    model = settings.pop("model")
    return Scenario(study(model) if isinstance(model, str) else Model.from_dict(model, source), **settings)
