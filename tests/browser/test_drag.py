"""What the page shows while a slider is held."""

import base64
import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from components import links
from demography import Scenario
from tests.browser.test_page import concho_lambda
from tests.linked import ponds, ponds_by_hand
from tests.support import dense_lambda, matrix_model

# The share of pixels that differ much between two screenshots.
APART = """async (shots) => {
  const [a, b] = await Promise.all(shots.map(async (data) => {
    const image = Object.assign(new Image(), { src: `data:image/png;base64,${data}` });
    await image.decode();
    const pen = new OffscreenCanvas(image.width, image.height).getContext("2d");
    pen.drawImage(image, 0, 0);
    return pen.getImageData(0, 0, image.width, image.height).data;
  }));
  return a.reduce((sum, value, i) => sum + (Math.abs(value - b[i]) > 60), 0) / a.length;
}"""
# Keeps the height of the first bar that is painted.
WATCH_BAR = """() => {
  const fill = CanvasRenderingContext2D.prototype.fillRect;
  window.heights = new Set();
  CanvasRenderingContext2D.prototype.fillRect = function (...box) {
    if (this.canvas.closest("[aria-label*='Stable']") && this.globalAlpha < 1) heights.add(box[3].toFixed(1));
    fill.apply(this, box);
  };
}"""
EACH_IN_SIGHT_IS_PAINTED = """[...document.querySelectorAll("#view [role=img]")].every((figure) => {
  const { top, bottom } = figure.getBoundingClientRect();
  const view = document.getElementById("view").getBoundingClientRect();
  const unseen = top > view.bottom - 1 || bottom < view.top + 1 || !figure.checkVisibility();
  return unseen || figure.querySelector("[data-painted]:not([data-stale])");
})"""


def hold(tab, name, share, **more):
    tab.drag(name, share, let_go=False, **more)
    tab.page.wait_for_selector("canvas.painted")
    return tab


def own_model(tab, survival, fertility=None):
    model = matrix_model(survival, fertility, rates={"x": {"value": 0.1, "kind": "probability"}})
    return tab.open(urlencode(links.state_of(Scenario(model))))


@pytest.mark.parametrize(
    "query",
    [
        "study=indigo",
        "study=indigo&view=elasticity",
        "study=watersnake&view=kernel",
        "study=watersnake&view=removal",
    ],
)
def test_letting_go_changes_nothing_that_the_eye_can_see(tab, query):
    def shot():
        return base64.b64encode(tab.page.locator("#view").screenshot()).decode()

    rate = "yearly_survival" if "watersnake" in query else "adult_survival"
    before = tab.open(query) and shot()
    with tab.page.expect_response(lambda reply: reply.url.endswith("/drag") and "0.62" in reply.json()):
        hold(tab, rate, 0.62)
    tab.page.wait_for_timeout(400)
    held = shot()
    tab.page.mouse.up()
    after = tab.settle() and shot()
    assert tab.page.evaluate(APART, [held, after]) < 0.4 * tab.page.evaluate(APART, [before, after])


@pytest.mark.parametrize("view", ["elasticity", "overview", "classes", "forecast"])
def test_figures_that_the_page_lacked_appear_while_the_slider_is_held(tab, view):
    """With no survival there is no stable structure, and little to draw."""

    def figures():
        return tab.page.locator("#view .figure:visible h3").all_inner_texts()

    before = tab.open(f"study=watersnake&view={view}&set.yearly_survival=0").finish() and figures()
    with tab.page.expect_response(lambda reply: reply.url.endswith("/drag") and "0.42" in reply.json()):
        hold(tab, "yearly_survival", 0.42)
    tab.page.wait_for_function(EACH_IN_SIGHT_IS_PAINTED)
    held = figures()
    tab.page.mouse.up()
    assert before != held == (tab.finish() and figures())
    assert tab.page.locator("#view .js-plotly-plot").count() == tab.page.locator("#view .dash-graph").count()


def test_a_figure_that_is_scrolled_into_sight_during_a_drag_is_painted(tab):
    hold(tab.open("study=indigo"), "adult_survival", 0.6)
    tab.page.evaluate("document.getElementById('view').scrollTo(0, 9999)")
    tab.page.wait_for_function(EACH_IN_SIGHT_IS_PAINTED)


def test_a_table_follows_the_thumb(tab):
    tab.open("study=indigo&view=targets").drag("adult_survival", 0.6, let_go=False)
    row = tab.page.locator("#view tr:visible", has_text=re.compile("Adult survival"))
    expect(row.locator("td").first).to_have_text("0.6", timeout=30_000)


def test_without_frames_lambda_still_follows_and_the_rest_is_marked_as_behind(tab):
    def busy(route):
        route.fulfill(json={"busy": True, "track": route.fetch().json().get("track")})

    tab.open("study=concho").page.route("**/drag", busy)
    tab.drag("adult_survival", 0.72, let_go=False).page.wait_for_function(
        f"Math.abs(document.getElementById('lambda').textContent - {concho_lambda(0.72)}) < 0.002"
    )
    assert tab.page.locator("body[data-behind]").count() == 1
    tab.page.unroute_all(behavior="wait")
    tab.page.wait_for_selector("body:not([data-behind]) canvas.painted")


def test_lambda_follows_the_thumb_but_the_link_waits_for_it_to_rest(tab):
    hold(tab.open("study=concho"), "adult_survival", 0.72)
    tab.page.wait_for_function(
        f"Math.abs(document.getElementById('lambda').textContent - {concho_lambda(0.72)}) < 0.002"
    )
    assert (tab.field("adult_survival").input_value(), "set." in tab.page.url) == ("0.72", False)
    tab.page.wait_for_function("document.querySelector('#meaning').innerText.includes('+')")
    tab.page.mouse.up()
    assert tab.settle().lambda_ == f"{concho_lambda(0.72):.3f}"
    assert "set.adult_survival=0.72" in tab.page.url
    assert tab.page.locator("[data-dragged], [data-painted]").count() == 0


def test_a_held_key_paints_frames_and_makes_one_edit(tab):
    tab.open("study=concho").slider("adult_survival").focus()
    tab.page.evaluate("() => { window.edits = 0; document.addEventListener('vr:reply', () => edits++); }")
    for _ in range(30):
        tab.page.keyboard.down("ArrowRight")
    tab.page.wait_for_selector("canvas.painted")
    tab.page.keyboard.up("ArrowRight")
    assert (tab.settle().lambda_, tab.page.evaluate("edits")) == (f"{concho_lambda(0.53):.3f}", 1)


def test_nothing_is_blended_across_a_jump(tab):
    own_model(tab, [[0, 0], [0.5, 0.5]], [[0, "0.5 + 2 * above(x, 0.52)"], [0, 0]]).page.evaluate(WATCH_BAR)
    hold(tab, "x", 0.9, steps=80, pause=30)
    assert tab.page.evaluate("heights.size") == 4  # two bars, before and after


def test_a_refused_value_says_why_and_the_slider_goes_back(tab):
    hold(own_model(tab, [["0.5 - x"]]), "x", 0.3)
    tab.page.mouse.move(*tab.place("x", 0.8))
    tab.page.wait_for_selector("body[data-refused]")
    assert (tab.lambda_, "is negative" in tab.text("#meaning")) == ("–", True)
    tab.page.mouse.up()
    assert (tab.settle().lambda_, tab.field("x").input_value(), tab.slider("x").input_value()) == (
        "0.400",
        "0.1",
        "0.1",
    )
    assert "is negative" in tab.text("#problems")
    assert "is negative" not in tab.text("#meaning")


@pytest.mark.parametrize("view", ["overview", "sites"])
def test_a_sites_own_rate_can_be_dragged(tab, view):
    tab.open(urlencode(links.state_of(Scenario(ponds())) | {"view": view}))
    hold(tab, "adult_survival@south", 1).page.wait_for_function(EACH_IN_SIGHT_IS_PAINTED)
    tab.page.mouse.up()
    by_hand = dense_lambda(sum(ponds_by_hand(south=(0.2, 1, 1))))
    expect(tab.settle().page.locator("#lambda")).to_have_text(f"{by_hand:.3f}")
    assert tab.page.reload() and tab.settle().field("adult_survival@south").input_value() == "1"
