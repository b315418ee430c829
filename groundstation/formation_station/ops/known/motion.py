"""Carries the last reported positions forward, so that pictures move smoothly between frames."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from formation_core.arrays import Array
from formation_core.astro.elements import Orbit
from formation_core.astro.forces import Forces
from formation_core.astro.hill import hill_axes, state_eci_to_curvilinear
from formation_core.astro.linear import position_response, roe_to_hill
from formation_core.astro.relative import state_eci_to_roe
from formation_core.messages.telemetry import Housekeeping


class Fix:
    """One frame with the cluster reference or its stand-in. Nothing is computed until it is asked for."""

    def __init__(self, reports: Sequence[Housekeeping | None], origin: Housekeeping, forces: Forces) -> None:
        self._reports, self._origin, self._forces = reports, origin, forces

    @cached_property
    def orbit(self) -> Orbit:
        return Orbit.of(np.array(self._origin.state), self._forces, self._origin.t_s)

    def positions_at(self, t_s: float) -> Array:
        """Hill positions (N, 3) if nobody thrusts; NaN for those missing from the frame."""
        return np.asarray(self._elements @ position_response(self.orbit, t_s).T)

    @cached_property
    def mean_elements(self) -> Array:
        elements = np.full((len(self._reports), 6), np.nan)
        states = np.array([report.state for report in self._reports if report])
        heard = [report is not None for report in self._reports]
        elements[heard] = state_eci_to_roe(np.array(self._origin.state), states, self._forces)
        return elements

    @cached_property
    def covariances(self) -> Array:
        """Of each spacecraft's own position (N, 3, 3), along the Hill axes."""
        axes, unknown = hill_axes(np.array(self._origin.state)), np.full((3, 3), np.nan)
        inertial = np.array([r.covariance[:3, :3] if r else unknown for r in self._reports])
        return np.asarray(axes @ inertial @ axes.T)

    @cached_property
    def _elements(self) -> Array:
        """Those whose linear motion passes through the reported states, so that paths join the samples."""
        states = np.array([report.state if report else (np.nan,) * 6 for report in self._reports])
        hill = state_eci_to_curvilinear(np.array(self._origin.state), states)
        return np.asarray(hill @ np.linalg.inv(roe_to_hill(self.orbit, self._origin.t_s)).T)
