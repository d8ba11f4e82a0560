"""Telling births from survival in a bare matrix, and whether its rows and columns look swapped.

λ, the stable structure and the sensitivities do not depend on the split. R0, lifespans,
generation times and forecasts do.
"""

import re
from collections.abc import Sequence

import numpy as np

from ...arrays import Array, Mask
from ...errors import InputError, in_range, quoted, whole_number

_ROUNDING = 0.02  # by which printed survival may sum above 1
_CORRECTION = re.compile(r"(\d+)\s*,\s*(\d+)\s*=\s*([^\s;]+)")


def proposed_shares(matrices: Array, males: Mask | None = None) -> Array:
    """The share of each cell that is births, 0 or 1, for matrices in shape (count, stages, stages).

    A cell above 1 below the diagonal stays survival, so that it draws the warning that it should.
    """
    if males is not None and males.any():
        return _with_males(matrices, males)
    mean, size = matrices.mean(axis=0), matrices.shape[1]
    backward = np.triu(mean > 0, 1)
    births = np.triu(matrices.max(axis=0) > 1)
    births[0] |= backward[0]
    births |= backward & births[1:].any(axis=0)  # a stage with young of several kinds
    for row in range(1, size - 3):  # young of a second kind, in step with the first
        first, own = mean[0, row + 1 :], mean[row, row + 1 :]
        if np.count_nonzero(own) >= 3 and np.allclose(own * first.sum(), first * own.sum(), 0.15, 0):
            births[row] |= backward[row]
    if size > 1 and mean[0, 1] > 0:
        by_age = size > 2 and not mean.diagonal()[1:-1].any() and not backward[1:].any()
        births[0, 0] |= by_age or mean[:, 0].sum() > 1 + _ROUNDING
    for row in range(1, size):
        births[row] |= backward[row] & over_one(np.where(births, 0, mean))
    return births * 1.0


def _with_males(matrices: Array, males: Mask) -> Array:
    """The females are split alone. What goes from one sex to the other is births, unless it comes from young
    of no sex yet, or fits within the males' survival."""
    mean, females = matrices.mean(axis=0), np.flatnonzero(~males)
    births = np.zeros(mean.shape)
    births[np.ix_(females, females)] = proposed_shares(matrices[:, females][:, :, females])
    mothers = (births * mean).any(axis=0)
    births[np.ix_(males, ~males & (mothers | (not mothers.any()) | over_one(mean)))] = 1
    newborn = (births * mean).any(axis=1) | (np.arange(len(mean)) == males.argmax())
    fathers = males & (over_one(mean) | mean[newborn & ~males].any(axis=0))
    births[np.ix_(newborn, fathers)] = 1
    return births


def proposed_between(matrix: Array, starts: Sequence[str], ends: Sequence[str]) -> Array:
    """The same for a season that ends on other stages than it starts with, and so has no diagonal.

    Births are the cells above 1, and the first row where the column's survivors are elsewhere.
    """
    births = matrix > 1
    elsewhere = matrix[1:].any(axis=0) & (np.array(starts) != ends[0])
    births[0] |= elsewhere & (np.isin(starts, ends[1:]) | (np.arange(len(starts)) > 0) | over_one(matrix))
    return births.astype(float)


def over_one(survival: Array) -> Mask:
    """The columns that hold too much to be survival alone."""
    return survival.sum(axis=0) > 1 + _ROUNDING


def births_note(cells: Sequence[str]) -> str:
    listed = "; ".join(cells[:12]) + "; …" * (len(cells) > 12)
    return (
        f"Births are taken to be in row,column {listed}" if cells else "No cell is taken to hold births"
    ) + ", and the rest is survival. λ does not depend on this; R0, lifespans and forecasts do."


def could_be_shrinking(shares: Array, mean: Array) -> list[int]:
    """The stages, from 0, whose births into the first stage are few enough to be survivors that shrank."""
    births = shares[0] * mean[0]
    fitting = (births > 0) & (((1 - shares) * mean).sum(axis=0) + births <= 1 + _ROUNDING)
    return [int(stage) for stage in np.flatnonzero(fitting) if stage]


def corrections(text: str, shape: Sequence[int]) -> dict[tuple[int, int], str]:
    """The amounts in text such as `1,1=0.2; 2,3=all`, by row and column from 0."""
    if rest := _CORRECTION.sub("", text).strip("; ,\n"):
        raise InputError(
            f"Births: {quoted(rest)} is not understood. Write ROW,COLUMN=AMOUNT, such as 1,1=0.2; 2,3=all."
        )
    return {
        (
            whole_number(row, "Births: the row", 1, shape[0]) - 1,
            whole_number(column, "Births: the column", 1, shape[1]) - 1,
        ): amount.lower().rstrip(",")
        for row, column, amount in _CORRECTION.findall(text)
    }


def corrected_shares(shares: Array, mean: Array, text: str) -> Array:
    """`shares`, with the cells that the user set. An amount is the births in that cell of `mean`."""
    shares = shares.copy()
    for (row, column), amount in corrections(text, mean.shape).items():
        place, whole = f"The births in row {row + 1}, column {column + 1}", mean[row, column]
        if not whole:
            raise InputError(f"{place}: that cell is 0. Rows are to, and columns are from.")
        named = {"all": whole, "none": 0.0}
        shares[row, column] = in_range(named.get(amount, amount), place, 0, whole) / whole
    return shares


def sign_of_transpose(matrix: Array) -> str:
    """Why the rows look like "from" and the columns like "to"; empty if they do not."""
    below = np.tril(matrix, -1)
    if below.max() > 1 >= np.triu(matrix, 1).max():
        row, column = divmod(int(below.argmax()), len(matrix))
        return f'row {row + 1}, column {column + 1} would be a "survival" of {below.max():g}'
    if (
        matrix[2:, 0].any()
        and matrix.diagonal(1).all()
        and not matrix.diagonal(-1).all()
        and not np.triu(matrix, 2).any()
        and not np.tril(matrix[:, 1:], -3).any()
    ):
        return "the stages follow one another above the diagonal, and births seem to fill the first column"
    return ""


def sign_in_parts(survival: Array, fertility: Array) -> str:
    """The same where U and F are given apart. A large cell of F is then no sign: it is births."""
    backward = np.triu(survival, 1).sum() > np.tril(survival, -1).sum()
    if backward and fertility[1:, 0].any() and not fertility[:, 1:].any():
        return "survival runs above the diagonal, and births fill the first column"
    return ""
