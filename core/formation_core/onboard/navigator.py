"""The module that turns sensor readings into an estimate."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from formation_core.formation.parameters import Parameters
from formation_core.messages.telemetry import EventCode, Severity
from formation_core.navigation.filter import OrbitFilter
from formation_core.onboard.bus import Figures, Latest, Messages, Module
from formation_core.onboard.hardware import TICK_S, Readings
from formation_core.onboard.topics import Beacons, Doubt, Estimate, Identity, Notice, Surprise

LOST_AFTER_S = 30.0
_OLDEST_RANGE_S = 2 * TICK_S


@dataclass(eq=False)
class GpsNavigator(Module):
    subscriptions: ClassVar[tuple[type, ...]] = (Readings, Doubt)

    filter: OrbitFilter
    surface: tuple[float, float]
    measured_s: float = 0.0
    lost: bool = False
    thrusted_s: float = -math.inf
    ranges: int = 0

    def estimate(self) -> Estimate:
        known = self.filter
        surface = (self.surface[0] * known.drag_scale, self.surface[1])
        return Estimate(known.t_s, known.state, known.covariance, self.measured_s, surface)

    def receive(self, t_s: float, message: object, latest: Latest) -> Messages:
        if isinstance(message, Doubt):
            self.filter.doubt(message.position_m, message.velocity_m_s)
            yield self.estimate()
            return
        assert isinstance(message, Readings)
        surprised = self._filter(t_s, message, latest.of(Parameters).detection_sigmas)
        yield self.estimate()
        if surprised:
            yield Surprise()
        if self.lost != (t_s - self.measured_s >= LOST_AFTER_S):
            self.lost = not self.lost
            if self.lost:
                text = f"No position fix for {LOST_AFTER_S:.0f} s; trims and keeping need one"
                yield Notice(Severity.MEDIUM, EventCode.NAVIGATION_LOST, text)
            else:
                yield Notice(Severity.INFO, EventCode.NAVIGATION_RESTORED, "Position fixes are back")

    def figures(self, t_s: float, latest: Latest) -> Figures:
        variances = np.diag(self.filter.covariance)
        return {
            "position_sigma_m": math.sqrt(variances[:3].sum()),
            "velocity_sigma_m_s": math.sqrt(variances[3:].sum()),
            "drag_scale": self.filter.drag_scale,
            "fix_age_s": t_s - self.measured_s,
            "ranges_used": self.ranges,
        }

    def _filter(self, t_s: float, readings: Readings, most_sigmas: float) -> bool:
        """Whether the fix was a surprise."""
        for burn, until_s in readings.firings:
            self.filter.thrust(burn, until_s, self.surface)
        self.filter.coast(t_s, self.surface)
        if readings.firings:
            self.surface, self.thrusted_s = self.filter.spacecraft.surface(readings.fuel_kg), t_s
        if (fix := readings.fix) is None:
            return False
        off_m, sigmas = self.filter.misfit(fix)
        if len(fix) == 6:
            self.filter.know(t_s, fix)
        else:
            if sigmas > most_sigmas:
                self.filter.doubt(off_m, 2 * off_m / (t_s - self.measured_s))
            self.filter.measure(fix)
        self.measured_s = t_s
        return sigmas > most_sigmas


@dataclass(eq=False)
class RangingNavigator(GpsNavigator):
    """It adds range and range rate to teammates. Each range is tied to the teammate's raw fix of the same
    moment, not to its estimate, so its error is independent of all others and the covariance stays true.
    """

    subscriptions = (*GpsNavigator.subscriptions, Beacons)

    def receive(self, t_s: float, message: object, latest: Latest) -> Messages:
        if not isinstance(message, Beacons):
            return super().receive(t_s, message, latest)
        radio, before = latest.of(Identity).radio, self.ranges
        for beacon, (then_s, range_m, rate_m_s) in (
            message.ranges if self.filter.spacecraft.gps_sigma_m else ()
        ):
            if beacon.fix and beacon.track.t_s == then_s >= max(self.thrusted_s, t_s - _OLDEST_RANGE_S):
                velocity, variance = beacon.track.velocity()
                variances = (
                    radio.range_sigma_m**2 + beacon.fix_sigma_m**2,
                    radio.range_rate_sigma_m_s**2 + 4 * variance,
                )
                ranging = np.array([then_s, *beacon.fix, *velocity, range_m, rate_m_s, *variances])
                self.filter.measure_range(ranging, self.surface)
                self.ranges += 1
        return (self.estimate(),) if self.ranges > before else ()
