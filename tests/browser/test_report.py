import re

import pytest
import tomli_w

from demography.cli import main
from tests.briefs import TURTLE, largest_plan


def test_a_report_draws_offline_and_links_back(tab, new_tab, tmp_path):
    tab.open("study=indigo&view=export&set.maturation=0.5")
    path = tmp_path / "report.html"
    path.write_bytes(tab.download("Download the report"))

    reader = new_tab(path.as_uri())  # which fails on any other request, and on any error
    reader.page.goto(path.as_uri())
    reader.page.wait_for_function("() => [...document.querySelectorAll('.plot')].every(p => p.firstChild)")
    assert reader.page.locator(".plot").count() > 5 and "λ = 0.956" in reader.text("body")
    link = reader.page.get_by_role("link").get_attribute("href")
    assert link.startswith(tab.address) and new_tab().open(link).lambda_ == "0.956"


def sheets(browser, path):
    """How many it prints on, as A4 and as Letter."""
    page = browser.new_page(java_script_enabled=False)
    page.goto(path.as_uri())
    counts = [len(re.findall(rb"/Type /Page\b", page.pdf(format=size))) for size in ("A4", "Letter")]
    page.close()
    return counts


def test_a_brief_from_the_page(tab, browser, tmp_path):
    tab.open("study=indigo&view=export&export.subject=plan&plan.runs=50&export.title=For+the+board")
    path = tmp_path / "brief.html"
    path.write_bytes(tab.download("Download the brief"))
    assert "For the board" in path.read_text("utf-8") and sheets(browser, path) == [2, 2]


@pytest.mark.parametrize(("alternatives", "wordy"), [(True, 1), (False, 5)])
def test_the_largest_brief_prints_on_two_sheets(alternatives, wordy, browser, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.toml").write_text(TURTLE, "utf-8")
    (tmp_path / "plan.toml").write_text(tomli_w.dumps(largest_plan(alternatives, wordy)), "utf-8")
    own = ["--title", "A LONG TITLE " * 30, "--notes", "A short line.\n" * 400]
    assert main(["report", "model.toml", "--brief", "--plan", "plan.toml", "-o", "brief.html", *own]) == 0
    path = tmp_path / "brief.html"
    assert sheets(browser, path) == [2, 2] and path.stat().st_size < 1_000_000
