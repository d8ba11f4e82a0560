"""A log of captures simulated from a built-in model's rates, as example.toml sets out."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from ...files.studies import studies
from ...formats import in_sentence
from ...model.scenario import Scenario


@dataclass(frozen=True)
class Example:
    name: str  # of the file
    content: bytes
    answers: Mapping[str, str]  # with which to read it
    study: str
    truth: Mapping[str, float]  # by the study's names for its rates, and "capture_probability"
    description: str


@cache
def example() -> Example:
    return simulate_example()


def simulate_example(seed: int | None = None) -> Example:
    plan = tomllib.loads(files(__package__).joinpath("example.toml").read_text("utf-8"))
    model, classes = studies()[plan["study"]], plan["classes"]
    rates = Scenario(model).definition.rates
    names = [each[key] for each in classes for key in ("survival", "moves_up") if key in each]
    truth = {name: rates[name].value for name in names}
    rows = _captures(plan, truth, np.random.default_rng(plan["seed"] if seed is None else seed))
    cuts = [classes[0]["name"], *(f"{each['sizes'][0]}, {each['name']}" for each in classes[1:])]
    known = ", ".join(f"{in_sentence(rates[name].label)} {value:g}" for name, value in truth.items())
    return Example(
        "simulated-captures.csv",
        "\n".join(["tag,date,sex,length,origin", *rows, ""]).encode(),
        {"size-classes": ", ".join(cuts)},
        plan["study"],
        truth | {"capture_probability": plan["capture_probability"]},
        f"Simulated, not field data: drawn from the published rates of the {model.name} model ({known}), "
        f"with an assumed capture probability of {plan['capture_probability']:g}.",
    )


def _captures(plan: Mapping[str, Any], truth: Mapping[str, float], random: np.random.Generator) -> list[str]:
    """Each year an animal may be caught, then survives in its class, then may move up."""
    classes, last_year = plan["classes"], plan["first_year"] + plan["years"]
    caught = []
    arrivals = [
        (year, stage)
        for year in range(plan["first_year"], last_year)
        for stage, each in enumerate(classes)
        for _ in range(each["arrivals"])
    ]
    for animal, (arrival, stage) in enumerate(arrivals):
        sex, share, known_large = "FM"[random.integers(2)], random.random(), False
        for year in range(arrival, last_year):
            own = classes[stage]
            if random.random() < plan["capture_probability"]:
                low, high = own["sizes"]
                skipped = known_large and random.random() < plan["unmeasured_share"]
                size = "" if skipped else str(int(low + share * (high - low)))
                opens, closes = (date.fromisoformat(f"{year}-{day}") for day in plan["season"])
                for day in random.integers(
                    (closes - opens).days, size=1 + (random.random() < plan["repeat_share"])
                ):
                    caught.append((opens + timedelta(int(day)), animal, sex, size))
                known_large = "moves_up" not in own
            if random.random() >= truth[own["survival"]]:
                break
            if "moves_up" in own and random.random() < truth[own["moves_up"]]:
                stage, share = stage + 1, 0
            share += plan["growth"] * (1 - share) * random.uniform(0.5, 1.5)
    tags: dict[int, int] = {}
    return [
        f"{tags.setdefault(animal, len(tags) + 1):05},{day},{sex},{size},simulated"
        for day, animal, sex, size in sorted(caught)
    ]
