"""Every command answers on awkward life cycles, and agrees on λ, or says why it cannot."""

import json

import numpy as np
import pytest

from demography import Scenario, model_text
from demography.cli import main
from tests.support import kernel_model, matrix_model

RATES = {"births": {"value": 0.1, "kind": "positive", "se": 0.01, "yearly_sd": 0.01}}


def ages(count, breeder):
    fertility = np.zeros((count, count)).tolist()
    fertility[0][breeder] = "births"
    return matrix_model(np.eye(count, k=-1) * 0.9, fertility, rates=RATES)


MODELS = {
    "barren tail": (ages(48, 2), 0.081 ** (1 / 3)),
    "cyclic": (ages(3, 2), 0.081 ** (1 / 3)),
    "one stage": (matrix_model([[0.5]], [["births"]], rates=RATES), 0.6),
    "nilpotent": (matrix_model([[0, 0], [0.5, 0]], [[0, 0], ["births", 0]], rates=RATES), 0),
    "one size at birth": (
        kernel_model({"mesh": 50, "fertility": "births * normal(z1, 2, 0.001)"}, rates=RATES),
        0.6,
    ),
}


@pytest.mark.parametrize("name", MODELS)
def test_every_command(name, tmp_path, capsys):
    model, expected = MODELS[name]
    path = tmp_path / "model.toml"
    path.write_text(model_text(Scenario(model)), "utf-8")
    start = "5=10" if model.population().mesh else "s1=10"
    for words, lambda_ in [
        ("analyze", lambda found: found["lambda"]),
        ("transient", lambda found: found["lambda"]),
        ("interval --draws 100", lambda found: found["lambda"]["estimate"]),
        ("stochastic --error 1", lambda found: found["lambda"]),
        (f"compare {path}", lambda found: found["first"]),
        ("solve --target 0.7", lambda found: 0.7 / (found["survival_multiplier"]["with_newborns"] or np.inf)),
    ]:
        assert main([*words.split(), str(path), "--json"]) == 0, words
        assert lambda_(json.loads(capsys.readouterr().out)) == pytest.approx(expected, abs=1e-6), words
    assert main(["forecast", str(path), "--start", start, "--years", "3", "--runs", "20"]) == 0
    assert main(["variation", str(path)]) == (0 if expected else 2)


def test_life_history_says_whom_it_is_for(capsys):
    main(["analyze", "[0 2; 0.3 0.5]"])
    assert "That a one-year-old reaches" in capsys.readouterr().out
    main(["analyze", "indigo"])
    assert "That a newborn reaches" in capsys.readouterr().out


def test_a_lambda_that_no_uncertain_rate_moves_is_called_exact(tmp_path, capsys):
    path = tmp_path / "model.toml"
    path.write_text(model_text(Scenario(matrix_model([["births", 0], [0.5, 1]], rates=RATES))), "utf-8")
    main(["interval", str(path), "--draws", "100"])
    printed = capsys.readouterr().out
    assert "λ is exactly 1" in printed
    assert "cannot tell" not in printed
