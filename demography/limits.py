"""Sizes past which input is refused at once, so that no request can exhaust the machine."""

from .errors import InputError

STAGES = 300
MESH_CELLS = 1_000
RATES = 200
FORMULAS = 200
KERNEL_FORMULAS = 20  # named formulas of both sizes: each is held as a whole kernel
TRANSITIONS = 200  # beside a kernel
POPULATIONS = 100
SITES = 20
MOVES = 1_000
CLASSES = 1_000  # in all: stages and cells, of both sexes, at every site
SITE_RATES = 1_000  # in all
METHODS = 20
CLAIMS = 200
ACTIONS = 30
ALTERNATIVES = 20
FORMULA_CHARACTERS = 2_000
FORMULA_LEVELS = 50
FILE_BYTES = 20_000_000
UNPACKED_BYTES = 200_000_000  # of a workbook
SHEETS = 200
TABLE_ROWS = 1_048_576  # as in Excel
TABLE_COLUMNS = 16_384
TABLE_CELLS = 5_000_000  # in one file, counting the blanks inside its tables
YEARS = 500
RUNS = 100_000
OCCASIONS = 200
STATES = 20  # of marked animals
PARAMETERS = 500  # in one fit
CELL_VALUE = 1e30  # past this, products of cells overflow; no population comes near it


def at_most(count: int, limit: int, what: str, place: str) -> None:
    if count > limit:
        raise InputError(f"{place}: {count:,} {what} is over the limit of {limit:,}.")
