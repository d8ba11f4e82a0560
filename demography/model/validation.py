"""Turning pydantic's findings into one message that names the place and the cause."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from ..errors import InputError, quoted, unknown

Schema = TypeVar("Schema", bound=BaseModel)

_WANTED = {
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "list_type": "a list in square brackets",
    "dict_type": "a table",
    "model_type": "a table",
}


def check_format(version: int, newest: int, source: str) -> None:
    if version > newest:
        raise InputError(
            f"{source} has format {version}, but this release reads formats up to {newest}. "
            "Upgrade Vital Rates to open it."
        )


def validated(schema: type[Schema], data: object, source: str, newest_format: int) -> Schema:
    """`data` as a `schema`. Anything saved carries `format`, which is looked at first."""
    version = data.get("format") if isinstance(data, dict) else None
    if isinstance(version, int):
        check_format(version, newest_format, source)
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        # A mistyped key is also reported as a missing one; the mistyping is the cause.
        first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
        place = _place(first["loc"][:-1] if first["type"] in ("extra_forbidden", "missing") else first["loc"])
        raise InputError(f"{source}{', ' + place if place else ''}: {_cause(schema, first)}") from None


def _place(location: Sequence[int | str]) -> str:
    keys = ".".join(part for part in location if isinstance(part, str))
    positions = [part + 1 for part in location if isinstance(part, int)]
    nouns = ["row", "column"] if "matrix" in location else ["item"] * len(positions)
    return ", ".join(
        filter(None, [keys, *(f"{noun} {n}" for noun, n in zip(nouns, positions, strict=False))])
    )


def _cause(schema: type[BaseModel], error: Mapping[str, Any]) -> str:
    kind, given, context = error["type"], error["input"], error.get("ctx", {})
    if kind == "extra_forbidden":
        return unknown("key", str(error["loc"][-1]), _keys_at(schema, error["loc"][:-1]))
    if kind == "missing":
        key = error["loc"][-1]
        return f'the key "{key}" is missing.' + (" Add the line: format = 1" if key == "format" else "")
    if kind == "value_error":
        return str(context["error"])
    if kind == "too_long":
        return f"{len(given):,} entries is over the limit of {context['max_length']:,}."
    if kind == "less_than_equal":
        return f"{given:,} is over the limit of {context['le']:,}."
    if kind == "literal_error":
        return f"{quoted(given)} is not allowed. Choose {context['expected']}."
    if kind in _WANTED:
        return f"{quoted(given)} is not {_WANTED[kind]}."
    return f"{quoted(given)} is not allowed. {error['msg']}."


def _keys_at(schema: type[BaseModel], location: Sequence[int | str]) -> list[str]:
    """The keys of the table at `location`. Parts that are users' names or positions are passed over."""
    parts = iter(location)
    for part in parts:
        annotation: Any = schema.model_fields[str(part)].annotation
        while not (isinstance(annotation, type) and issubclass(annotation, BaseModel)):
            container, arguments = getattr(annotation, "__origin__", None), get_args(annotation)
            if container in (dict, list):
                next(parts)
            annotation = arguments[-1] if container is dict else arguments[0]
        schema = annotation
    return [field.alias or name for name, field in schema.model_fields.items()]
