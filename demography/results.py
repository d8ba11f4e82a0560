"""What every public result shares: a `repr` of one short line, and labelled pandas tables.

A result's main table is its `summary`; any other is a property whose name ends in `_table`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import Any, ClassVar, TypeVar

Frame = Any  # a pandas DataFrame; pandas is slow to import, so it waits until a table is asked for

_LONGEST = 200

T = TypeVar("T")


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

    @property
    def summary(self) -> Frame:
        """A row for each figure that is a single number."""
        return figures_frame({k: v for k, v in _figures(self).items() if isinstance(v, int | float)})


class ResultList(list[T]):
    """Results of one kind, in order."""

    def __repr__(self) -> str:
        return f"<{len(self)} results: see .summary>"

    @property
    def summary(self) -> Frame:
        """A row for each, labelled by its first field."""
        from pandas import DataFrame

        table = DataFrame([_figures(item) for item in self])
        return table.set_index(table.columns[0]) if self else table


class ResultDict(dict[str, T]):
    """Results of one kind, by name."""

    def __repr__(self) -> str:
        return f"<Results for {', '.join(self)[:_LONGEST] or 'nothing'}: see .summary>"

    @property
    def summary(self) -> Frame:
        """A row for each, or the rows of its own `summary` where it has one."""
        from pandas import DataFrame, concat

        tables = {name: item.summary for name, item in self.items() if isinstance(item, Result)}
        if tables:
            return concat(tables)
        return DataFrame([_figures(item) for item in self.values()], list(self))


def _figures(result: Any, prefix: str = "") -> dict[str, Any]:
    """The fields that are single values, and those of any result inside, as `outer_inner`."""
    found: dict[str, Any] = {}
    for field in fields(result):
        name, value = prefix + field.name.rstrip("_"), getattr(result, field.name)
        if is_dataclass(value) and not isinstance(value, Result):
            found |= _figures(value, f"{name}_")
        elif value is None or isinstance(value, int | float | str | tuple):
            found[name] = float("nan") if value is None else value
    return found


def figures_frame(figures: Mapping[str, Any]) -> Frame:
    """A row for each named figure."""
    return frame("measure", list(figures), {"value": list(figures.values())})


def frame(index: str, labels: Sequence[object], columns: Mapping[str, Any]) -> Frame:
    """A row for each of `labels`. A column holds one value for each, or one for all; None becomes NaN."""
    from pandas import DataFrame, Index

    table = DataFrame(dict(columns), index=Index(list(labels), name=index))
    return table.astype({name: float for name in table if table[name].isna().all()})


def matrix_frame(labels: Sequence[object], cells: Any) -> Frame:
    """A matrix with "from" across and "to" down. None gives one of NaN."""
    from pandas import DataFrame, Index

    return DataFrame(cells, Index(list(labels), name="to"), Index(list(labels), name="from"), dtype=float)
