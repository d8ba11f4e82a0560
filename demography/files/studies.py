"""The built-in models: the studies, and the examples beside them. Each is read when it is first asked for."""

from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

from ..errors import require
from ..lazy import cached_property
from ..model.model import Model
from .model_files import toml_tables

STUDIES, EXAMPLES = (Path(__file__).parents[1] / name for name in ("studies", "examples"))
_READ: dict[Path, Model] = {}


class _Shelf(Mapping[str, Model]):
    def __init__(self, *folders: Path) -> None:
        self._paths = {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}
        self._folders = folders

    @cached_property
    def _names(self) -> list[str]:
        """In each folder by their `order`; those with none come last."""

        def place(name: str) -> tuple[int, bool, int]:
            order = self[name].file.order
            return self._folders.index(self._paths[name].parent), not order, order

        return sorted(self._paths, key=place)

    def __getitem__(self, name: str) -> Model:
        path = self._paths[name]
        if path not in _READ:
            tables = toml_tables(path.read_text("utf-8"), path.name)
            _READ.setdefault(path, Model.from_dict(tables, path.name, study=name))
        return _READ[path]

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
    return _Shelf(STUDIES)


@cache
def examples() -> Mapping[str, Model]:
    """The built-in examples, by name: textbook models of other species, and invented ones that say so."""
    return _Shelf(EXAMPLES)


@cache
def built_in() -> Mapping[str, Model]:
    """The studies, and then the examples."""
    return _Shelf(STUDIES, EXAMPLES)


def study(name: str) -> Model:
    """A built-in study or example. Never touches a path, so it is safe for names that come from a request."""
    return built_in()[require(name, built_in(), "study", "Study")]
