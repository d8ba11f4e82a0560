"""One population of a model: its rates, and the formulas that make its life cycle at each of its sites."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass

from ..arrays import Array
from ..lazy import cached_property
from .evaluator import SIZES, Steps
from .formula import Formula
from .mesh import Mesh
from .rate import Rate, at_site, without_site
from .schema import Eviction, FormulaSpec, Integration, ModelFile
from .variation import Correlations, Years

SHARE = "share"  # the removal method of a model that names none


@dataclass(frozen=True, eq=False)
class Grid:
    """One part of a stage matrix: its plain numbers, and its formulas by (row, column)."""

    numbers: Array
    formulas: Mapping[tuple[int, int], Formula]


@dataclass(frozen=True)
class Method:
    """A way to remove animals. `reach` and `catchability` hold one formula, or one for each stage.

    Without a catchability, the effort is itself the share removed.
    """

    name: str
    label: str
    unit: str
    explanation: str
    max_effort: float | None
    reach: tuple[Formula, ...] = ()
    catchability: tuple[Formula, ...] = ()
    area: float | None = None
    most_catch: float | None = None


@dataclass(frozen=True)
class Transition:
    """Beside a kernel. Each end is a stage's place, or None for the sizes."""

    start: int | None
    to: int | None
    births: bool
    formula: Formula


@dataclass(frozen=True, eq=False)
class Site:
    name: str
    file: ModelFile  # a model of this site alone
    cycle: "Population"  # that model's one population
    own: frozenset[str]  # the rates that it does not share
    capacity: float | None
    capacity_stages: tuple[str, ...] | None
    start: int | Mapping[str, int] | None

    def key(self, rate: str) -> str:
        """The whole model's name for the rate that holds here."""
        return at_site(rate, self.name) if rate in self.own else rate


@dataclass(frozen=True)
class Move:
    """Each end is a site's place. `share` is at the rates of the site that they leave."""

    start: int
    to: int
    share: Formula
    stages: tuple[str, ...] | None


@dataclass(frozen=True, eq=False)
class Population:
    """With sites, `rates` holds each site's own as `rate@site`, and the formulas here are the first site's."""

    name: str
    label: str
    description: str
    group: str
    caution: str
    rates: Mapping[str, Rate]
    steps: Steps
    step_labels: Mapping[str, FormulaSpec]
    survival: Grid | Formula
    fertility: Grid | Formula
    methods: Mapping[str, Method]
    correlations: Correlations  # between the rates' estimates
    yearly_correlations: Correlations
    years: Years | None = None
    stages: tuple[str, ...] = ()
    mesh: Mesh | None = None
    transitions: tuple[Transition, ...] = ()
    mature: tuple[Formula, ...] = ()  # one for each stage, and then one of size
    brood_chance: tuple[Formula, ...] = ()  # the same
    broods_implied: bool = False  # the file does not give them, but a form wrote its formulas
    eviction: Eviction = "none"
    integration: Integration = "auto"
    males: tuple[str, ...] = ()  # the stages that are male
    adds_males: bool = False  # a male class beside each female one, with the same rates
    needs_males: bool = False
    sites: tuple[Site, ...] = ()
    moves: tuple[Move, ...] = ()
    alike: tuple[tuple[int, ...], ...] = ()  # the sites' places, in groups that have the same formulas
    separate_years: bool = False  # each site meets a year of its own

    @property
    def cycles(self) -> list["Population"]:
        """The life cycle at each site."""
        return [site.cycle for site in self.sites] or [self]

    @property
    def empty_sites(self) -> list[str]:
        """Those that start with no animal, if the sites say what they start with."""
        starts = {site.name: site.start for site in self.sites}
        if all(start is None for start in starts.values()):
            return []
        return [
            name
            for name, own in starts.items()
            if not (any(own.values()) if isinstance(own, Mapping) else own)
        ]

    @property
    def has_males(self) -> bool:
        return bool(self.males) or self.adds_males

    @property
    def functions(self) -> dict[str, FormulaSpec]:
        """The vital-rate functions: the named formulas of `z` alone."""
        return {name: spec for name, spec in self.step_labels.items() if self.sizes_in(name) == {"z"}}

    def sizes_in(self, *names: str) -> frozenset[str]:
        return self.steps.behind(names) & SIZES if self.mesh else frozenset()

    def declared(self, key: str) -> str:
        """The model's rate that holds for `key`, which may be a shared rate at one site."""
        return key if key in self.rates else without_site(key)

    def reached(self, name: str, present: Iterable[str] = ()) -> list[str]:
        """What a change to `name` moves, among the model's rates and those `present`: one site's, or every site's."""
        if not self.sites or "@" in name:
            return [name]
        return [key for key in dict.fromkeys([*self.rates, *present]) if without_site(key) == name]

    def by_site(self, rates: Mapping[str, Array]) -> dict[str, Array]:
        """From values in shape (count, sites), each site's own column of the rates that hold there."""
        return {
            at_site(name, site.name): rates[key][:, place]
            for place, site in enumerate(self.sites)
            for name in site.cycle.rates
            if (key := site.key(name)) in rates
        }

    @cached_property
    def plain_rates(self) -> Mapping[str, Rate]:
        """By the names that formulas use. One that differs among sites is the first site's."""
        own = {name: rate for cycle in self.cycles[::-1] for name, rate in cycle.rates.items()}
        return {name: own[name] for name in map(without_site, self.rates)}

    def life_cycle_formulas(self) -> Iterator[Formula]:
        for cycle in self.cycles:
            for part in (cycle.survival, cycle.fertility):
                yield from part.formulas.values() if isinstance(part, Grid) else [part]
            yield from (one.formula for one in cycle.transitions)
        yield from (move.share for move in self.moves)

    def rates_in(self, formulas: Iterable[Formula]) -> list[str]:
        """The rates that these formulas are computed from, in the model's order."""
        names = {name for formula in formulas for name in formula.names}
        used = {site.key(name) for site in self.sites for name in site.cycle.steps.behind(names)}
        behind = used or self.steps.behind(names)
        return [name for name in self.rates if name in behind]

    def removal_formulas(self, methods: Collection[str] | None = None) -> Iterator[Formula]:
        """Of these methods; by default, of all."""
        for cycle in self.cycles:
            for name, method in cycle.methods.items():
                yield from method.reach + method.catchability if methods is None or name in methods else ()
