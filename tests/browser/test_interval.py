import re

import pytest


def test_the_interval_follows_lambda_and_never_holds_it_up(tab):
    tab.open("study=viper").page.wait_for_selector("body[data-interval=ready]")
    ends = [float(end) for end in re.findall(r"\d\.\d+", tab.text("#interval"))]
    assert ends == pytest.approx([0.811, 0.936], abs=0.012)

    tab.page.route("**/interval", lambda route: None)
    assert tab.choose("population", "Site F").lambda_ == "1.064"
    assert tab.page.locator("body").get_attribute("data-interval") == "stale"
