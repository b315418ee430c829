"""The cheapest burns in given slots: a second-order cone program, solved by Clarabel."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import clarabel
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from formation_core.arrays import Array, norm, unit
from formation_core.transfers.prices import AxisPrices
from formation_core.transfers.thruster import Slot, Thruster
from formation_core.transfers.window import Window

_Places = NDArray[np.intp]

_SPARE_PRICE = 1.003
# One burn fewer is worth this share of the fuel.
_WORTH_OF_A_BURN = 5e-4
_MOST_REMOVALS = 10
# Above this stiffness the burns follow a pattern, which is worth this share of the fuel.
_FIRM, _WORTH_OF_THE_PATTERN = 100.0, 0.01
_MOST_ADDED = 3
_NOTHING_M_S = 3e-6


@dataclass(frozen=True, eq=False)
class Sized:
    slots: tuple[Slot, ...]
    dv: Array  # (slots, 3), inertial
    merit: float  # the cost, with a heavy charge for any shortfall
    shortfall_m: float  # beyond the tolerance
    dual: Array

    @property
    def reaches(self) -> bool:
        return self.shortfall_m == 0

    @property
    def dv_m_s(self) -> float:
        return float(norm(self.dv).sum())


class Sizing:
    """`expected` (slots, 3) sets the burns' lengths, and with a `stiffness` the answer stays near it."""

    def __init__(
        self,
        window: Window,
        thruster: Thruster,
        slots: Sequence[Slot],
        prices: AxisPrices | None = None,
        expected: Array | None = None,
    ) -> None:
        self._window, self._thruster, self._slots = window, thruster, tuple(slots)
        mids, rooms = np.array([(slot.mid_s, slot.room_s) for slot in slots]).reshape(-1, 2).T
        self._expected = np.zeros((len(slots), 3)) if expected is None else expected
        lengths = (
            0.8 * rooms if expected is None else np.minimum(rooms, norm(expected) / thruster.acceleration)
        )
        self.responses = window.burn(mids, lengths)
        self._caps = rooms * thruster.acceleration * (1 - 1e-7)
        self._prices = np.array([_SPARE_PRICE if slot.spare else 1.0 for slot in slots])
        self._allowed = np.tile(np.eye(3), (len(slots), 1, 1))
        if prices is not None:
            each = np.arange(len(slots)), np.array([slot.axis or 0 for slot in slots], int)
            axes = window.orbit.hill_axes_at(mids)[each]
            self._allowed = axes[:, :, None] * axes[:, None, :]
            self._prices *= prices.at(window, mids)[each]

    def solve(self, target: Array, tolerance_m: float) -> Sized:
        """With every slot, and no regard for the least impulse."""
        return self._solve(target, tolerance_m, 0.0, np.arange(len(self._slots)), {})

    def economize(self, target: Array, tolerance_m: float, stiffness: float = 0.0) -> Sized:
        """With few burns, none under the least impulse."""
        floors: dict[int, Array] = {}

        def using(used: _Places) -> Sized:
            return self._solve(target, tolerance_m, stiffness, used, floors)

        best, used = self._with_few_burns(using, stiffness)
        offered, least = np.arange(len(self._slots)), self._thruster.least_dv
        while small := [slot for slot in used.tolist() if slot not in floors and norm(best.dv[slot]) < least]:
            slot = small[int(norm(best.dv[small]).argmin())]
            without, reached = using(used[used != slot]), best.reaches
            floors[slot] = unit(best.dv[slot])
            best = using(used)
            if reached and not (best.reaches or without.reaches) and (wider := using(offered)).reaches:
                # Raised to the least impulse it overshoots, so another burn has to take the excess back.
                used = offered[norm(wider.dv[offered]) > _NOTHING_M_S]
                best = using(used)
            elif without.merit <= best.merit:
                best, used, offered = without, used[used != slot], offered[offered != slot]
        return best

    def resize(self, target: Array, tolerance_m: float) -> Sized:
        """The expected burns and no others, changed by as little as will do."""
        used = np.flatnonzero(norm(self._expected))
        floors = {slot: unit(self._expected[slot]) for slot in used.tolist()}
        return self._solve(target, tolerance_m, _FIRM, used, floors)

    def _with_few_burns(self, using: Callable[[_Places], Sized], stiffness: float) -> tuple[Sized, _Places]:
        used: _Places = np.arange(len(self._slots))
        best = using(used)
        sizes, affordable = norm(best.dv), best.merit * (1 + _WORTH_OF_A_BURN) + _NOTHING_M_S
        if stiffness > _FIRM:
            # Stiffness spreads a correction over every spare slot. Add to the expected burns only at need.
            expected = norm(self._expected) > 0
            order = np.lexsort((-sizes, ~expected))
            for count in range(expected.sum(), min(expected.sum() + _MOST_ADDED, len(order)) + 1):
                trial = using(order[:count])
                if trial.reaches and trial.dv_m_s <= best.dv_m_s * (1 + _WORTH_OF_THE_PATTERN):
                    return trial, order[:count]
        largest = sizes.max(initial=0)
        for share in (2e-2, 1e-3, 1e-5):
            large = used[sizes > max(share * largest, _NOTHING_M_S)]
            if (trial := using(large)).merit <= affordable:
                break
        if best.reaches and not trial.reaches and 1e-3 * largest < _NOTHING_M_S:
            # A move of centimetres takes burns that would be nothing in any other.
            trial = using(large := used[sizes > 1e-3 * largest])
        best, used = trial, large
        for slot in used[np.argsort(sizes[used])][: _MOST_REMOVALS if stiffness == 0 else 0]:
            if len(used) > 2 and (trial := using(used[used != slot])).merit <= affordable:
                best, used = trial, used[used != slot]
        return best, used

    def _solve(
        self, target: Array, tolerance_m: float, stiffness: float, used: _Places, floors: dict[int, Array]
    ) -> Sized:
        window, count = self._window, len(used)
        rate = max(window.orbit.n / (1 - window.orbit.e), 1 / (window.closes_s - window.opens_s))
        charge = 300 * rate * self._prices.max(initial=1)
        aim = window.miss_metric @ target
        # Unknowns are each burn's size and vector, then the shortfall: all near 1 in these units.
        length = max(float(norm(aim)), tolerance_m)
        speed = max(float(norm(self._expected).sum()), 0.05 * window.orbit.n * length)
        effect = window.miss_metric @ self.responses[used] @ self._allowed[used]
        width = 4 * count + 1
        miss = np.zeros((7, width))
        miss[0, -1] = -1
        miss[1:, :-1] = np.insert(effect, 0, 0, axis=2).swapaxes(0, 1).reshape(6, -1) * speed / length
        rows, columns, values, bounds = self._limits(used, floors, speed)
        cones = [clarabel.SecondOrderConeT(4)] * count
        cones += [clarabel.NonnegativeConeT(1 + len(bounds)), clarabel.SecondOrderConeT(7)]
        each, (miss_rows, miss_columns) = np.arange(width), miss.nonzero()
        matrix = _sparse(
            (width + len(bounds) + 7, width),
            np.concatenate([each, width + rows, width + len(bounds) + miss_rows]),
            np.concatenate([each, columns, miss_columns]),
            np.concatenate([-np.ones(width), values, miss[miss_rows, miss_columns]]),
        )
        costs = np.c_[self._prices[used], -stiffness * self._expected[used] / speed].ravel()
        stiff = each[(each % 4 > 0) & (stiffness > 0)]
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        solution = clarabel.DefaultSolver(
            _sparse((width, width), stiff, stiff, np.full(len(stiff), float(stiffness))),
            np.r_[costs, charge * length / speed],
            matrix,
            np.r_[np.zeros(width), bounds, tolerance_m / length, aim / length],
            cones,
            settings,
        ).solve()
        dv = np.zeros_like(self._expected)
        if str(solution.status) not in ("Solved", "AlmostSolved"):
            return Sized(self._slots, dv, math.inf, math.inf, np.zeros(6))
        vectors = np.array(solution.x)[:-1].reshape(-1, 4)[:, 1:] * speed
        dv[used] = np.einsum("kij,kj->ki", self._allowed[used], vectors)
        shortfall = max(0.0, float(norm(np.einsum("kij,kj->i", effect, vectors) - aim)) - 1.2 * tolerance_m)
        strain = stiffness * float(((dv - self._expected) ** 2).sum()) / (2 * speed)
        merit = float(self._prices @ norm(dv)) + strain + charge * shortfall
        dual = window.miss_metric.T @ np.array(solution.z)[-6:] * speed / length
        return Sized(self._slots, dv, merit, shortfall, dual)

    def _limits(
        self, used: _Places, floors: dict[int, Array], speed: float
    ) -> tuple[_Places, _Places, Array, Array]:
        """Each burn fits its slot, and some are held up to the least impulse.

        As Ax ≤ b: the rows, columns and values of A's entries, and b.
        """
        capped = np.flatnonzero(np.isfinite(self._caps[used]))
        rows, columns, values = list(range(len(capped))), (4 * capped).tolist(), [1.0] * len(capped)
        bounds = list(self._caps[used][capped])
        for place, slot in enumerate(used.tolist()):
            if slot in floors:
                rows += [len(bounds)] * 3
                columns += range(4 * place + 1, 4 * place + 4)
                values += list(-floors[slot])
                bounds.append(-1.001 * self._thruster.least_dv)
        return np.array(rows, int), np.array(columns, int), np.array(values), np.array(bounds) / speed


def _sparse(shape: tuple[int, int], rows: _Places, columns: _Places, values: Array) -> sparse.csc_array:
    """From entries whose rows rise within each column. SciPy's stacking takes longer than the solver."""
    order = np.argsort(columns, kind="stable")
    starts = np.searchsorted(columns[order], np.arange(shape[1] + 1))
    return sparse.csc_array((values[order], rows[order], starts), shape=shape)
