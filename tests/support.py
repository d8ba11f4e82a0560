"""Small models and builders that the tests share."""

import numpy as np
from hypothesis import strategies as st

from demography import Model, Scenario, analyze, load_model, studies

POPULATIONS = [(name, population) for name, model in studies().items() for population in model.populations]

# The matrix [[0, 2], [0.3, 0.5]], whose λ is the larger root of λ² − 0.5 λ − 0.6.
TWO_STAGES = ([[0, 0], [0.3, 0.5]], [[0, 2], [0, 0]])
TWO_STAGE_LAMBDA = (0.5 + 2.65**0.5) / 2

# An invented bird. Its matrix has rank 1, so λ is the trace: 0.3 × 2 + 0.8 = 1.4.
BIRD = """\
format = 1
name = "Mésange"
census = "post"
stages = ["young", "adult"]

[rates]
young_survival = { value = 0.3, kind = "probability" }
adult_survival = { value = 0.8, kind = "probability", range = [0.5, 0.9] }
daughters = { value = 2, kind = "positive" }

[matrix]
survival = [[0, 0], ["young_survival", "adult_survival"]]
fertility = [["young_survival * daughters", "adult_survival * daughters"], [0, 0]]
"""


def matrix_model(survival, fertility=None, **keys):
    """A model whose stages are s1, s2, …; without `fertility`, nothing breeds."""
    size = len(survival)
    parts = {"survival": survival, "fertility": np.zeros((size, size)) if fertility is None else fertility}
    matrix = {key: part.tolist() if isinstance(part, np.ndarray) else part for key, part in parts.items()}
    stages = [f"s{number + 1}" for number in range(size)]
    return Model.from_dict({"format": 1, "name": "Test", "stages": stages, "matrix": matrix, **keys})


def analyze_matrix(survival, fertility=None, **keys):
    return analyze(Scenario(matrix_model(survival, fertility, **keys)))


def kernel_model(kernel=None, **keys):
    """An invented IPM in which size changes nothing: λ is survival 0.5 plus fertility 0.7."""
    own = {"limits": [0, 10], "survival": "0.5 * normal(z1, 5, 0.6)", "fertility": "0.7 * normal(z1, 4, 0.5)"}
    return Model.from_dict({"format": 1, "name": "Test", "kernel": own | (kernel or {}), **keys})


def analyze_study(name, population="", **settings):
    return analyze(Scenario(load_model(name), population, **settings))


def dense_lambda(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


def warned(result, words):
    return any(words in warning for warning in result.warnings)


@st.composite
def life_cycles(draw, smallest=2, largest=8):
    """U and F of an irreducible life cycle in which every stage loses some animals."""
    size = draw(st.integers(smallest, largest))
    random = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))
    filled = random.random((2, size, size)) < draw(st.sampled_from([0, 0.1, 0.5, 1]))
    survival, fertility = random.random((2, size, size)) * filled
    survival += np.eye(size, k=-1)
    survival *= random.uniform(0.2, 0.95, size) / np.maximum(survival.sum(axis=0), 1e-9)
    fertility[2:] = 0
    fertility[0, -1] += 1
    return survival, fertility
