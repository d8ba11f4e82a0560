"""Simulated records whose true histories are known."""

import numpy as np


def captures(animals=60, years=5, seed=1):
    """(animal, year) for each capture, with survival 0.75 and a chance of capture of 0.55."""
    chance, found = np.random.default_rng(seed), []
    for animal in range(animals):
        first = int(chance.integers(years - 1))
        last = min(years, first + int(chance.geometric(0.25)))
        found += [(animal, 2015 + t) for t in range(first, last) if t == first or chance.random() < 0.55]
    return sorted(found, key=lambda each: each[::-1])


CAPTURES = captures()


def log(header, row, extra=(), rows=CAPTURES):
    """`row` makes the line for an animal, a year and the row's number."""
    return "\n".join([header, *(row(animal, year, at) for at, (animal, year) in enumerate(rows)), *extra])


def histories(rows=CAPTURES):
    seen, years = set(rows), sorted({year for _, year in rows})
    return sorted(
        [int((animal, year) in seen) for year in years] for animal in {animal for animal, _ in rows}
    )


def found(read):
    return sorted(np.repeat(read.codes, read.counts, axis=0).tolist())
