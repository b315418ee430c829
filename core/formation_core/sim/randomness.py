"""Random streams: one for each spacecraft and purpose, so that none disturbs another."""

from enum import IntEnum

import numpy as np

from formation_core.arrays import Array

_BLOCK = 64


class Purpose(IntEnum):
    DENSITY = 0  # the same air for all: drawn from the first spacecraft's stream
    DRAG = 1
    FIRST_ESTIMATE = 2
    FIXES = 3
    THRUST = 4
    CROSSLINK = 5
    RANGING = 6
    STUCK = 7
    DISPERSION = 8  # of a campaign


def stream(seed: int, index: int, purpose: Purpose) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(index, purpose)))


class Noise:
    """Gaussian errors with these sigmas. They are drawn ahead, since a draw's cost is in the call."""

    def __init__(self, random: np.random.Generator, sigmas: tuple[float, ...]) -> None:
        self._random, self._sigmas = random, sigmas
        self._block, self._used = np.empty((0, len(sigmas))), _BLOCK

    def draw(self) -> Array:
        if self._used == _BLOCK:
            self._block = self._random.standard_normal((_BLOCK, len(self._sigmas))) * self._sigmas
            self._used = 0
        row: Array = self._block[self._used]
        self._used += 1
        return row
