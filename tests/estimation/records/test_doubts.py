"""What the reader asks about, what it leaves out, and what it takes without a question."""

from copy import deepcopy

import pytest

from demography.errors import InputError, Question
from demography.estimation import fit_captures
from demography.estimation.records.reading import FieldFile
from tests.estimation.records.logs import CAPTURES, captures, found, histories, log
from tests.estimation.records.test_reading import read

TRUE = histories()


def asked(text, **answers):
    with pytest.raises(Question) as question:
        read(text, **answers)
    return question.value


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("species_id", lambda a, y, i: "AB"[0]),
        ("session_id", lambda a, y, i: y - 1900),
        ("bout_id", lambda a, y, i: y - 1900),
        ("id", lambda a, y, i: i),
        ("quadrat_id", lambda a, y, i: i % 5),
        ("burrow_id", lambda a, y, i: f"b{i % 41}"),
        ("mark", lambda a, y, i: f"P{i % 12}"),
        ("tag", lambda a, y, i: "yn"[i % 2]),
        ("band", lambda a, y, i: ["red", "blue", "green"][a % 3]),
    ],
)
def test_a_tag_that_behaves_otherwise_is_asked_about(header, value):
    text = log(f"date,{header},ohr,sex", lambda a, y, i: f"{y}-06-10,{value(a, y, i)},e{a},{'FM'[a % 2]}")
    question = asked(text)
    assert question.name == "tag-column"
    assert "behave as tags" in question.choices["ohr"]
    assert found(read(text, tag_column="ohr")) == TRUE


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("TAG,DATE", lambda a, y, i: f"{a},{y}-06-10"),
        ("turtle_id,when,mass", lambda a, y, i: f"T{a},10 Jun {y},{100 + a}"),
        ("id,trap_id,Ring no,date", lambda a, y, i: f"{i},{i % 9},R{a},{y}-06-{10 + i % 3}"),
        ("tag,date,site", lambda a, y, i: f"{a},{y}-06-10,{'NS'[a % 2 if i != 70 else 1 - a % 2]}"),
        ("ring,date,nest_id,stage", lambda a, y, i: f"{a},{y}-06-10,n{a // 4},adult"),
        ("tag,date entered,capture date", lambda a, y, i: f"{a},2024-01-05,{y}-06-10"),
        ("tag,date,status", lambda a, y, i: f"{a},{y}-06-10,{['New', 'Recaptured and released'][i % 2]}"),
        ("tag,year,date", lambda a, y, i: f"{'Kk'[i % 2]}{a},{y},10-Jun"),
        ("tag,date,repro status", lambda a, y, i: f"{a},{y}-06-10,{['gravid', 'normal'][i % 2]}"),
        ("tag,Year,Mon,DD", lambda a, y, i: f"{a},{y}.0,Jun,{i % 28 + 1}"),
    ],
)
def test_a_plain_log_raises_no_question(header, row):
    assert found(read(log(header, row))) == TRUE


@pytest.mark.parametrize("word", ["0", "000", "9999", "-1", "NEW", "X", "sin marca"])
def test_a_stand_in_for_no_tag_is_asked_about(word):
    text = log(
        "tag,date", lambda a, y, i: f"{a + 500},{y}-06-10", [f"{word},{y}-06-10" for y in (2015, 2017)]
    )
    assert list(asked(text).choices) == [word, "none"]
    assert found(read(text, no_tag=word)) == TRUE
    assert read(text, no_tag="none").animals == 61


def test_a_stand_in_that_looks_like_a_tag_is_known_by_its_repeats():
    text = log("tag,date", lambda a, y, i: f"A{a},{y}-06-10", [f"A77,{y}-06-10" for y in (2015, 2016) * 4])
    assert list(asked(text).choices) == ["A77", "none"]


@pytest.mark.parametrize(
    ("header", "names"), [("Species", ("anole", "frog")), ("art", ("Rana temporaria", "Triturus cristatus"))]
)
def test_species_are_not_pooled_and_their_marks_may_repeat(header, names):
    others = captures(40, seed=2)
    text = log(
        f"mark,date,{header}",
        lambda a, y, i: f"L{a},{y}-06-10,{names[0]}",
        [f"L{a},{y}-06-10,{names[1]}" for a, y in others],
    )
    assert list(asked(text).choices) == [*names, "all"]
    assert found(read(text, species=names[1].upper())) == histories(others)
    assert asked(text, groups=header).name == asked(text, species="all").name == "marks-within"
    both = read(text, species="all", marks_within=header)
    assert (found(both), (both.factors["species"] == names[1]).sum()) == (
        sorted(TRUE + histories(others)),
        40,
    )


def test_a_species_written_only_at_marking_holds_for_later_captures():
    text = "tag,year,sp\na,2020,newt\nb,2020,toad\na,2021,\nb,2021,"
    assert read(text, species="newt").codes.tolist() == [[1, 1]]


def test_histories_of_several_species_are_asked_about():
    text = "ch,species\n101,a\n110,b\n011,a"
    assert asked(text).name == "species"
    assert found(read(text, species="a")) == [[0, 1, 1], [1, 0, 1]]


@pytest.mark.parametrize(("header", "day"), [("site", 10), ("Pond", 20), ("See", 10)])
def test_marks_that_repeat_between_sites(header, day):
    others = captures(seed=2)
    text = log(
        f"tag,date,{header}", lambda a, y, i: f"{a},{y}-06-10,N", [f"{a},{y}-06-{day},S" for a, y in others]
    )
    assert asked(text).name == "marks-within"
    assert found(read(text, marks_within=header)) == sorted(TRUE + histories(others))
    assert read(text, marks_within="none").animals == 60


@pytest.mark.parametrize(
    ("header", "alive", "word"),
    [
        ("fate", "released", "hit by car"),
        ("Status", "alive", "taken by hawk"),
        ("fate", "", "tag removed"),
        ("fate", "", "3"),
        ("status", "alive", "M"),
        ("encounter", "released", "taken by hawk"),
        ("harvested", "no", "yes"),
        ("fate", "ok", "dead?"),
        ("notes", "basking", "shell only; eaten by otter"),
    ],
)
def test_a_fate_that_is_not_understood_is_asked_about(header, alive, word):
    text = log(f"tag,date,{header}", lambda a, y, i: f"{a},{y}-06-10,{alive}", [f"3,2020-06-10,{word}"])
    question = asked(text)
    answers = {label: answer for answer, label in question.choices.items()}
    assert (question.name, word in str(question)) == ("fates", True)
    assert found(read(text, fates=answers["Found dead"])) == TRUE
    assert len(read(text, fates=answers["Released alive"]).occasions) == 6


def test_answers_about_fates_add_up():
    text = "tag,year,fate\na,2020,\nb,2020,\na,2021,shot\nb,2021,zoo"
    assert "shot=dead; zoo=censored" in asked(text, fates="shot=dead").choices
    assert read(text, fates="SHOT=dead; zoo=censored").lost.tolist() == [False, True]
    with pytest.raises(InputError, match="no fate called"):
        read(text, fates="shot=gone")


@pytest.mark.parametrize(
    ("header", "usual", "last"),
    [
        ("remarks", "", "Found dead"),
        ("seen", "1", "0"),
        ("trap status,is_dead,status", "ok,FALSE,alive", "ok,FALSE,DOR"),
        ("found dead", "no", "yes"),
    ],
)
def test_a_row_that_is_no_live_capture_is_left_out(header, usual, last):
    text = log(f"tag,date,{header}", lambda a, y, i: f"{a},{y}-06-10,{usual}", [f"3,2020-06-10,{last}"])
    assert found(read(text)) == TRUE


@pytest.mark.parametrize("date", ["", "NA", "not recorded", "June 2016", "0000-00-00", "-999"])
def test_a_missing_date_and_a_rough_size_cost_only_themselves(date):
    text = log("tag,date,svl", lambda a, y, i: f"{a},{y}-06-10,{'c. 40' if i == 2 else 40}", [f"3,{date},-9"])
    summary = FieldFile("f", text.encode()).captures.summary
    assert summary.totals == f"60 animals, {len(CAPTURES)} captures, 5 occasions (2015 to 2019)"
    assert [(x.reason, x.records, x.first_row) for x in summary.left_out] == [
        ("no date", 1, len(CAPTURES) + 2)
    ]
    assert {use.answer: use.headers for use in summary.columns}["length-column"] == ("svl",)
    assert any('2, the first "c. 40" in row 4' in note for note in summary.notes)
    assert deepcopy(summary).left_out[0].reason == "no date"


@pytest.mark.parametrize(
    "text",
    [
        "YR,MO,tag\n2021,3,a\n2021,4,a\n2021,,a",
        "capture_year,monat,tag\n2021,March,a\n2021,Apr,a",
        "date,tag\n2021-03,a\n2021-04,a",
    ],
)
def test_years_and_months(text):
    assert read(text, occasions="months").occasions == ("Mar 2021", "Apr 2021")


@pytest.mark.parametrize(
    "row",
    [
        lambda at, codes: " ".join([*codes, ["Female", "Male"][at % 2]]),
        lambda at, codes: ",".join([f"A{at}", *codes, "FM"[at % 2], f"{20 + at / 4}"]),
        lambda at, codes: ",".join([f"A{at}", "".join(codes)]),
        lambda at, codes: "\t".join(codes).replace("1", "AB"[at % 2]),
    ],
)
def test_a_first_row_of_data_is_kept(row):
    text = "\n".join(row(at, list(map(str, codes))) for at, codes in enumerate(TRUE))
    assert found(read(text, states="merge")) == TRUE


def test_a_first_row_that_could_be_either_is_asked_about():
    text = "0,1,2\n1,0,2\n2,2,0\n0,1,1"
    assert asked(text).name == "header"
    assert (read(text, header="yes").animals, read(text, header="no").animals) == (3, 4)
    assert read("a,2020-05-01\nb,2020-05-01\na,2021-05-01", tag_column="column A").animals == 2


@pytest.mark.parametrize(
    ("header", "column"),
    [("", "column D"), ("1,2,3,4\n", "4"), ("y1,y2,y3,n\n", "n"), ("y1,y2,y3,Anzahl\n", "Anzahl")],
)
@pytest.mark.parametrize("counts", [(40, 12, 7, 30, 9), (4, 2, 7, 1, 3)])
def test_a_last_column_that_may_be_counts_is_asked_about(header, column, counts):
    rows = ["1,0,0", "1,1,0", "1,1,1", "0,1,0", "0,1,1"]
    text = header + "\n".join(f"{row},{count}" for row, count in zip(rows, counts, strict=True))
    assert list(asked(text).choices) == [column, "none"]
    counted = read(text, count_column=column)
    assert (counted.counts.tolist(), counted.codes.shape[1]) == (list(counts), 3)


def test_marks_command_lines():
    text = """PROC TITLE Toads, 2 ponds;
        Proc Chmatrix Occasions=3 Groups=2 Etype=Live icovar=1 hist=3;
        time interval 1 0.5;  glabel(1)=North pond;  GLABEL(2) = South pond;  icovariates mass;
        110 2 0 31;
        011 0 3 28;
        proc estimate link=Sin; model={Phi(.) p(.)}; group=1 Phi rows=2 cols=2; 1 1; 1;
        proc stop;"""
    toads = read(text)
    assert (toads.counts.tolist(), toads.intervals.tolist(), toads.lines.tolist()) == (
        [2, 3],
        [1, 0.5],
        [4, 5],
    )
    assert toads.factors["group"].tolist() == ["North pond", "South pond"]
    assert toads.covariates["mass"].tolist() == [31, 28]
    with pytest.raises(InputError, match="occasions=4, but its histories have 3"):
        read(text.replace("Occasions=3", "Occasions=4"))


def test_a_formula_takes_any_case_and_names_the_cell_that_cost_a_column():
    wide = read("ch,SEX,mass\n110,F,20\n101,M,about 22\n111,F,21\n100,M,23")
    assert fit_captures(wide, phi="sex").neg2loglik == fit_captures(wide, phi="SEX").neg2loglik
    with pytest.raises(InputError, match='"about 22" in row 3 is not a number'):
        fit_captures(wide, phi="mass")


def test_an_error_keeps_the_reading():
    with pytest.raises(InputError, match="fewer than two") as error:
        read("Ring,date\na,2020-05-01\n,2021-05-01")
    notes = "\n".join(error.value.notes)
    assert 'Tag from "Ring"' in notes
    assert "no tag are left out: 1" in notes


def test_a_death_in_any_language_shows_by_ending_every_history_it_is_in():
    lasts = dict(CAPTURES)
    dead = [f"{a},{y + 1}-06-10,tot" for a, y in lasts.items() if y < 2017]
    text = log("tag,date,Verbleib", lambda a, y, i: f"{a},{y}-06-10,frei", dead)
    assert "tot=dead" in asked(text).choices
    assert found(read(text, fates="tot=dead")) == TRUE


def test_a_zero_within_the_run_of_tags_is_asked_about_if_it_is_far_the_commonest():
    zeros = [f"0,{year}-06-{day}" for year in range(2015, 2020) for day in (10, 11)]
    assert asked(log("tag,date", lambda a, y, i: f"{a + 1},{y}-06-10", zeros)).name == "no-tag"


def test_case_tells_colour_bands_apart_and_not_numbers():
    text = "tag,year\nrG,2020\nk7,2020\nRg,2021\nK7,2021"
    assert [read(text, tag_case=case).animals for case in ("", "keep", "ignore")] == [3, 4, 2]


@pytest.mark.parametrize(("header", "names"), [("Art", ["Molch", "Unke"]), ("code", ["DM", "PP"])])
def test_species_under_any_header_are_asked_about(header, names):
    text = log(f"tag,date,{header}", lambda a, y, i: f"{a},{y}-06-10,{names[a % 2]}")
    assert list(asked(text).choices) == [header, "none"]
    assert read(text, species_column=header, species=names[0]).animals == 30
    assert any("are pooled" in note for note in read(text, species_column="none").notes)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("habitat", lambda a, i: ["fen", "heath"][a % 2]),
        ("x", lambda a, i: ["North", "South"][a % 2]),
        ("wetter", lambda a, i: ["Regen", "Sonne"][i % 2]),
    ],
)
def test_other_columns_of_names_are_not_taken_for_species(header, value):
    assert found(read(log(f"tag,date,{header}", lambda a, y, i: f"{a},{y}-06-10,{value(a, i)}"))) == TRUE


def twice_a_year(*months):
    """The ten occasions of `captures` fall in these months by turns."""
    rows = captures(200, 10)

    def row(animal, step, _):
        return f"{animal},{2015 + (step - 2015) // 2}-{months[(step - 2015) % 2]:02}-15"

    return log("tag,date", row, rows=rows), histories(rows)


def test_two_seasons_a_year_are_not_pooled_unasked():
    text, true = twice_a_year(4, 10)
    assert list(asked(text).choices) == ["Apr=4-4, Oct=10-10", "none"]
    apart = read(text, seasons="Apr=4-4, Oct=10-10")
    assert (found(apart), apart.intervals.tolist()) == (true, pytest.approx([0.5] * 9))
    for answer in ({"seasons": "none"}, {"occasions": "years"}, {"year_start": "1"}):
        assert len(read(text, **answer).occasions) == 5
    assert len(read(twice_a_year(5, 7)[0]).occasions) == 5


def test_a_season_across_new_year_may_be_one_occasion():
    text = twice_a_year(2, 11)[0]
    assert read(text, seasons=list(asked(text).choices)[1]).occasions[1] == "Nov–Feb 2015–16"


@pytest.mark.parametrize(
    ("rows", "evidence"),
    [
        ([f"A77,2016-06-10,F,{size}" for size in (50, 50, 50, 50)], "4 rows on 1 date"),
        ([f"A77,{2015 + n}-06-10,{'FM'[n % 2]},50" for n in range(4)], "both sexes"),
        ([f"A77,{2015 + n}-06-10,F,{size}" for n, size in enumerate([80, 41, 66, 35])], "sizes that jump"),
    ],
)
def test_a_placeholder_shaped_like_a_tag_is_known_by_what_no_animal_does(rows, evidence):
    def text(extra):
        return log("tag,date,sex,svl", lambda a, y, i: f"A{a},{y}-06-10,{'FM'[a % 2]},{a + y - 1980}", extra)

    assert evidence in str(asked(text(rows)))
    assert found(read(text(rows), no_tag="A77")) == TRUE
    assert read(text(rows[:3])).animals == 61  # one slip, or a repeat, is no reason to ask


def test_a_banner_over_the_header_is_skipped():
    assert found(read("Who,,Size\n" + log("tag,date,svl", lambda a, y, i: f"K{a},{y}-06-10,40"))) == TRUE


def test_numbered_species_are_offered_by_name():
    text = "tag,year,species_id,name\na,2020,1,newt\nb,2020,2,toad\na,2021,1,newt\nb,2021,2,toad"
    assert asked(text).choices["2"] == "Only 2, toad (2 rows)"


def test_words_for_no_tag_are_not_counted_as_marks_that_species_share():
    rows = [
        f"{tag},2020,{name}"
        for name in ("newt", "toad")
        for tag in ("none", "NA", "7", f"{name}1", f"{name}2")
    ]
    assert "Marks that repeat between species: 1." in str(asked("\n".join(["tag,year,species", *rows])))
