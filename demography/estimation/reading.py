"""Capture data in any layout, into `Histories`. The content decides the layout, not the file's name."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..errors import InputError, to_number
from ..files.text import decode
from .coding import listed_numbers
from .histories import Histories
from .inp import read_inp


def read_histories(content: bytes, source: str, answers: Mapping[str, str] = {}) -> Histories:
    """`answers` settles questions and corrects guesses: see docs/capture-files.md."""
    histories = read_inp(decode(content, source, answers), source, answers).histories
    if answers.get("intervals"):
        lengths = np.array([to_number(x, "Intervals") for x in listed_numbers(answers["intervals"])])
        if len(lengths) != len(histories.intervals):
            raise InputError(f"Intervals: give {len(histories.intervals)} lengths.")
        histories = replace(histories, intervals=lengths)
    return histories
