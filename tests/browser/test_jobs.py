"""Long work shows progress, leaves the sliders free, can be cancelled and can finish."""

SHARE_DONE = "Number(document.body.style.getPropertyValue('--done'))"


def test_a_long_forecast_runs_beside_the_sliders(tab):
    page = tab.open("study=watersnake&view=forecast&forecast.runs=100000&forecast.years=100").page
    page.wait_for_function(f"{SHARE_DONE} > 0")
    assert page.get_by_role("progressbar").is_visible()

    lambda_, finding = tab.lambda_, tab.text("#view .finding >> nth=0")
    tab.drag("yearly_survival", 0.5).settle()
    assert tab.lambda_ != lambda_
    assert tab.text("#view .finding >> nth=0") != finding

    page.wait_for_function("document.body.dataset.job === 'running'")
    tab.click("Cancel")
    assert "stopped" in tab.text()
    assert not page.get_by_role("progressbar").is_visible()

    page.get_by_text("Runs, seed and axis").click()
    tab.type("forecast.runs", "1500")
    page.wait_for_function("document.body.dataset.job === 'running'")
    assert "1,500 simulated runs" in tab.finish().text()
