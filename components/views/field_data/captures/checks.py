"""Whether the capture models fit: Tests 2 and 3, the bootstrap, and the ĉ to allow for."""

from collections.abc import Iterator

from demography.estimation.captures.dispersion import Overdispersion
from demography.estimation.captures.goodness import LEVEL, POOLING, TESTS, ChiSquare, GoodnessOfFit, misfit
from demography.estimation.captures.ranking import LARGEST_C_HAT
from demography.estimation.captures.results import CaptureFit
from demography.formats import fixed

from ....drawing.blocks import Block, Cell, Controls, DataTable, Text
from ....drawing.tags import Tree, button
from ....page import Page

C_HAT = "_c_hat"
_WRONG_MODEL = 3  # a ĉ past this is more than overdispersion


def misfit_warning(page: Page, goodness: GoodnessOfFit, fit: CaptureFit, c_hat: float) -> Iterator[Block]:
    left = goodness.left_by(fit)
    if c_hat > 1 or not (said := misfit(goodness, fit)):
        return
    if fit.specification.kind == "multistate":
        yield Text(f"{said} Bootstrap ĉ, under Goodness of fit, allows for states.", "caution")
    else:
        large = (left.c_hat or 0) > _WRONG_MODEL and not left.failed
        yield Text(
            said + " That is too large to be chance variation: try age classes or groups." * large, "caution"
        )
        yield Controls(_adopt(page, left.c_hat, "Widen them, with"))


def _adopt(page: Page, c_hat: float | None, words: str = "Use") -> list[Tree]:
    if not c_hat or not 1.005 < c_hat <= LARGEST_C_HAT:
        return []
    return [button(f"{words} ĉ = {fixed(c_hat, 2)}", {page.key(C_HAT): f"{c_hat:.2f}"})]


def goodness_blocks(page: Page, goodness: GoodnessOfFit, states: int) -> Iterator[Block]:
    def row(name: str, part: ChiSquare, detail: str = "") -> list[str | Cell]:
        p = "under 0.001" if part.p < 0.001 else fixed(part.p)
        chance = Cell(p, badge="bad" if part.p < LEVEL else "", value=part.p) if part.df else "no test"
        return [Cell(name, detail), Cell(fixed(part.statistic), value=part.statistic), str(part.df), chance]

    rows = [row(f"Test {test}", goodness.total(test), meaning) for test, meaning in TESTS.items()]
    rows.append(row("All four", goodness.total()))
    caption = f"A small p is evidence of what the line describes. ĉ is χ²/df. {POOLING}"
    caption += " States are pooled, so a difference between states can show as a lack of fit." * (states > 1)
    yield DataTable("Tests 2 and 3", ["Test", "χ²", "df", "p"], rows, caption=caption)
    if len(groups := list(dict.fromkeys(part.group for part in goodness.parts))) > 1:
        rows = [
            row(f"{group}: {test or 'all four'}", goodness.total(test, group))
            for group in groups
            for test in [*TESTS, None]
        ]
        yield DataTable("Tests 2 and 3, by group", ["Group and test", "χ²", "df", "p"], rows)
    yield Controls(_adopt(page, goodness.total().c_hat))


def dispersion_blocks(page: Page, found: Overdispersion) -> Iterator[Block]:
    failed = f" {found.failed} more could not be fitted." * bool(found.failed)
    yield Text(
        f"Bootstrap ĉ = {fixed(found.c_hat, 2)} for {found.model}: its deviance is {fixed(found.deviance, 1)}, against "
        f"a mean of {fixed(found.mean_deviance, 1)} in {found.runs:,} simulations with seed {found.seed} "
        f"(p = {fixed(found.p)}).{failed} A ĉ under 1 is used as 1.",
        "note",
    )
    yield Controls(_adopt(page, found.c_hat, "Use the bootstrap's"))
