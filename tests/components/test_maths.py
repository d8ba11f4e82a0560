import re

import numpy as np
import pytest
from scipy.special import expit, logit
from scipy.stats import gamma, lognorm, norm

from components import links
from components.frame import maths
from components.views import VIEWS, available
from components.views.shared.substitution import written
from demography import Model, Scenario, studies
from demography.model.formula import parse
from tests.components.pages import Shown, text_of
from tests.support import TWO_STAGE_LAMBDA, TWO_STAGES, kernel_model, matrix_model

_FUNCTIONS = {
    **{"exp": np.exp, "log": np.log, "sqrt": np.sqrt, "min": min, "max": max},
    **{"logistic": expit, "logit": logit, "normal": norm.pdf, "normal_below": norm.cdf, "abs": abs},
    "gamma": lambda x, shape, rate: gamma.pdf(x, shape, scale=1 / rate),
    "lognormal": lambda x, meanlog, sdlog: lognorm.pdf(x, sdlog, scale=np.exp(meanlog)),
}
_TOOLS = {"import", "build", "edit", "export", "lessons", "workshop", "paper"}
_MOVED = {
    "indigo": "set.maturation=0.5&effort.share=0.3&sd.adult_survival=0.1&se.adult_survival=0.05",
    "watersnake": "set.yearly_survival=0.4&effort.hand_capture=200",
}


def worked(shown):
    return [text_of(node) for node in shown.nodes("P") if node["props"].get("className") == "worked"]


def by_hand(line):
    """Each side of a printed line that is only arithmetic, as Python works it out."""
    values = []
    for side in re.split(r" [=≈] |: |gives ", re.sub(r" \[.*?\]", "", line)):
        text = side.translate(str.maketrans({"×": "*", "−": "-", "^": "**", "²": "**2"}))
        if re.fullmatch(rf"(\d(e[-+])?|[ .,+*/()-]|{'|'.join(_FUNCTIONS)})+", text):
            values.append(eval(text, dict(_FUNCTIONS)))  # noqa: S307 (digits, signs and these functions only)
    return values


def adds_up(shown):
    """How many lines were checked. A result may be off by its own rounding, and by that of its terms."""
    checked = 0
    for line in worked(shown.sound()):
        assert "not defined" not in line
        if len(values := by_hand(line)) > 1:
            last = re.search(r" = [+−]?\d+(?:\.(\d+))?(?: \[.*\])?$", line)
            rounding = 0.51 * 10.0 ** -len(last[1] or "") if last and values[-1] not in (0, 1) else 6e-4
            assert values == pytest.approx([values[-1]] * len(values), rel=3e-3, abs=rounding), line
            checked += 1
    return checked


def test_every_analytical_view_has_maths():
    assert VIEWS.keys() - _TOOLS == {name for name, view in VIEWS.items() if view.maths}


@pytest.mark.parametrize("study", studies())
def test_the_printed_arithmetic_adds_up(study):
    names = {view.name for view in available(Scenario(studies()[study])) if callable(view.maths)}
    pages = (Shown(f"study={study}&view={name}&maths=1&{_MOVED.get(study, '')}") for name in names)
    assert sum(map(adds_up, pages)) > 25


@pytest.mark.parametrize(
    ("query", "start", "published", "within"),
    [
        ("study=indigo&view=elasticity", "e(", 0.402, 1e-3),
        ("study=concho&view=overview", "λ =", 0.67, 5e-3),
    ],
)
def test_the_working_ends_in_the_papers_figure(query, start, published, within):
    line = next(line for line in worked(Shown(f"{query}&maths=1")) if line.startswith(start))
    assert by_hand(line) == pytest.approx([published] * 2, abs=within)


def test_the_working_ends_in_the_figure_that_the_view_shows():
    shown = Shown("study=watersnake&view=eradication&effort.funnel_trap=1000&maths=1")
    chance = re.search(r"\[(.*)\]$", worked(shown)[-1])[1]
    assert chance in shown.press("Hide the maths").text
    two = Shown({**links.state_of(Scenario(matrix_model(*TWO_STAGES))), "maths": "1"})
    assert by_hand(worked(two)[-1]) == pytest.approx([TWO_STAGE_LAMBDA] * 2, abs=1e-3)


def _long_life() -> Model:
    fertility = np.zeros((300, 300))
    fertility[0] = 0.3
    return matrix_model(0.8 * np.eye(300, k=-1), fertility)


@pytest.mark.parametrize(
    "make",
    [
        lambda: matrix_model([[0, 0], [0.5, 0]]),
        lambda: matrix_model([[0.5]], [[0.7]]),
        kernel_model,
        _long_life,
    ],
)
def test_any_model_has_short_working(make):
    state = links.state_of(Scenario(make(), efforts={"share": 0.2})) | {"plan.goal": "control"}
    for view in ("overview", "elasticity", "targets", "plan", "short-term", "compare", "years"):
        shown = Shown({**state, "view": view, "maths": "1"})
        adds_up(shown)
        assert sum(map(len, worked(shown))) < 3000
        if make is _long_life and view == "overview":
            assert "This shows 20 of the 599 cells in use." in shown.text


def test_closed_maths_works_nothing_out(monkeypatch):
    monkeypatch.setattr(maths, "workings", None)
    assert worked(Shown("study=indigo&set.maturation=0.41").sound()) == []


@pytest.mark.parametrize(
    "text", ["a - (b - c)", "a / (b * c)", "(a + b) * c", "(a^b)^c", "-a^2", "(-a)^2 * -b"]
)
def test_brackets_keep_a_formulas_meaning(text):
    printed = written(parse(text).tree).replace("−", "-").replace("×", "*")
    assert parse(printed).tree == parse(text).tree


@pytest.mark.parametrize("density", ["gamma(z1 - z, 0.7, 1)", "normal(z1, 3, 0.01)", "gamma(z1, 20, 4)"])
def test_a_density_adds_up_whether_or_not_it_is_integrated(density):
    births = "0.1 * z * normal_below(z, 4, 1) * lognormal(z1, abs(-0.2), 0.3)"
    scenario = Scenario(kernel_model({"survival": f"0.8 * {density}", "fertility": births, "mesh": 60}))
    assert adds_up(Shown({**links.state_of(scenario), "view": "kernel", "maths": "1"})) >= 3
