"""The working behind a plan's table."""

from ...drawing.working import Working

MATHS = (
    Working(
        "Comparing alternatives",
        [
            "rate = share × changed + (1 − share) × unchanged",
            "cost = Σₜ costₜ / (1 + d)^(t − 1)",
            "cost of each extra one = cost / (mean − mean of doing nothing)",
        ],
        "d is the discount rate. Every alternative meets the same futures: each is one draw of the uncertain rates, "
        "with its own years and catastrophes. A risk is the mean, over the futures, of the chance of failure.",
    ),
    Working(
        "The chance that none is left",
        [
            "pⱼ ← sⱼ [aⱼ + (bⱼ − aⱼ) (1 − exp(−mⱼ))],  aⱼ = Σᵢ Uᵢⱼ pᵢ,  mⱼ = Σᵢ Lᵢⱼ pᵢ",
            "chance = Πⱼ (1 − pⱼ)^nⱼ for counts n, or (1 − Σⱼ wⱼ pⱼ)^N for a total N",
        ],
        "pⱼ is the chance that a female of class j, or a descendant, is alive at the end. It starts at 1, and "
        "this generating function takes it back one step at a time. s is the share that removal spares, U is "
        "survival, b the chance of living to breed, L the mean litter of daughters and w the stable structure. "
        "Where one animal's fate depends on the others, as with crowding, each future is simulated.",
    ),
)
