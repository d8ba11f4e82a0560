"""The cautions of several scenarios whose results are shown together."""

from collections.abc import Iterable

from ..model.scenario import Scenario


def named_cautions(scenarios: Iterable[Scenario], besides: Scenario | None = None) -> list[str]:
    """Each once, and led by whose it is if there are several. Those of `besides` are taken as already shown."""
    every = [*scenarios, *filter(None, [besides])]
    models = len({each.model.name for each in every}) > 1
    populations = models or len({each.population for each in every}) > 1
    owners: dict[str, list[str]] = {}
    for each in every:
        for text in each.cautions:
            owner = [each.model.name] * models
            owner += [each.definition.label] * (populations and text == each.definition.caution.strip())
            if not (besides and text in besides.cautions):
                owners.setdefault(text, []).append(", ".join(owner))
    return [
        f"{'; '.join(dict.fromkeys(names))}: {text}" if all(names) else text for text, names in owners.items()
    ]
