"""What every report says, whichever views are in it: the answer, the inputs and where it all came from."""

import datetime
from collections.abc import Iterator, Sequence

from demography import InputError, Scenario, __version__, analyze, formats
from demography.analysis.uncertainty.intervals import quick_interval
from demography.model.rate import Rate
from demography.wording import growth as growth_wording
from demography.wording import uncertainty as uncertainty_wording

from ..drawing import terms
from ..drawing.blocks import Cell, DataTable, Text
from ..page import published, reference_name
from .paper import Printed, Section


def title(scenario: Scenario) -> str:
    name = scenario.model.name
    return f"{name}: {scenario.definition.label}" if len(scenario.model.populations) > 1 else name


def warnings(scenario: Scenario) -> list[str]:
    years = scenario.definition.years
    simulated = ["This model's table of years is simulated, not observed."] * bool(years and years.simulated)
    return [*simulated, *analyze(scenario).warnings]


def summary(
    scenario: Scenario, sections: Sequence[Section], more_cautions: Sequence[str], notes: str
) -> Section:
    result, file = analyze(scenario), scenario.model.file
    blocks: list[Printed] = [Text(f"λ = {formats.fixed(result.lambda_)}", "heading")]
    blocks += [Text(growth_wording.verdict(result)), *_interval(scenario), Text(_changes(scenario))]
    cautions = [
        *scenario.cautions,
        file.removal_caution if scenario.efforts else "",
        *warnings(scenario),
        *more_cautions,
    ]
    blocks += [Text(caution, "caution") for caution in cautions if caution]
    blocks += [Text(line) for line in notes.splitlines()]
    findings = [
        [section.title, text]
        for section in sections
        if (text := next((b.text for b in section.blocks if isinstance(b, Text)), ""))
    ]
    return Section("", [*blocks, DataTable("Findings", [], findings)] if findings else blocks)


def _interval(scenario: Scenario) -> Iterator[Text]:
    try:
        found = quick_interval(scenario)
    except InputError as error:
        yield Text(f"λ has no interval. {error}", "caution")
        return
    if not found:
        yield Text("The uncertainty of λ is not known: no rate behind it has a standard error.", "caution")
        return
    span = "about " * found.approximate + uncertainty_wording.span(found.lower, found.upper)
    method = "delta method" if found.approximate else f"{found.draws:,} draws, seed 1"
    exact = ", ".join(scenario.definition.rates[name].label for name in found.without_uncertainty)
    wider = f" It may be wider, as it leaves out the uncertainty of: {exact}." if exact else ""
    yield Text(f"95% interval: {span} ({method}).{wider}")


def _changes(scenario: Scenario) -> str:
    reference, count = reference_name(scenario).lower(), len(scenario.rates)
    made = [f"{count} changed rate{'s' * (count > 1)}"] * bool(count) + ["removal"] * bool(scenario.efforts)
    if not made:
        return f"These are the {reference} rates, with no removal."
    try:
        before = (
            f" At the {reference} rates, with no removal, λ is {formats.fixed(published(scenario).lambda_)}."
        )
    except InputError:
        before = ""
    return f"This scenario has {' and '.join(made)}, listed under the inputs.{before}"


def inputs(scenario: Scenario) -> Section:
    file, definition, mesh = scenario.model.file, scenario.definition, scenario.evaluator.mesh
    timing = "just after" if file.census == "post" else "just before"
    structure = f"The stages are: {', '.join(definition.stages)}."
    if mesh:
        leavers = "are kept inside" if scenario.evaluator.truncate else "count as dead"
        limits = f"{mesh.lower:g} to {mesh.upper:g} {mesh.unit}".strip()
        sizes = f"Sizes run from {limits}, in {mesh.cells} cells; animals that leave them {leavers}."
        structure = f"{structure} {sizes}" if definition.stages else sizes
    structure += f" The sites are: {', '.join(scenario.axis.site_labels)}." * bool(definition.sites)
    structure += f" These are male: {', '.join(definition.males)}." * bool(definition.males)
    structure += " Males have the females' rates." * definition.adds_males
    blocks: list[Printed] = [
        Text(f"One step is {formats.years(file.time_step)}, with the census {timing} breeding. {structure}")
    ]
    if definition.rates:
        rows = [_rate_row(scenario, rate) for rate in definition.rates.values()]
        blocks.append(DataTable("Rates", ["Rate", "Value", "Uncertainty", "Origin", "Source"], rows))
    else:
        blocks.append(Text("This model has no named rates: its cells are given as numbers.", "note"))
    blocks.append(_efforts(scenario) if scenario.efforts else Text("No animals are removed.", "note"))
    if years := definition.years:
        kind = "simulated years" if years.simulated else "years"
        blocks.append(Text(f"The model has a table of {len(years.chances)} {kind}. {years.source}", "note"))
    if file.paper and file.paper.assumptions:
        blocks += [Text("Assumptions", "heading"), *(Text(text, "note") for text in file.paper.assumptions)]
    return Section("What went in?", blocks)


def _rate_row(scenario: Scenario, rate: Rate) -> list[str | Cell]:
    def shown(value: float) -> str:
        return rate.choices[int(value)] if rate.kind == "switch" else f"{value:.6g}"

    origin = Cell(rate.origin_in_full)
    if rate.name in scenario.rates:
        origin = Cell("changed", f"from {shown(rate.value)} ({rate.origin})", "bad")
    spreads = []
    if rate.name in scenario.ses:
        spreads.append(f"SE {scenario.ses[rate.name]:.4g} (entered)")
    else:
        spreads += [f"SE {rate.se:.4g}"] if rate.se else []
        spreads += [f"95%: {rate.interval[0]:.4g} to {rate.interval[1]:.4g}"] if rate.interval else []
    entered = rate.name in scenario.yearly_sds
    if entered or rate.yearly_sd:
        spreads.append(
            f"yearly SD {scenario.yearly_sds.get(rate.name, rate.yearly_sd):.4g}{' (entered)' * entered}"
        )
    value = Cell(shown(scenario.values[rate.name]), rate.unit)
    return [Cell(rate.label, rate.name), value, "; ".join(spreads), origin, rate.source]


def _efforts(scenario: Scenario) -> DataTable:
    rows = []
    for name, effort in scenario.efforts.items():
        method = scenario.method(name)
        rows.append([method.label, f"{effort:.6g} {method.unit}", method.explanation])
    caption = ""
    if scenario.removal_stages is not None:
        caption = f"Taken from these stages: {', '.join(scenario.removal_stages) or 'none'}."
    if scenario.removal_sizes:
        caption = "Taken from sizes {:g} to {:g}.".format(*scenario.removal_sizes)
    return DataTable("Removal", ["Method", "Effort each step", "Meaning"], rows, caption=caption)


def words(sections: Sequence[Section]) -> Section:
    blocks = [block for section in sections for block in section.blocks]
    meanings = terms.used_in(blocks, *(section.title for section in sections))
    return Section(terms.TITLE, [DataTable("", [], list(meanings.items()))])


def provenance(scenario: Scenario, sections: Sequence[Section], linked: bool) -> Section:
    paper, today = scenario.model.file.paper, datetime.date.today()
    rows = [["Made", f"{today.isoformat()}, with Vital Rates {__version__}"]]
    rows += [["Seed", f"{seed}, for “{section.title}”"] for section in sections for seed in section.seeds]
    rows += [["Cite the study", paper.citation]] if paper else []
    rows.append(["Cite the software", f"Vital Rates, version {__version__} [computer software]."])
    if not linked:
        rows.append(["To open it again", "This scenario is too large for a link. Ask for its model file."])
    return Section("Where did this come from?", [DataTable("", [], rows)])
