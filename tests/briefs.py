"""Inputs for the brief's tests: a pond turtle, and the largest plan that is allowed."""

from demography import limits

TURTLE = """
format = 1
name = "Pond turtle"
goal = "recover"
stages = ["Hatchling", "Juvenile", "Adult"]
rates.nest_survival = { value = 0.2, kind = "probability", se = 0.05, source = "Invented for this test" }
rates.juvenile_survival = { value = 0.75, kind = "probability", se = 0.03 }
rates.adult_survival = { value = 0.93, kind = "probability", se = 0.01 }
[matrix]
survival = [[0, 0, 0], [0.3, "juvenile_survival * 0.95", 0], [0, "juvenile_survival * 0.05", "adult_survival"]]
fertility = [[0, 0, "nest_survival * 2.8"], [0, 0, 0], [0, 0, 0]]
"""
CHOICES = """
format = 1
name = "Turtles at the mill pond"
years = 30
start = { Adult = 60 }
count = "adults"
actions.cages = { set = { nest_survival = 0.8 }, cost = { yearly = 5000 } }
actions.fence = { add = { adult_survival = 0.03 }, cost = { once = 60000 } }
actions.head_starting = { release = { Juvenile = 15 }, cost = { yearly = 15000 } }
[alternatives]
"Cages" = ["cages"]
"Fence" = ["fence"]
"Head-starting" = ["head_starting"]
"Cages and fence" = ["cages", "fence"]
"""


def largest_plan(alternatives=True, wordy=1):
    """Without alternatives, each of its actions is one."""
    actions = {
        f"a{n}": {
            "label": "Release juveniles along the northern shore, " * wordy + f"site {n}",
            "release": {"Juvenile": n + 1},
            "release_survival": 0.5,
            "years": [1, 3],
            "cost": {"once": 1000, "yearly": 500 + 37 * n, "each": 25},
        }
        for n in range(limits.ACTIONS)
    }
    mixes = {
        "Work with the neighbours and the county, " * wordy + f"option {n}": [*actions][n : n + 10]
        for n in range(limits.ALTERNATIVES * alternatives)
    }
    notes = "The costs are from last year's tenders. " * 10 * wordy
    return {"format": 1, "years": 5, "start": 60, "notes": notes, "actions": actions, "alternatives": mixes}
