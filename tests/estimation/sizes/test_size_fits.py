import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import expit

from demography import InputError
from demography.errors import Question
from demography.estimation import fit_size_curve
from demography.estimation.sizes.bertalanffy import fit_bertalanffy
from demography.estimation.sizes.random_intercept import MarginalLikelihood
from demography.estimation.sizes.size_records import read_sizes
from demography.estimation.sizes.size_regression import fit_regression
from demography.files.tables import read_tables
from tests.conftest import REFERENCE


def records(text, kind, unit="", **answers):
    sheet = read_tables(text.encode(), "test.csv")[0]
    return read_sizes(sheet, kind, answers | {"unit": unit})


def agrees(fit, expected):
    assert fit.rows == expected["n"]
    assert fit.coefficients == pytest.approx(expected["est"], rel=1e-5)
    assert fit.ses == pytest.approx(expected["se"], rel=1e-4)
    assert fit.log_likelihood == pytest.approx(expected["logLik"], rel=1e-7)
    assert fit.sd == pytest.approx(expected["sigma"])


def test_trout_growth_agrees_with_nls(reference):
    expected = reference("growth/expected.json")["trout_von_bertalanffy_R_nls"]
    text = (REFERENCE / "growth/trout_recaptures.csv").read_text()
    agrees(fit_size_curve(records(text, "bertalanffy", "years"), "bertalanffy"), expected)
    monthly = fit_size_curve(records(text, "bertalanffy", "months"), "bertalanffy")
    assert monthly.coefficients[1] == pytest.approx(12 * expected["est"][1], rel=1e-5)
    with pytest.raises(InputError, match="in what unit"):
        records(text, "bertalanffy")


@pytest.mark.parametrize(("kind", "case"), [("survival", 0), ("growth", 1), ("litter", 2)])
def test_soay_regressions_agree_with_glm(reference, kind, case):
    expected = list(reference("growth/expected.json")["soay_R_glm"].values())[case]
    header, *lines = (REFERENCE / "growth/soay_demog.csv").read_text().splitlines()
    lines = [line for line in lines if line.split(",")[6] == "1" and line.split(",")[3].isdecimal()]
    found = records("\n".join([header, *lines]), kind)
    agrees(fit_size_curve(found, found.kind), expected)
    left_out = len(lines) - expected["n"]
    assert (f"{left_out:,} records (rows" in " ".join(found.reading.notes)) == (left_out > 0)


def test_a_quadratic_through_three_sizes_gives_their_shares():
    sizes = np.repeat([300.0, 600, 900], 10)
    fates = (np.tile(np.arange(10), 3) < np.repeat([2, 7, 4], 10)) * 1.0
    fit = fit_regression("survival", sizes, fates, quadratic=True)
    assert fit.at(np.unique(sizes)) == pytest.approx([0.2, 0.7, 0.4])
    assert fit.band(np.array([600.0]))[1] == pytest.approx(expit(np.log(7 / 3) + 1.959964 / 2.1**0.5))


@pytest.mark.parametrize("binomial", [True, False])
def test_quadrature_agrees_with_direct_integration(binomial):
    z, y = np.linspace(-1, 1, 12), np.array([0, 1, 0, 0, 1, 1, 1, 1, 0, 1, 0, 1.0]) * (1 if binomial else 4)
    study, expected = np.arange(12) % 3, 0

    def density(v, rows):
        linear = 0.2 + 0.7 * z[rows] + 1.3 * v
        law = (
            stats.bernoulli.pmf(y[rows], expit(linear))
            if binomial
            else stats.poisson.pmf(y[rows], np.exp(linear))
        )
        return law.prod() * stats.norm.pdf(v)

    for group in range(3):
        expected += np.log(integrate.quad(density, -8, 8, (study == group,), epsabs=0, epsrel=1e-7)[0])
    found = MarginalLikelihood(np.vander(z, 2, True), y, study, binomial).log_likelihood(
        np.array([0.2, 0.7, 1.3])
    )
    assert found - (0 if binomial else np.log(24) * np.sum(y > 0)) == pytest.approx(expected, abs=1e-5)


def simulated(kind, random, sd=0.6):
    study, sizes = np.arange(300) % 15, random.uniform(200, 800, 300)
    linear = -1 + 0.003 * sizes + sd * random.normal(size=15)[study]
    draw = {"survival": random.binomial(1, expit(linear)), "litter": random.poisson(np.exp(linear))}
    outcome = draw.get(kind, random.normal(linear, 0.5)) * 1.0
    return fit_regression(kind, sizes, outcome, studies=list(map(str, study)))


@pytest.mark.parametrize("kind", ["survival", "growth", "litter"])
def test_bands_with_a_random_intercept_cover_the_truth(kind):
    random, middle = np.random.default_rng(3), np.array([500.0])
    fits = [simulated(kind, random) for _ in range(30)]
    assert sum(fit.link(fit.band(middle)[0]) < 0.5 < fit.link(fit.band(middle)[1]) for fit in fits) >= 26
    assert np.mean([fit.study_sd for fit in fits]) == pytest.approx(0.6, abs=0.12)
    assert all(simulated(kind, random, sd=0).study_sd < 0.6 for _ in range(4))


@pytest.mark.parametrize(
    ("fates", "quadratic", "words"),
    [
        ("000111", False, "separates"),
        ("111000", False, "separates"),
        ("001100", True, "separates"),
        ("111111", False, "Every animal lived"),
        ("0101", False, "Too few complete rows: there are 4"),
    ],
)
def test_survival_that_cannot_be_fitted(fates, quadratic, words):
    with pytest.raises(InputError, match=words):
        fit_regression("survival", np.arange(len(fates)) * 1.0, np.array([*fates], float), quadratic)


def test_growth_that_does_not_level_off():
    sizes = np.arange(10.0, 20)
    with pytest.raises(InputError, match="does not slow"):
        fit_bertalanffy(sizes, sizes * 1.2, np.ones(10))
    with pytest.raises(InputError, match="swapped"):
        fit_bertalanffy(sizes, sizes - 1, np.ones(10))


def test_dates_give_the_interval_and_an_unclear_order_is_asked_about():
    text = "date 1,svl 1,date 2,svl 2\n01/02/2021,300,01/03/2021,310\n2021-05-01,300,2021-05-01,300\n"
    with pytest.raises(Question, match="which day is"):
        records(text, "bertalanffy")
    found = records(text, "bertalanffy", dates="dmy")
    assert found.years * 365.25 == pytest.approx([28])
    assert found.reading.left_out == {"no time between the captures": (3,)}
    assert records(text + "1/13/2021,300,1/20/2021,301", "bertalanffy").years * 365.25 == pytest.approx(
        [1, 7]
    )
    mistyped = records(text + "2021-01-01,300,2021-02-30,301", "bertalanffy", dates="dmy")
    assert mistyped.reading.left_out["no readable date"] == (4,)


def test_fates_may_be_words_and_an_unknown_one_is_asked_about():
    assert list(records("size,survived\n1,Yes\n2,dead\n3,NA\n4,1", "survival").outcome) == [1, 0, 1]
    with pytest.raises(Question, match=r'row 3, column 2: what does "2" mean'):
        records("size,survived\n1,1\n2,2", "survival")
    assert list(records("size,survived\n1,1\n2,2", "survival", fates="2=dead").outcome) == [1, 0]


def test_a_study_is_one_in_any_case_and_a_bad_cell_costs_its_row():
    rows = ["North,500,8", "north.,600,9", "North,c. 550,7", "North,-999,7", "North,550,7.5", "Total,1100,17"]
    found = records("\n".join(["study,size,litter", *rows]), "litter")
    assert (found.sizes.tolist(), len(set(found.studies))) == ([500, 600], 1)
    assert sorted(found.reading.left_out.values()) == [(4,), (5,), (6,), (7,)]
