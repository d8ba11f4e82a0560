"""What a brief says, in order: the answer, the question, the alternatives, the caveats and the sources."""

import datetime
from collections.abc import Iterable

from demography import __version__
from demography.formats import in_sentence, listed
from demography.progress import Progress
from demography.wording import settings
from demography.wording.cautions import named_cautions

from .. import facts
from ..setup import Setup, pin_changes
from .answers import of_plan, of_rates
from .parts import Paragraph, Part

_ORIGINS = {
    "judged": "Judged by the authors, not measured",
    "assumed": "Assumed",
    "derived": "Derived from printed results",
    "estimated": "Estimated from field data",
}


def content(setup: Setup, progress: Progress) -> list[Part]:
    scenario, trial = setup.scenario, setup.trial
    answer = of_plan(trial, progress) if trial else of_rates(setup)
    subject, today = facts.title(scenario), datetime.date.today()
    title = setup.title or (trial.plan.name if trial and trial.plan.name != "Plan" else subject)
    dated = " · ".join([subject] * (title != subject) + [f"{today.day} {today:%B %Y}"])
    cautions = [*scenario.cautions, *answer.objections, *setup.cautions]
    changed = [*settings.what_ifs(scenario), *(settings.suppositions(scenario, trial.plan) if trial else ())]
    pins = [f"“{pin.name}” is {pin_changes(pin, scenario)}." for pin in setup.pins if not trial]
    others = named_cautions([pin.scenario for pin in setup.pins if not trial], scenario)
    removes = scenario.efforts or (trial and any(action.effort for action in trial.plan.actions.values()))
    doubts = [*answer.caveats, *others, *facts.warnings(scenario)]
    parts: list[Part] = [
        Paragraph([title], "title"),
        Paragraph([dated], "small"),
        Paragraph([answer.first], "lead"),
        _paragraph([answer.reasons]),
        Paragraph([text for text in cautions if text not in answer.reasons], "caution", "Caution."),
        _paragraph([answer.question], "The question."),
        _paragraph([setup.notes], "Notes.", 1),
        _paragraph([trial.plan.notes] if trial else [], "About the plan.", 1),
        _paragraph(
            [*(f"{said}." for said in changed), *pins] or ["None: the model's own rates."], "What-ifs."
        ),
        *answer.exhibits,
        Paragraph(["How far to trust this"], "heading"),
        *answer.checks,
        _paragraph(doubts, "Caveats."),
        _paragraph([scenario.model.file.removal_caution] if removes else [], rank=1),
        Paragraph(["Sources"], "heading"),
        Paragraph(_sources(setup), "small"),
        Paragraph(_origins(setup), "small", rank=1),
        Paragraph([answer.method, f"Made with Vital Rates {__version__}."], "small"),
    ]
    return [part for part in parts if not isinstance(part, Paragraph) or any(part.items)]


def _paragraph(items: Iterable[str], label: str = "", rank: int = 2) -> Paragraph:
    return Paragraph(list(dict.fromkeys(filter(None, items))), "plain", label, rank)


def _sources(setup: Setup) -> list[str]:
    scenarios = [setup.scenario, *(pin.scenario for pin in setup.pins if not setup.trial)]
    cited = [each.model.file.paper.citation for each in scenarios if each.model.file.paper]
    if not setup.scenario.model.file.paper:
        rates = setup.scenario.definition.rates.values()
        cited += [f"{rate.label}: {rate.source.rstrip('.')}." for rate in rates if rate.source]
    return list(dict.fromkeys(cited)) or ["The model gives no source for its rates."]


def _origins(setup: Setup) -> list[str]:
    """The rates that are not published estimates."""
    rates = [
        rate for rate in setup.scenario.definition.rates.values() if rate.name not in setup.scenario.rates
    ]
    return [
        f"{words}: {listed(labels)}."
        for origin, words in _ORIGINS.items()
        if (labels := [in_sentence(r.label) for r in rates if r.origin == origin and r.kind != "switch"])
    ]
