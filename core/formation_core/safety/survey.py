"""Separation and collision probability of every pair in a forecast."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from formation_core.arrays import Array, norm
from formation_core.formation.figures import chord_distances
from formation_core.safety.ellipsoids import clearance, nearest_on_chords, sigmas_to_sphere
from formation_core.safety.forecast import Forecast
from formation_core.safety.probability import REACH_SIGMAS, collision_probability
from formation_core.safety.risk import ASSURANCE_SIGMAS, NEGLIGIBLE_PC, PairRisk, Survey

METHOD = (
    "Entry rate over the plan and one orbit after it, from navigation, thrust and drag errors, and any trims"
)
EXACT_METHOD = "Errors are off, so a pair collides only if its paths touch"
# Beyond these, a pair that is clear by a wide margin keeps its cautious first estimate.
_CLOSELY_STUDIED = 120
_REPEATS_STUDIED = 12
_BEST_STEPS = 8
_PARTS = np.linspace(0, 1, 13)


@dataclass(frozen=True)
class _Screened:
    pair: PairRisk
    might_touch: bool
    floor_m: float  # the least distance on the curved paths lies between these two
    ceiling_m: float


def survey(forecast: Forecast) -> Survey:
    """With exact figures for the pairs that an operator will read, as well as those that decide a verdict."""
    every_pair = np.ones((len(forecast.parts),) * 2, bool)
    screened = sorted(_screen(forecast, every_pair), key=lambda each: each.pair.assured_m)
    keep_out_m = forecast.snapshot.limits.keep_out_m
    pairs = [
        _study(forecast, each.pair)
        if place < _CLOSELY_STUDIED or each.might_touch or each.pair.assured_m < keep_out_m
        else each.pair
        for place, each in enumerate(screened)
    ]
    return _ranked(forecast, pairs)


def survey_threats(forecast: Forecast) -> Survey:
    """The same probability, least distance and breaches as `survey`, for far less.

    It leaves out each pair that cannot touch, break the keep-out or be the closest.
    """
    screened, keep_out_m = _screen(forecast, _within_reach(forecast)), forecast.snapshot.limits.keep_out_m
    near_m, pairs = min(each.ceiling_m for each in screened), []
    for each in screened:
        if each.might_touch or each.floor_m <= keep_out_m:
            pairs.append(_study(forecast, each.pair))
        elif each.floor_m <= near_m:
            pairs.append(_with_least(forecast, each.pair))
    return _ranked(forecast, pairs)


def _ranked(forecast: Forecast, pairs: list[PairRisk]) -> Survey:
    pairs.sort(key=lambda pair: -pair.pc)
    uncertain = bool(forecast.spread.each.any())
    for place, pair in enumerate(pairs[: _REPEATS_STUDIED * uncertain]):
        if pair.pc > NEGLIGIBLE_PC:
            pairs[place] = _with_probability(forecast, pair, repeats=True)
    pairs.sort(key=lambda pair: (-max(pair.pc, NEGLIGIBLE_PC), pair.assured_m, pair.least_m))
    return Survey(tuple(pairs), METHOD if uncertain else EXACT_METHOD)


def assured_until(forecast: Forecast, pair: PairRisk, until_s: float) -> float:
    """The pair's assured distance over the first part of a forecast."""
    steps = max(1, int(np.searchsorted(forecast.times_s, until_s)))
    return _closest(forecast, pair, forecast.spread.between(pair.first, pair.second)[: steps + 1]).assured_m


def _sigmas_and_sags(forecast: Forecast) -> tuple[Array, Array]:
    """(step, spacecraft): the radius of its error, and how far its path may leave the straight step."""
    sigma = np.sqrt(np.trace(forecast.spread.each, axis1=2, axis2=3))
    sag = norm(np.diff(forecast.hill[..., 3:], axis=0)) * np.diff(forecast.times_s)[:, None] / 8
    return np.maximum(sigma[:-1], sigma[1:]), sag


def _within_reach(forecast: Forecast) -> np.ndarray:
    """By the boxes round their paths, the pairs that might touch, break the keep-out or be the closest."""
    positions, snapshot = forecast.hill[..., :3], forecast.snapshot
    sigmas, sags = (np.add.outer(*[each.max(axis=0)] * 2) for each in _sigmas_and_sags(forecast))
    beyond = positions.min(axis=0)[:, None] - positions.max(axis=0)
    floors = norm(np.maximum(beyond, beyond.swapaxes(0, 1)).clip(min=0)) - sags
    ceilings = norm(positions[0, :, None] - positions[0]) + sags
    near_m = max(snapshot.limits.keep_out_m, ceilings[np.triu_indices(len(ceilings), 1)].min())
    radii = np.array([member.spacecraft.radius_m for member in snapshot.members])
    return np.asarray((floors <= near_m + 1e-6) | (floors - REACH_SIGMAS * sigmas < radii[:, None] + radii))


def _screen(forecast: Forecast, wanted: np.ndarray) -> list[_Screened]:
    """The wanted pairs (first, second) on straight steps, with errors as spheres."""
    times, hill = forecast.times_s, forecast.hill
    spans = np.diff(times)[:, None]
    sigma, sag = _sigmas_and_sags(forecast)
    settled = times[:-1] >= forecast.plan.arrival_s - 1e-5
    found = []
    for first in range(hill.shape[1] - 1):
        if not len(seconds := first + 1 + np.flatnonzero(wanted[first, first + 1 :])):
            continue
        distance, share = chord_distances(hill[:, seconds, :3] - hill[:, first, None, :3])
        sigmas, sags = sigma[:, seconds] + sigma[:, first, None], sag[:, seconds] + sag[:, first, None]
        cautious = distance - sags
        floor, ceiling = cautious.min(axis=0), (distance + sags).min(axis=0)
        assured, reach = cautious - ASSURANCE_SIGMAS * sigmas, (cautious - REACH_SIGMAS * sigmas).min(axis=0)
        after = distance[settled].min(axis=0)
        columns = zip(seconds.tolist(), distance.argmin(axis=0), assured.argmin(axis=0), strict=True)
        for column, (second, step, worst) in enumerate(columns):
            pair = PairRisk(
                first,
                second,
                least_m=float(distance[step, column]),
                least_at_s=float(times[step] + share[step, column] * spans[step, 0]),
                assured_m=max(0.0, float(assured[worst, column])),
                assured_at_s=float(times[worst]),
                settled_m=float(after[column]),
                ellipsoid_bound=0.0,
                pc=0.0,
                pc_history=None,
            )
            might_touch = bool(reach[column] < forecast.radius_m(first, second))
            found.append(_Screened(pair, might_touch, float(floor[column]), float(ceiling[column])))
    return found


def _study(forecast: Forecast, pair: PairRisk) -> PairRisk:
    radius_m = forecast.radius_m(pair.first, pair.second)
    covariances = forecast.spread.between(pair.first, pair.second)
    pair = _closest(forecast, pair, covariances)
    offsets = forecast.hill[:, pair.first] - forecast.hill[:, pair.second]
    if not covariances.any():
        if pair.least_m >= radius_m:
            return pair
        return replace(
            pair, ellipsoid_bound=1.0, pc=1.0, pc_history=1.0 * (forecast.times_s >= pair.least_at_s)
        )
    nearest = nearest_on_chords(offsets[:, :3], covariances, radius_m)
    pair = replace(pair, ellipsoid_bound=float(chdtrc(3, sigmas_to_sphere(*nearest, radius_m).min() ** 2)))
    sag = _sags(forecast.times_s, offsets)
    # Most pairs are out of reach even with errors as spheres.
    spheres_m = REACH_SIGMAS * np.sqrt(np.trace(nearest[1], axis1=1, axis2=2))
    far = (norm(nearest[0]) - spheres_m > radius_m + sag).all()
    if far or sigmas_to_sphere(*nearest, radius_m + sag).min() > REACH_SIGMAS:
        return pair
    return _with_probability(forecast, pair, repeats=False)


def _with_probability(forecast: Forecast, pair: PairRisk, repeats: bool) -> PairRisk:
    motion, radius_m = forecast.pair(pair.first, pair.second), forecast.radius_m(pair.first, pair.second)
    found = collision_probability(motion, forecast.times_s, radius_m, repeats=repeats)
    return replace(pair, pc=found.pc, pc_history=found.accumulated if found.pc > NEGLIGIBLE_PC else None)


def _closest(forecast: Forecast, pair: PairRisk, covariances: Array) -> PairRisk:
    """With the least and assured distances along the curved path, as far as its covariances are given."""
    times = forecast.times_s[: len(covariances)]
    offsets = (forecast.hill[:, pair.first] - forecast.hill[:, pair.second])[: len(times)]
    sag = _sags(times, offsets)
    distance = chord_distances(offsets[:, :3])[0]
    nearest = nearest_on_chords(offsets[:, :3], covariances, max(1.0, float(distance.min())))
    scores = (distance - sag, clearance(*nearest, ASSURANCE_SIGMAS)[0] - sag)
    best = np.unique([np.argsort(score)[:_BEST_STEPS] for score in scores])
    path = forecast.pair(pair.first, pair.second).path
    distance, fine = _along_curve(path, times, best)
    part = ((fine - times[best]) / np.diff(times)[best])[..., None, None]
    between = (1 - part) * covariances[best] + part * covariances[best + 1]
    assured = clearance(path(fine.ravel()), between.reshape(-1, 3, 3), ASSURANCE_SIGMAS)[0]
    least_m = float(distance.min())
    return replace(
        pair,
        least_m=least_m,
        least_at_s=float(fine.flat[distance.argmin()]),
        assured_m=min(least_m, max(0.0, float(assured.min()))) if math.isfinite(assured.min()) else math.nan,
        assured_at_s=float(fine.flat[assured.argmin()]),
    )


def _with_least(forecast: Forecast, pair: PairRisk) -> PairRisk:
    """As `_closest`, where errors cannot matter."""
    times, offsets = forecast.times_s, forecast.hill[:, pair.first] - forecast.hill[:, pair.second]
    best = np.argsort(chord_distances(offsets[:, :3])[0] - _sags(times, offsets))[:_BEST_STEPS]
    distance, fine = _along_curve(forecast.pair(pair.first, pair.second).path, times, np.sort(best))
    return replace(pair, least_m=float(distance.min()), least_at_s=float(fine.flat[distance.argmin()]))


def _sags(times_s: Array, offsets: Array) -> Array:
    return norm(np.diff(offsets[:, 3:], axis=0)) * np.diff(times_s) / 8


def _along_curve(path: Callable[[Array], Array], times_s: Array, steps: np.ndarray) -> tuple[Array, Array]:
    """(part, step): the least distance in each part of these steps, and when it falls."""
    fine: Array = times_s[steps] + _PARTS[:, None] * np.diff(times_s)[steps]
    distance, share = chord_distances(path(fine))
    return distance, fine[:-1] + share * np.diff(fine, axis=0)
