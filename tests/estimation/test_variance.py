import numpy as np
import pytest
from scipy.special import chdtri

from demography import InputError
from demography.estimation import fit_variance_components
from demography.estimation.variance import variance_components, variance_sentence
from demography.files.tables import read_tables


def test_variance_components_agree_with_mark(reference):
    mark = reference("capture/expected.json")["variance_components_MARK"]
    survival = np.array(mark["estimates"])
    found = variance_components(survival, np.diag(survival * (1 - survival) / 25))
    assert found.variance == pytest.approx(mark["sigma2"], abs=1e-6)
    # MARK's ends lie up to 2.4e-5 from those at the exact χ² quantiles, which the next test checks.
    assert found.variance_interval == pytest.approx(mark["ci"], abs=3e-5)
    assert [found.mean, found.mean_se] == pytest.approx(mark["beta"] + mark["se_beta"], abs=1e-6)
    assert found.shrunk == pytest.approx(mark["S_tilde"], abs=1e-6)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_an_error_that_all_years_share_widens_the_mean_alone(scale):
    values = scale * np.array([1.0, 4, 2, 8, 5])  # their variance is 7.5
    found = variance_components(values, scale**2 * (2 * np.eye(5) + 3))
    assert found.variance / scale**2 == pytest.approx(7.5 - 2)
    assert found.variance_interval[1] / scale**2 == pytest.approx(30 / chdtri(4, 0.975) - 2)
    assert found.mean_se / scale == pytest.approx((7.5 / 5 + 3) ** 0.5)
    assert found.weights == pytest.approx([0.2] * 5)


def test_equal_years_have_no_true_variation():
    found = variance_components(np.full(4, 0.5), 0.01 * np.eye(4))
    assert (found.sd, found.mean_se) == (0, pytest.approx(0.05))
    assert "explain all the differences between years." in variance_sentence(found, "Survival")


def test_a_table_gives_a_series_for_each_column_of_ses():
    table = b"Year,phi,SE(phi),litter size,litter_se\n2001,.5,.1,8,1\n2002,NA,NA,9,1\n2003,.7,.1,13,1\n"
    with pytest.raises(InputError, match="needs 3 years"):
        fit_variance_components(*read_tables(table, "t.csv"))
    found = fit_variance_components(*read_tables(table + b"2004,.6,.1,NA,NA\n", "t.csv"))
    assert found["phi"].years == ("2001", "2003", "2004")
    assert found["litter size"].variance == pytest.approx(7 - 1)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("year,s\n1,0.5\n2,0.6", "no column is headed se"),
        ("year,se\n1,0.5\n2,0.6", "no estimates on their left"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(table, words):
    with pytest.raises(InputError, match=words):
        fit_variance_components(*read_tables(table.encode(), "t.csv"))


@pytest.mark.parametrize("row", ["Mean,0.7,0.03", "4,1,0", "4,high,0.1"])
def test_a_row_that_is_no_estimate_costs_only_itself(row):
    text = f"year,s,se\n1,0.6,0.06\n2,0.7,0.06\n3,0.8,0.06\n{row}"
    found = fit_variance_components(("t.csv", text.encode()))["s"]
    assert found.sd == pytest.approx(0.08) and any("Row 5 is left out" in note for note in found.notes)
