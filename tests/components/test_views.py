import numpy as np
import pytest

from components.drawing import figures
from components.views import available
from demography import Scenario, studies
from tests.components.pages import Shown, values
from tests.support import POPULATIONS

VIEWS = [(name, view.name) for name, model in studies().items() for view in available(Scenario(model))]


@pytest.mark.parametrize(("study", "view"), VIEWS)
def test_every_view_is_valid_for_dash_and_plotly(study, view):
    assert Shown(f"study={study}&view={view}").check().state["view"] == view


@pytest.mark.parametrize(("study", "population"), POPULATIONS)
def test_every_population_has_a_control_for_each_rate_and_method(study, population):
    shown, definition = (
        Shown(f"study={study}&population={population}"),
        studies()[study].populations[population],
    )
    controls = {node["props"].get("data-control") for node in shown.nodes()} - {None}
    assert controls == {*definition.rates, *definition.methods}


@pytest.mark.parametrize(("study", "view"), [pair for pair in VIEWS if pair[1] != "paper"])
def test_every_main_slider_works_at_both_ends(study, view):
    rates = [rate for rate in studies()[study].population().rates.values() if not rate.advanced]
    for end in (0, 1):
        alone = [[rate] for rate in rates] if view in ("overview", "elasticity") else []
        for changed in [*alone, rates]:
            edits = {f"set.{rate.name}": str(rate.slider[end]) for rate in changed}
            Shown({"study": study, "view": view, **edits}).sound()


def test_the_elasticity_heatmap_has_from_across_and_to_down():
    figure = Shown("study=indigo&view=elasticity").figures[1]
    cells = values(figure["data"][0]["z"])
    assert (cells[1, 0], cells[2, 2]) == pytest.approx((0.220, 0.402), abs=6e-4)
    assert figure["layout"]["yaxis"]["range"] == [2.5, -0.5]


def test_a_fine_mesh_is_drawn_coarser_and_keeps_its_totals():
    trace = Shown("study=watersnake&view=kernel&mesh=1000").figures[0]["data"][0]
    density, sizes = values(trace["z"]), values(trace["y"])
    assert max(density.shape) <= 200
    assert density[:, len(sizes) // 2].sum() * (sizes[1] - sizes[0]) == pytest.approx(0.5225, abs=1e-3)


def test_axes_hold_still_until_the_values_no_longer_fit():
    assert [figures.steady([4], [now]) for now in (0, 4.9, 5.1, np.inf)] == [5, 5, 10, 5]


def test_labels_are_never_markup():
    assert figures.axis(names=["<b>x</b>"])["ticktext"] == ["&lt;b&gt;x&lt;/b&gt;"]


def test_views_that_do_not_apply_are_not_shown():
    assert "kernel" not in [view.name for view in available(Scenario(studies()["indigo"]))]
