"""The built-in studies. Each is read when it is first asked for."""

from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

from ..errors import require
from ..lazy import cached_property
from ..model.model import Model
from .model_files import toml_tables

_STUDIES = Path(__file__).parents[1] / "studies"


class _Studies(Mapping[str, Model]):
    def __init__(self) -> None:
        self._paths = {path.stem: path for path in sorted(_STUDIES.glob("*.toml"))}
        self._models: dict[str, Model] = {}

    @cached_property
    def _names(self) -> list[str]:
        """By their `order`; those with none come last."""
        return sorted(self._paths, key=lambda name: (not self[name].file.order, self[name].file.order))

    def __getitem__(self, name: str) -> Model:
        if name not in self._models:
            path = self._paths[name]
            tables = toml_tables(path.read_text("utf-8"), path.name)
            self._models.setdefault(name, Model.from_dict(tables, path.name, study=name))
        return self._models[name]

    def __contains__(self, name: object) -> bool:
        return name in self._paths

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._paths)

    def __repr__(self) -> str:
        return repr(dict(self))


@cache
def studies() -> Mapping[str, Model]:
    """The built-in studies, by name."""
    return _Studies()


def study(name: str) -> Model:
    """A built-in study. Never touches a path, so it is safe for names that come from a request."""
    return studies()[require(name, studies(), "study", "Study")]
