"""Nothing slow runs inside a request, and an upload is held, read once and dropped."""

import io
import itertools
import json
import zipfile
from types import SimpleNamespace

import openpyxl
import pytest

from app import server
from components.drawing.blocks import Text
from components.frame.routes import run_job
from components.page import View
from components.server import budget, held
from components.server.stores import MemoryStore
from components.views import VIEWS
from demography import analyze
from demography.files.tables import read_tables, reading, xlsx
from demography.progress import quiet
from tests.components.pages import Shown, uploaded

LOG = b"tag,date\n" + b"".join(b"a%d,%d-05-01\n" % (n // 3, 2020 + n % 3) for n in range(36_000))


def workbook(rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


def bulky_workbook():
    """Small until it is unpacked."""
    content = io.BytesIO(workbook([["size", "survived"], [1, 1]]))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", " " * 1_000_000)
    return content.getvalue()


def is_waiting(shown):
    return shown.reply["waiting"] and "progressbar" in json.dumps(shown.regions)


UPLOADS = [
    (view, node["props"]["id"]["upload"])
    for view in VIEWS
    if not VIEWS[view].is_result
    for node in Shown({"view": view}).nodes("Upload")
]


@pytest.mark.parametrize("content", [LOG, bulky_workbook()], ids=["text", "workbook"])
@pytest.mark.parametrize(("view", "key"), UPLOADS)
def test_no_view_reads_a_large_file_in_a_request(view, key, content, monkeypatch):
    monkeypatch.setattr("demography.files.tables.reading.read_text", None)
    monkeypatch.setattr(xlsx, "read_workbook", None)
    shown = Shown({"view": view}).then({key: uploaded("big", content)}).sound()
    assert is_waiting(shown)
    assert key not in shown.press("Cancel").state


def test_a_long_paste_is_read_in_a_job():
    shown = Shown({"view": "captures", "captures._text": LOG.decode()})
    assert is_waiting(shown)
    assert "12,000 animals over 3 occasions" in shown.then({}, job=True).text


def test_a_plan_file_too_large_to_be_one_is_refused():
    key = next(node["props"]["id"]["upload"] for node in Shown("view=plan").nodes("Upload"))
    assert "over the limit of 500,000" in Shown("view=plan").then({key: uploaded("p.toml", LOG)}).problems


@pytest.fixture
def slow_view(monkeypatch):
    """Adds a view to the page, under a clock that gains 0.3 s at each look."""
    clock = itertools.count(step=0.3)
    monkeypatch.setattr(budget, "time", SimpleNamespace(thread_time=lambda: next(clock)))

    def add(draw):
        view = View(draw.__name__, *list(vars(VIEWS["elasticity"]).values())[1:5], draw)
        monkeypatch.setitem(VIEWS, view.name, view)
        monkeypatch.setattr("components.frame.respond.available", lambda _: [VIEWS["overview"], view])
        return {"view": view.name}

    return add


@pytest.mark.parametrize("kind", ["reports", "silent", "undeclared"])
def test_work_that_overruns_moves_to_a_job_and_is_not_tried_again(slow_view, kind):
    steps = []

    def draw(page):
        def work(progress):
            for step in range(50):
                steps.append(step)
                progress(step / 50) if kind == "reports" else analyze(
                    page.scenario.with_rates(adult_survival=step / 99)
                )
            return "All done."

        if found := work(quiet) if kind == "undeclared" else (yield from page.slow("Working", 0.001, work)):
            yield Text(found)

    draw.__name__ = kind
    edits = slow_view(draw) | {"study": "indigo"}
    with server.app_context():
        first, tried = Shown(edits).sound(), len(steps)
        assert is_waiting(first) and 0 < tried < 10
        assert is_waiting(first.then("set.adult_survival=0.5")) and len(steps) == tried
        assert "All done." in first.then({}, job=True).text


def test_a_workbook_is_parsed_once_and_its_cells_go_with_it(monkeypatch):
    parsed, parse, store = [], xlsx.read_workbook, MemoryStore()
    monkeypatch.setattr(xlsx, "read_workbook", lambda *given: parsed.append(1) or parse(*given))
    rows = [["tag", "date"], *([tag, f"{year}-05-01"] for tag in "abc" for year in (2020, 2021))]
    digest = held.hold(store, uploaded("log.xlsx", workbook(rows)).encode())
    for _ in range(2):
        edits = {"view": "captures", "captures._file": {"held": digest}}
        status = run_job({"number": 1, "good": {}, "edits": edits}, store, quiet)
        assert "3 animals over 2 occasions" in status["reply"] and "cache_key" not in status
    assert len(parsed) == 1
    held.drop(store, digest)
    assert not store._entries


@pytest.mark.parametrize("pasted", [False, True])
def test_text_is_cut_once_for_each_separator_whatever_else_is_answered(monkeypatch, pasted):
    cuts, cut, store, content = [], reading.read_text, MemoryStore(), b"a;b,c\n1;2,5\n3;4,5\n"
    monkeypatch.setattr(reading, "read_text", lambda *given: cuts.append(1) or cut(*given))
    text = content.decode() if pasted else uploaded("x.csv", content)
    answers = [{"separator": "semicolon"}, {"separator": "semicolon", "tag": "a"}, {"separator": "comma"}]
    with held.reading_once(store, {held.hold(store, text.encode()): text}):
        rows = [read_tables(content, "x", each)[0].cells[1] for each in answers]
    assert (rows, len(cuts)) == ([["1", "2,5"], ["1", "2,5"], ["1;2", "5"]], 2)


def test_kept_cells_are_those_that_were_read():
    content, store = workbook([["a", None, "b"], [1.234, None, "=A2"], [], ["1,5", None, "é"]]), MemoryStore()
    text = uploaded("x.xlsx", content)
    (plain,) = read_tables(content, "x")
    with held.reading_once(store, {held.hold(store, text.encode()): text}):
        _, (kept,) = read_tables(content, "x"), read_tables(content, "x")
    for name in ("cells", "row_numbers", "column_numbers", "faults", "notes"):
        assert getattr(kept, name) == getattr(plain, name)
    assert (kept.number(1, 0), kept.number(2, 0), len(kept.faults)) == (1.234, 1.5, 1)


@pytest.mark.parametrize("path", ["page", "drag", "job/a"])
@pytest.mark.parametrize("body", [b"", b"[1]", b"[" * 100_000], ids=range(3))
def test_a_request_that_is_not_understood_is_refused(path, body):
    method = "PUT" if "job" in path else "POST"
    reply = server.test_client().open(path, method=method, data=body, content_type="application/json")
    assert reply.status_code == 400
