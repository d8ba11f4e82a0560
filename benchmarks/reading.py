"""Reading a capture log as CSV and as xlsx: time and memory at a usual size and at ten times that."""

import time
import tracemalloc
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from demography.estimation.records.reading import FieldFile
from demography.estimation.records.recognising import recognise
from demography.files.sheets import Rows, csv_bytes, xlsx_bytes
from demography.files.tables import read_tables

from .harness import Result


def run() -> Iterable[Result]:
    yield from _growth("CSV", 30_000, [csv_bytes(_log(rows)) for rows in (30_000, 300_000)])
    yield from _growth("xlsx", 1_000, [xlsx_bytes({"Log": _log(rows)}) for rows in (1_000, 10_000)])
    logs = [csv_bytes(_field_log(rows)) for rows in (20_000, 200_000)]
    yield from _growth("a log into histories", 20_000, logs, _histories)


def _field_log(rows: int) -> Rows:
    """With every column that is judged by its values."""
    header, *captures = _log(rows)
    return [
        [*header, "species", "site", "trap_id", "fate", "remarks"],
        *(
            [
                *row,
                "ab"[int(str(row[0])) % 5 == 0],
                f"pond {int(str(row[0])) % 7}",
                f"t{at % 90}",
                "released",
                f"note {at}",
            ]
            for at, row in enumerate(captures)
        ),
    ]


def _histories(content: bytes) -> object:
    file = FieldFile("log", content, {"species": "a"})
    return recognise(file), file.captures


def _log(rows: int) -> Rows:
    chance = np.random.default_rng(1)
    tags = chance.integers(rows // 5, size=rows)
    days = (np.datetime64("2005-01-01") + chance.integers(7000, size=rows)).astype(str)
    lengths = chance.uniform(20, 200, rows).round(1)
    captures = zip(tags.tolist(), days.tolist(), lengths.tolist(), strict=True)
    return [
        ["tag", "date", "sex", "length"],
        *([f"{t:06}", day, "FM"[t % 2], size] for t, day, size in captures),
    ]


def _read(content: bytes) -> object:
    (sheet,) = read_tables(content, "log")
    return sheet.column("tag"), sheet.column("date"), sheet.numbers("length"), sheet.notes


def _peak_megabytes(read: Callable[[bytes], object], content: bytes) -> float:
    tracemalloc.start()
    read(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def _cpu_seconds(read: Callable[[bytes], object], content: bytes) -> float:
    """Not the clock's: a short read can fit in a quiet moment of the machine, and a long one cannot."""
    start = time.process_time()
    read(content)
    return time.process_time() - start


def _growth(
    form: str, rows: int, files: list[bytes], read: Callable[[bytes], object] = _read
) -> Iterable[Result]:
    times = np.min([[_cpu_seconds(read, file) for file in files] for _ in range(3)], axis=0).tolist()
    for what, unit, (usual, large) in (
        ("CPU time", "s", times),
        ("memory", "MB", map(partial(_peak_megabytes, read), files)),
    ):
        name = f"Reading {form}, {what} for {10 * rows:,} rows over {rows:,}"
        yield Result(
            name, large / usual, 15, "×", at_most=True, detail=f"{large:.3g} against {usual:.3g} {unit}"
        )
