"""The `vitalrates` command: parse, call, print.

A module here that defines `run` is a command. It has `add_arguments`, and its docstring is its help.
One whose options depend on its first argument also has `add_chosen_arguments`.
Only the command that is asked for is imported.
"""

import argparse
import ast
import importlib
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

from ..errors import InputError, Question
from ..version import __version__


def commands() -> dict[str, str]:
    """Each command's docstring by its name, read from its source so that nothing is imported."""
    sources = {path.stem: path.read_text("utf-8") for path in sorted(Path(__file__).parent.glob("*.py"))}
    return {
        name: ast.get_docstring(ast.parse(source)) or ""
        for name, source in sources.items()
        if "\ndef run(" in source
    }


def dashboard_module(name: str) -> ModuleType:
    """A wheel holds the dashboard inside the package; a checkout holds it beside the package."""
    package = Path(__file__).parents[1]
    sys.path.insert(0, str(package / "_dashboard" if (package / "_dashboard").is_dir() else package.parent))
    return importlib.import_module(name)


class _PlainHelp(argparse.HelpFormatter):
    """Help is text, where argparse would take "95% interval" for a format."""

    def _get_help_string(self, action: argparse.Action) -> str:
        return (action.help or "").replace("%", "%%")


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(formatter_class=_PlainHelp, **settings)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """The arguments of the command that `argv` names, or else of `serve`, with its `run`."""
    words = list(argv)
    if not words or (words[0].startswith("--") and words[0] not in ("--help", "--version")):
        words.insert(0, "serve")
    named = next((word for word in words if not word.startswith("-")), None)
    parser = _Parser(prog="vitalrates", description="Population models, from vital rates to decisions.")
    parser.add_argument("--version", action="version", version=f"vitalrates {__version__}")
    choices = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in commands().items():
        own = choices.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == named:
            command = importlib.import_module(f"{__name__}.{name}")
            own.set_defaults(run=command.run)
            command.add_arguments(own)
            if hasattr(command, "add_chosen_arguments"):
                command.add_chosen_arguments(own, words)
    return parser.parse_args(words)


def _print_reading(arguments: argparse.Namespace) -> None:
    """How the files were read: below the tables, or beside JSON on standard error."""
    from .options import import_notes, import_warnings

    stream = sys.stderr if getattr(arguments, "json", False) else sys.stdout
    for warning in import_warnings(arguments):
        print(f"\nWarning: {warning}", file=stream)
    if notes := import_notes(arguments):
        print("", *(f"Note: {note}" for note in notes), sep="\n", file=stream)


def main(argv: Sequence[str] | None = None) -> int:
    """Runs one command. Bad input gives exit status 2 and one message on standard error."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows pipe's code page has no λ
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    arguments = None
    try:
        arguments = parse(sys.argv[1:] if argv is None else argv)
        arguments.run(arguments)
        _print_reading(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(f"vitalrates: {error.for_command() if isinstance(error, Question) else error}", file=sys.stderr)
        if notes := error.notes or getattr(arguments, "error_notes", ()):
            print("", "How the file was read:", *notes, sep="\n", file=sys.stderr)
        return 2
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
