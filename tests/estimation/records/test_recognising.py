"""Telling the kinds of field record apart."""

import numpy as np
import pytest

from demography.errors import InputError, Question
from demography.estimation.records.reading import FieldFile
from demography.estimation.records.recognising import recognise
from tests.conftest import REFERENCE
from tests.estimation.records.logs import captures, histories, log
from tests.estimation.records.test_reading import read

CHECKS = "\n".join(
    f"{nest},2020-05-{day},{'incubating' if day < 20 else ['hatched', 'depredated'][nest % 2]}"
    for nest in range(6)
    for day in (11, 15, 20)
)
FILES = [
    ("live", log("tag,date,svl", lambda a, y, i: f"{a},{y}-06-10,{40 + a}")),
    ("live", log("Datum,Ohr", lambda a, y, i: f"{y}-06-10,e{a}")),
    ("live", log("ring,date,nest,died on", lambda a, y, i: f"{a},{y}-06-10,{a // 4},2024-01-01")),
    ("live", "1100 3; 0110 2; 1011 1; 0101 2;"),
    ("live", "id,2019,2020,2021,2022\na,1,0,1,0\nb,1,1,0,0\nc,0,0,1,1\nd,1,0,0,0"),
    ("known-fate", "101010 9; 101100 2; 001011 1;"),
    ("known-fate", "t1,t2,t3,t4\n1,0,1,0\n1,1,0,0\n0,0,1,1\n1,0,1,1"),
    ("known-fate", "w1,w2\n10,10\n10,11\n11,00"),
    ("known-fate", "proc chmatrix occasions=1 groups=1 etype=Known;\n10 9;\n11 3;"),
    ("live-dead", "100000 9; 100100 2; 101011 1; 001001 3; 110000 2;"),
    ("live-dead", "ch,freq\nA0B000,9\nA00100,2\n00B0A0,4"),
    ("occupancy", "site,v1,v2,v3\na,0,0,0\nb,1,0,1\nc,0,1,0\nd,1,1,1"),
    ("occupancy", "proc chmatrix occasions=3 etype=Occupancy;\n101 4;\n011 2;"),
    ("occupancy", "pond,date,detected\na,2020-05-01,1\na,2021-05-01,0\nb,2020-05-01,0"),
    ("occupancy", "site,date,frogs heard\na,2020-05-01,yes\na,2021-05-01,no\nb,2020-05-01,no"),
    ("occupancy", "point,y1,y2,y3\na,1,0,0\nb,1,0,1\nc,0,1,0\nd,1,1,1"),
    ("occupancy", "id,y1,y2,y3\nPond 1,1,0,0\nPond 2,1,0,1\nMill pond,0,1,0\nPond 4,1,1,1"),
    ("nests", f"id,date,what\n{CHECKS}"),
    ("nests", "FirstFound,LastPresent,LastChecked,Fate\n1,9,9,0\n5,5,9,1"),
    ("nests", "1 9 9 0 1;\n5 5 9 1 1;\n4 20 24 1 1;"),
    ("nests", "nest,date,eggs\na,2020-05-01,4\na,2020-05-05,0"),
    ("collars", "id,von,bis,fate\na,2020-01-05,2020-08-01,dead\nb,2020-02-01,2021-02-01,alive"),
    ("collars", "animal,entry,exit,event\na,0,200,1\nb,30,365,0"),
    ("collars", "collar,date,status\na,2020-01-05,alive\na,2021-01-05,dead"),
    ("counts", "year,N\n2001,52\n2002,57\n2004,49"),
    ("counts", "Jahr,Kraniche\n2001,52\n2002,57\n2004,49"),
    ("counts", "site,2001,2002,2003\nNorth,52,57,49"),
    ("counts", "2001,2002,2003,2005\n1950,2010,1890,1700"),
    ("sizes", "size,size_next\n10,12\n14,15"),
    ("sizes", "L2,L1,dt\n249,239,0.175\n272,259,0.06"),
    ("sizes", "obsY,capWgt,capWgtp1,Nt\n1985,2.9,3.0,301\n1985,3.0,3.1,301"),
    ("sizes", "id,svl,survived\na,10,1\nb,14,0"),
    ("catches", "day,catch,effort\n1,8.4,10\n2,7.1,10"),
    ("catches", "date,biomass_kg,hours\n2020-05-01,84,10\n2020-05-02,71,10"),
    ("estimates", "year,adult survival,se\n2015,0.81,0.05\n2016,0.62,0.06"),
]


@pytest.mark.parametrize(("kind", "text"), FILES)
def test_each_kind_is_known_and_only_live_recaptures_are_read_as_such(kind, text):
    found = recognise(FieldFile("f", text.encode()))
    assert found.kind == kind
    if kind != "live":
        with pytest.raises(InputError, match="not live recaptures") as error:
            read(text, kind="cjs")
        assert found.advice in str(error.value)


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("dipper.inp", "fit cjs"),
        ("wolf.inp", "fit cjs"),
        ("BLCKDUCK.INP", "fit known-fate"),
        ("killdeer.inp", "fit nests"),
        ("SMBassLS.csv", "fit depletion"),
        ("brownie.inp", ""),
    ],
)
def test_published_files(reference, name, command):
    assert recognise(FieldFile(name, (REFERENCE / "capture" / name).read_bytes())).command == command


TRACKED = [
    f"{a},{2015 + t}-06-10,{'dead' if t == a % 7 + 1 else 'alive'}"
    for a in range(20)
    for t in range(a % 7 + 2)
]


@pytest.mark.parametrize(
    ("text", "kinds"),
    [
        ("000 12; 101 4; 011 2;", ["occupancy", "live"]),
        ("year,harvest\n2001,52\n2002,40", ["catches", "counts"]),
        ("10 9; 11 3;", ["known-fate", "live"]),
        ("\n".join(["tag,date,fate", *TRACKED]), ["collars", "live"]),
    ],
)
def test_a_doubt_is_a_question(text, kinds):
    with pytest.raises(Question) as question:
        recognise(FieldFile("f", text.encode()))
    assert (question.value.name, list(question.value.choices)) == ("holds", kinds)
    assert recognise(FieldFile("f", text.encode(), {"holds": kinds[1]})).kind == kinds[1]


def test_the_user_may_know_better():
    assert read("101010 9; 101100 2;", kind="cjs", holds="live").codes.shape == (2, 6)
    assert read("000 12; 101 4; 011 2;", holds="live").animals == 6


def test_detections_with_no_empty_history_are_asked_about_where_two_signs_agree():
    seen = np.random.default_rng(1).random((80, 5)) < 0.5
    closed = [",".join(map(str, row)) for row in seen[seen.any(axis=1)].astype(int)]
    dying = [",".join(map(str, row)) for row in histories(captures(200))]

    def kind(stem, rows, more=""):
        header = ",".join(f"{stem}{n}" for n in range(5)) + f",{more}" * bool(more)
        text = "\n".join([header, *(row + ",1.5" * bool(more) for row in rows)])
        return recognise(FieldFile("f", text.encode())).kind

    for case in [("survey", closed), ("y", closed, "elevation"), ("visit", dying, "canopy")]:
        with pytest.raises(Question, match="occupancy"):
            kind(*case)
    assert kind("y", closed) == kind("visit", dying) == kind("visit", closed, "mass") == "live"
