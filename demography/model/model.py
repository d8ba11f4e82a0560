"""A whole model: a checked model file and its populations."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import require
from .population import Population
from .schema import FORMAT, ModelFile, PopulationSpec
from .sites import population_of
from .validation import validated


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Named rates, and the formulas that turn them into survival and fertility."""

    file: ModelFile
    populations: Mapping[str, Population]
    study: str = ""  # the name of a built-in study or example; empty for a user's model

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], source: str = "model", study: str = "") -> "Model":
        """A model from the tables of a model file. Errors name `source`."""
        file = validated(ModelFile, data, source, FORMAT)
        specs = file.populations or {"default": PopulationSpec(label=file.name)}
        for estimate in file.direct:
            require(estimate.population or next(iter(specs)), specs, "population", f"{source}, direct")
        places = {name: f"{source}, population {name}" if file.populations else source for name in specs}
        return cls(
            file, {name: population_of(file, name, specs[name], places[name]) for name in specs}, study
        )

    @property
    def name(self) -> str:
        return self.file.name

    @property
    def is_published(self) -> bool:
        """Whether it is built in, with the rates of a paper. An invented example is not."""
        return bool(self.study and self.file.paper)

    def population(self, name: str = "") -> Population:
        """The population called `name`, or the first one."""
        chosen = name or next(iter(self.populations))
        return self.populations[require(chosen, self.populations, "population", self.name)]

    def __repr__(self) -> str:
        return f"<Model {self.name!r}>"
