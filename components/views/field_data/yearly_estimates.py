"""Any table of yearly estimates with SEs, split into true variation and sampling error."""

from collections.abc import Iterator

from demography.estimation import fit_variance_components
from demography.estimation.estimates import Estimate, Estimates
from demography.estimation.field_tables import is_simulated
from demography.estimation.variance import variance_sentence

from ...drawing.blocks import Block, Text
from ...drawing.downloads import File
from ...drawing.working import Working
from ...page import Page
from ..shared import questions
from . import field_tables
from .true_variation import variation_blocks
from .using import use_estimates


def blocks(page: Page, file: File, answers: field_tables.Answers) -> Iterator[Block]:
    if not (table := (yield from field_tables.table_in(page, file, answers))):
        return
    sheet, data = table
    found = yield from questions.asking(page, answers, lambda _: fit_variance_components(sheet))
    if not found:
        yield data
        return
    names = {name: name for name in found}
    name = next(iter(names))
    name = field_tables.pick(page, "_rate", "Show", names, name) if len(names) > 1 else name
    components = found[name]
    title, simulated = name[:1].upper() + name[1:], is_simulated(sheet)
    yield Text("Simulated data. " * simulated + variance_sentence(components, title))
    yield page.options()
    yield from variation_blocks(components, title, components.years)
    yield Text(" ".join(["The years' errors are taken as independent.", *components.notes]), "note")
    items = [
        Estimate(
            f"Mean of {name}",
            parts.mean,
            parts.mean_se,
            words=(_as_name(name),),
            yearly_sd=parts.sd,
            period=1,
        )
        for name, parts in found.items()
    ]
    source = f"Variance components of {sheet.source}"
    yield from use_estimates(page, Estimates(items, source, simulated=simulated))
    yield data


def _as_name(heading: str) -> str:
    return "_".join(heading.casefold().split())


MATHS = Working(
    "True variance, apart from sampling error",
    ["D = σ² I + W", "(S − μ)′ D⁻¹ (S − μ) = k − 1"],
    "The k yearly estimates S have the sampling covariance W and the mean μ. "
    "The true variance σ² is the value that solves the second equation.",
)
