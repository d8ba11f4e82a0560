import json

import pytest
from pytest import approx

from demography.cli import main
from tests.support import BIRD


def test_solve(capsys):
    for target, expected in [("1", approx(0.7516, abs=1e-4)), ("3", None)]:
        assert main(["solve", "indigo", "--rate", "maturation", "--target", target, "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["value"] == expected
    assert main(["solve", "concho"]) == 0
    assert "1.4955" in capsys.readouterr().out


def test_transient(capsys, tmp_path):
    """The bird's columns sum to 0.9 and 2.4, and it settles in one step."""
    (path := tmp_path / "bird.toml").write_text(BIRD, "utf-8")
    assert main(["transient", str(path), "--start", "adult=1", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    for key in ("reactivity", "inertia"):
        assert [1.4 * found[key][end] for end in ("lower", "upper", "value")] == approx([0.9, 2.4, 2.4])
    assert found["years_to_converge"] == 1
    assert main(["transient", str(path)]) == 0
    assert "no boom or bust" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "place"),
    [
        ("solve indigo --rate eggs", "--rate"),
        ("solve indigo --target -1", "target"),
        ("transient indigo --start 0,0,0", "--start"),
        ("transient indigo --start 1,-1,0", "Subadult"),
    ],
)
def test_bad_input(capsys, words, place):
    assert main(words.split()) == 2
    assert place in capsys.readouterr().err
