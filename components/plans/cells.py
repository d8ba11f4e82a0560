"""Reading one typed cell as the plan file's schema would, so that both give the same messages."""

from functools import cache
from typing import Any

from pydantic import BaseModel, TypeAdapter, ValidationError

from demography import InputError
from demography.management.plans.file import Action, CatastropheSpec, Cost, CrowdingSpec, Plan

_ELSEWHERE: dict[str, tuple[type[BaseModel], str]] = {
    **dict.fromkeys(("first", "last"), (Plan, "years")),
    **dict.fromkeys(("count_from", "count_to"), (Plan, "target_number")),
    **{key: (Cost, key) for key in Cost.model_fields},
    **{f"crowding.{key}": (CrowdingSpec, key) for key in CrowdingSpec.model_fields},
    **{f"catastrophe.{key}": (CatastropheSpec, key) for key in CatastropheSpec.model_fields},
}


def read_cell(key: str, typed: object) -> Any:
    """`key` is a cell of the place or of an action, or a kind of effect. An error gives the cause alone."""
    try:
        return _reader(key).validate_python(typed)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(str(first.get("ctx", {}).get("error", f"{first['msg']}."))) from None


@cache
def _reader(key: str) -> TypeAdapter[Any]:
    schema, name = _ELSEWHERE.get(key, (Plan if key in Plan.model_fields else Action, key))
    return TypeAdapter(schema.model_fields[name].rebuild_annotation())
