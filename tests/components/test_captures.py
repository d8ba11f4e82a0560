"""The views that take captures, or yearly estimates, to the sliders."""

import pytest

from components import links
from components.plans.form import form_in
from demography import load_model
from demography.estimation.captures import model_sets
from tests.components.pages import Shown, uploaded

# The estimate of φ for these is 0.694872.
SMALL = b"111 10; 110 10; 101 5; 100 20; 001 7;"
FITS, ACTION = "captures._fits", "captures._do"


def opened(content=SMALL, study="indigo"):
    return Shown({"study": study, "view": "captures", "captures._file": uploaded("birds.inp", content)})


def done(shown, button):
    return shown.press(button).then("", job=True)


@pytest.fixture(scope="module")
def fitted():
    return done(opened(), "Fit this model")


def test_a_fit_gives_its_finding_and_ends_the_action(fitted):
    assert "Apparent survival per interval is 0.69 (95% interval" in fitted.check().text
    assert ACTION not in fitted.state


def test_neither_a_slider_nor_another_study_fits_again(fitted, monkeypatch):
    monkeypatch.setattr(model_sets, "fit", None)
    for edits in ("set.adult_survival=0.5", "study=watersnake", f"{ACTION}=one"):
        assert "per interval is 0.69" in fitted.then(edits).sound().text


@pytest.mark.parametrize(
    ("edits", "words"),
    [
        ({"captures._file": uploaded("bad.inp", b"111 1;\n10 1;")}, "line 2"),
        ({"captures._model-cjs-typed-phi": "__import__('os')", ACTION: "one"}, "could not be fitted"),
        ({"captures._model-cjs-fixed": "p=2", ACTION: "one"}, "could not be fitted"),
    ],
)
def test_earlier_fits_outlast_a_failure(fitted, edits, words):
    failed = fitted.then(edits, job=True).sound()
    assert words in failed.text
    assert "per interval is 0.69" in failed.text
    assert (failed.state[FITS], failed.state.get(ACTION)) == (fitted.state[FITS], None)


def test_fits_of_other_records_are_not_shown_as_these(fitted):
    other = fitted.then({"captures._file": uploaded("other.inp", SMALL + b"011 3;")}).sound()
    assert "per interval is" not in other.text
    assert other.state[FITS] == fitted.state[FITS]


def test_long_work_waits_for_a_job_and_can_be_cancelled(fitted):
    waiting = fitted.then("captures.runs=2000").press("Bootstrap ĉ")
    assert waiting.reply["waiting"]
    assert not waiting.press("Cancel").reply["waiting"]
    assert (
        "in 20 simulations with seed 1" in done(fitted.then("captures.runs=20"), "Bootstrap ĉ").check().text
    )


def test_an_estimate_on_the_boundary_is_not_called_sound():
    shown = done(opened(b"111 1; 110 9; 101 10;"), "Fit this model").check()
    assert "no sound estimate: on the boundary" in shown.text
    assert "is not a sound estimate" in shown.then({"captures._use:Survival": "adult_survival"}).text


def test_c_hat_reaches_the_sliders(fitted):
    def se(shown):
        used = shown.then({"captures._use:Survival": "adult_survival"}).press("Use these estimates")
        return links.scenario_from(used.state).definition.rates["adult_survival"].se

    assert se(fitted.then("captures._c_hat=4")) == pytest.approx(2 * se(fitted))


def test_yearly_estimates_give_a_slider_its_mean_and_true_sd():
    table = "year,Adult survival,se\n1,0.6,0.06\n2,0.7,0.06\n3,0.8,0.06"
    shown = Shown({"study": "indigo", "view": "yearly-estimates", "yearly-estimates._text": table}).check()
    rate = links.scenario_from(shown.press("Use these estimates").state).definition.rates["adult_survival"]
    assert (rate.value, rate.yearly_sd, rate.se) == pytest.approx((0.7, 0.08, 0.1 / 3**0.5))


def test_the_standard_models_are_fitted_by_one_button():
    assert "This is the best of" in done(opened(), "Fit standard models").sound().text


def test_a_first_year_is_not_matched_to_nine_months_by_its_name():
    rows = ["tag,date,state"]
    for tag in range(60):
        years = [2010, *[2011] * (tag % 4 == 0), *[2012] * (tag % 8 < 2 or tag % 16 == 4)]
        rows += [f"T{tag},{year}-06-15,{'Juvenile' if year == 2010 else 'Adult'}" for year in years]
    state = {
        "study": "indigo",
        "view": "captures",
        "captures._file": uploaded("log.csv", "\n".join(rows).encode()),
    }
    shown = done(Shown(state), "Fit this model").sound()
    assert "the estimate is for 1 year and the rate is for 9 months" in shown.text
    used = shown.then({"captures._use:Survival, Juvenile": "juvenile_survival*"}).press("Use these estimates")
    estimate = model_sets.ModelSet.from_json(shown.state[FITS]).fits[0].summary["estimate"]
    first_year = links.scenario_from(used.state).projection.survival[1, 0]
    assert first_year == pytest.approx(estimate["phi[state=Juvenile]"])


def test_abundance_becomes_the_plans_start(fitted):
    # 22 were caught on the last occasion, with p = 0.664207.
    assert "How many animals: about 33" in fitted.text
    cells = form_in(fitted.press("Start the plan from this number").state, load_model("indigo"))
    assert (cells.start[0].amount, cells.cells["sexes"]) == ("33", "both")
    assert float(cells.cells["start_se"]) > 0
