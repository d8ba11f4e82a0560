"""The formula language gives a value or a clear error, and nothing else."""

import math
from contextlib import suppress
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from demography import InputError, Scenario
from demography.model.evaluator import Evaluator, Steps
from demography.model.formula import ARGUMENTS, parse
from tests.support import kernel_model, matrix_model


def value_of(text):
    return float(Evaluator(Steps({}), {"lambda": 2.0, "ψ": 0.5})(parse(text)))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * 3", 7),
        ("8 / 4 / 2 - 1 - 1", -1),
        ("-2^2", -4),
        ("2^3**2", 512),
        ("2^-1 + .5e1", 5.5),
        ("lambda * ψ", 1),
        ("exp(log(3)) + sqrt(16)", 7),
        ("logistic(logit(0.2))", 0.2),
        ("logistic(logit(0)) + logistic(logit(1))", 1),
        ("min(3, 1, 2) + max(3, 5)", 6),
        ("normal(3, 1, 2)", math.exp(-0.5) / (2 * math.sqrt(2 * math.pi))),
        ("above(2, 2) + above(1, 2)", 1),
        ("between(1, 1, 2) + between(2, 1, 2) + between(3, 1, 2)", 2),
        ("+".join("1" * 1000), 1000),
        ("sqrt(" * 50 + "1" + ")" * 50, 1),
    ],
    ids=lambda value: str(value)[:30],
)
def test_values(text, expected):
    assert value_of(text) == approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" ", "empty"),
        ("1 +", "it ends"),
        ("(1", "closing bracket"),
        ("2 3", "character 3"),
        ("0x10", "arithmetic only"),
        ("a.b", "arithmetic only"),
        ("a[0]", "arithmetic only"),
        ("1 if a else 2", "arithmetic only"),
        ("print('a')", 'no function called "print"'),
        ("logistc(1)", 'Did you mean "logistic"'),
        ("normal(1, 2)", "takes 3 values"),
        ("min(1)", "two or more"),
        ("1e999", "too large"),
        ("1 / (lambda - 2)", "divides by zero when lambda = 2"),
        ("0^-1", "divides by zero"),
        ("(-8)^0.5", "root of a negative"),
        ("log(-1)", "log of a negative"),
        ("logit(2)", "outside 0 to 1"),
        ("normal(1, 1, 0)", "SD of 0"),
        ("normal_below(1, 1, -1)", "normal_below an SD of 0"),
        ("lognormal(1, 1, 0)", r"lognormal\(1, 1, 0\).* an sdlog of 0"),
        ("gamma(1, 0, 1)", r"gamma\(1, 0, 1\).* a shape or rate of 0"),
        ("gamma(-1, 1, -2)", "a shape or rate of 0"),
        ("gamma(4)", "gamma takes 3 values"),
    ],
)
def test_errors(text, message):
    with pytest.raises(InputError, match=message):
        value_of(text)


def formulas(*names):
    """Well-formed formulas, up to three operations deep, on values that invite a fault."""
    shapes = [f"({{}} {sign} {{}})" for sign in "+-*/^"]
    shapes += [f"{name}({', '.join(['{}'] * (count or 2))})" for name, count in ARGUMENTS.items()]

    def grow(random, depth):
        if depth == 0:
            return random.choice(["0", "1", "-1", "0.5", "1e300", *names])
        return random.choice(shapes).format(*(grow(random, random.randrange(depth)) for _ in range(3)))

    return st.builds(grow, st.integers().map(Random), st.integers(1, 3))


@settings(max_examples=200)
@given(st.text(max_size=12) | st.text("x01.e+-*/^(), ", max_size=12) | formulas("x"))
def test_any_cell_gives_a_number_or_an_input_error(text):
    with suppress(InputError):
        assert 0 <= Scenario(matrix_model([[text]], rates={"x": 2})).projection.matrix[0, 0] < math.inf


@settings(max_examples=150)
@given(formulas("z", "z1", "z", "z1"), st.sampled_from(["none", "truncate"]))
def test_any_kernel_gives_numbers_or_an_input_error(text, eviction):
    with suppress(InputError):
        matrix = Scenario(kernel_model({"survival": text, "mesh": 4}), eviction=eviction).projection.matrix
        assert matrix.shape == (4, 4)
        assert 0 <= matrix.min() <= matrix.max() < math.inf
