"""The working behind a plan's table."""

from collections.abc import Iterator

import numpy as np

from demography.formats import percent
from demography.management.branching import Step, extinction_curve

from ...drawing.working import Working, added, largest, plain, some_of
from ...lessons.progress import lesson_plan
from ...page import Page
from ...plans.checking import checked
from ...plans.form import form_in

_COMPARING = Working(
    "Comparing alternatives",
    [
        "rate = share × changed + (1 − share) × unchanged",
        "cost = Σₜ costₜ / (1 + d)^(t − 1)",
        "cost of each extra one = cost / (mean − mean of doing nothing)",
    ],
    "d is the discount rate. Every alternative meets the same futures: each is one draw of the uncertain rates, "
    "with its own years and catastrophes. A risk is the mean, over the futures, of the chance of failure.",
)


def plan_maths(page: Page) -> Iterator[Working]:
    yield _COMPARING
    title = "The chance that none is left"
    symbols = [
        "pⱼ ← sⱼ [aⱼ + cⱼ (bⱼ − gⱼ) (1 − exp(−mⱼ))],  aⱼ = Σᵢ Uᵢⱼ pᵢ,  mⱼ = Σᵢ Lᵢⱼ pᵢ",
        "chance = Πⱼ (1 − pⱼ)^nⱼ for counts n, or (1 − Σⱼ wⱼ pⱼ)^N for a total N",
    ]
    meaning = (
        "pⱼ is the chance that a female of class j, or a descendant, is alive at the end. It starts at 1, and "
        "this generating function takes it back one step at a time. s is the share that removal spares, U is "
        "survival, b the chance of living to breed, g the part of a in which she can breed, c the chance that her "
        "brood does not fail, L its mean number of daughters and w the stable structure."
    )
    scenario = page.scenario
    place = checked(form_in(lesson_plan(page) or page.state, scenario.model), scenario).place
    if (
        not place
        or not place.start.total
        or place.start.groups
        or place.mates is not None
        or place.watched is not None
    ):
        yield Working(title, symbols, meaning)
        return
    efforts = {name: effort * place.thinned(name) for name, effort in scenario.efforts.items()}
    step, start = Step.of(scenario.with_efforts(**efforts)), place.start
    later = now = step.projection.axis.female[:, None].astype(float)
    for _ in range(place.steps):
        later, now = now, step.earlier(now)
    p, lines, fates = now[:, 0], [], step.fates
    shown = largest(start.mean * p, 3)
    for j in shown:
        moves = fates.alive[j] * fates.moves[j]
        able = fates.mature if fates.must_mature is not None and fates.must_mature[j] else None
        a, g = plain(moves @ later[:, 0]), plain(moves @ (later[:, 0] * (1 if able is None else able)))
        m, b = plain(fates.litters[j] @ later[fates.newborn, 0]), plain(fates.breeds[j])
        c = plain(1 if fates.broods is None else fates.broods[j])
        worked = f"{plain(step.spared[j])} × ({a} + {c} × ({b} − {g}) × (1 − exp(−{m})))"
        lines.append(f"p({step.projection.class_name(j)}) = {worked} = {plain(p[j])}")
    if start.counts is None:
        mean = float(np.asarray(start.shares) @ p)
        lines.append(f"Σ w p = {added(np.asarray(start.shares), p)} = {plain(mean, 6)}")
        product = f"(1 − {plain(mean, 6)})^{start.total}"
    else:
        held = np.flatnonzero(start.counts)
        powers = [f"(1 − {plain(p[j], 6)})^{start.counts[j]:.0f}" for j in held[:8]]
        rest = np.prod((1 - p[held[8:]]) ** start.counts[held[8:]])
        product = " × ".join(powers + [f"{plain(rest)} [the other classes]"] * (len(held) > 8))
    chance = float(extinction_curve([step] * place.steps, start)[-1])
    lines.append(f"chance = {product} = {plain(chance, 3)} [{percent(chance)}]")
    note = (
        f"This is the last of {place.steps} steps back, at the rates and efforts on the sliders and with no other "
        "action. The table averages it over the futures, and simulates them where one animal's fate depends on "
        f"the others, as with crowding. {some_of(len(shown), len(p), 'classes')}"
    )
    yield Working(title, symbols, meaning, lines, note)
