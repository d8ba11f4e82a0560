"""The `vitalrates` command: parse, call, print."""

import argparse
import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence
from typing import NoReturn

from ..errors import InputError, Question
from ..version import __version__
from .options import import_notes, import_warnings

# A module here that defines `run` is a command. It has `add_arguments`, and its docstring is its help.
_MODULES = [importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)]
COMMANDS = [module for module in _MODULES if hasattr(module, "run")]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


def _print_reading(arguments: argparse.Namespace) -> None:
    """How the files were read: below the tables, or beside JSON on standard error."""
    stream = sys.stderr if getattr(arguments, "json", False) else sys.stdout
    for warning in import_warnings(arguments):
        print(f"\nWarning: {warning}", file=stream)
    if notes := import_notes(arguments):
        print("", *(f"Note: {note}" for note in notes), sep="\n", file=stream)


def main(argv: Sequence[str] | None = None) -> int:
    """Runs one command. Bad input gives exit status 2 and one message on standard error."""
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("--") and words[0] not in ("--help", "--version")):
        words.insert(0, "serve")
    parser = _Parser(prog="vitalrates", description="Population models, from vital rates to decisions.")
    parser.add_argument("--version", action="version", version=f"vitalrates {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in COMMANDS:
        name = command.__name__.rpartition(".")[2]
        own = commands.add_parser(name, help=command.__doc__, description=command.__doc__, allow_abbrev=False)
        own.set_defaults(run=command.run)
        command.add_arguments(own)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows pipe's code page has no λ
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        arguments = parser.parse_args(words)
        arguments.run(arguments)
        _print_reading(arguments)
        sys.stdout.flush()
    except Question as question:
        print(f"vitalrates: {question.for_command()}", file=sys.stderr)
        return 2
    except InputError as error:
        print(f"vitalrates: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
