"""What variable years do, in a manager's words."""

from collections.abc import Mapping

from ..analysis.growth import per_year
from ..analysis.stochastic.approximation import Approximation, YearlyEffect
from ..analysis.stochastic.simulation import Simulated
from ..formats import fixed, in_sentence, number, percent
from ..model.scenario import Scenario
from .growth import growth_sentence

EFFECT_HEADER = (
    "Rate",
    "Mean",
    "Yearly SD",
    "Sensitivity to mean",
    "Elasticity to mean",
    "Sensitivity to SD",
    "Elasticity to SD",
)
_POOR_FIT = 0.01  # of λs


def finding(scenario: Scenario, lambda_: float, lambda_s: float) -> str:
    if lambda_s == 0 < lambda_:
        return (
            f"λs = 0, although λ = {fixed(lambda_)} in the average year: "
            "sooner or later, a run of bad years leaves no animal."
        )
    yearly = growth_sentence(per_year(lambda_s, scenario.projection.time_step))
    turn = " Variation turns growth into decline." if round(lambda_s, 3) < 1 < round(lambda_, 3) else ""
    both = f"λs = {fixed(lambda_s)}, against λ = {fixed(lambda_)} in the average year"
    return f"Long-run growth is {both}. At that pace {in_sentence(yearly)}{turn}"


def costliest(scenario: Scenario, effects: Mapping[str, YearlyEffect]) -> str:
    name = min(effects, key=lambda name: effects[name].sd_elasticity, default="")
    if not name or effects[name].sd_elasticity > -1e-9:
        return ""
    label = in_sentence(scenario.definition.rates[name].label)
    gain = number(-10 * effects[name].sd_elasticity, 2)
    return f"The costliest rate to vary is {label}: a 10% smaller SD raises λs by about {gain}%."


def cautions(approximation: Approximation, simulated: Simulated) -> list[str]:
    if approximation.lambda_s is None:
        return ["Tuljapurkar's approximation is not defined at these settings. Use the simulated value."]
    gap = abs(approximation.lambda_s - simulated.lambda_s)
    if gap <= _POOR_FIT * approximation.lambda_s + 3 * simulated.error:
        return []
    return [
        f"Tuljapurkar's approximation is off by {percent(gap / max(approximation.lambda_s, simulated.lambda_s))} "
        "here, as it assumes small variation. Trust the simulated λs; elasticities to means and SDs are rough."
    ]


def effect_rows(scenario: Scenario, effects: Mapping[str, YearlyEffect]) -> list[list[str]]:
    return [
        [
            scenario.definition.rates[name].label,
            *map(number, (effect.mean, effect.sd, effect.mean_sensitivity)),
            fixed(effect.mean_elasticity),
            number(effect.sd_sensitivity) if effect.sd else "–",
            fixed(effect.sd_elasticity, 4) if effect.sd else "–",
        ]
        for name, effect in effects.items()
    ]
