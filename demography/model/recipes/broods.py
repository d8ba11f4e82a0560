"""The chance of a brood, read off the formulas that a recipe wrote.

A recipe stores the result. A model that was built before there was a `brood_chance` is read the same way each
time it opens. Only plain products of a rate that the form asked for as the chance of breeding are understood:
anything else gives None, and is never guessed at.
"""

import re
from collections.abc import Mapping

from ..formula import NAME
from ..rate import Rate
from ..schema import Census, FormulaSpec, KernelSpec, MatrixSpec

# Stored models hold these words, and no edit changes them when it renames a rate.
SHARE_BREEDING = "The share of these females that breed in a given "
CHANCE_OF_BREEDING = "Chance of breeding"

_FACTOR = re.compile(rf"{NAME}|[\d.]+|\(1 - {NAME}\)")
_STAYING = re.compile(rf"({NAME}) \* \(1 - ({NAME})\)")
_CURVE = re.compile(rf"logistic\([^()]*\)|({NAME}) \* above\([^()]*\)")

Rates = Mapping[str, Rate]
Formulas = Mapping[str, FormulaSpec]


def by_stage(
    matrix: MatrixSpec, census: Census, rates: Rates, formulas: Formulas
) -> list[float | str] | None:
    """`matrix.brood_chance`, if one breeding probability multiplies each term of each fertility cell."""
    breeding = {
        name
        for name, rate in rates.items()
        if rate.kind == "probability" and rate.explanation.startswith(SHARE_BREEDING)
    }
    if not breeding or not matrix.mature:
        return None
    chances: list[float | str] = []
    for stage, column in enumerate(zip(*matrix.fertility, strict=True)):
        terms = [_factors(term, formulas) for cell in column if cell for term in str(cell).split("+")]
        found = [[name for name in term if name in breeding] for term in terms]
        if any(len(names) != 1 for names in found):
            return None
        used = [names[0] for names in found]
        # She breeds in the stage that she has reached, so a stage left by chance mixes two chances.
        shares = _shares(matrix, stage) if census == "post" and matrix.mature[stage] else []
        ways = [way for term in terms for way in shares if way in term]
        if terms and len(ways) == len({*ways}) == len(terms):
            chances.append(" + ".join(f"{way} * {rate}" for way, rate in zip(ways, used, strict=True)))
        elif len({*used}) > 1:
            return None
        else:
            chances.append(used[0] if used else 1.0)
    return chances


def by_size(kernel: KernelSpec, rates: Rates, formulas: Formulas) -> str | None:
    """`kernel.brood_chance`, if the form's curve for the chance of breeding multiplies the whole of fertility."""
    product = re.sub(r"normal\([^()]*\)", "1", str(kernel.fertility))
    names = [n for n in _factors(product, {}) if n in formulas and formulas[n].label == CHANCE_OF_BREEDING]
    if len(names) != 1 or not (curve := _CURVE.fullmatch(str(formulas[names[0]].formula))):
        return None
    is_chance = not curve[1] or (curve[1] in rates and rates[curve[1]].kind == "probability")
    inside = {*re.findall(NAME, curve[0])} - {"logistic", "above", "z"}
    return names[0] if is_chance and inside <= rates.keys() else None


def _factors(text: str, formulas: Formulas) -> list[str]:
    """Of a plain product, with its named formulas opened once. None of anything else."""
    factors = [factor.strip() for factor in text.split("*")]
    if not all(map(_FACTOR.fullmatch, factors)):
        return []
    return [
        inner
        for factor in factors
        for inner in (_factors(str(formulas[factor].formula), {}) if factor in formulas else [factor])
    ]


def _shares(matrix: MatrixSpec, stage: int) -> list[str]:
    """Of its survivors, those that stay and those that move on, if a stage is left by chance."""
    cells = [row[stage] for row in matrix.survival if row[stage]]
    stays = _STAYING.fullmatch(str(cells[0])) if len(cells) == 2 else None
    return [f"(1 - {stays[2]})", stays[2]] if stays and cells[1] == f"{stays[1]} * {stays[2]}" else []
