import base64
import csv
import io
import zlib

import openpyxl
import pytest

from components import links
from components.drawing.downloads import cards, file_name, rows_of
from components.frame.respond import Request, open_page
from components.server.uploads import read_uploads
from components.views import available
from demography import InputError, Scenario, read_model, studies
from demography.files.packed import pack, unpack
from tests.components.pages import Shown
from tests.support import BIRD, TWO_STAGES, matrix_model

AWKWARD = matrix_model([[0, 0], [1 / 3, 0.1 + 0.2]], TWO_STAGES[1], stages=["=1+1", "<b>x</b>"])


def own(model, **more):
    return Shown(links.state_of(Scenario(model)) | more)


def test_a_spreadsheet_gets_exact_numbers_and_labels_as_text():
    sheet = openpyxl.load_workbook(io.BytesIO(own(AWKWARD, download="xlsx:Matrix").file)).active
    assert list(sheet.values) == [(None, "=1+1", "<b>x</b>"), ("=1+1", 0, 2), ("<b>x</b>", 1 / 3, 0.1 + 0.2)]
    assert sheet["B1"].data_type == "s"
    shown = own(AWKWARD, download="csv:Matrix")
    rows = list(csv.reader(io.StringIO(shown.file.decode("utf-8-sig"))))
    assert (rows[0][1], float(rows[2][1])) == ("'=1+1", 1 / 3)
    assert "download" not in shown.state


def test_a_figure_gives_its_numbers():
    shown = Shown("study=indigo&view=elasticity&numbers=Rates, ranked").check()
    assert "Adult survival 0.5593" in shown.text
    kernel = Shown("study=watersnake&view=kernel&download=csv:Whole kernel").file
    assert len(kernel.splitlines()) == 201


@pytest.mark.parametrize("study", ["viper", "watersnake", "garter", "concho"])
def test_every_figure_has_a_table_and_its_own_title(study):
    for view in available(Scenario(studies()[study])):
        found = list(cards(open_page(Request(1, {}, {"study": study, "view": view.name})).blocks()))
        assert len({card.title for card in found}) == len(found)
        for card in found:
            header, *rows = rows_of(card)
            assert rows and len(header) > 1, (view.name, card.title)
            assert {len(row) for row in rows} == {len(header)}, (view.name, card.title)


def test_a_link_carries_a_users_model():
    shown = own(read_model(BIRD)).then("set.daughters=1")
    assert (shown.lambda_, Shown(shown.state).lambda_) == ("1.100", "1.100")
    assert "model" not in shown.then("study=viper").state


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (pack(read_model(BIRD))[:-9], "cut short"),
        ("", "damaged"),
        ("1.é", "damaged"),
        ("2.abc", "Upgrade"),
        ("1." + base64.urlsafe_b64encode(zlib.compress(b" " * 30_000_000)).decode(), "over the limit"),
    ],
    ids=range(5),
)
def test_a_bad_packed_model_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        unpack(text)


@pytest.mark.parametrize(("text", "message"), [("[1]", "damaged"), ('[{"name": "a", "size": 3e7}]', "20 MB")])
def test_a_bad_upload_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        read_uploads(text)


@pytest.mark.parametrize(
    ("title", "stem"),
    [
        ("साँप की आबादी", "साँप-की-आबादी"),
        ("งูเห่า", "งูเห่า"),
        ("Me\u0301sange", "mésange"),
        ("ශ්\u200dරී", "ශ්\u200dරී"),
        ("../a_b: λ ❤\ufe0f", "a-b-lambda"),
        ("a" * 59 + "साँ", "a" * 59),
    ],
)
def test_a_files_name_keeps_its_combining_marks(title, stem):
    assert file_name(title, "csv") == f"{stem}.csv"
