"""The equations of the views whose figures come from a search, a simulation or a fit, and not from one sum."""

from ..drawing.working import Working

GENERAL = {
    "classes": Working(
        "From a kernel to size classes",
        ["b(J → I) = Σᵢ Σⱼ aᵢⱼ wⱼ / Σⱼ wⱼ,  for cells i in I and j in J"],
        "The mesh cells a are merged into classes I and J. With the stable structure as the weights w, λ is unchanged.",
    ),
    "map": Working(
        "λ over two rates",
        ["A(x, y) w = λ w", "the line: λ(x, y) = target"],
        "The matrix A is built again and solved at each pair of values x and y, with every other rate held still.",
    ),
    "costs": Working(
        "The cheapest mix",
        ["minimise Σₘ cₘ Eₘ, such that the target is met", "s = Πₘ [1 − rₘ (1 − exp(−qₘ Eₘ))]"],
        "Method m has the effort E, unit cost c, reach r and catchability q. s is the share of a class that is spared.",
    ),
    "forecast": Working(
        "One simulated step",
        ["survivors of class j ~ Multinomial(nⱼ, U₁ⱼ, U₂ⱼ, …)", "daughters in class i ~ Poisson(Σⱼ Lᵢⱼ bⱼ)"],
        "nⱼ is the females of class j that removal spares, and bⱼ those of them that live to breed. U is that "
        "year's survival and L its mean litter of daughters. A risk is the share of runs in which it happens.",
    ),
    "captures": Working(
        "The chance of a capture history",
        [
            "Pr(1 0 1) = φ₁ (1 − p₂) φ₂ p₃",
            "Pr(never seen after t) = χₜ = 1 − φₜ + φₜ (1 − pₜ₊₁) χₜ₊₁",
            "QAICc = −2 ln L / ĉ + 2K + 2K (K + 1) / (n − K − 1)",
        ],
        "φ is apparent survival and p is recapture probability; with states, each step also has a move ψ. The fit "
        "maximises the likelihood L, the product over all animals. K counts parameters, and n is the effective "
        "sample size. With ĉ = 1 this is AICc.",
    ),
    "sizes": Working(
        "Curves of size",
        ["z1 = L∞ − (L∞ − z) exp(−k Δt)", "logit(p) = a + b z"],
        "On a von Bertalanffy curve, size z becomes z1 in the time Δt, and nears the full size L∞ at the rate k. "
        "A chance p, such as survival, follows a line on the logit scale.",
    ),
    "catches": Working(
        "Numbers from falling catches",
        ["Leslie: C / E = q (N − K)", "DeLury: ln(C / E) = ln(q N) − q F"],
        "C and E are a period's catch and effort, and K and F their totals before it. "
        "The fitted line gives the catchability q and the starting number N.",
    ),
    "yearly-estimates": Working(
        "True variance, apart from sampling error",
        ["D = σ² I + W", "(S − μ)′ D⁻¹ (S − μ) = k − 1"],
        "The k yearly estimates S have the sampling covariance W and the mean μ. "
        "The true variance σ² is the value that solves the second equation.",
    ),
}

# The parts of the "What varies" view, by its option `split`.
SPLITS = {
    "states": Working(
        "What each kind of year costs (LTRE)",
        ["Cᵢ = Eᵢ (log σᵢ − log σ′ᵢ)"],
        "σ is a rate's yearly SD, and σ′ the same with the effect of the year before taken out. "
        "E is the elasticity of λs to that SD.",
    ),
    "buffering": Working(
        "Pooling the correlations",
        ["z = atanh r", "R = tanh(Σ (n − 3) z / Σ (n − 3))"],
        "r is the correlation between the size of the elasticity and the relative CV, in a group of n points. "
        "Buffering predicts that the pooled R is below 0.",
    ),
}
