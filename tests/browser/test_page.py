"""The dashboard in Chromium. Values of λ are those of the papers, or of a closed form."""

import math
from urllib.parse import parse_qs, urlsplit

import pytest

from components.views import VIEWS, available
from demography import Scenario, studies
from tests.browser.driver import serving

PUBLISHED = {"indigo": "1.031", "concho": "0.669", "viper": "0.876", "watersnake": "1.002", "garter": "0.809"}
CORE = ("overview", "elasticity", "kernel", "removal", "paper")


def concho_lambda(adult):
    """The larger root of the 2×2 matrix's characteristic equation."""
    daughters = 0.85 * 11.1 / 2
    a, b, c = 0.14 * (1 - 0.61 + 0.61 * daughters), adult * daughters, 0.14 * 0.61
    return (a + adult + math.sqrt((a - adult) ** 2 + 4 * b * c)) / 2


def dragged_views(study):
    """The core views, and this study's share of the others: each is dragged on one study where it applies."""
    applying = {name: available(Scenario(studies()[name])) for name in PUBLISHED}
    for position, view in enumerate(VIEWS.values()):
        names = [name for name, views in applying.items() if view in views]
        if (
            study in names
            and view.has_sliders
            and (view.name in CORE or names[position % len(names)] == study)
        ):
            yield view


@pytest.mark.parametrize("study", PUBLISHED)
def test_every_view_follows_a_drag(tab, study):
    rate = "yearly_survival" if study == "watersnake" else "adult_survival"
    assert tab.open(f"study={study}").lambda_ == PUBLISHED[study]
    for turn, view in enumerate(dragged_views(study)):
        assert tab.go(view).text("#view .title h2") == view.question
        before = tab.lambda_
        tab.drag(rate, 0.3 if turn % 2 else 0.6, steps=3).settle()
        assert tab.lambda_ != before
        assert float(tab.field(rate).input_value()) == tab.thumb(rate)
        assert tab.page.locator("#problems .problem").count() == 0
        assert "NaN" not in tab.text()
        assert "fault in Vital Rates" not in tab.text()


def test_a_slow_network_still_ends_on_the_sliders_value(tab):
    tab.open("study=concho")
    network = tab.context.new_cdp_session(tab.page)
    conditions = {"offline": False, "latency": 100, "downloadThroughput": -1, "uploadThroughput": -1}
    network.send("Network.emulateNetworkConditions", conditions)
    for share in (0.9, 0.1, 0.55):
        tab.drag("adult_survival", share, steps=15, pause=15).settle()
        assert tab.thumb("adult_survival") == pytest.approx(share, abs=0.06)
        assert tab.lambda_ == f"{concho_lambda(tab.thumb('adult_survival')):.3f}"


def test_the_figures_follow_the_field(tab):
    tab.open("study=indigo&view=elasticity")
    assert "0.402" in tab.text()
    assert tab.type("maturation", "0.5").lambda_ == "0.956"
    assert tab.thumb("maturation") == 0.5
    assert "−4% a year" in tab.text("#headline")
    assert "0.402" not in tab.text()
    assert tab.click("Reset Maturation ψ").lambda_ == "1.031"


def test_the_address_restores_the_scenario_and_tabs_stay_apart(tab, new_tab):
    tab.open("study=watersnake&view=removal").type("funnel_trap", "1200")
    assert float(tab.lambda_) == pytest.approx(0.6 * 1.00247, abs=0.001)
    assert parse_qs(urlsplit(tab.page.url).query)["effort.funnel_trap"] == ["1200"]
    other = new_tab().open(tab.page.url)
    assert (other.lambda_, other.text("#view h2")) == (tab.lambda_, tab.text("#view h2"))
    assert other.choose("population", "Ontario").lambda_ == "1.029"
    tab.page.reload()
    assert tab.settle().thumb("funnel_trap") == 1200
    other.page.go_back()
    assert other.settle().lambda_ == tab.lambda_


def test_a_new_species_starts_from_its_own_rates(tab):
    tab.open("study=watersnake&view=kernel&set.litter_size=3").choose("study", "Concho water snake")
    assert (tab.lambda_, tab.field("litter_size").input_value()) == ("0.669", "11.1")
    assert tab.text("#problems") == ""


@pytest.mark.parametrize(("typed", "message"), [("74", "enter 0.74"), ("", "is empty"), ("<b>x", '"<b>x"')])
def test_a_bad_value_is_named_and_costs_nothing(tab, typed, message):
    tab.open("study=indigo&set.maturation=0.5").type("adult_survival", typed)
    assert "Adult survival" in tab.text("#problems")
    assert message in tab.text("#problems")
    assert (tab.lambda_, tab.field("adult_survival").input_value()) == ("0.956", "0.74")


def test_lambda_can_reach_zero_and_come_back(tab):
    tab.open("study=watersnake").drag("yearly_survival", -0.1).settle()
    assert tab.lambda_ == "0.000"
    assert tab.click("Reset all").lambda_ == "1.002"


def test_stages_can_be_chosen_for_removal(tab):
    tab.open("study=concho&view=removal&effort.share=0.5")
    assert tab.lambda_ == f"{concho_lambda(0.23) / 2:.3f}"
    tab.control("remove.stages").get_by_text("Juvenile").click()
    assert tab.settle().lambda_ == f"{concho_lambda(0.23 / 2):.3f}"


def test_a_lost_connection_says_so_and_recovers(new_tab):
    with serving() as (address, _):
        tab = new_tab(address).open("study=indigo")
    tab.field("maturation").fill("0.5")
    tab.field("maturation").press("Enter")
    tab.page.get_by_text("The connection is lost").wait_for()
    assert tab.lambda_ == "1.031"
    with serving(port=urlsplit(address).port):
        assert (tab.settle().lambda_, tab.text("#connection")) == ("0.956", "")
    tab.errors.clear()  # the refused connections


def test_the_answer_needs_no_scrolling_on_a_laptop_or_a_phone(new_tab):
    for width, height in [(1366, 768), (390, 800)]:
        tab = new_tab(width=width, height=height).open("study=garter")
        assert tab.page.evaluate("document.documentElement.scrollWidth") <= width
        for selector in ("#lambda", "[type=range]", ".finding"):
            assert 0 < tab.page.locator(selector).first.bounding_box()["y"] < height - 20


def test_a_message_outlasts_the_click_that_follows_it(tab):
    tab.open("study=indigo").type("adult_survival", "74").click("What matters")
    assert "enter 0.74" in tab.text("#problems")
    assert tab.type("adult_survival", "0.7").text("#problems") == ""


def test_a_new_population_starts_from_the_views_own_options(tab):
    tab.open("study=watersnake&view=uncertainty&uncertainty.seed=7").choose("population", "Ontario")
    assert set(parse_qs(urlsplit(tab.page.url).query)) == {"study", "population", "view"}


def test_a_huge_upload_is_refused_unread(tab, tmp_path):
    with (path := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(300_000_000)
    tab.open("view=import").page.evaluate("window.FileReader = null")
    assert "over the limit of 20 MB" in tab.upload("import._files", path).text("#problems")
