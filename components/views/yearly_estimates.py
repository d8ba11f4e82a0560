"""Any table of yearly estimates with SEs, split into true variation and sampling error."""

from collections.abc import Iterator

from demography.estimation.estimates import Estimate, Estimates
from demography.estimation.variance import variance_sentence
from demography.estimation.yearly import read_yearly
from demography.files.importing import PASTED

from ..blocks import Block, Text
from ..page import Page, View
from ..parts import questions
from ..parts.true_variation import variation_blocks
from ..parts.using import use_estimates
from ..tags import button

_EXAMPLE = """year,adult survival,se
2015,0.81,0.05
2016,0.62,0.06
2017,0.77,0.05
2018,0.85,0.04
2019,0.70,0.06
2020,0.58,0.07
2021,0.79,0.05
2022,0.74,0.05
2023,0.66,0.06
2024,0.83,0.04"""


def draw(page: Page) -> Iterator[Block]:
    text = ""
    if uploads := page.upload("_file", "Choose a file"):
        source, content = uploads[0].name, uploads[0].content
    else:
        text = page.area("_text", "Or paste a row for each year", "", "year, estimate, se", 3)
        source, content = PASTED, text.encode(errors="replace")
    if not uploads and not text.strip():
        page.add(button("Try an invented example", {page.key("_text"): _EXAMPLE}, "link"))
        yield Text("Give a rate's yearly estimates with their SEs, to see how much the rate itself varies.")
        yield page.options()
        yield Text(
            "Estimates differ between years partly because of sampling error, and a forecast that takes all of "
            "it as real overstates the risk. For several rates, put each one's se column on its right.",
            "note",
        )
        return
    given = page.options()
    answers = questions.answers_about(page, [content])
    yield given
    series = yield from questions.asking(page, answers, lambda known: read_yearly(content, source, known))
    if not series:
        return
    found = {each.name: (each, each.components()) for each in series}
    name = page.choice("_rate", "Show", {name: name for name in found}) if len(found) > 1 else series[0].name
    shown, components = found[name]
    title = name[:1].upper() + name[1:]
    yield Text(variance_sentence(components, title))
    yield page.options()
    yield from variation_blocks(components, title, shown.years)
    invented = text == _EXAMPLE
    notes = ["These numbers are invented."] * invented + ["The years' errors are taken as independent."]
    yield Text(" ".join([*notes, *shown.notes[:12]]), "note")
    items = [
        Estimate(f"Mean of {name}", parts.mean, parts.mean_se, words=(_as_name(name),), yearly_sd=parts.sd)
        for name, (_, parts) in found.items()
    ]
    yield from use_estimates(page, Estimates(items, f"Variance components of {source}", simulated=invented))


def _as_name(heading: str) -> str:
    return "_".join(heading.casefold().split())


VIEW = View(
    "yearly-estimates",
    "Field data",
    4,
    "True variation",
    "How much does a rate really vary from year to year?",
    draw,
    lasting=True,
)
