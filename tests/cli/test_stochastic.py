import json

import pytest

from demography.cli import main


def test_files_are_equally_likely_years(tmp_path, capsys):
    files = [tmp_path / "bad.toml", tmp_path / "good.toml"]
    for file, growth in zip(files, (0.5, 1.6), strict=True):
        file.write_text(
            f'format = 1\nname = "x"\nstages = ["a"]\n[matrix]\nsurvival = [[0]]\nfertility = [[{growth}]]'
        )
    assert main(["stochastic", *map(str, files), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["lambda_s"]["simulated"] == pytest.approx(0.8**0.5)
    assert found["covariance_divisor"] == "n"


def test_without_variation_the_answer_is_lambda(capsys):
    assert main(["stochastic", "indigo"]) == 0
    assert "λs = 1.031, against λ = 1.031" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("concho --sd adult_survival=0.5", "just under 0.4208"),
        ("concho --persistence 1", "below 1"),
        ("concho --sample", "whole years"),
        ("concho indigo", "number of classes"),
    ],
)
def test_refusals(words, message, capsys):
    assert main(["stochastic", *words.split()]) == 2
    assert message in capsys.readouterr().err
