"""A scenario as the keys of the page's address, and back. `docs/links.md` lists the keys."""

from collections.abc import Mapping
from typing import Any

from demography import Model, Scenario, studies
from demography.errors import whole_number
from demography.files.models import study

State = dict[str, str]

SOURCES = ("study", "population")  # a change in one of these starts from that population's own rates
_PLAIN = ("mesh", "eviction", "remove.stages", "remove.from", "remove.to")
_PREFIXES = {"set.": "rates", "effort.": "efforts", "se.": "ses", "sd.": "yearly_sds"}
NAMES = (*SOURCES, *_PLAIN)


def describes_scenario(key: str) -> bool:
    return key in NAMES or key.startswith(tuple(_PREFIXES))


def scenario_from(state: Mapping[str, str]) -> Scenario:
    model = _model(state)
    definition = model.population(state.get("population", ""))
    settings: dict[str, Any] = {
        field: {key.removeprefix(prefix): value for key, value in state.items() if key.startswith(prefix)}
        for prefix, field in _PREFIXES.items()
    }
    if "remove.stages" in state:
        stages = definition.stages
        settings["removal_stages"] = [
            stages[whole_number(position, "A stage to remove", 1, len(stages)) - 1]
            for position in filter(None, state["remove.stages"].split(","))
        ]
    if "remove.from" in state or "remove.to" in state:
        ends = (definition.mesh.lower, definition.mesh.upper) if definition.mesh else (0, 0)
        settings["removal_sizes"] = [state.get("remove.from", ends[0]), state.get("remove.to", ends[1])]
    settings |= {key: state[key] for key in ("mesh", "eviction") if key in state}
    return Scenario(model, definition.name, **settings)


def state_of(scenario: Scenario) -> State:
    """The keys that give this scenario. Equal scenarios have equal keys."""
    state = {"study": scenario.model.study, "population": scenario.population}
    for prefix, field in _PREFIXES.items():
        state |= {prefix + name: exact(value) for name, value in getattr(scenario, field).items()}
    if scenario.removal_stages is not None:
        positions = (scenario.definition.stages.index(stage) + 1 for stage in scenario.removal_stages)
        state["remove.stages"] = ",".join(map(str, positions))
    if scenario.removal_sizes:
        state["remove.from"], state["remove.to"] = map(exact, scenario.removal_sizes)
    return state | {key: str(value) for key in ("mesh", "eviction") if (value := getattr(scenario, key))}


def exact(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


def _model(state: Mapping[str, str]) -> Model:
    return study(state.get("study", next(iter(studies()))))
