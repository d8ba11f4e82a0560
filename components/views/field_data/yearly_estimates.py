"""Any table of yearly estimates with SEs, split into true variation and sampling error."""

from collections.abc import Collection, Iterator

from demography.estimation.estimates import Estimate, Estimates
from demography.estimation.records.reading import FieldFile
from demography.estimation.variance import variance_sentence
from demography.estimation.yearly import ROLES, components_of, read_estimates
from demography.formats import capital

from ...drawing.blocks import Block, Text
from ...drawing.working import Working
from ...page import Page
from . import steps
from .reading import pick
from .true_variation import variation_blocks
from .using import use_estimates

_RATE = "_rate"


def blocks(page: Page, file: FieldFile) -> Iterator[Block]:
    fitted = yield from steps.fitted(
        page,
        file,
        "estimates",
        ROLES,
        (),
        read=lambda answers: read_estimates(file.data, answers),
        fit=components_of,
        say=lambda _, found: (variance_sentence(found[name := _shown(page, found)], capital(name)), ()),
    )
    if not fitted:
        return
    table, found = fitted
    name = _shown(page, found)
    if len(found) > 1:
        pick(page, _RATE, "Show", {each: each for each in found}, name)
    yield page.options()
    yield from variation_blocks(found[name], capital(name), found[name].years)
    yield Text("The years' errors are taken as independent.", "note")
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
    source = f"Variance components of {table.reading.source}"
    yield from use_estimates(page, Estimates(items, source, simulated=table.reading.simulated))


def _shown(page: Page, found: Collection[str]) -> str:
    chosen = page.state.get(page.key(_RATE), "")
    return chosen if chosen in found else next(iter(found))


def _as_name(heading: str) -> str:
    return "_".join(heading.casefold().split())


MATHS = Working(
    "True variance, apart from sampling error",
    ["D = σ² I + W", "(S − μ)′ D⁻¹ (S − μ) = k − 1"],
    "The k yearly estimates S have the sampling covariance W and the mean μ. "
    "The true variance σ² is the value that solves the second equation.",
)
