"""Each limit holds at its value, and is named when passed."""

import numpy as np
import pytest

from demography import InputError, Scenario, analyze, load_model
from demography.model.formula import parse
from tests.support import kernel_model, matrix_model


def named(count, value):
    return {f"x{number}": value for number in range(count)}


LIMITS = {
    "stages": (300, lambda n: matrix_model(np.zeros((n, n)))),
    "mesh cells": (1000, lambda n: kernel_model({"mesh": n})),
    "rates": (200, lambda n: matrix_model([[0]], rates=named(n, 1))),
    "merged rates": (
        200,
        lambda n: matrix_model([[0]], rates=named(n - 1, 1), populations={"a": {"rates": {"y": 1}}}),
    ),
    "formulas": (200, lambda n: matrix_model([[0]], formulas=named(n, "1"))),
    "kernel formulas": (20, lambda n: kernel_model(formulas=named(n, "z * z1"))),
    "populations": (100, lambda n: matrix_model([[0]], populations=named(n, {}))),
    "methods": (20, lambda n: matrix_model([[0]], removal=named(n, {"catchability": 1}))),
    "claims": (200, lambda n: matrix_model([[0]], claims=[{"text": "a"}] * n)),
    "characters": (2000, lambda n: parse("1".ljust(n))),
    "brackets": (50, lambda n: parse("(" * n + "1" + ")" * n)),
    "signs": (50, lambda n: parse("-" * n + "1")),
}


@pytest.mark.parametrize("what", LIMITS)
def test_limit(what):
    limit, build = LIMITS[what]
    build(limit)
    with pytest.raises(InputError, match=f"limit of {limit:,}"):
        build(limit + 1)


def test_file_size(tmp_path):
    path = tmp_path / "large.toml"
    path.write_bytes(b" " * 20_000_001)
    with pytest.raises(InputError, match="limit of 20 MB"):
        load_model(path)


def test_the_longest_chain_of_formulas():
    formulas = {"x0": "0.5"} | {f"x{number}": f"x{number - 1}" for number in range(1, 200)}
    assert analyze(Scenario(matrix_model([["x199"]], formulas=formulas))).lambda_ == 0.5


def test_the_deepest_nest_of_thresholds():
    """Each threshold looks at both edges of a cell, which must not double the work at every level."""
    nest = "above(" * 49 + "z" + ", 0.5)" * 49
    result = analyze(Scenario(kernel_model({"fertility": f"{nest} * normal(z1, 4, 0.5)"})))
    assert result.lambda_ == pytest.approx(1.5)
