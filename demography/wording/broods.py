"""What a forecast takes for the chance of a brood, where the model's file leaves that in doubt."""

import re

from ..errors import quoted
from ..formats import in_sentence, listed
from ..model.formula import Formula
from ..model.scenario import Scenario

# A guess from a name only ever draws a warning.
_WHOLE_BROODS = re.compile(
    r"breed(ing)?[_ ]?(prob|prop|chance|rate|frequency)|(share|proportion|chance|probability)[\w ]*breed"
    r"|gravid|pregnan|nest[_ ]?(survival|success)",
    re.IGNORECASE,
)


def brood_cautions(scenario: Scenario) -> list[str]:
    definition, projection = scenario.definition, scenario.projection
    key = f"{'kernel' if definition.mesh else 'matrix'}.brood_chance"
    if definition.broods_implied:
        return [
            "A female that does not breed is taken to have no young at all, at the chance of breeding that was "
            f"entered in Build. To say otherwise, set the chance of a brood in Edit ({key} in a model file)."
        ]
    if projection.brood_chance is not None:
        barren = (projection.brood_chance == 0) & projection.fertility.any(axis=0)
        return [
            f"{quoted(projection.class_name(int(barren.argmax())))} animals have births, but their chance of a "
            f"brood ({key}) is 0. The risk counts none of those births, so mend one or the other."
        ] * bool(barren.any())
    cells = [one.formula for one in definition.transitions if one.births]
    for fertility in (cycle.fertility for cycle in definition.cycles):
        cells += [fertility] if isinstance(fertility, Formula) else fertility.formulas.values()
    rates = map(definition.rates.__getitem__, definition.rates_in(cells))
    named = [
        in_sentence(rate.label)
        for rate in rates
        if rate.kind == "probability"
        and scenario.values[rate.name] < 1
        and _WHOLE_BROODS.search(f"{rate.name} {rate.label}")
    ]
    if not named:
        return []
    return [
        f"Broods are assumed never to fail as a whole, though the births depend on {listed(named[:3])}. If they "
        "can, the chance that none is left is understated: "
        f"set the chance of a brood in Edit ({key} in a model file)."
    ]
