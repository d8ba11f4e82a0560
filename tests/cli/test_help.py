"""The help of every command, and what a command loads."""

import importlib
import json
import pkgutil
import subprocess
import sys
from argparse import ArgumentParser
from pathlib import Path

import pytest

from demography import cli

ROOT = Path(__file__).parents[2]
RELEASED = "analyze compare fit forecast interval report reproduce serve solve stochastic transient variation"


def actions(call):
    parser, command = ArgumentParser(), importlib.import_module(f"demography.cli.{call.split()[0]}")
    command.add_arguments(parser)
    if hasattr(command, "add_chosen_arguments"):
        command.add_chosen_arguments(parser, call.split())
    return parser._actions


def calls():
    """Each command, and each choice of what it does, such as `fit cjs`."""
    for name in cli.commands():
        yield name
        for action in actions(name):
            if not action.option_strings:
                yield from (f"{name} {choice}" for choice in action.choices or ())


def help_of(call, capsys):
    with pytest.raises(SystemExit) as stop:
        cli.main([*call.split(), "--help"])
    assert stop.value.code == 0
    return capsys.readouterr().out


def unwrapped(text):
    return "".join(text.split())


def loaded_by(*words):
    """The modules that a fresh `python -m demography` has imported when it ends."""
    script = (
        "import atexit, json, runpy, sys;"
        "atexit.register(lambda: print(json.dumps(list(sys.modules))));"
        "runpy.run_module('demography', run_name='__main__')"
    )
    done = subprocess.run([sys.executable, "-c", script, *words], cwd=ROOT, capture_output=True, check=True)
    return set(json.loads(done.stdout.splitlines()[-1]))


def test_the_commands_are_the_modules_that_can_run():
    names = [found.name for found in pkgutil.iter_modules(cli.__path__)]
    modules = {name: importlib.import_module(f"demography.cli.{name}") for name in names}
    assert cli.commands() == {name: each.__doc__ for name, each in modules.items() if hasattr(each, "run")}
    assert set(RELEASED.split()) <= set(cli.commands())


def test_the_top_help_says_what_each_command_does(capsys):
    shown = unwrapped(help_of("", capsys))
    for name, summary in cli.commands().items():
        assert unwrapped(name + summary) in shown
    assert "95%intervals" in shown


@pytest.mark.parametrize("call", list(calls()))
def test_a_commands_help_shows_each_option_as_written(call, capsys):
    name, shown = call.split()[0], unwrapped(help_of(call, capsys))
    assert shown.startswith(f"usage:vitalrates{name}")
    assert "%%" not in shown
    for action in actions(call):
        for text in (*action.option_strings, action.help or ""):
            assert unwrapped(text) in shown


def test_an_options_help_may_hold_a_percent_sign(capsys, monkeypatch):
    monkeypatch.setattr(
        "demography.cli.solve.add_arguments", lambda parser: parser.add_argument("--cut", help="5% surer")
    )
    assert "5% surer" in help_of("solve", capsys)


@pytest.mark.parametrize("word", ["analyse", "options", "__init__", "..errors"])
def test_what_is_not_a_command_is_refused_with_the_choices(word, capsys):
    assert cli.main([word]) == 2
    message = capsys.readouterr().err
    assert word in message and all(name in message for name in cli.commands())


def test_no_command_means_serve():
    assert cli.parse([]).run is cli.parse(["--port", "0"]).run is cli.parse(["serve"]).run


@pytest.mark.parametrize(
    ("call", "own"), [("--help", set()), ("--version", set()), ("analyze indigo", {"analyze"})]
)
def test_no_other_command_is_imported(call, own):
    loaded = loaded_by(*call.split())
    assert {name for name in cli.commands() if f"demography.cli.{name}" in loaded} == own


def test_a_command_loads_no_slow_library_that_it_does_not_need():
    assert not {"numpy", "pydantic"} & (loaded_by("--help") | loaded_by("fit", "--help"))
    slow = {"dash", "openpyxl", "pandas", "plotly", "statsmodels"}
    slow |= {f"scipy.{name}" for name in ("linalg", "optimize", "sparse", "special", "stats")}
    assert not slow & loaded_by("analyze", "indigo")


def test_a_fits_options_may_stand_before_its_kind():
    found = cli.parse(["fit", "--groups", "pradel", "--json", "cjs", "--phi", "time", "birds.inp"])
    assert (found.kind, found.groups, found.phi, found.file) == ("cjs", "pradel", "time", "birds.inp")
