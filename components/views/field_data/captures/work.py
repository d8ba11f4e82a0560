"""The fits that the browser keeps, and the work that a button asks for.

A button sets the option `_do`, which is removed once the work has ended, well or badly. Nothing else fits a model.
"""

from collections.abc import Callable, Generator, Sequence
from dataclasses import replace
from functools import partial

from demography import InputError
from demography.estimation.captures.dispersion import bootstrap_c_hat
from demography.estimation.captures.fitting import seconds_for
from demography.estimation.captures.model_sets import ModelSet, with_fits
from demography.estimation.captures.results import CaptureFit, Specification
from demography.estimation.records.histories import Histories
from demography.progress import Progress

from ....drawing.blocks import Block, Text
from ....drawing.tags import Tree, button
from ....page import Page, Value

FITS, ACTION = "_fits", "_do"


def action_button(page: Page, text: str, action: str, classes: str = "button") -> Tree:
    return button(text, {page.key(ACTION): action}, classes)


def saved_fits(page: Page) -> ModelSet | None:
    saved: ModelSet | None = page.read(FITS, ModelSet.from_json, None)
    return saved if saved and saved.fits else None


def keep(page: Page, fits: ModelSet) -> ModelSet:
    page.state[page.key(FITS)] = fits.to_json()
    return fits


def fitting(
    page: Page, known: ModelSet, histories: Histories, wanted: Sequence[Specification], action: str
) -> Generator[Block, None, ModelSet]:
    """The set with the wanted models, once they are fitted. A failure leaves the saved fits as they are."""
    names = {fit.name for fit in known.fits}
    label = "Fitting the model" if len(wanted) == 1 else f"Fitting {len(wanted)} models"
    seconds = sum(_seconds(histories, each) for each in wanted if each.name not in names)
    done = yield from _worked(page, action, label, seconds, partial(with_fits, known, histories, wanted))
    if not done:
        return known
    fits, failures = done
    yield from (Text(failure, "problem") for failure in failures)
    return keep(page, fits) if fits.fits != known.fits else known


def bootstrapping(
    page: Page, known: ModelSet, histories: Histories, fit: CaptureFit, runs: int, seed: int
) -> Generator[Block, None, ModelSet]:
    seconds = runs * _seconds(histories, fit.specification)
    work = partial(bootstrap_c_hat, histories, fit, runs, seed)
    found = yield from _worked(page, "bootstrap", "Simulating", seconds, work)
    return keep(page, replace(known, about=replace(known.about, dispersion=found))) if found else known


def _seconds(histories: Histories, specification: Specification) -> float:
    try:
        return seconds_for(histories, specification)
    except InputError:  # the fit fails at once, and says why
        return 0


def _worked(
    page: Page, action: str, label: str, seconds: float, work: Callable[[Progress], Value]
) -> Generator[Block, None, Value | None]:
    try:
        done = yield from page.slow(label, seconds, work, on_cancel={page.key(ACTION): None})
    except InputError as error:
        yield Text(str(error), "problem")
        return None
    if done is None:
        page.state[page.key(ACTION)] = action  # for the job
    return done
