import datetime
import io
import random
import zipfile

import openpyxl
import pytest

from demography import limits
from demography.errors import InputError, Question
from demography.files.sheets import xlsx_bytes
from demography.files.tables import read_tables

SHEET = "xl/worksheets/sheet1.xml"


def workbook(rows, formats=(), change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, code in formats:
        book.active[cell].number_format = code
    change(book.active)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def edited(content, part, edit):
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, edit(old.read(name)) if name == part else old.read(name))
    return result.getvalue()


def test_sheets_come_back_at_full_precision():
    content = xlsx_bytes({"U": [[0.1 + 0.2, 1e-300]], "Empty": [], "F": [["=1+1", 1.234]]})
    survival, fertility = read_tables(content, "m.csv")
    assert (survival.number(0, 0), survival.number(0, 1)) == (0.1 + 0.2, 1e-300)
    assert (fertility.name, fertility.cells) == ("F", [["=1+1", "1.234"]])
    assert fertility.place(0, 1) == 'm.csv, sheet "F", row 1, column 2'


def test_dates_percentages_and_padded_tags():
    rows = [
        ["tag", "day", "time", "share"],
        [7, datetime.date(2020, 2, 1), datetime.datetime(2020, 2, 1, 9), 0.855],
    ]
    (sheet,) = read_tables(workbook(rows, [("A2", "0000"), ("D2", "0%")]), "t")
    assert sheet.cells[1] == ["0007", "2020-02-01", "2020-02-01 09:00:00", "0.855"]


def test_true_numbers_do_not_depend_on_typed_ones():
    (sheet,) = read_tables(workbook([[1.234, "0,5"]]), "t")
    assert (sheet.number(0, 0), sheet.number(0, 1)) == (1.234, 0.5)
    with pytest.raises(Question):
        read_tables(workbook([[0.5, "1,234"]]), "t")[0].number(0, 1)


def test_a_formula_needs_its_saved_value():
    content = workbook([["a", "b"], [1, "=A2/4"]])
    with pytest.raises(InputError, match="row 2, column 2: this formula has no saved value"):
        read_tables(content, "t")[0].column("b")
    saved = edited(content, SHEET, lambda xml: xml.replace(b"</f><v />", b"</f><v>0.25</v>"))
    assert read_tables(saved, "t")[0].number(1, 1) == 0.25


def test_merged_hidden_and_far_away_things_are_reported():
    def change(sheet):
        sheet.merge_cells("A1:B1")
        sheet.row_dimensions[3].hidden = True
        sheet["XFD1048576"] = "stray"
        hidden = sheet.parent.create_sheet("Lists")
        hidden["A1"], hidden.sheet_state = "x", "hidden"

    (sheet,) = read_tables(workbook([["Title"], [1, 2], [3, 4]], change=change), "t")
    assert sheet.cells == [["1", "2"], ["3", "4"]]
    assert all(word in " ".join(sheet.notes) for word in ["Merged", "Hidden rows", "Lists", "stray"])


def test_limits(monkeypatch):
    diagonal = workbook([{n: 1} for n in range(1, 50)])
    monkeypatch.setattr(limits, "TABLE_CELLS", 1000)
    with pytest.raises(InputError, match="cells or more is over"):
        read_tables(diagonal, "t")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="once unpacked"):
        read_tables(diagonal, "t")


@pytest.mark.parametrize(
    ("part", "message"), [("content.xml", r"\.ods"), ("word/document.xml", "not an xlsx")]
)
def test_other_archives(part, message):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(part, "")
    with pytest.raises(InputError, match=message):
        read_tables(content.getvalue(), "t")


def test_xml_entities_are_not_expanded():
    content = edited(workbook([[5]]), SHEET, lambda xml: b'<!DOCTYPE x [<!ENTITY e "5">]>' + xml)
    with pytest.raises(InputError, match="damaged"):
        read_tables(content, "t")


def test_damaged_workbooks_give_a_table_or_an_input_error():
    chance = random.Random(2)
    content = workbook([["a", "b"], [1, 2.5]])

    def damage(data):
        at = chance.randrange(len(data))
        return data[:at] + chance.choice([b"", b"9", b"Z", b"<"]) + data[at + 1 :]

    for _ in range(40):
        for damaged in (damage(content), edited(content, chance.choice([SHEET, "xl/styles.xml"]), damage)):
            try:
                assert all(sheet.cells for sheet in read_tables(damaged, "t.xlsx"))
            except InputError as error:
                assert str(error).startswith("t.xlsx")
