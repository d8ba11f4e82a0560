"""The working behind targets, eradication, the short term and comparisons."""

from collections.abc import Iterator

import numpy as np

from demography import analyze
from demography.analysis.comparison import compare
from demography.analysis.transients import transient
from demography.formats import fixed, percent
from demography.management.branching import Step, extinction_curve
from demography.management.targets import rank_rates, survival_multiplier

from ..drawing.working import Working, added, equation, largest, operand, plain, some_of
from ..page import Page
from ..views import short_term as short_term_view
from ..views.compare.pins import pinned
from ..views.shared import planning
from ..views.shared.maths import NO_VECTORS, growth


def targets(page: Page) -> Iterator[Working]:
    scenario, rates = page.scenario, page.scenario.definition.rates
    target = page.read("lambda", float, 1.0)
    main = [
        name for name, rate in rates.items() if not rate.advanced and page.state.get("targets.rates") != "all"
    ]
    meaning = "The rate x is moved, with every other held still, until λ meets the target."
    best = [] if page.waiting else rank_rates(scenario, target, main or None)[:1]
    if best and (value := best[0].value) is not None:
        name, result = best[0].rate, page.result
        lines = [f"The search finds x = {plain(value)}"]
        if slope := result.rates[name].sensitivity:
            guess = best[0].present + (target - result.lambda_) / slope
            step = f"({plain(target, 6)} − {plain(result.lambda_, 6)}) / {operand(slope)}"
            lines.insert(0, f"A straight line gives {plain(best[0].present)} + {step} = {plain(guess)}")
        symbols = ["λ(x) = target", "x ≈ x₀ + (target − λ) / (∂λ/∂x)"]
        yield Working(f"Solving for one rate: {rates[name].label}", symbols, meaning, lines)
        yield growth(analyze(scenario.with_rates(**{name: value})), "Check: λ at that value")
    else:
        note = "" if page.waiting else "No rate reaches the target on its own."
        yield Working("Solving for one rate", ["λ(x) = target"], meaning, note=note)
    factor, post = survival_multiplier(scenario, target), scenario.projection.census == "post"
    lines = []
    if factor is not None:
        ratio = f"{plain(target)} / {plain(page.result.lambda_)}" if page.result.lambda_ else plain(factor)
        root = f"1 / {plain(1 / factor)}" if factor else "0"
        lines.append(equation("k", ratio if post else root, plain(factor)))
    yield Working(
        "Multiplying all survival",
        ["λ(k U + k F) = target", "k = target / λ"]
        if post
        else ["λ(k U + F) = target", "k = 1 / λ((target × I − F)⁻¹ U)"],
        "k multiplies survival U. λ(…) is the largest eigenvalue of a matrix. "
        + ("A mother must survive to breed, so k multiplies fertility F too." if post else "F is fertility."),
        lines,
        "" if lines else "No factor reaches the target.",
    )


def eradication(page: Page) -> Iterator[Working]:
    title = "The chance that none is left"
    symbols = [
        "pⱼ ← sⱼ [aⱼ + (bⱼ − aⱼ) (1 − exp(−mⱼ))],  aⱼ = Σᵢ Uᵢⱼ pᵢ,  mⱼ = Σᵢ Lᵢⱼ pᵢ",
        "chance = Πⱼ (1 − pⱼ)^nⱼ for counts n, or (1 − Σⱼ wⱼ pⱼ)^N for a total N",
    ]
    meaning = (
        "pⱼ is the chance that a female of class j, or a descendant, is alive at the end. It starts at 1, and "
        "this generating function takes it back one step at a time. s is the share that removal spares, U is "
        "survival, b the chance of living to breed, L the mean litter of daughters and w the stable structure."
    )
    task = planning.read_task(page)
    if page.waiting or task.start is None or not task.start.total:
        yield Working(title, symbols, meaning)
        return
    step, start = Step.of(page.scenario), task.start
    later = now = np.ones((step.projection.classes, 1))
    for _ in range(task.steps):
        later, now = now, step.earlier(now)
    p, lines = now[:, 0], []
    shown = largest(start.mean * p, 3)
    for j in shown:
        a, m = (plain(part[:, j] @ later[:, 0]) for part in (step.survival, step.litters))
        b = plain(step.alive[j] if step.survivors_breed[j] else 1)
        worked = f"{plain(step.spared[j])} × ({a} + ({b} − {a}) × (1 − exp(−{m})))"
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
    chance = float(extinction_curve([step] * task.steps, start)[-1])
    lines.append(f"chance = {product} = {plain(chance, 3)} [{percent(chance)}]")
    note = (
        f"This is the last of {task.steps} steps back, with years alike and no catastrophes; with either, the "
        f"view averages it over sequences of years. {some_of(len(shown), len(p), 'classes')}"
    )
    yield Working(title, symbols, meaning, lines, note)


def short_term(page: Page) -> Iterator[Working]:
    result, start = page.result, short_term_view.chosen_start(page)
    w, v, lines = result.stable_structure, result.reproductive_value, []
    if start is not None:
        found, shares = transient(result, start), start / start.sum()
        if found.reactivity is not None:
            after = added(result.projection.matrix.sum(axis=0), shares)
            lines.append(f"reactivity = ({after}) / {plain(result.lambda_)} = {plain(found.reactivity, 3)}")
        if found.inertia is not None and w is not None and v is not None:
            lines.append(f"v · w = {added(v, w)} = {plain(v @ w)}")
            lines.append(f"inertia = ({added(v, shares)}) / {plain(v @ w)} = {plain(found.inertia, 3)}")
    yield Working(
        "This start against a stable one",
        ["reactivity = Σⱼ cⱼ nⱼ / λ", "inertia = (v · n) / (v · w)"],
        "n is the start, as shares that sum to 1, and cⱼ is the total of column j of the matrix. "
        "w is the stable structure and v is reproductive value.",
        lines,
        NO_VECTORS if w is None else "",
    )


def comparison(page: Page) -> Iterator[Working]:
    scenarios = {pin.slot: pin.scenario for pin in pinned(page)} or {"published": page.published.scenario}
    first, second = (
        (scenarios | {"now": page.scenario})[page.state.get(page.key(name), default)]
        for name, default in (("first", next(iter(scenarios))), ("second", "now"))
    )
    found, lines, note = compare(first, second), [], ""
    if split := found.by_rate:
        names, parts = list(split.rates), np.array(list(split.rates.values()))
        for index in largest(parts, 8):
            name = names[index]
            before, after = first.values[name], second.values[name]
            change = (
                f"({plain(after, 6)} − {operand(before, 6)}) × {operand(parts[index] / (after - before))}"
            )
            lines.append(f"{first.definition.rates[name].label}: {change} = {plain(parts[index])}")
        note = some_of(len(lines), len(names), "rates that differ")
        total = added(parts) + (
            f" + {operand(split.removal)} [removal and switches]" if split.removal else ""
        )
        lines.append(
            f"λ₂ − λ₁ = {total} + {operand(split.remainder)} [remainder] = {plain(found.lambda_difference)}"
        )
    ends = f"{plain(found.second, 5)} − {plain(found.first, 5)}"
    lines.append(f"λ₂ − λ₁ = {ends} = {fixed(found.lambda_difference, signed=True)}")
    yield Working(
        "Splitting the difference (LTRE)",
        ["λ₂ − λ₁ = Σ (x₂ − x₁) ∂λ/∂x + remainder"],
        "Each rate x contributes its change times λ's sensitivity to it, taken midway between the two scenarios.",
        lines,
        note,
    )
