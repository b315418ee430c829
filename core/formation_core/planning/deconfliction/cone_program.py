"""A sparse second-order cone program, gathered block by block and solved by Clarabel."""

from typing import Any

import clarabel
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from formation_core.arrays import Array

Places = NDArray[np.intp]

_MOST_ITERATIONS = 80
# A rough answer is judged by the caller like any other.
_ANSWERED = ("Solved", "AlmostSolved", "MaxIterations")


class _Entries:
    def __init__(self) -> None:
        self._parts = [(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0))]

    def add(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        rows, columns, values = (each.ravel() for each in np.broadcast_arrays(rows, columns, values))
        kept = values != 0
        self._parts.append((rows[kept], columns[kept], values[kept]))

    def matrix(self, height: int, width: int) -> sparse.csc_array:
        rows, columns, values = (np.concatenate(each) for each in zip(*self._parts, strict=True))
        return sparse.csc_array((values, (rows, columns)), shape=(height, width))


class ConeProgram:
    """Unknowns and rows are arrays of places. A row is its constant, plus the terms that `add` gives it."""

    def __init__(self) -> None:
        self._prices, self._constants = np.zeros(0), np.zeros(0)
        self._terms, self._squares = _Entries(), _Entries()
        self._cones: list[Any] = []

    def unknowns(self, prices: Array) -> Places:
        """One for each price, and in their shape."""
        first, self._prices = len(self._prices), np.append(self._prices, prices)
        return np.arange(first, len(self._prices)).reshape(prices.shape)

    def zero(self, constants: Array) -> Places:
        return self._rows(constants, [clarabel.ZeroConeT(constants.size)])

    def not_negative(self, constants: Array) -> Places:
        return self._rows(constants, [clarabel.NonnegativeConeT(constants.size)])

    def cones(self, constants: Array) -> Places:
        """(count, size): the first row of each is at least the length of its others."""
        count, size = constants.shape
        return self._rows(constants, [clarabel.SecondOrderConeT(size)] * count)

    def add(self, rows: ArrayLike, unknowns: ArrayLike, factors: ArrayLike) -> None:
        """The three are broadcast together."""
        self._terms.add(rows, unknowns, np.negative(factors))

    def charge_squares(self, unknowns: Places, weights: Array) -> None:
        """Add xᵀWx to the cost for each x in (count, size), with its symmetric W in (count, size, size)."""
        self._squares.add(unknowns[:, :, None], unknowns[:, None], 2 * np.triu(weights))

    def solve(self) -> Array | None:
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.max_iter = False, _MOST_ITERATIONS
        height, width = len(self._constants), len(self._prices)
        squares, terms = self._squares.matrix(width, width), self._terms.matrix(height, width)
        solver = clarabel.DefaultSolver(squares, self._prices, terms, self._constants, self._cones, settings)
        solution = solver.solve()
        values = np.array(solution.x)
        return values if str(solution.status) in _ANSWERED and np.isfinite(values).all() else None

    def _rows(self, constants: Array, cones: list[Any]) -> Places:
        first, self._constants = len(self._constants), np.append(self._constants, constants)
        self._cones += cones
        return np.arange(first, len(self._constants)).reshape(constants.shape)
