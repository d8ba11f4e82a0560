import math
from itertools import product

import numpy as np
import pytest

from demography import InputError, Scenario, load_model
from demography.management.branching import Start, read_start
from demography.management.mixes import LowLambda, NoneLeft, Planner
from tests.support import matrix_model


def random_planner(seed, methods, chance):
    random = np.random.default_rng(seed)
    removal = {
        f"m{index}": {
            "reach": random.choice([0, 0.6, 1], 3).tolist(),
            "catchability": random.random(3).tolist(),
        }
        for index in range(methods)
    }
    survival, fertility = random.random((3, 3)) / 3, np.outer([1, 0, 0], 2 * random.random(3))
    scenario = Scenario(matrix_model(survival, fertility, removal=removal))
    aim = NoneLeft(Start.exactly(np.array([3, 2, 1])), 6) if chance else LowLambda()
    return Planner(scenario, aim, dict(zip(removal, random.uniform(0.5, 2, methods), strict=True)))


def on_a_grid(planner, budget, parts):
    """The best outcome among all the ways to divide `budget` into `parts`."""
    scenario, names = planner.scenario, list(planner.costs)
    grid = np.array([p for p in product(range(parts + 1), repeat=len(names)) if sum(p) == parts]) / parts
    efforts = {name: budget * grid[:, index] / planner.costs[name] for index, name in enumerate(names)}
    spared = scenario.spared(scenario.evaluator, efforts, (len(grid),))
    survival, fertility = scenario.projection.survival, scenario.projection.fertility
    if isinstance(planner.aim, LowLambda):
        return np.abs(np.linalg.eigvals((survival + fertility) * spared.T[:, None])).max(axis=1).min()
    q = np.zeros_like(spared)
    for _ in range(planner.aim.deadline):
        q = 1 - spared + spared * (1 + survival.T @ (q - 1)) * np.exp(fertility.T @ (q - 1))
    return (q.T**planner.aim.start.counts).prod(axis=1).max()


@pytest.mark.parametrize(("seed", "methods", "chance"), list(product(range(6), (2, 3), (False, True))))
def test_no_mix_on_a_fine_grid_does_better(seed, methods, chance):
    planner, sign, parts = (
        random_planner(seed, methods, chance),
        -1 if chance else 1,
        300 if methods == 2 else 40,
    )
    target, best = on_a_grid(planner, 4, parts), planner.best(4)
    assert best.cost <= 4
    assert sign * (best.outcome - target) < 1e-3
    cheapest = planner.cheapest(target)
    assert cheapest.cost < 4 * 1.002
    assert sign * (cheapest.outcome - target) < 1e-7


def test_the_cheaper_of_two_like_methods_takes_the_whole_budget():
    removal = {name: {"reach": 1, "catchability": 0.01} for name in "ab"}
    planner = Planner(
        Scenario(matrix_model([[0.5]], [[1.5]], removal=removal)), LowLambda(), {"a": 3, "b": 2}
    )
    assert planner.cheapest(1).efforts == {"b": 69.32}  # 100 ln 2, rounded up
    assert planner.best(100).efforts == {"b": 50}
    assert (planner.best(0).efforts, planner.best(0).outcome) == ({}, 2)
    assert planner.cheapest(2.5).cost == 0


def test_an_inner_optimum_has_its_closed_form():
    """The matrix has rank 1, so λ = 4 exp(−a) + exp(−b), which is least where its terms are equal."""
    removal = {"a": {"reach": [1, 0], "catchability": 1}, "b": {"reach": [0, 1], "catchability": 1}}
    model = matrix_model(np.zeros((2, 2)), [[4, 4], [1, 1]], removal=removal)
    efforts = Planner(Scenario(model), LowLambda()).best(3).efforts
    assert efforts["a"] - efforts["b"] == pytest.approx(math.log(4), abs=0.01)


def test_a_share_never_passes_all_of_them():
    planner = Planner(Scenario(matrix_model([[0.5]], [[1.5]])), LowLambda())
    assert planner.cheapest(0.5).efforts == {"share": 0.75}
    assert (planner.best(7).efforts, planner.best(7).cost) == ({"share": 1}, 1)


def test_traps_alone_level_off_where_the_paper_says():
    planner = Planner(Scenario(load_model("watersnake")), LowLambda())
    assert planner.limit("funnel_trap") == pytest.approx(0.5, abs=0.01)
    assert planner.cheapest(0.45, "funnel_trap") is None
    assert planner.cheapest(0.45).efforts.keys() == {"funnel_trap", "hand_capture"}
    assert planner.cheapest(0.6 * 1.00247, "funnel_trap").cost == pytest.approx(1200, abs=3)


def test_animals_out_of_reach_make_a_deadline_impossible():
    scenario = Scenario(load_model("watersnake"))
    assert Planner(scenario, NoneLeft(read_start(scenario, "170", "Start"), 1)).cheapest(0.95) is None


def test_bad_costs_budgets_and_targets_are_refused():
    planner = random_planner(0, 2, True)
    for call, words in [
        (lambda: planner.best(-1), "budget"),
        (lambda: planner.cheapest(1), "target chance"),
        (lambda: Planner(planner.scenario, planner.aim, {"m0": 0}).best(1), "cost of"),
        (lambda: planner.cheapest(0.5, "net"), "no removal method"),
    ]:
        with pytest.raises(InputError, match=words):
            call()
