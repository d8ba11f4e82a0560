"""Invented models with sites, males and stages beside a kernel, and the same matrices written out by hand."""

import numpy as np

from demography import Model

# Each site's survival of young and of adults, and its daughters.
PONDS = {"north": (0.3, 0.8, 1.0), "south": (0.2, 0.6, 1.0), "east": (0.3, 0.8, 0.4)}


def ponds(sites=None, moves=None, rates=None, **keys):
    """North is a source, and feeds two sinks. Young and adults are counted before breeding."""
    return Model.from_dict(ponds_data(sites, moves, rates, **keys), "ponds.toml")


def ponds_data(sites=None, moves=None, rates=None, **keys):
    own = {
        "young_survival": {"value": 0.3, "kind": "probability"},
        "adult_survival": {"value": 0.8, "kind": "probability"},
        "daughters": {"value": 1.0, "kind": "positive"},
        "dispersal": {"value": 0.2, "kind": "probability"},
    }
    usual_sites = {
        "north": {"label": "North pond"},
        "south": {"rates": {"young_survival": 0.2, "adult_survival": 0.6}},
        "east": {"rates": {"daughters": 0.4}},
    }
    usual_moves = [
        {"from": "north", "to": "south", "share": "dispersal", "stages": ["Young"]},
        {"from": "north", "to": "east", "share": 0.05},
        {"from": "south", "to": "north", "share": "dispersal / 2", "stages": ["Adult"]},
    ]
    return {
        "format": 1,
        "name": "Ponds",
        "stages": ["Young", "Adult"],
        "rates": {name: own.get(name, {}) | (rates or {}).get(name, {}) for name in own | (rates or {})},
        "matrix": {
            "survival": [[0, 0], ["young_survival", "adult_survival"]],
            "fertility": [[0, "daughters"], [0, 0]],
        },
        "sites": usual_sites if sites is None else sites,
        "moves": usual_moves if moves is None else moves,
        **keys,
    }


def ponds_by_hand(dispersal=0.2, to_east=0.05, **sites):
    """U and F over north, south and east."""
    survival, fertility = np.zeros((2, 6, 6))
    for place, (young, adult, daughters) in enumerate((PONDS | sites).values()):
        survival[2 * place + 1, 2 * place : 2 * place + 2] = young, adult
        fertility[2 * place, 2 * place + 1] = daughters
    moves = np.zeros((6, 6))
    moves[2, 0], moves[4, 0], moves[5, 1], moves[1, 3] = dispersal, to_east, to_east, dispersal / 2
    moves += np.diag(1 - moves.sum(axis=0))
    return moves @ survival, moves @ fertility


def two_sexes(**keys):
    """Males outlive the females' own growth, so the whole matrix has their λ of 0.9, and the females 0.6."""
    matrix = {"survival": [[0.3, 0], [0, 0.9]], "fertility": [[0.3, 0], [0.3, 0]]}
    data = {
        "format": 1,
        "name": "Two sexes",
        "stages": ["female", "male"],
        "males": ["male"],
        "matrix": matrix,
    }
    return Model.from_dict(data | keys)


def eggs_data(kernel=None, **keys):
    """Eggs wait a year or more, and hatch into a kernel."""
    return {
        "format": 1,
        "name": "Eggs",
        "stages": ["Egg"],
        "rates": {"hatching": {"value": 0.3, "kind": "probability", "se": 0.03}, "clutch": 0.6},
        "formulas": {"alive": "logistic(0.3 * z - 1)"},
        "kernel": {"limits": [0, 12], "mesh": 60, "survival": "alive * normal(z1, 2 + 0.7 * z, 0.6)"}
        | (kernel or {}),
        "transitions": [
            {"from": "sizes", "to": "Egg", "fertility": "clutch * z"},
            {"from": "Egg", "to": "Egg", "survival": 0.1},
            {"from": "Egg", "to": "sizes", "survival": "hatching * normal(z1, 3, 0.5)"},
        ],
        **keys,
    }


def eggs(kernel=None, **keys):
    return Model.from_dict(eggs_data(kernel, **keys))
