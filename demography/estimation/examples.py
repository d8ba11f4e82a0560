"""Simulated nests, collars and counts, as CSV under a title that gives the truth. Every number is assumed."""

import numpy as np

_DAILY = {"wood": 0.975, "edge": 0.95}
_NESTING_DAYS = 28
_HAZARDS = {"predation": 0.15, "hit by car": 0.1, "collar failed": 0.1}  # a year
_MEAN_LOG_GROWTH, _SD = -0.03, 0.1


def _table(truth: str, header: str, rows: list[str]) -> str:
    return "\n".join([f"Simulated with {truth}", "", header, *rows])


def example_nests() -> str:
    random, rows = np.random.default_rng(1), []
    for nest in range(80):
        habitat = list(_DAILY)[nest % 2]
        laid, life = np.datetime64("2024-05-01") + random.integers(40), random.geometric(1 - _DAILY[habitat])
        for day in range(0, _NESTING_DAYS + 1, 4):
            state = "depredated" if day >= life else "fledged" if day == _NESTING_DAYS else "active"
            rows.append(f"N{nest + 1},{laid + day},{state},{habitat}")
            if state != "active":
                break
    daily = " and ".join(f"{rate} in the {habitat}" for habitat, rate in _DAILY.items())
    return _table(f"a daily survival of {daily} over {_NESTING_DAYS} days", "nest,date,status,habitat", rows)


def example_collars() -> str:
    random, rows = np.random.default_rng(1), []
    for animal in range(120):
        entry = np.datetime64("2020-01-01") + random.integers(730)
        waits = {fate: 1 + int(random.exponential(365.25 / hazard)) for fate, hazard in _HAZARDS.items()}
        waits["alive"] = int((np.datetime64("2024-01-01") - entry).astype(int))
        fate = min(waits, key=waits.__getitem__)
        rows.append(f"C{animal + 1},{entry},{entry + waits[fate]},{fate},{'FM'[animal % 2]}")
    survival = np.exp(-_HAZARDS["predation"] - _HAZARDS["hit by car"])
    return _table(f"a yearly survival of {survival:.2f}", "animal,entry date,exit date,fate,sex", rows)


def example_counts() -> str:
    counts = 400 * np.exp(np.cumsum(np.random.default_rng(1).normal(_MEAN_LOG_GROWTH, _SD, 25)))
    rows = [f"{year},{count:.0f}" for year, count in enumerate(counts, 2000) if year not in (2009, 2020)]
    return _table(
        f"a yearly growth of {np.exp(_MEAN_LOG_GROWTH):.2f} and an SD of {_SD} in its log", "year,count", rows
    )
