"""A model from what a Python program holds."""

import logging
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from demography import InputError, Scenario, load_model
from tests.support import TWO_STAGES

U, F = TWO_STAGES
A = np.add(U, F)
NAMES = ["young", "adult"]
FRAME = pd.DataFrame(A, NAMES, NAMES)


def parts(model):
    projection = Scenario(model).projection
    return projection.survival.tolist(), projection.fertility.tolist()


@pytest.mark.parametrize("matrix", [A, A.tolist(), tuple(A), A.astype(np.float32), pd.DataFrame(A)])
def test_a_bare_matrix(matrix):
    model = load_model(matrix, {"time-step": "0.5"})
    assert parts(model) == (U, F)
    assert (model.population().stages, model.file.time_step) == (("stage 1", "stage 2"), 0.5)


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME[NAMES[::-1]],
        FRAME.reset_index(),
        FRAME.reset_index(drop=True),
        FRAME.assign(notes=["nests", None]),
        FRAME.T.rename_axis(index="from", columns="to"),
        pd.DataFrame({"MatrixClassAuthor": ["[young||adult]"], "matA": ["[0 2 0.3 0.5]"]}),
    ],
)
def test_a_frames_labels_name_the_stages(frame):
    model = load_model(frame)
    assert (parts(model), model.population().stages, model.name) == ((U, F), tuple(NAMES), "My matrix")


def test_survival_and_fertility_apart_keep_every_digit():
    survival, fertility = np.random.default_rng(1).random((2, 2, 2)) / 3
    model = load_model(pd.DataFrame(survival, NAMES, NAMES), fertility=fertility)
    assert parts(model) == (survival.tolist(), fertility.tolist())
    assert model.population().stages == tuple(NAMES)


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        ([[0, 2], [0.3]], "row 2 has 1 cells"),
        (np.ones((2, 3)), "2 rows and 3 columns"),
        ([[0, np.nan], [0.3, 0.5]], "row 1, column 2"),
        ([[0, 2], [-0.3, 0.5]], "row 2, column 1.*negative"),
        (np.ones((2, 2, 2)), "not a number"),
        ([0, 2, 0.3, 0.5], "rows of numbers"),
        (None, "rows of numbers"),
    ],
)
def test_what_is_no_matrix_is_refused_with_its_place(matrix, words):
    with pytest.raises(InputError, match=words):
        load_model(matrix)


def test_notes_are_logged(caplog):
    with caplog.at_level(logging.INFO, "demography"):
        load_model(FRAME.assign(notes=["nests", "rings"]))
    assert 'not used: "notes"' in caplog.text


def test_a_study_is_parsed_alone_and_needs_no_reader_of_tables():
    code = (
        "import sys, tomllib; parse = tomllib.loads; tomllib.loads = lambda text: print('parsed') or parse(text)\n"
        "import demography; demography.load_model('indigo'); print(*sys.modules)"
    )
    words = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.split()
    assert words.count(b"parsed") == 1
    assert not {b"demography.files.tables", b"pandas", b"scipy.special", b"scipy.linalg"} & set(words)
