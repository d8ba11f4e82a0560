"""Each way to serve, to read and to compute, once and with no browser. `make oldest` runs this too."""

import json
import re
import sys

import openpyxl
import pytest
import redis

from components.views import VIEWS
from demography import Scenario, load_model, model_text, studies
from demography.cli import main
from tests.processes import Client, free_port, processes, start_redis
from tests.support import TWO_STAGE_LAMBDA

PYTHON = (sys.executable, "-m")
FORECAST = {"study": "watersnake", "view": "forecast", "forecast.runs": "5000"}


def check_job(client):
    assert client.page(FORECAST)["waiting"]
    client.start("a", FORECAST)
    reply = client.finished("a")["reply"]
    assert not json.loads(reply)["waiting"]
    assert '"type":"Graph"' in reply and "fault in Vital Rates" not in reply


@pytest.fixture(scope="module")
def laptop():
    with processes() as start:
        port = free_port()
        start(*PYTHON, "demography", "serve", "--no-browser", "--port", str(port))
        yield Client(port)


def test_the_page_and_its_scripts_are_served(laptop):
    scripts = re.findall(r'<script[^>]* src="/([^"]+)"', laptop.index)
    assert scripts and all(map(laptop.get, scripts))
    assert json.loads(laptop.get("_dash-layout"))["props"]


@pytest.mark.parametrize("study", ["concho", "viper", "watersnake"])
def test_every_view_is_drawn(laptop, study):
    for view in VIEWS:
        page = json.dumps(laptop.page({"study": study, "view": view}))
        assert '"id": "lambda"' in page and "fault in Vital Rates" not in page, view


def test_a_job_runs_in_a_child_process(laptop):
    check_job(laptop)


def test_a_job_runs_on_celery_behind_gunicorn(tmp_path):
    with processes() as start:
        (_, redis_port), port = start_redis(start, tmp_path), free_port()
        shared = {"REDIS_URL": f"redis://127.0.0.1:{redis_port}/0"}
        start(*PYTHON, "celery", "-A", "app.celery", "worker", "-c", "1", "--without-mingle", **shared)
        start(*PYTHON, "gunicorn", "--threads", "4", "-b", f"127.0.0.1:{port}", "app:server", **shared)
        client = Client(port)
        check_job(client)
        client.page({"study": "indigo"})
        assert redis.Redis("127.0.0.1", redis_port).keys("vitalrates:*")


@pytest.fixture
def answer(tmp_path, monkeypatch, capsys):
    """The JSON of a command, run in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(command):
        assert main([*command.split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize(
    "content",
    [
        b"0,2\n0.3,0.5\n",
        ";Jeune âgé;Femelle âgée\nJeune âgé;0;2\nFemelle âgée;0,3;0,5\n".encode("cp1252"),
        "0\t2\n0.3\t0.5\n".encode("utf-16"),
        b"[0 2; 0.3 0.5]",
        b"matrix(c(0, 0.3, 2, 0.5), nrow = 2)",
    ],
    ids=["csv", "windows-1252", "utf-16", "matlab", "r"],
)
def test_a_matrix_is_read_from_text(content, answer, tmp_path):
    (tmp_path / "matrix.txt").write_bytes(content)
    assert answer("analyze matrix.txt")["lambda"] == pytest.approx(TWO_STAGE_LAMBDA)


def test_a_workbook_is_read_and_comes_back_as_a_model_file(answer, tmp_path):
    book = openpyxl.Workbook()
    for row in ([0, 2], [0.3, 0.5]):
        book.active.append(row)
    book.save("matrix.xlsx")
    (tmp_path / "model.toml").write_text(model_text(Scenario(load_model("matrix.xlsx"))), "utf-8")
    assert answer("analyze model.toml")["lambda"] == pytest.approx(TWO_STAGE_LAMBDA)


@pytest.mark.parametrize(
    "text",
    [
        "11 3;\n10 1;\n",
        "ch,freq\n11,3\n10,1\n",
        "tag,date\nd,2020-05-01\n"
        + "".join(f"{tag},{year}-05-01\n" for tag in "abc" for year in (2020, 2021)),
    ],
    ids=["inp", "histories", "log"],
)
def test_captures_are_read_and_fitted(text, answer, tmp_path):
    """Three of four animals are seen again, and none is missed."""
    (tmp_path / "captures.txt").write_text(text)
    fit = answer("fit cjs captures.txt --fix p=1")
    assert fit["estimates"][0]["estimate"] == pytest.approx(0.75, abs=1e-3)


def test_the_papers_claims_are_reproduced(answer):
    assert {claim["study"] for claim in answer("reproduce") if claim["status"] == "reproduced"} == set(
        studies()
    )
