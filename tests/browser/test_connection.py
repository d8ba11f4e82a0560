"""What the page sends, and what it says, when the server is slow, away or new."""

import json
import urllib.request
from urllib.parse import urlsplit

import pytest

from tests.browser.driver import serving
from tests.components.test_slow_work import LOG

LONG = "study=watersnake&view=forecast&forecast.runs=100000&forecast.years=100"
SHARE_DONE = "Number(document.body.style.getPropertyValue('--done'))"


def sent_by(tab):
    sent = []
    tab.page.on("request", lambda request: sent.append((request.method, urlsplit(request.url).path, request)))
    return sent


def test_an_open_request_is_not_repeated_nor_called_lost(tab):
    waiting = []
    tab.open("study=indigo").page.route("**/page", lambda route: waiting.append(route))
    tab.field("maturation").fill("0.5")
    tab.field("maturation").press("Enter")
    tab.page.get_by_text("The server is slow").wait_for()
    tab.page.wait_for_timeout(2000)
    assert (len(waiting), tab.page.locator("body").get_attribute("data-state")) == (1, "stale")
    waiting[0].continue_()
    assert (tab.settle().lambda_, tab.text("#connection")) == ("0.956", "")


@pytest.mark.parametrize("https", [True, False], ids=["can hash", "plain http"])
def test_a_file_is_sent_once_and_dropped_on_remove(tab, tmp_path, https):
    if not https:
        tab.page.add_init_script("delete Crypto.prototype.subtle")
    (tmp_path / "log.csv").write_bytes(LOG)
    sent = sent_by(tab)

    def large():
        return [path for _, path, request in sent if len(request.post_data_buffer or b"") > 50_000]

    def ask_server(method, path, body=None):
        headers = {"Content-Type": "application/json"}
        with urllib.request.urlopen(
            urllib.request.Request(tab.address + path, body, headers, method=method)
        ) as reply:
            return json.load(reply)

    tab.open("study=indigo&view=captures").upload("captures._file", tmp_path / "log.csv")
    tab.page.get_by_text("12,000 animals over 3 occasions").wait_for()
    tab.page.evaluate("vitalRates.page.edit({'set.maturation': '0.5'})")
    assert "12,000 animals" in tab.finish().text()
    assert large() == ["/held"]

    last = [request for _, path, request in sent if path == "/page"][-1]
    digest = last.post_data_json["good"]["captures._file"]["held"]
    ask_server("DELETE", f"held/{digest}")  # as when it expires
    tab.page.evaluate("vitalRates.page.edit({'set.maturation': '0.6'})")
    assert "12,000 animals" in tab.finish().text()
    assert large() == ["/held", "/held"]

    with tab.page.expect_response(f"**/held/{digest}"):
        tab.click("Remove")
    assert ask_server("POST", "page", last.post_data_buffer) == {"forgotten": [digest]}


def test_a_job_outlasts_a_network_drop_and_tells_of_a_restart(new_tab):
    with serving() as (address, _):
        tab = new_tab(address)
        sent = sent_by(tab)
        tab.open(LONG).page.wait_for_function(f"{SHARE_DONE} > 0")
        tab.context.set_offline(True)
        tab.page.get_by_text("The server goes on with this").wait_for()
        share = tab.page.evaluate(SHARE_DONE)
        tab.context.set_offline(False)
        tab.page.wait_for_function(f"{SHARE_DONE} > {share} && !document.body.dataset.jobNote")
        assert [method for method, *_ in sent].count("PUT") == 1
    with serving(port=urlsplit(address).port):
        tab.page.get_by_text("The server was restarted").wait_for()
        tab.page.wait_for_function(f"{SHARE_DONE} > 0")
        tab.page.goto("about:blank")
    tab.errors.clear()  # the failed connections


def test_the_first_page_loads_plotly_once_and_no_grid(tab):
    tab.open("study=indigo")
    assert [sum(name in url for url in tab.requests) for name in ("plotly.min", "ag_grid", "gate.mjs")] == [
        1,
        0,
        1,
    ]


def test_a_second_visit_does_not_ask_for_plotly_again(tab):
    tab.open("study=indigo").page.goto("about:blank")
    entries = tab.open("study=indigo").page.evaluate(
        "performance.getEntriesByType('resource').map(e => e.toJSON())"
    )
    assert [entry["transferSize"] for entry in entries if "plotly.min" in entry["name"]] == [0]
