"""The compiled steps of the navigation filter.

The ten states are position, velocity, the relative error of drag, and the error of the present burn as a
share of its thrust along each inertial axis. `covariances` holds two matrices: see `filter.OrbitFilter`.
"""

import math

import numpy as np
from numba import njit

from formation_core.arrays import Array, Vector3
from formation_core.astro.accelerations import perturbations
from formation_core.astro.constants import EARTH_RADIUS, MU
from formation_core.astro.propagation import advance

STATES = 10
DRAG = 6
THRUST = 7
TUNED, ACTUAL = 0, 1


@njit(cache=True, error_model="numpy")
def _add_gravity_gradient(transition: Array, state: Array, j2: float, h: float, early: float) -> None:
    """One end's part of the transition over `h` seconds, for a gradient that changes steadily between.

    `early` is 2 for the start of the step and 1 for its end.
    """
    square = state[0] ** 2 + state[1] ** 2 + state[2] ** 2
    strength = MU / (square * math.sqrt(square))
    # J2's part is small, but without it an orbit with no fixes leaves the covariance too thin on one axis.
    oblate, sine2 = -1.5 * j2 * strength * EARTH_RADIUS**2 / square, state[2] ** 2 / square
    for row in range(3):
        for column in range(3):
            both, same = state[row] * state[column] / square, row == column
            polar = state[2] * (state[row] * (column == 2) + state[column] * (row == 2)) / square
            gradient = strength * (3 * both - same)
            gradient += oblate * (
                same * (1 - 5 * sine2 + 2 * (row == 2)) - (5 - 35 * sine2) * both - 10 * polar
            )
            transition[row, column] += gradient * early * h * h / 6
            transition[row, column + 3] += gradient * h * h * h / 12
            transition[row + 3, column] += gradient * h / 2
            transition[row + 3, column + 3] += gradient * (3 - early) * h * h / 6


@njit(cache=True)
def _carry(covariance: Array, transition: Array, scratch: Array) -> None:
    """F P Fᵀ in place, where F's rows after the sixth are the identity's."""
    for row in range(6):
        for column in range(STATES):
            total = 0.0
            for k in range(STATES):
                total += transition[row, k] * covariance[k, column]
            scratch[row, column] = total
    for row in range(6):
        for column in range(row + 1):
            total = 0.0
            for k in range(STATES):
                total += scratch[row, k] * transition[column, k]
            covariance[row, column] = covariance[column, row] = total
        for column in range(6, STATES):
            covariance[row, column] = covariance[column, row] = scratch[row, column]


@njit(cache=True, error_model="numpy")
def predict(
    state: Array,
    covariances: Array,
    from_s: float,
    to_s: float,
    forces: Array,
    surface: tuple[float, float],
    thrust_m_s2: Vector3,
    noise_m2_s3: float,
) -> None:
    """Move on in place by one short step, with steady thrust throughout."""
    h = to_s - from_s
    level = math.sqrt(thrust_m_s2[0] ** 2 + thrust_m_s2[1] ** 2 + thrust_m_s2[2] ** 2)
    position, velocity = (state[0], state[1], state[2]), (state[3], state[4], state[5])
    drag = undragged = (0.0, 0.0, 0.0)
    if forces[3]:
        drag = perturbations(position, velocity, from_s, forces, surface[0], 0.0)
        undragged = perturbations(position, velocity, from_s, forces, 0.0, 0.0)
    burn = np.zeros((1, 6))
    burn[0, 1], burn[0, 2] = from_s, to_s
    transition = np.zeros((6, STATES))
    for axis in range(3):
        burn[0, 3 + axis] = (thrust_m_s2[axis] + level * state[THRUST + axis]) * h
        transition[axis, axis] = transition[axis + 3, axis + 3] = 1.0
        transition[axis, axis + 3] = h
        transition[axis + 3, DRAG] = (drag[axis] - undragged[axis]) * h
        transition[axis, DRAG] = transition[axis + 3, DRAG] * h / 2
        transition[axis + 3, THRUST + axis] = level * h
        transition[axis, THRUST + axis] = level * h * h / 2
    _add_gravity_gradient(transition, state, forces[0], h, 2.0)
    advance(state, from_s, to_s, forces, surface[0] * (1 + state[DRAG]), surface[1], burn)
    _add_gravity_gradient(transition, state, forces[0], h, 1.0)
    scratch = np.empty((6, STATES))
    for which in range(2):
        _carry(covariances[which], transition, scratch)
    for axis in range(3):
        covariances[TUNED, axis, axis] += noise_m2_s3 * h * h * h / 3
        covariances[TUNED, axis, axis + 3] += noise_m2_s3 * h * h / 2
        covariances[TUNED, axis + 3, axis] += noise_m2_s3 * h * h / 2
        covariances[TUNED, axis + 3, axis + 3] += noise_m2_s3 * h


@njit(cache=True, error_model="numpy")
def misfit(state: Array, covariances: Array, position: Array, variance_m2: float) -> tuple[float, float]:
    """How far a fix is from the prediction: in metres, and in sigmas."""
    square = scaled = 0.0
    for axis in range(3):
        residual = position[axis] - state[axis]
        square += residual**2
        scaled += residual**2 / (covariances[ACTUAL, axis, axis] + variance_m2)
    return math.sqrt(square), math.sqrt(scaled)


@njit(cache=True, error_model="numpy")
def correct_by_range(
    state: Array, covariances: Array, t_s: float, forces: Array, surface: tuple[float, float], ranging: Array
) -> None:
    """`ranging` is its time, the other's state, range and rate, and their two variances.

    The measurement is a tick or two old, with no thrust since.
    """
    age_s, then = t_s - ranging[0], np.empty(6)
    for k in range(6):
        then[k] = state[k]
    advance(then, t_s, ranging[0], forces, surface[0] * (1 + state[DRAG]), surface[1], np.zeros((0, 6)))
    rows, residuals = _range_rows(then, ranging, age_s)
    links, gain, moved = np.empty((2, STATES)), np.empty(STATES), np.zeros(STATES)
    for measurement in range(2):
        row, variance = rows[measurement], ranging[9 + measurement]
        for which in range(2):
            for k in range(STATES):
                links[which, k] = _dot(covariances[which, k], row)
        residual = residuals[measurement] - _dot(row, moved)
        spreads = _dot(row, links[TUNED]) + variance, _dot(row, links[ACTUAL]) + variance
        if not residual**2 < 25 * spreads[ACTUAL]:  # the other's estimate is astray
            continue
        for k in range(STATES):
            gain[k] = links[TUNED, k] / spreads[TUNED]
            state[k] += gain[k] * residual
            moved[k] += gain[k] * residual
        for which in range(2):
            _update(covariances[which], gain, links[which], spreads[which])


@njit(cache=True, error_model="numpy")
def _range_rows(then: Array, ranging: Array, age_s: float) -> tuple[Array, tuple[float, float]]:
    """How the range and its rate follow the present states, and their residuals."""
    line = then[0] - ranging[1], then[1] - ranging[2], then[2] - ranging[3]
    velocity = then[3] - ranging[4], then[4] - ranging[5], then[5] - ranging[6]
    distance = math.sqrt(line[0] ** 2 + line[1] ** 2 + line[2] ** 2)
    rate = (line[0] * velocity[0] + line[1] * velocity[1] + line[2] * velocity[2]) / distance
    rows = np.zeros((2, STATES))
    for axis in range(3):
        along = line[axis] / distance
        rows[0, axis], rows[0, axis + 3] = along, -age_s * along
        rows[1, axis], rows[1, axis + 3] = (velocity[axis] - rate * along) / distance, along
    return rows, (ranging[7] - distance, ranging[8] - rate)


@njit(cache=True)
def _dot(first: Array, second: Array) -> float:
    """Array expressions, here and above, would take numba seconds to compile."""
    total = 0.0
    for k in range(STATES):
        total += first[k] * second[k]
    return total


@njit(cache=True)
def _update(covariance: Array, gain: Array, link: Array, spread: float) -> None:
    """Joseph's form holds for any gain, so it serves both covariances."""
    for row in range(STATES):
        for column in range(STATES):
            shared = gain[row] * link[column] + gain[column] * link[row]
            covariance[row, column] += gain[row] * gain[column] * spread - shared


@njit(cache=True, error_model="numpy")
def correct(state: Array, covariances: Array, position: Array, variance_m2: float) -> None:
    """Take in a position fix, one axis at a time."""
    gain, link = np.empty(STATES), np.empty(STATES)
    for axis in range(3):
        residual = position[axis] - state[axis]
        for row in range(STATES):
            gain[row] = covariances[TUNED, row, axis] / (covariances[TUNED, axis, axis] + variance_m2)
            state[row] += gain[row] * residual
        for which in range(2):
            for row in range(STATES):
                link[row] = covariances[which, row, axis]
            _update(covariances[which], gain, link, link[axis] + variance_m2)
