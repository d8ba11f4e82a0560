"""Every command on models that are legal but odd."""

import json

import numpy as np
import pytest
from pytest import approx

from demography.cli import main


@pytest.fixture
def run(tmp_path, capsys):
    def run(command, survival, fertility=None, keys=""):
        """MODEL in `command` stands for a file with this matrix."""
        size, file = len(survival), tmp_path / "model.toml"
        file.write_text(
            f'format = 1\nname = "Odd"\nstages = {list("abc"[:size])}\n{keys}\n'
            f"[matrix]\nsurvival = {survival}\nfertility = {fertility or [[0] * size] * size}"
        )
        status = main([*(str(file) if word == "MODEL" else word for word in command.split()), "--json"])
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out)

    return run


@pytest.mark.parametrize(
    "command",
    [
        *("analyze MODEL", "solve MODEL", "solve MODEL --rate births", "transient MODEL", "interval MODEL"),
        *("compare MODEL MODEL", "stochastic MODEL", "stochastic MODEL MODEL"),
        "forecast MODEL --start 3 --years 2",
    ],
)
def test_each_command_passes_on_the_models_warnings(run, command):
    found = run(command, [[0, 0], [0.5, 0]], [[0, "births"], [0, 0]], "rates.births = 3")
    assert any("cyclic, with period 2" in warning for warning in found["warnings"])


def test_no_females_need_no_stable_structure(run):
    assert run("forecast MODEL --start 0 --years 2", [[0, 0], [0, 0]])["extinction_probability"] == [1, 1]


@pytest.mark.parametrize("census", ["pre", "post"])
def test_extinction_follows_the_generating_function(run, census):
    u, f = np.array([[0.1, 0, 0], [0.4, 0.3, 0], [0, 0.4, 0.8]]), np.outer([1, 0.1, 0], [0, 0.3, 0.9])
    alive, gone, expected = u.sum(axis=0), np.zeros(3), []
    for _ in range(20):
        if census == "pre":
            gone = (1 - alive + gone @ u) * np.exp((gone - 1) @ f)
        else:
            gone = 1 - alive + gone @ u * np.exp((gone - 1) @ f / alive)
        expected.append(gone[0] ** 5 * gone[2] ** 3)
    found = run("forecast MODEL --start 5,0,3 --years 20", u.tolist(), f.tolist(), f'census = "{census}"')
    assert found["extinction_probability"] == approx(expected, rel=1e-9)


def test_a_huge_growth_rate_is_simulated_to_a_relative_error(run):
    keys = 'rates.k = { value = 1e12, kind = "positive", yearly_sd = 1e11 }'
    found = run("stochastic MODEL", [[0]], [["k"]], keys)
    assert found["lambda_s"]["simulated"] == approx(1e12 / 1.01**0.5, rel=2e-4)  # a log-normal's median
    assert found["steps"] == 200 * 200


@pytest.mark.parametrize("kind", ["rates", "markov"])
def test_years_in_which_survival_sums_to_more_than_one(run, kind):
    model = ([["stay", 0], [0.45, 0.5]], [[0, 1], [0, 0]])
    keys = 'rates.stay = { value = 0.5, kind = "probability", yearly_sd = %s }'
    assert run(f"stochastic MODEL --kind {kind}", *model, keys % 0.005)["warnings"][kind == "markov" :] == []
    warning = run(f"stochastic MODEL --kind {kind}", *model, keys % 0.1)["warnings"][-1]
    assert warning.startswith('"a" animals survive with a probability of up to 1.')
    refusal = run(f"forecast MODEL --start 3 --years 5 --environment {kind}", *model, keys % 0.1)
    assert "as rates vary" in refusal
