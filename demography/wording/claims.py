"""A claim's published and computed figures, side by side."""

from ..claims.check import CheckedClaim


def claim_figures(claim: CheckedClaim) -> tuple[str, str]:
    """The published figure as printed, and ours with two more digits."""
    decimals = max(claim.decimals, 0)
    ends = claim.published if isinstance(claim.published, list) else [claim.published]
    published = " to ".join("–" if end is None else f"{end:,.{decimals}f}" for end in ends)
    extra = min(claim.decimals + 2, max(claim.decimals + 1, 4)) if claim.decimals else 1
    computed = "–" if claim.computed is None else f"{claim.computed:,.{max(extra, 0)}f}"
    return published.replace("-", "−"), computed.replace("-", "−")
