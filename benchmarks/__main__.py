"""Runs the benchmarks and prints each figure beside its target. Exits with 1 on a miss."""

import argparse
import importlib
import os
import pkgutil
import sys
from pathlib import Path

from .harness import Result

_THREAD_COUNTS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main() -> int:
    os.environ.update(dict.fromkeys(_THREAD_COUNTS, "1"))  # before any benchmark loads numpy
    modules = (module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]))
    known = [name for name in modules if name != "harness" and not name.startswith("_")]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(known)} (default: all)")
    names = parser.parse_args().names or known
    if unknown := sorted(set(names) - set(known)):
        parser.error(f"there is no benchmark called {unknown[0]}. Choose from: {', '.join(known)}.")
    missed = False
    for name in names:
        module = importlib.import_module(f"{__package__}.{name}")
        summary = (module.__doc__ or "").partition("\n")[0]
        print(f"\n{name}: {summary}\n{'':54}{'measured':>12}{'target':>14}", flush=True)
        for result in module.run():
            print(_row(result), flush=True)
            missed |= not result.met
    return int(missed)


def _row(result: Result) -> str:
    measured = f"{result.measured:.3g}{result.unit}"
    target = f"{'<=' if result.at_most else '>='} {result.target:g}{result.unit}"
    verdict = "met" if result.met else "MISSED"
    return f"  {result.name:52}{measured:>12}{target:>14}  {verdict:8}{result.detail}".rstrip()


if __name__ == "__main__":
    sys.exit(main())
