"""What every public result shares: a `repr` of one short line, and labelled pandas tables.

A result's main table is its `summary`; any other is a property whose name ends in `_table`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any, ClassVar

Frame = Any  # a pandas DataFrame; pandas is slow to import, so it waits until a table is asked for

_LONGEST = 200


class Result:
    """`repr` shows the attributes in `_shown`, or else the fields that are single numbers or short text."""

    _shown: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        cls.__repr__ = cls.__repr__  # type: ignore[method-assign]  # or `dataclass` would write its own

    def __repr__(self) -> str:
        names: Sequence[str] = self._shown or [field.name for field in fields(self)]  # type: ignore[arg-type]
        parts = [
            f"{name}={value:.4g}" if isinstance(value, float) else f"{name}={value!r}"
            for name in names
            if isinstance(value := getattr(self, name), int | float | str) or self._shown
        ]
        text = ", ".join(parts)
        return f"<{type(self).__name__} {text if len(text) <= _LONGEST else text[:_LONGEST] + '…'}>"


def frame(index: str, labels: Sequence[object], columns: Mapping[str, Any]) -> Frame:
    """A row for each of `labels`. A column holds one value for each, or one for all; None becomes NaN."""
    from pandas import DataFrame, Index

    table = DataFrame(dict(columns), index=Index(list(labels), name=index))
    return table.astype({name: float for name in table if table[name].isna().all()})


def matrix_frame(labels: Sequence[object], cells: Any) -> Frame:
    """A matrix with "from" across and "to" down. None gives one of NaN."""
    from pandas import DataFrame, Index

    return DataFrame(cells, Index(list(labels), name="to"), Index(list(labels), name="from"), dtype=float)
