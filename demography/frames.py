"""Results as pandas tables, for people's own scripts."""

from typing import TYPE_CHECKING

from .analysis.summary import Analysis

if TYPE_CHECKING:
    from pandas import DataFrame


def rate_table(result: Analysis) -> "DataFrame":
    """A row for each rate, by name: its label, value, origin, sensitivity and elasticity (NaN if it has none)."""
    from pandas import DataFrame

    scenario, rates = result.scenario, result.scenario.definition.rates
    rows = [
        (
            name,
            rates[name].label,
            effect.value,
            "changed" if name in scenario.rates else rates[name].origin,
            effect.sensitivity,
            effect.elasticity,
        )
        for name, effect in result.rates.items()
    ]
    table = DataFrame(rows, columns=["rate", "label", "value", "origin", "sensitivity", "elasticity"])
    return table.set_index("rate").astype(dict.fromkeys(["value", "sensitivity", "elasticity"], float))
