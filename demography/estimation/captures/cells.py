"""Tables of one family's rates: their design matrix, their fixed values and their link.

A table's axes are (step, state, state moved to, profile). A profile is one combination of the
animals' traits. An axis that the model does not tell apart has length 1, so equal rows of the
design are held once.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import expit

from ...arrays import Array, Mask, Value
from ...errors import InputError
from ...lazy import cached_property
from .effects import Effects
from .results import DesignColumn

LINK_LIMIT = 30.0  # past this a probability would round to 1


@dataclass(frozen=True, eq=False)
class Cells:
    effects: Effects
    values: dict[str, Array]  # of each effect in use: a number, or the index of a level
    shape: tuple[int, ...]

    def flat(self, table: Value) -> Value:
        return np.broadcast_to(table, self.shape).ravel()

    def keys(self, names: Sequence[str]) -> Value:
        """A number for each cell's combination of the factors' levels."""
        key: Value = 0
        for name in names:
            key = key * len(self.effects.levels(name)) + self.values[name].astype(np.int64)
        return self.flat(key)

    def design(self, columns: Sequence[DesignColumn]) -> tuple[sparse.csr_array, Mask]:
        """A row for each cell, and which cells have levels that no column covers."""
        size = math.prod(self.shape)
        terms: dict[tuple[tuple[str, ...], tuple[str, ...]], dict[int, int]] = {}
        for index, column in enumerate(columns):
            if column.family == self.effects.family:
                key = 0
                for name, level in column.levels.items():
                    key = key * len(self.effects.levels(name)) + self.effects.levels(name).index(level)
                terms.setdefault((tuple(column.levels), column.numbers), {})[key] = index
        where, entries = np.zeros((size, len(terms)), np.int32), np.zeros((size, len(terms)))
        uncovered = np.full(size, not terms)
        for position, ((factors, numbers), by_key) in enumerate(terms.items()):
            known, indices = np.array(sorted(by_key.items())).T
            keys = self.keys(factors)
            found = np.minimum(np.searchsorted(known, keys), len(known) - 1)
            product = self.flat(math.prod([self.values[name] for name in numbers], start=np.ones(1)))
            covered = known[found] == keys
            where[:, position] = indices[found]
            entries[:, position] = np.where(covered & self.free.ravel(), np.nan_to_num(product), 0)
            uncovered |= np.isnan(product) | (~covered & (product != 0))
        starts = np.arange(size + 1, dtype=np.int32) * len(terms)
        matrix = sparse.csr_array((entries.ravel(), where.ravel(), starts), shape=(size, len(columns)))
        return matrix, uncovered.reshape(self.shape) & self.free

    @cached_property
    def fixed_values(self) -> Array:
        """The fixed values; NaN elsewhere."""
        effects, values = self.effects, np.full(self.shape, np.nan)
        for fixed in effects.specification.fixed:
            if fixed.family == effects.family:
                applies = np.ones(self.shape, bool)
                for name, level in fixed.levels.items():
                    index = effects.levels(name).index(level)
                    applies &= self.values[name] == (1 - index if effects.is_switch(name) else index)
                if effects.family == "psi" and not {"to", "move"} & set(fixed.levels):
                    applies &= ~np.eye(len(effects.states), dtype=bool)[..., None]
                values[applies] = fixed.value
        if effects.family == "psi":
            for start, end in effects.specification.forbidden:
                values[:, effects.states.index(start), effects.states.index(end)] = 0
            total, closed = np.nansum(values, axis=2), ~np.isnan(values).any(axis=2)
            if (wrong := (total > 1 + 1e-9) | (closed & (total < 1 - 1e-9))).any():
                raise InputError(
                    f"The fixed moves from state {effects.states[np.argwhere(wrong)[0, 1]]} add up to "
                    f"{total[wrong][0]:g}. With staying they must add up to 1: change or free one."
                )
        return values

    @cached_property
    def free(self) -> Mask:
        """Cells that follow the formula. Of the moves from a state, one takes what the others leave:
        staying, or if that is fixed the first move that is not."""
        free: Mask = np.isnan(self.fixed_values)
        if self.effects.family == "psi":
            order = np.arange(self.shape[2]).reshape(1, 1, -1, 1)
            staying = order == order.swapaxes(1, 2)
            free &= order != (free * (1 + staying)).argmax(axis=2, keepdims=True)
        return free

    @cached_property
    def room(self) -> Array:
        """What the fixed moves from a state leave for the others."""
        return np.maximum(1 - np.nansum(self.fixed_values, axis=2, keepdims=True), 0)

    def real(self, linear: Array) -> Array:
        """The inverse link: logit, log for recruitment, and multinomial logit for moves."""
        linear = np.clip(linear, -LINK_LIMIT, LINK_LIMIT).reshape(self.shape)
        loose = np.isnan(self.fixed_values)
        if self.effects.family == "psi":
            odds = np.exp(linear) * loose
            rates = self.room * odds / np.maximum(odds.sum(axis=2, keepdims=True), 1e-300)
        else:
            rates = np.exp(linear) if self.effects.family == "f" else expit(linear)
        return np.where(loose, rates, self.fixed_values)

    def pull_back(self, rates: Array, slopes: Array) -> Array:
        """Slopes with respect to the rates, as slopes with respect to the linear predictor."""
        if self.effects.family == "psi":
            loose = rates * np.isnan(self.fixed_values)
            mean = (loose * slopes).sum(axis=2, keepdims=True) / np.maximum(self.room, 1e-300)
            return np.ravel(loose * (slopes - mean))
        return np.ravel(slopes * (rates if self.effects.family == "f" else rates * (1 - rates)))
