"""What the browser keeps with a model, and the project file that holds it all. `docs/sharing.md` gives the format."""

import json
from typing import Literal

from flask import Blueprint, Response, jsonify, request

from demography import InputError, limits, studies
from demography.errors import quoted
from demography.files.text import decode
from demography.model.schema import Table
from demography.model.validation import validated

from .. import links
from ..links import State
from ..views import VIEWS
from .state import settle

FORMAT = 1
_KIND = "Vital Rates project"
_MOST_KEYS = 2_000


def keys() -> dict[str, list[str]]:
    """For the client script, which knows no view or key of its own accord."""
    return {
        "scenario": [*links.NAMES],
        "prefixes": [*links.PREFIXES],
        "page": [*links.PAGE_KEYS],
        "views": [name for view in VIEWS.values() for name in view.names],
        "kept": [name for view in VIEWS.values() if view.lasting and not view.roaming for name in view.names],
        "roaming": [name for name, view in VIEWS.items() if view.roaming],
        # Private options: those of the moment, those that hold a file, and those that hold nothing of any one animal.
        "passing": ["_do", "_undo", "_showing"],
        "records": ["_file", "_text", "_answer_table"],
        "results": ["_fits", "_shown", "_against", "_c_hat", "_general", "_columns", "_example"],
        "studies": [*studies()],
    }


class Project(Table):
    kind: Literal["Vital Rates project"]
    format: Literal[1]
    name: str
    state: State
    records: State = {}


def read_project(content: bytes, source: str) -> tuple[str, State]:
    """Its name and its state. A setting that no longer applies is left for the page to name, as in a link."""
    if len(content) > limits.FILE_BYTES:
        raise InputError(f"{source} is over the limit of {limits.FILE_BYTES // 10**6} MB.")
    project = validated(Project, _tables(content, source), source, FORMAT)
    state = {key: text for key, text in (project.state | project.records).items() if key != "download"}
    limits.at_most(len(state), _MOST_KEYS, "settings", source)
    if len(state.keys() & {"study", "model"}) != 1:
        raise InputError(f'{source}, state: it must hold one of the keys "model" and "study".')
    settled = settle({}, {key: state[key] for key in links.SOURCES if key in state}, VIEWS)
    if settled.problems:
        raise InputError(f"{source}: its model cannot be opened. {_of_a_file(settled.problems[0])}")
    return " ".join(project.name.split())[: links.LONGEST_NAME] or settled.scenario.model.name, state


def _tables(content: bytes, source: str) -> object:
    other = f"{source} is not a project file. Model files, matrices and tables open under Import."
    try:
        text = decode(content, source)
    except InputError:
        resaved = f"{source} is no longer in UTF-8. Get a new copy of it, or save it as UTF-8."
        raise InputError(resaved if _KIND.encode() in content else other) from None
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        if _KIND not in text:
            raise InputError(other) from None
        raise InputError(
            f"{source} is damaged or cut short at line {error.lineno}, column {error.colno}. Get a new copy of it."
        ) from None
    except (ValueError, RecursionError):
        raise InputError(other) from None
    if not isinstance(data, dict) or data.get("kind") != _KIND:
        raise InputError(other)
    if "format" not in data:
        raise InputError(f'{source}: the key "format" is missing.')
    return data


def _of_a_file(problem: str) -> str:
    return problem.replace("The link's model", "It").partition(" Copy the whole link")[0]


def attach(routes: Blueprint) -> None:
    @routes.post("project")
    def project() -> Response:
        try:
            name, state = read_project(request.get_data(), quoted(request.args.get("name", "project")))
        except InputError as error:
            return jsonify(problem=str(error))
        return jsonify(name=name, state=state)
