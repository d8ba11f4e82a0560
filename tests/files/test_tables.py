import copy
import random

import numpy as np
import pytest

from demography import limits
from demography.errors import InputError, Question
from demography.files.sheets import csv_bytes
from demography.files.tables import read_tables

CLEAN = ",young,old\nyoung,0,2.5\nold,0.3,0.85\n"
LOG = "Tag,Date,Body length\n007,2020-05-01,12.5\n010,2020-05-02,NA\n007,2021-05-01,\n"


def read(text, **answers):
    (sheet,) = read_tables(text if isinstance(text, bytes) else text.encode(), "t.csv", answers)
    return sheet


def body(sheet):
    return [[sheet.number(r, c) for c in range(1, sheet.shape[1])] for r in range(1, sheet.shape[0])]


@pytest.mark.parametrize(
    "text",
    [
        *(CLEAN.encode(code) for code in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]),
        *(CLEAN.replace(",", sign) for sign in ["\t", "|", " , ", " "]),
        *(CLEAN.replace(",", sign).replace(".", ",") for sign in "\t;| "),
        CLEAN.replace("\n", "\r"),
        f"```csv\n{CLEAN}```\n",
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Tortoise, Doak et al., 1994\n\n" + CLEAN + "\nSource: Doak, table 2\n",
        "Tortoise,,\n" + CLEAN + "Rates are per year,,\n",
        "Site:,Mojave\nYear:,1994\n" + CLEAN,
        "# made in R\n# on Monday\n" + CLEAN.replace(",", " "),
        ",,,,\n,,young,,old\n,young,0,,2.5\n,,,,\n,old,30 %,,85%\n",
        '"young" "old"\n"young" 0 2.5\n"old" 0.3 0.85\n',
        "young,old\nyoung,0,2.5\nold,0.3,0.85\n",
        ',young,old\nyoung,"0","2,5"\nold,"0,3","0,85"\n',
        "The desert tortoise at Mojave\n\n      young  old\nyoung   0.0 2.50\nold     0.3 0.85\n",
        "| | young | old |\n|---|---|---|\n| young | 0 | 2.5 |\n| old | .3 | 8.5E-1 |\n",
    ],
)
def test_every_way_of_saving_gives_the_same_table(text):
    sheet = read(text)
    assert sheet.header == ["", "young", "old"]
    assert [row[0] for row in sheet.cells] == ["", "young", "old"]
    assert body(sheet) == [[0, 2.5], [0.3, 0.85]]


def test_places_and_notes_refer_to_the_file():
    sheet = read("Tortoise\n\n;;a;b\n;a;0,5;n/a\n\n;b;;1\n")
    assert sheet.title == "Tortoise"
    assert [sheet.kind(*at) for at in [(0, 1), (1, 1), (1, 2), (2, 1)]] == [
        "text",
        "number",
        "missing",
        "blank",
    ]
    with pytest.raises(InputError, match='row 4, column 4: "n/a" is not a number'):
        sheet.number(1, 2)
    with pytest.raises(InputError, match=r"row 6, column 3 is empty\. Enter 0"):
        sheet.number(2, 1, "Enter 0.")
    assert all(
        word in " ".join(sheet.notes) for word in ["semicolons", "Tortoise", "decimal comma", "Empty rows"]
    )


@pytest.mark.parametrize(
    ("text", "value"),
    [("7.1%", 0.071), ("−0,5", -0.5), ("1\u202f234,5", 1234.5), ("1'234.5", 1234.5), ("1.234.567", 1234567),
     ("1,234.5", 1234.5), ("0,123", 0.123), ("1,5E-3", 0.0015), ("1234,567", 1234.567)],
)  # fmt: skip
def test_spellings(text, value):
    assert read(f"a;b\n1;{text}").number(1, 1) == value


@pytest.mark.parametrize("text", ["1_0", "inf", "1e999", "1,2,3", "1 2", "1.2.3", "%", "-", "e5", "12,34.5"])
def test_not_numbers(text):
    with pytest.raises(InputError, match="is not a number"):
        read(f"a;b\n1;{text}").number(1, 1)


def test_thousands_or_decimals_is_asked_unless_the_sheet_tells():
    with pytest.raises(Question, match="row 2, column 2") as asked:
        read("a;b\n1;1,234").number(1, 1)
    question = copy.deepcopy(asked.value)
    assert "--decimal comma" in question.for_command() and "--" not in str(question)
    assert read("a;b\n1;1,234", decimal="comma").number(1, 1) == 1.234
    assert read("a;b\n1;1,234", decimal="point").number(1, 1) == 1234
    assert read("a;b\n0,5;1,234").number(1, 1) == 1.234
    assert read("a,b\n1,1.234").number(1, 1) == 1.234
    with pytest.raises(InputError, match='Did you mean "comma"'):
        read(CLEAN, decimal="coma")


def test_one_column_with_decimal_commas_is_asked():
    with pytest.raises(Question, match="one number or two"):
        read("size\n1,5\n2,5\n")
    assert read("size\n1,5\n2,5\n", separator="none").numbers("size").tolist() == [1.5, 2.5]


@pytest.mark.parametrize(
    ("word", "page"), [("Черепаха", "cp1251"), ("Młode", "cp1250"), ("大山雀", "gb18030")]
)
def test_code_pages_are_asked_with_each_reading_shown(word, page):
    content = f"stage,n\n{word},1\n".encode(page)
    with pytest.raises(Question, match="line 2") as asked:
        read(content)
    assert word in asked.value.choices[page]
    assert read(content, encoding=page).column("stage") == [word]


def test_columns_of_a_log():
    sheet = read(LOG)
    assert sheet.column("TAG") == ["007", "010", "007"]
    np.testing.assert_array_equal(sheet.numbers("body_length", allow_missing=True), [12.5, np.nan, np.nan])
    with pytest.raises(InputError, match="row 3, column 3"):
        sheet.numbers("body length")
    with pytest.raises(InputError, match='Did you mean "Date"'):
        sheet.column("dates")


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("ch\n0010\n0110\n", [["ch"], ["0010"], ["0110"]]),
        ("ch sex\n0010 F\n0110 M\n", [["ch", "sex"], ["0010", "F"], ["0110", "M"]]),
        ("tag,sex\nA1,F\nA2,\n", [["tag", "sex"], ["A1", "F"], ["A2", ""]]),
        ('tag,note\nA1,"wet,\ncold"\nA2,a; b\n', [["tag", "note"], ["A1", "wet,\ncold"], ["A2", "a; b"]]),
        ("tag  sex  kg\nA1   F    12\nA2        13\n", [["tag", "sex", "kg"], ["A1", "F", "12"], ["A2", "", "13"]]),
        ("Small adult 0.1 0.2\nOld 0.3 0.4\n", [["Small adult", "0.1", "0.2"], ["Old", "0.3", "0.4"]]),
        ("0,5 0,3\n0,1 0,9\n", [["0,5", "0,3"], ["0,1", "0,9"]]),
        ("tag,sex\n\nA1,F\nA2,M\n", [["tag", "sex"], ["A1", "F"], ["A2", "M"]]),
        ("tag,sex\nA1,F,\nA2,M,\n", [["tag", "sex"], ["A1", "F"], ["A2", "M"]]),
        ("s: 0.5\nf: 2\n", [["s:", "0.5"], ["f:", "2"]]),
        ("site,n\nNorth\xa0pond,1\n", [["site", "n"], ["North pond", "1"]]),
        ("0,2\n1,0\n", [["0", "2"], ["1", "0"]]),
        (",a\na,0.9\n", [["", "a"], ["a", "0.9"]]),
        ("tag\tkg\tcm\nA1\t\t5\nA2\t3\t\n", [["tag", "kg", "cm"], ["A1", "", "5"], ["A2", "3", ""]]),
        (csv_bytes([["=1+1", "-a"], ["@b", "'c"]]), [["=1+1", "-a"], ["@b", "'c"]]),
    ],
)  # fmt: skip
def test_cells(text, cells):
    assert read(text).cells == cells


def test_blocks_split_at_titles_but_not_at_stray_gaps():
    first, second = read(f"U\n{CLEAN}\nF\n\n,young,old\nyoung,0,1\n\nold,0,0\n").blocks()
    assert (first.title, second.title) == ("U", "F")
    assert body(second) == [[0, 1], [0, 0]]
    assert second.place(2, 1) == "t.csv, row 11, column 2"
    assert len(read(f"{CLEAN}\n{CLEAN}").blocks()) == 2
    sparse = read("U\n,a,b\na,,\nb,,\n\nF\n,a,b\na,,2\nb,,\n").blocks()
    assert [(block.title, block.shape) for block in sparse] == [("U", (3, 3)), ("F", (3, 3))]
    bare = read("1,2\n3,4\n\n5,6\n7,8\n")
    assert (len(bare.blocks()), len(bare.blocks(every_gap=True))) == (1, 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n,,\n", "is empty"),
        ('a,b\n1,"2\n3,4\n', "row 2: a quote"),
        ("a,b\nx,1\ny,2,5\nz,3\n", "row 3 has more cells"),
        ("a b c\n1 2 3\n4 6\n7 8 9\n", "row 3 has 2 cells"),
        (b"\xd0\xcf\x11\xe0", r"\.xls"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        ("<html><table>", "web page"),
        (b"0" * (limits.FILE_BYTES + 1), "20 MB"),
        (b"0,0,0,0,0,0\n" * 900_000, "cells is over"),
        (b"sep=,\n" + b"0," * 16_000 + b"\n1" * 1000, "cells is over"),
        (b"1\n" * 2_000_000, "rows is over"),
    ],
    ids=range(11),
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read(text).column(0)


def test_damaged_text_gives_a_table_or_an_input_error():
    chance = random.Random(1)
    pieces = [bytes([byte]) for byte in b'\n\n\r\t,;|"# .%\0\xe9\xff01a'] + [b"", b"\n\n", b"sep=;\n"]
    read_well = 0
    for _ in range(1000):
        text = chance.choice([CLEAN, LOG, f"U\n{CLEAN}\nF\n{CLEAN}", "1\n"])
        content = bytearray(text.replace(",", chance.choice(",;\t ")).encode())
        for _ in range(chance.randint(1, 8)):
            at = chance.randint(0, len(content))
            content[at : at + chance.choice([0, 1, 9])] = chance.choice(pieces)
        try:
            for block in read(bytes(content)).blocks(chance.random() < 0.5):
                assert block.notes and {len(row) for row in block.cells} == {block.shape[1]}
                read_well += 1
                assert not np.isinf(block.numbers(block.shape[1] - 1, allow_missing=True)).any()
        except InputError as error:
            assert str(error).startswith("t.csv")
    assert read_well > 300


@pytest.mark.parametrize("sign", [",", ";", "\t", "|"])
def test_dates_with_spaces_do_not_split_a_table_at_its_spaces(sign):
    rows = [["animal", "entry date", "exit date", "fate"], *[["C1", "11 Dec 2020", "2 Jan 2023", "dead"]] * 5]
    assert read("\n".join(map(sign.join, rows))).shape == (6, 4)
