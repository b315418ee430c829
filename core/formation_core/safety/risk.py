"""What a safety survey finds."""

import math
from dataclasses import dataclass

import numpy as np

from formation_core.arrays import Array, norm
from formation_core.formation.prediction import Prediction


@dataclass(frozen=True, eq=False)
class PairRisk:
    first: int  # places in the cluster's order
    second: int
    least_m: float  # on the planned paths, between samples too
    least_at_s: float
    assured_m: float  # the least distance once ASSURANCE_SIGMAS of error are taken off
    assured_at_s: float
    settled_m: float  # the least distance after arrival
    ellipsoid_bound: float  # section 8 of Mueller and Thomas: what lies outside the largest clear ellipsoid
    pc: float  # accumulated over the whole prediction
    pc_history: Array | None  # accumulated up to each time of the prediction; None where it stays negligible

    def distance_m(self, prediction: Prediction) -> Array:
        return norm(prediction.states[:, self.first, :3] - prediction.states[:, self.second, :3])

    def accumulated_pc(self, prediction: Prediction) -> Array:
        return np.zeros(len(prediction.times_s)) if self.pc_history is None else self.pc_history


ASSURANCE_SIGMAS = 4.0
NEGLIGIBLE_PC = 1e-10  # smaller probabilities are not resolved, and are shown as less than this


@dataclass(frozen=True, eq=False)
class Survey:
    pairs: tuple[PairRisk, ...]  # the riskiest first; all of them, except from `survey_threats`
    method: str

    @property
    def pc(self) -> float:
        """Probability that any pair collides."""
        if any(pair.pc >= 1 for pair in self.pairs):
            return 1.0
        return abs(math.expm1(sum(math.log1p(-pair.pc) for pair in self.pairs)))

    @property
    def ellipsoid_bound(self) -> float:
        """The paper's figure, summed over pairs. It bounds one instant, and is shown only for comparison."""
        return min(1.0, sum(pair.ellipsoid_bound for pair in self.pairs))

    @property
    def closest(self) -> PairRisk:
        return min(self.pairs, key=lambda pair: pair.least_m)


@dataclass(frozen=True, eq=False)
class Failure:
    """The worst that comes of one spacecraft's thruster stopping for good before or during one burn."""

    spacecraft: int  # places in the cluster's order
    other: int
    burn: int  # its place among that spacecraft's burns
    share_flown: float
    stops_s: float
    least_m: float
    least_at_s: float
    times_s: Array
    hill_m: Array  # the stalled spacecraft's path at those times, y along the orbit
    other_hill_m: Array


@dataclass(frozen=True, eq=False)
class PassiveSafety:
    """On the paths without errors, for `orbits` after each stop, while the others fly on."""

    orbits: float
    failures: tuple[Failure, ...]  # one for each burn, the closest first
    least_m: Array  # (stalled, other); infinite for a spacecraft that does not burn

    @property
    def worst(self) -> Failure | None:
        return self.failures[0] if self.failures else None


def probability_text(pc: float) -> str:
    if not math.isfinite(pc):
        return "unknown"
    return f"< {NEGLIGIBLE_PC:.0e}" if pc < NEGLIGIBLE_PC else f"{pc:.1e}"
