import re

import pytest
from playwright.sync_api import expect


def test_the_interval_comes_with_lambda_and_follows_a_held_slider(tab):
    published = tab.open("study=viper").text("#interval")
    ends = [float(end) for end in re.findall(r"\d\.\d+", published)]
    assert ends == pytest.approx([0.811, 0.936], abs=0.012)

    tab.drag("adult_survival", 0.5, let_go=False)
    expect(tab.page.locator("#interval")).to_have_text(re.compile(r"^95%: 0\.[56]"), timeout=30_000)
