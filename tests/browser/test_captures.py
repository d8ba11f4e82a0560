"""From a raw log of captures to λ with an interval."""

import re

import pytest

from demography.estimation.records.example import example

TRUE_LAMBDA = 1.031  # Hyslop et al., from whose rates the log is simulated


def test_a_raw_log_becomes_lambda_with_an_interval(tab, tmp_path):
    tab.open("study=indigo&view=captures&set.adult_survival=0.4").click("Try a simulated example")
    log = tmp_path / "snakes.csv"
    log.write_bytes(tab.download("Download the simulated log"))
    tab.click("Close the example").upload("captures._file", log)
    tab.page.get_by_text("How the file was read").click()
    tab.type("captures._answer_size-classes", example().answers["size-classes"])
    finding = tab.click("Fit standard models").finish().text("#view .finding >> nth=0")
    survival = [float(value) for value in re.findall(r"(0\.\d+) \(", finding)]
    assert survival == pytest.approx([0.52, 0.74], abs=0.05)

    tab.page.reload()
    assert tab.settle().text("#view .finding >> nth=0") == finding
    assert "snakes" not in tab.page.url

    tab.choose("captures._use:Survival, Subadult", "Not used")
    tab.choose("captures._use:Survival, Subadult", "Subadult survival")
    tab.click("Use these estimates").finish()
    assert tab.thumb("adult_survival") == pytest.approx(survival[1], abs=0.006)
    tab.page.wait_for_function("/\\d to \\d/.test(document.querySelector('#interval').innerText)")
    lower, upper = map(float, re.search(r"([\d.]+) to (\d\.\d+)", tab.text("#interval")).groups())
    assert lower < min(TRUE_LAMBDA, float(tab.lambda_)) <= max(TRUE_LAMBDA, float(tab.lambda_)) < upper
    assert upper - lower < 0.15
