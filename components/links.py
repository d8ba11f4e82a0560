"""A scenario as the keys of the page's address, and back. `docs/links.md` lists the keys."""

import threading
from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode
from weakref import WeakKeyDictionary

from cachetools import LRUCache, cached

from demography import InputError, Model, Scenario, limits, studies
from demography.errors import whole_number
from demography.files.packed import pack, unpack
from demography.files.studies import study

State = dict[str, str]

LONGEST_LINK = 8_000  # characters of settings; mail and chat programs cut longer links
SOURCES = ("study", "model", "population")  # a change in one of these starts from that population's own rates
_PLAIN = ("mesh", "eviction", "remove.stages", "remove.from", "remove.to")
PREFIXES = {"set.": "rates", "effort.": "efforts", "se.": "ses", "sd.": "yearly_sds"}
NAMES = (*SOURCES, *_PLAIN)
PAGE_KEYS = ("view", "download", "numbers", "projector", "maths")
# Edits that last for one request: a new name for the model, and that the new `model` is the open one, changed.
RENAME, REVISES = "model._name", "model._revises"
LONGEST_NAME = 120
_PACKED: WeakKeyDictionary[Model, str] = WeakKeyDictionary()


def describes_scenario(key: str) -> bool:
    return key in NAMES or key.startswith(tuple(PREFIXES))


def scenario_from(state: Mapping[str, str]) -> Scenario:
    model = _model(state)
    definition = model.population(state.get("population", ""))
    settings: dict[str, Any] = {
        field: {key.removeprefix(prefix): value for key, value in state.items() if key.startswith(prefix)}
        for prefix, field in PREFIXES.items()
    }
    for spreads in ("ses", "yearly_sds"):  # an emptied field goes back to the model's own
        settings[spreads] = {name: text for name, text in settings[spreads].items() if text.strip()}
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
    model = scenario.model
    state = {"study": model.study} if model.study else {"model": _packed(model)}
    state["population"] = scenario.population
    for prefix, field in PREFIXES.items():
        state |= {prefix + name: exact(value) for name, value in getattr(scenario, field).items()}
    if scenario.removal_stages is not None:
        positions = (scenario.definition.stages.index(stage) + 1 for stage in scenario.removal_stages)
        state["remove.stages"] = ",".join(map(str, positions))
    if scenario.removal_sizes:
        state["remove.from"], state["remove.to"] = map(exact, scenario.removal_sizes)
    return state | {key: str(value) for key in ("mesh", "eviction") if (value := getattr(scenario, key))}


def revision(old: Scenario, new: Scenario) -> State:
    """The edits that change the open model. A study, or a model whose other populations would be lost, is copied."""
    whole = not old.model.study and len(new.model.populations) >= len(old.model.populations)
    return state_of(new) | ({REVISES: "1"} if whole else {})


def renamed(scenario: Scenario, name: str) -> Scenario:
    name = " ".join(name.split())
    if scenario.model.study:
        raise InputError("A built-in study keeps its name. Duplicate it, and rename the copy.")
    limits.at_most(len(name), LONGEST_NAME, "characters", "The name")
    return replace(
        scenario, model=Model.from_dict(scenario.model.file.as_data() | {"name": name}, "The model")
    )


def exact(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


def is_private(key: str) -> bool:
    """A key such as `import._files` is never in a link or in the server's cache."""
    return "._" in key


def fits_a_link(state: Mapping[str, str]) -> bool:
    return len(urlencode({key: value for key, value in state.items() if not is_private(key)})) <= LONGEST_LINK


def _packed(model: Model) -> str:
    if model not in _PACKED:
        _PACKED[model] = pack(model)
    return _PACKED[model]


# Every step of a drag brings the same text. A model's size is put at its cells, plus its text's length.
@cached(LRUCache(400_000, lambda model: 4_000 + _size(model)), lock=threading.Lock())
def _unpacked(text: str) -> Model:
    return unpack(text)


def _size(model: Model) -> int:
    return len(model.file.model_dump_json()) // 4 + sum(
        len(p.stages) ** 2 for p in model.populations.values()
    )


def _model(state: Mapping[str, str]) -> Model:
    if state.get("model") == "too-large":
        raise InputError(
            "This link's model is too large to travel in a link. Ask for its model file, and import it."
        )
    if "model" in state:
        return _unpacked(state["model"])
    return study(state.get("study", next(iter(studies()))))
