from urllib.parse import urlencode

import numpy as np

from components import links
from demography import Scenario, read_model
from tests.support import BIRD, matrix_model


def test_figures_and_tables_can_be_saved(tab):
    card = ".card:has(h3:text-is('Projection'))"
    tab.open("study=indigo")
    for kind, start in [
        ("PNG", b"\x89PNG"),
        ("SVG", b"<svg"),
        ("CSV", b"\xef\xbb\xbfYears"),
        ("Excel", b"PK"),
    ]:
        tab.settle().page.locator(f"{card} summary").click()
        assert tab.download(f"Download {kind}", card).startswith(start)


def test_an_own_model_stays_on_the_shelf(tab):
    tab.open(urlencode(links.state_of(Scenario(read_model(BIRD))))).type("daughters", "1")
    assert "#model=1." in tab.page.url
    assert tab.open("study=viper").choose("study", "Yours: Mésange").lambda_ == "1.100"


def test_a_model_too_large_for_a_link_survives_a_reload(tab, new_tab):
    cells = np.random.default_rng(1).random((40, 40))
    model = matrix_model(0.5 * cells / cells.sum(axis=0))
    tab.open(f"{tab.address}#{urlencode(links.state_of(Scenario(model)))}")
    assert "model=too-large" in tab.page.url
    tab.page.reload()
    assert tab.settle().lambda_ == "0.500"
    assert "Ask for its model file" in new_tab().open(tab.page.url).text("#problems")
