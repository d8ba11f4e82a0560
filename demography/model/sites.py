"""A population at several sites. Each is a life cycle of its own, over the same classes, and moves link them.

A rate that a site overrides becomes the whole model's `rate@site`. The others stay one rate for all who share them.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from .. import limits
from ..errors import InputError, quoted, require, unknown
from .classes import KERNEL, ClassAxis
from .counts import counts_by_class
from .formula import UnknownName, parse
from .population import SHARE, Move, Population, Site
from .rate import Rate, label_from, without_site
from .resolving import merged, resolve
from .schema import CorrelationSpec, ModelFile, MoveSpec, PopulationSpec, RateSpec, SiteSpec
from .variation import Correlations, Years, moved

_UNFOLDED = 3  # sites, up to which their own rates are in sight
_WIDTH_IN_SES = 3.92  # of a 95% interval
_BY_KEY = ("rates", "formulas", "removal")


def population_of(file: ModelFile, name: str, own: PopulationSpec, place: str) -> Population:
    """The population `name`, at each of the model's sites if it has any."""
    if file.moves and not file.sites:
        raise InputError(f"{place}: there are [[moves]], but no sites. Add a [sites.NAME] table for each.")
    whole = _linked(file, name, own, place) if file.sites else resolve(file, name, own, place)
    check_classes(whole, whole.mesh.cells if whole.mesh else 0, place)
    return whole


def check_classes(population: Population, cells: int, place: str) -> None:
    stages, copies = len(population.stages), len(population.cycles) * (1 + population.adds_males)
    if (total := (stages + cells) * copies) > limits.CLASSES:
        each = " and ".join([f"{stages} stages"] * bool(stages) + [f"{cells} cells"] * bool(cells))
        each += " of each sex" * population.adds_males
        each += f" at each of {len(population.sites)} sites" * (len(population.sites) > 1)
        room = limits.CLASSES // copies - stages
        mend = f"Use a mesh of at most {room} cells." if cells and room > 1 else "Use fewer stages or sites."
        raise InputError(
            f"{place}: {each} make {total:,} classes, over the limit of {limits.CLASSES:,}. {mend}"
        )


def _linked(file: ModelFile, name: str, own: PopulationSpec, place: str) -> Population:
    sites = [_site(file, own, key, spec, f"{place}, sites.{key}") for key, spec in file.sites.items()]
    _check_alike(sites, place)
    rates = _rates(sites)
    limits.at_most(len(rates), limits.SITE_RATES, "rates over all sites", place)
    methods = {key: method for site in sites for key, method in site.cycle.methods.items()}
    if any(method.catchability for method in methods.values()):
        methods = {key: method for key, method in methods.items() if key != SHARE or method.catchability}
    moves = tuple(_move(spec, sites, f"{place}, moves, item {n}") for n, spec in enumerate(file.moves, 1))
    _check_used(sites, moves, merged(file.rates, own.rates), place)
    return replace(
        sites[0].cycle,
        step_labels={key: spec for site in sites[::-1] for key, spec in site.cycle.step_labels.items()},
        name=name,
        label=own.label or name,
        description=own.description,
        group=own.group,
        caution=" ".join(filter(None, [own.caution, *_cautions(file, sites)])),
        rates=rates,
        methods=methods,
        correlations=Correlations.from_specs(_estimate_pairs(file, sites), rates, f"{place}, correlations"),
        yearly_correlations=_yearly_pairs(sites, rates),
        years=_years(file, own, sites, place),
        sites=tuple(sites),
        moves=moves,
        alike=_alike(file, sites),
        separate_years=file.site_years == "separate" and len(sites) > 1,
    )


def _alike(file: ModelFile, sites: Sequence[Site]) -> tuple[tuple[int, ...], ...]:
    groups: dict[object, list[int]] = {}
    for place, site in enumerate(sites):
        spec = file.sites[site.name]
        groups.setdefault(place if spec.matrix or spec.formulas else frozenset(site.cycle.rates), []).append(
            place
        )
    return tuple(map(tuple, groups.values()))


def _cautions(file: ModelFile, sites: Sequence[Site]) -> Iterator[str]:
    for site in sites:
        if caution := file.sites[site.name].caution.strip():
            yield f"{site.cycle.label}: {caution}"


def _site(file: ModelFile, population: PopulationSpec, name: str, spec: SiteSpec, place: str) -> Site:
    if not name.strip() or set(name) & set(",;=@"):
        raise InputError(
            f"{place}: {quoted(name)} cannot name a site. Leave out , ; = and @, or use a label."
        )
    if spec.yearly_correlations is not None:
        raise InputError(f"{place}: yearly_correlations hold at every site. Give them once, for the model.")
    given = {key: getattr(spec, key) for key in spec.model_fields_set & PopulationSpec.model_fields.keys()}
    given |= {key: merged(getattr(population, key), getattr(spec, key)) for key in _BY_KEY}
    shared = merged(file.rates, population.rates)
    for rate in spec.rates.keys() & shared.keys():
        given["rates"][rate] = _own_spread(given["rates"][rate], spec.rates[rate], shared[rate])
    if spec.matrix or spec.kernel:
        given |= {"matrix": spec.matrix, "kernel": spec.kernel}
    own = population.model_copy(update=given | {"label": spec.label or label_from(name)})
    alone = file.model_copy(update={"sites": {}, "moves": [], "populations": {name: own}, "settings": None})
    cycle = resolve(alone, name, own, place)
    axis, counted = ClassAxis.of(cycle.stages, cycle.mesh, cycle.males), tuple(spec.capacity_stages or ())
    _stages([stage for stage in counted if not axis.means_adults(stage)], cycle, f"{place}.capacity_stages")
    if counted and not spec.capacity:
        raise InputError(f"{place}: capacity_stages needs a capacity.")
    if isinstance(spec.start, dict):
        by_class = {label: count for label, count in spec.start.items() if not axis.means_adults(label)}
        counts_by_class(axis.with_twins() if cycle.adds_males else axis, by_class, f"{place}.start")
    tabled = {rate for each in (spec.years, population.years or file.years) if each for rate in each.rates}
    apart = spec.rates.keys() | (tabled if spec.years else set())
    return Site(name, alone, cycle, frozenset(apart), spec.capacity, counted or None, spec.start)


def _own_spread(whole: RateSpec, own: RateSpec, shared: RateSpec) -> RateSpec:
    """The model's interval is about the model's value. A site with another value gets an SE as wide."""
    if not shared.interval or own.interval or (own.value is None and own.se is None):
        return whole
    se = (shared.interval[1] - shared.interval[0]) / _WIDTH_IN_SES if own.se is None else own.se
    return whole.model_copy(update={"interval": None, "se": se})


def _stages(names: Sequence[str], cycle: Population, place: str) -> tuple[str, ...]:
    known = [*cycle.stages, *[KERNEL] * bool(cycle.mesh)]
    return tuple(require(name, known, "stage", place) for name in names)


def _check_used(sites: Sequence[Site], moves: Sequence[Move], shared: Collection[str], place: str) -> None:
    """A rate that only a site names, and that none of its formulas uses, is a misspelling."""
    for position, site in enumerate(sites):
        cycle = site.cycle
        formulas = [
            *cycle.life_cycle_formulas(),
            *cycle.removal_formulas(),
            *cycle.mature,
            *cycle.brood_chance,
        ]
        formulas += [
            *cycle.steps.formulas.values(),
            *(move.share for move in moves if move.start == position),
        ]
        if idle := sorted(site.own - {*shared} - {name for formula in formulas for name in formula.names}):
            raise InputError(
                f"{place}, sites.{site.name}.rates: no formula uses {quoted(idle[0])}, and "
                f"{unknown('rate', idle[0], shared)}"
            )


def _check_alike(sites: Sequence[Site], place: str) -> None:
    def shape(cycle: Population) -> dict[str, object]:
        return {
            "stages": (cycle.stages, bool(cycle.mesh)),
            "male stages": cycle.males,
            "mature stages": [formula.tree for formula in cycle.mature[: len(cycle.stages)]],
            "size limits or mesh": cycle.mesh and (cycle.mesh.lower, cycle.mesh.upper, cycle.mesh.cells),
            "eviction or integration": (cycle.eviction, cycle.integration),
            "use of the key mature": bool(cycle.mature),
        }

    first = shape(sites[0].cycle)
    for position, site in enumerate(sites):
        for what, own in shape(site.cycle).items():
            if own != first[what]:
                raise InputError(
                    f"{place}, sites.{site.name} differs from {quoted(sites[0].name)} in its {what}. Animals move "
                    "between sites as they are, so all need the same. Enter 0 for what does not occur at one."
                )
        if site.cycle.label in (other.cycle.label for other in sites[:position]):
            raise InputError(
                f"{place}, sites.{site.name}: another site has the label {quoted(site.cycle.label)}."
            )


def _rates(sites: Sequence[Site]) -> dict[str, Rate]:
    """The shared ones, and then each site's own."""
    rates = {name: rate for site in sites for name, rate in site.cycle.rates.items() if name not in site.own}
    for name, rate in rates.items():
        if any(name in site.own for site in sites):
            first, *others = (
                site.cycle.label for site in sites if name in site.cycle.rates.keys() - site.own
            )
            rates[name] = replace(rate, label=f"{rate.label} at {'the other sites' if others else first}")
    for site in sites:
        where = site.cycle.label
        for name, rate in site.cycle.rates.items():
            if name in site.own:
                key, label = site.key(name), f"{rate.label} at {where}"
                rates[key] = replace(
                    rate, name=key, label=label, group=where, advanced=len(sites) > _UNFOLDED
                )
    return rates


def _estimate_pairs(file: ModelFile, sites: Sequence[Site]) -> list[CorrelationSpec]:
    """A site's own estimate is made apart from the shared ones, unless the site says how they go together."""
    pairs = {}
    for site in sites:
        joint, stated = site.cycle.correlations, file.sites[site.name].correlations is not None
        for i, j in np.argwhere(np.triu(joint.matrix, 1)).tolist():
            names = joint.names[i], joint.names[j]
            if stated or (names[0] in site.own) == (names[1] in site.own):
                keys = sorted(map(site.key, names))
                pairs[tuple(keys)] = CorrelationSpec(rates=keys, value=float(joint.matrix[i, j]))
    return list(pairs.values())


def _yearly_pairs(sites: Sequence[Site], rates: Mapping[str, Rate]) -> Correlations:
    """In one year, a rate is as far above its mean at every site."""
    plain = [without_site(name) for name in rates]
    distinct = list(dict.fromkeys(plain))
    places = [distinct.index(name) for name in plain]
    return Correlations(
        tuple(rates), sites[0].cycle.yearly_correlations.among(distinct)[np.ix_(places, places)]
    )


def _years(file: ModelFile, population: PopulationSpec, sites: Sequence[Site], place: str) -> Years | None:
    """One table for all. Where a site has its own rate and no table, the model's years move to its mean."""
    tabled = [(site, site.cycle.years) for site in sites if site.cycle.years]
    if not tabled:
        return None
    first, columns, shared = tabled[0][1], {}, merged(file.rates, population.rates)
    for site, table in tabled:
        if table.parts is not None:
            raise InputError(f"{place}, years: a model with sites takes yearly rates, not matrices.")
        if (table.labels, table.states, table.persistence, table.chances.tolist()) != (
            first.labels,
            first.states,
            first.persistence,
            first.chances.tolist(),
        ):
            raise InputError(
                f"{place}, sites.{site.name}.years: all sites need the same years, with the same labels, "
                f"weights and states as {quoted(tabled[0][0].name)}."
            )
        for name, values in table.rates.items():
            if name in site.own and not file.sites[site.name].years:
                spec, rate = shared.get(name), site.cycle.rates[name]
                stated = spec and spec.value is not None
                usual = Rate.from_spec(name, spec, place).value if spec and stated else table.chances @ values
                values = moved(values, usual, rate.value, rate.kind)
            columns[site.key(name)] = values
    return replace(first, rates=columns, simulated=any(table.simulated for _, table in tabled))


def _move(spec: MoveSpec, sites: Sequence[Site], place: str) -> Move:
    names = [site.name for site in sites]
    start, to = (names.index(require(end, names, "site", place)) for end in (spec.start, spec.to))
    if start == to:
        raise InputError(
            f"{place}: from and to are both {quoted(spec.to)}. Those that do not move stay there."
        )
    cycle, share = sites[start].cycle, parse(spec.share, f"{place}, share")
    known = [*cycle.rates, *cycle.step_labels, *["z"] * bool(cycle.mesh)]
    if missing := sorted(share.names - {*known}):
        raise UnknownName(share.place, missing[0], known)
    stages, sizes = (
        spec.stages and _stages(spec.stages, cycle, f"{place}, stages"),
        cycle.sizes_in(*share.names),
    )
    if "z1" in sizes:
        raise InputError(f"{share.place} may depend on the size at moving (z), but not on z1.")
    if sizes and cycle.stages and stages != (KERNEL,):
        raise InputError(f'{share.place} uses z, and stages have no size. Add stages = ["{KERNEL}"].')
    return Move(start, to, share, stages or None)
