"""What is known of each nest, whatever file it came from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Array, Mask
from ..record_fits import RowsRead
from ..summary import tally

LONGEST = 400  # days for which one nest can be followed


@dataclass(frozen=True, eq=False)
class NestChecks:
    """Days count from the start of the season. A failed nest failed after `active`, and by `checked`."""

    found: Array
    active: Array  # the last day on which it was known to be alive
    checked: Array
    failed: Mask
    counts: Array  # of nests like this
    groups: Mapping[str, Any]
    covariates: Mapping[str, Array]
    reading: RowsRead


def faults(found: Array, active: Array, checked: Array, failed: Mask) -> dict[str, Mask]:
    """The nests that cannot be used, by reason."""
    end = np.where(failed, checked, active)
    return {
        "no readable date": np.isnan(found + active + end),
        "the days are out of order": (active < found) | (end < active),
        "failed, but with no day between the last two checks": failed & (end == active),
        "seen active on one day only": end == found,
        f"followed for over {LONGEST} days": end - found > LONGEST,
    }


def nest_totals(failed: Mask, counts: Array) -> str:
    return f"{tally(round(counts.sum()), 'nest')}, of which {round(counts[failed].sum()):,} failed"
