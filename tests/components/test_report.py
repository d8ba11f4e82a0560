import html
import io
import json
import re

import numpy as np
import openpyxl
import pytest

from components import links
from components.report import report, report_views
from components.views import VIEWS, available
from demography import Scenario, __version__, load_model, read_model
from demography.cli import main
from demography.files.importing import import_model
from tests.components.pages import Shown
from tests.support import BIRD, TWO_STAGES, matrix_model


def words(content):
    body = content.decode().partition("<body>")[2].partition("<script")[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


def test_the_report_has_the_answer_its_inputs_and_the_users_options():
    shown = Shown("study=indigo&view=export&set.maturation=0.5&export.views=overview,forecast")
    asked = shown.then("forecast.years=12&forecast.seed=77").press("Download the report")
    assert asked.reply["waiting"] and not asked.file
    text = words(asked.then({}, job=True).file)
    for expected in [
        "λ = 0.956",
        "95% interval:",
        "λ is 1.031",
        "changed from 0.99",
        "after 12 years",
        "Seed 77",
        "Hyslop",
        f"Vital Rates {__version__}",
        "http://127.0.0.1:8050/?study=indigo",
        *(rate.label for rate in load_model("indigo").population().rates.values()),
    ]:
        assert expected in text
    assert "Which rates matter most?" not in text


def test_every_view_goes_in_without_its_instructions():
    views = report_views(available(Scenario(load_model("indigo"))))
    text = words(report({"study": "indigo"}, list(views.values())).content)
    assert "export" not in views and all(view.question in text for view in views.values())
    assert not re.search(
        "Click|a slider|the sliders|Grey text|fault in Vital|Give a rate|Removal sliders", text
    )


def test_a_users_text_stays_text_and_private_values_stay_out():
    odd = "</script><b>x</b><!--"
    model = matrix_model(*TWO_STAGES, stages=[odd, "Open water"], name=odd, caution=odd, description=odd)
    state = links.state_of(Scenario(model)) | {"export._secret": "nest-site"}
    content = report(state, [VIEWS["overview"], VIEWS["elasticity"]]).content
    text = content.decode()
    assert odd in words(content) and "<b>x" not in text and "nest-site" not in text
    assert json.loads(re.search('id="figures"[^>]*>(.*?)</script>', text)[1])


def test_a_users_sentence_that_reads_like_an_instruction_stays():
    said = "Click on the map to see the sites. Choose another site for winter."
    state = links.state_of(Scenario(matrix_model(*TWO_STAGES, description=said)))
    assert said in words(report(state, [VIEWS["overview"]]).content)


def test_simulated_years_are_labelled():
    model = read_model(BIRD + "[years]\nsimulated = true\nrates = { daughters = [1, 3] }")
    assert "simulated, not observed" in words(report(links.state_of(Scenario(model)), []).content)


def test_a_model_too_large_for_a_link_says_to_share_the_file():
    state = links.state_of(Scenario(matrix_model(np.random.default_rng(1).random((40, 40)) / 50)))
    shown = Shown(state | {"view": "export"}).check()
    assert "share the model file" in shown.text and "Copy the link" not in shown.text
    assert "Ask for its model file" in words(report(state, []).content)


def test_the_matrices_keep_every_digit():
    state = links.state_of(Scenario(matrix_model([[0, 0], [1 / 3, 0.5]], TWO_STAGES[1])))
    shown = Shown(state | {"view": "export"})
    book = openpyxl.load_workbook(io.BytesIO(shown.press("All three for Excel").file))
    assert book.sheetnames == ["U", "F", "A"]
    assert list(book["A"].values) == [(None, "s1", "s2"), ("s1", 0, 2), ("s2", 1 / 3, 0.5)]
    assert f"s2,{1 / 3!r},0.5" in shown.press("U as CSV").file.decode()


def test_the_command_writes_a_file_named_after_the_model(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bird.toml").write_text(BIRD, "utf-8")
    assert main(["report", "bird.toml", "--effort", "share=0.5"]) == 0
    assert capsys.readouterr().out == "mésange-report.html\n"
    text = words((tmp_path / "mésange-report.html").read_bytes())
    assert "λ = 0.700" in text and "Share removed 0.5" in text


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["-o", "absent/report.html"], "cannot be written"),
        (["-o", "bird.toml"], "is the model itself"),
        (["--views", "overveiw"], "overview"),
        (["--address", "example"], "address cannot be"),
    ],
)
def test_the_command_refuses_clearly(more, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bird.toml").write_text(BIRD, "utf-8")
    assert main(["report", "bird.toml", *more]) == 2
    assert message in capsys.readouterr().err


def test_a_doubt_about_how_a_matrix_was_read_is_in_the_report(tmp_path):
    assert main(["report", "[0 0.3; 2 0.5]", "-o", str(tmp_path / "report.html")]) == 0
    assert "rows and columns may be swapped" in words((tmp_path / "report.html").read_bytes())


@pytest.mark.parametrize(
    "query",
    [
        "study=indigo&set.maturation=0.123456789012345&effort.share=0.1",
        "study=watersnake&population=ontario&mesh=40&effort.funnel_trap=300",
        "study=garter",
        links.state_of(Scenario(matrix_model(*TWO_STAGES, stages=["=1+1", "2"]))),
    ],
)
def test_every_download_imports_again(query):
    shown = Shown(query).then("view=export")
    wanted = links.scenario_from(shown.state).projection

    def file(button):
        pressed = shown.press(button)
        return pressed.reply["file"]["name"], pressed.file

    for files in [["Download the model file"], ["All three for Excel"], ["U as CSV", "F as CSV"]]:
        found = import_model(list(map(file, files))).scenario.projection
        assert np.array_equal(found.survival, wanted.survival), files
        assert np.array_equal(found.fertility, wanted.fertility), files
        assert wanted.mesh or found.stages == wanted.stages
    assert import_model([file("A as CSV")]).scenario.projection.matrix == pytest.approx(
        wanted.matrix, rel=1e-11
    )
