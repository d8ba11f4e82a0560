"""The plan file's tables and keys. `docs/plan-files.md` describes each of them."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, PlainValidator, model_validator

from ... import limits
from ...amounts import to_amount, to_hectares
from ...errors import InputError, quoted, unknown
from ...model.counts import MOST_ANIMALS
from ...model.rate import label_from
from ...model.schema import Goal, Span, Table
from ...model.validation import validated
from ..crowding import BIRTHS, FORMS

FORMAT = 1
NOTHING = "Do nothing"


def _number(
    low: float, high: float, whole: bool = False, read: Callable[[object], float] = to_amount
) -> Callable[[object], Any]:
    def checked(value: object) -> float:
        number = read(value)
        if not low <= number <= high:
            allowed = f"{low:,g} or more" if number < low and high > 1e6 else f"from {low:,g} to {high:,.12g}"
            percent = f" For a percentage, write {number:g}%." * (high == 1 and 1 < number <= 100)
            raise ValueError(f"{number:,.12g} is not allowed: it must be {allowed}.{percent}")
        if whole and not number.is_integer():
            raise ValueError(f"{number:,.12g} is not a whole number.")
        return int(number) if number.is_integer() and abs(number) < 1e15 else number

    return checked


_animals, _mean_animals = _number(0, MOST_ANIMALS, whole=True), _number(0, MOST_ANIMALS)


def _yearly(value: object) -> Any:
    return [_animals(each) for each in value] if isinstance(value, list) else _animals(value)


def _total_or_table(read: Callable[[object], Any]) -> PlainValidator:
    return PlainValidator(
        lambda given: {str(k): read(v) for k, v in given.items()} if isinstance(given, dict) else read(given)
    )


def _count(value: object) -> Any:
    if value in ("all", "adults") or (
        value and isinstance(value, list) and all(isinstance(each, str) for each in value)
    ):
        return value
    raise ValueError('give a list of stages, such as ["Adult"], or "adults" or "all".')


def _span(years: list[int]) -> list[int]:
    if len(years) != 2 or years[0] > years[1]:
        raise ValueError("give the first year and the last, such as [1, 10].")
    return years


Money = Annotated[float, PlainValidator(_number(0, 1e15))]
Proportion = Annotated[float, PlainValidator(_number(0, 1))]
Signed = Annotated[float, PlainValidator(_number(-limits.CELL_VALUE, limits.CELL_VALUE))]
Quantity = Annotated[float, PlainValidator(_number(0, 1e15))]
Year = Annotated[int, PlainValidator(_number(1, limits.YEARS, whole=True))]
Yearly = Annotated[int | list[int], PlainValidator(_yearly)]


class Cost(Table):
    once: Money = 0
    yearly: Money = 0
    each: Money = 0  # animal released or removed, or unit of effort


class Action(Table):
    label: str = ""
    one_of: str = (
        ""  # actions that share this name are ways of doing one thing, which the search never combines
    )
    site: str = ""  # where it acts; by default, at every site
    set: dict[str, Signed] = {}
    add: dict[str, Signed] = {}
    multiply: dict[str, Quantity] = {}
    se: dict[str, Quantity] = {}  # of the amounts above, by rate
    share: Proportion = 1
    release: dict[str, Yearly] = {}
    release_survival: Proportion = 1
    taken_from: str = ""
    from_site: str = ""  # where those released are taken, for a translocation
    years_held: Annotated[int, PlainValidator(_number(0, limits.YEARS, whole=True))] = 0
    remove: dict[str, Yearly] = {}
    effort: dict[str, Quantity] = {}
    stop_after_empty: Year | None = None
    years: Annotated[list[Year], AfterValidator(_span)] | None = None
    cost: Cost = Cost()

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        rates, takes = [*self.set, *self.add, *self.multiply], self.effort or self.remove
        faults = {
            "it does nothing. Give it set, add, multiply, release, remove or effort.": not (
                rates or takes or self.release
            ),
            "it changes one rate twice. Make two actions of it.": len(rates) > len({*rates}),
            "se is given for a rate that it does not change.": self.se.keys() - {*rates},
            "share applies to a change of rates, and it has none.": self.share != 1 and not rates,
            "release_survival applies to a release, and it has none.": self.release_survival != 1
            and not self.release,
            "taken_from needs a release into one stage or size.": self.taken_from and len(self.release) != 1,
            "from_site needs a release: the animals that are moved.": self.from_site and not self.release,
            "years_held needs taken_from.": self.years_held and not (self.taken_from or self.from_site),
            "stop_after_empty is for an action with only effort or remove.": self.stop_after_empty
            and (rates or self.release),
            "cost.each is for each animal or unit of effort, and it has none. Use yearly.": self.cost.each
            and not (takes or self.release),
        }
        if fault := next((text for text, found in faults.items() if found), None):
            raise ValueError(fault)
        return self


class CrowdingSpec(Table):
    form: Annotated[str, AfterValidator(lambda form: _known(form, FORMS, "form"))] = "cap"
    scale: Annotated[float, PlainValidator(_number(1, MOST_ANIMALS))] | None = None  # if anchored, the start
    boost: Annotated[float, PlainValidator(_number(1.001, 100))] = 1.5
    rates: Annotated[list[str], Field(min_length=1)] = [BIRTHS]


class CatastropheSpec(Table):
    chance: Proportion
    toll: Proportion
    shared: bool = True  # whether one strikes all sites at once


def _known(name: str, known: Mapping[str, object], what: str) -> str:
    if name not in known:
        raise ValueError(unknown(what, name, known))
    return name


class Plan(Table):
    """A place, actions on a schedule, and alternatives made of those actions. `load_plan` makes one."""

    format: Literal[1]
    name: str = "Plan"
    notes: str = ""
    model: str = ""  # the name of the model that it was made for
    goal: Goal = "recover"
    years: Year
    start: Annotated[int | dict[str, int], _total_or_table(_animals)] | None = (
        None  # by default, the sites' own
    )
    start_se: Quantity = 0
    sexes: Literal["females", "both"] = "females"  # what start, releases, removals and invaders count
    female_share: Annotated[float, PlainValidator(_number(0.01, 1))] = 0.5
    count: Annotated[str | list[str], PlainValidator(_count)] = "all"
    count_sizes: Span | None = None
    count_sites: list[str] = []  # those whose numbers and extinction are the outcome; by default, all
    threshold: Annotated[int, PlainValidator(_animals)] = 0
    area: Annotated[float, PlainValidator(_number(1e-6, 1e10, read=to_hectares))] | None = None
    uncatchable: Proportion = 0
    catchability_cv: Annotated[float, PlainValidator(_number(0, 3))] = 0
    reinvasion: Annotated[float | dict[str, float], _total_or_table(_mean_animals)] = 0
    crowding: CrowdingSpec | None = None
    catastrophe: CatastropheSpec | None = None
    environment: Literal["", "rates", "table", "markov", "none"] = ""
    persistence: Annotated[float, PlainValidator(_number(-1, 1))] | None = None
    currency: Annotated[str, Field(max_length=12)] = "$"
    discount: Proportion = 0
    budget: Money | None = None
    yearly_budget: Money | None = None
    target_chance: Proportion | None = None
    target_number: Quantity | None = None
    rank_by: Literal["risk", "numbers"] | None = None
    actions: Annotated[dict[str, Action], Field(max_length=limits.ACTIONS)] = {}
    alternatives: Annotated[dict[str, list[str]], Field(max_length=limits.ALTERNATIVES)] = {}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], source: str = "plan") -> "Plan":
        """A plan from the tables of a plan file. Errors name `source`."""
        if isinstance(data, Mapping) and data.keys() & {"matrix", "kernel", "stages"}:
            raise InputError(f"{source} is a model, not a plan. Give the model first, and then the plan.")
        return validated(cls, data, source, FORMAT)

    def as_data(self) -> dict[str, Any]:
        """The keys that were given, as plain values."""
        return self.model_dump(exclude_unset=True, exclude_none=True, warnings=False)

    def changed(self, **keys: Any) -> "Plan":
        """With these keys of the file replaced."""
        return Plan.from_dict(self.as_data() | keys, self.name)

    def label(self, action: str) -> str:
        return self.actions[action].label or label_from(action)

    @property
    def compared(self) -> dict[str, list[str]]:
        """Doing nothing, and then the alternatives. A plan that lists none compares its actions one by one."""
        labels = [self.label(name) for name in self.actions]
        names = labels if len({NOTHING, *labels}) > len(labels) else [f"Only {name}" for name in self.actions]
        return {NOTHING: []} | (
            self.alternatives or {label: [name] for label, name in zip(names, self.actions, strict=True)}
        )

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        for name, actions in self.alternatives.items():
            place = f"the alternative {quoted(name)}"
            for action in actions:
                if action not in self.actions:
                    raise ValueError(f"{place}: {unknown('action', action, self.actions)}")
            if len({*actions}) < len(actions):
                raise ValueError(f"{place} lists an action twice.")
            if not name.strip() or (name == NOTHING and actions):
                raise ValueError(f"{place} needs another name.")
        if self.count_sizes and self.count != "all":
            raise ValueError("give count or count_sizes, not both.")
        return self

    def __repr__(self) -> str:
        return f"<Plan {self.name!r}: {len(self.actions)} actions, {self.years} years>"
