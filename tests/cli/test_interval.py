import json

import pytest

from demography.cli import main


def printed(capsys, line, status=0):
    assert main(["interval", *line.split()]) == status
    return "".join(capsys.readouterr())


def test_the_vipers_published_interval(capsys):
    found = json.loads(printed(capsys, "viper --json"), parse_constant=pytest.fail)
    ends = [found["lambda"][end] for end in ("lower", "median", "upper")]
    assert ends == pytest.approx([0.811, 0.873, 0.936], abs=0.012)
    assert sum(one["share"] for one in found["measure_next"]) == pytest.approx(1)


def test_no_uncertainty_is_said_and_keeps_the_keys(capsys):
    assert "--se RATE=SE" in printed(capsys, "garter")
    bare, given = (json.loads(printed(capsys, f"garter --json {se}")) for se in ("", "--se litter_size=1"))
    assert bare["lambda"]["lower"] is None
    assert (bare.keys(), bare["lambda"].keys()) == (given.keys(), given["lambda"].keys())


@pytest.mark.parametrize(
    ("option", "cause"), [("--draws 5", "--draws"), ("--se adult_survival=0.9", "largest possible")]
)
def test_bad_input_names_its_cause(capsys, option, cause):
    assert cause in printed(capsys, f"indigo {option}", 2)
