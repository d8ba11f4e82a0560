"""A scenario as things to take away: a model file, its matrices, and Python that gives it again."""

from ..model.scenario import Scenario
from ..version import __version__
from .scenarios import as_model
from .settings import settings_of
from .sheets import Rows
from .toml_layout import toml_text

MATRICES = {"U": "survival", "F": "fertility", "A": "matrix"}  # each one's name in a Projection


def model_text(scenario: Scenario) -> str:
    """A model file whose `opening_scenario` gives the same numbers as `scenario`.

    Args:
        scenario: The model, with the settings that the file should open at.
    """
    data = as_model(scenario, whole=True).file.as_data()
    data.pop("settings", None)
    first = {key: data[key] for key in ("format", "name")}
    if settings := settings_of(scenario):
        first["settings"] = settings
    heading = f'# A model for Vital Rates, saved by {__version__}. Columns are "from" and rows are "to".\n'
    return heading + toml_text(first | data)


def matrix_rows(scenario: Scenario, symbol: str) -> Rows:
    """U, F or A after any removal, over every site and both sexes. The empty corner marks labels on import."""
    projection = scenario.both_sexes.projection
    names = [label if isinstance(label, str) else f"size {label:.10g}" for label in projection.axis.labels]
    cells = getattr(projection, MATRICES[symbol]).tolist()
    return [["", *names], *([name, *row] for name, row in zip(names, cells, strict=True))]


def python_snippet(scenario: Scenario, model_file: str) -> str:
    """Uses the public API alone. A user's own model is read from `model_file`, which `model_text` fills."""
    arguments = [f"load_model({scenario.model.study or model_file!r})"]
    idle = {"model", "population"} if len(scenario.model.populations) == 1 else {"model"}
    arguments += [f"{name}={value!r}" for name, value in scenario.given.items() if name not in idle]
    lines = [
        "from demography import Scenario, analyze, load_model",
        "",
        "scenario = Scenario(",
        *(f"    {argument}," for argument in arguments),
        ")",
        "result = analyze(scenario)",
        'print("lambda =", result.lambda_)',
    ]
    return "\n".join(lines) + "\n"
