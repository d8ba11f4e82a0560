"""Two gunicorn processes and a Celery worker on a real Redis, all started here and all on loopback."""

import sys
import urllib.request
from urllib.parse import parse_qsl

import pytest
import redis

from components.frame.routes import run_job
from tests.browser.driver import serving
from tests.browser.test_page import concho_lambda
from tests.processes import free_port, processes, start_redis, wait_for

LONG = "study=watersnake&view=forecast&forecast.years=100&forecast.runs=100000"
SHORT = "study=watersnake&view=forecast&forecast.runs=5000"


@pytest.fixture
def start():
    with processes() as started:
        yield started


def test_a_cluster_outlives_a_web_process_and_its_redis(start, new_tab, tmp_path):
    (store, redis_port), port = start_redis(start, tmp_path), free_port()
    client = redis.Redis("127.0.0.1", redis_port)
    shared = {"REDIS_URL": f"redis://127.0.0.1:{redis_port}/0", "DASH_URL_BASE_PATHNAME": "/snakes/"}
    python, address = (sys.executable, "-m"), f"http://127.0.0.1:{port}/snakes/"
    start(*python, "celery", "-A", "app.celery", "worker", "-c", "1", "--without-mingle", **shared)
    web = start(
        *python, "gunicorn", "-w", "2", "--threads", "4", "-b", f"127.0.0.1:{port}", "app:server", **shared
    )
    wait_for(lambda: urllib.request.urlopen(f"{address}health").status == 200)

    tab = new_tab(address).open(SHORT).finish()
    assert "runs" in tab.text() and not tab.page.locator(".waiting").count()
    assert client.keys("vitalrates:*")

    # Each web process in turn, so that the one which holds the connection is among them.
    tab.open("study=concho&set.litter_size=11.1")
    for process, share in zip(web.children(), (0.8, 0.4), strict=True):
        tab.page.once("request", lambda _, process=process: process.kill())
        tab.drag("adult_survival", share, steps=10, pause=20).settle()
        assert tab.thumb("adult_survival") == pytest.approx(share, abs=0.06)
        assert tab.lambda_ == f"{concho_lambda(tab.thumb('adult_survival')):.3f}"

    store.kill()
    assert tab.type("adult_survival", "0.5").lambda_ == f"{concho_lambda(0.5):.3f}"
    tab.open(SHORT).page.get_by_text("cannot run long work").wait_for()
    assert tab.choose("population", "Ontario").lambda_ == "1.029"
    tab.errors.clear()  # the connections that were cut


def test_a_full_queue_says_so_and_moves_on(new_tab):
    with serving(env={"VITALRATES_MOST_JOBS": "1"}) as (address, _):
        first, second = new_tab(address), new_tab(address)
        first.open(LONG).page.wait_for_function("Number(document.body.style.getPropertyValue('--done')) > 0")
        second.open(SHORT).page.get_by_text("queue is full").wait_for()
        first.click("Cancel")
        assert not second.finish().page.locator(".waiting, .problem").count()


def test_a_job_stops_at_the_time_limit(monkeypatch):
    monkeypatch.setattr("components.server.deployment.job_seconds", lambda: 0)
    reply = run_job({"number": 1, "good": {}, "edits": dict(parse_qsl(LONG))}, None, lambda _: None)
    assert "stopped at the server's limit" in reply["reply"]
    assert "cache_key" not in reply
