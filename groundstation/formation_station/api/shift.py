"""What a script can do with inhibits, authorities, thrusters and fuel."""

from collections.abc import Callable
from pathlib import Path

from formation_core.navigation.calibration import Calibration
from formation_station.archive.records import FlownBurn
from formation_station.ops.known.cluster import Names
from formation_station.ops.session import Session
from formation_station.ops.shift.authorities import StandingAuthority, revoke, standing_authorities
from formation_station.ops.shift.fuel import FuelLife
from formation_station.reports.handover import handover_report, handover_text
from formation_station.reports.saving import write_report


class OnShift:
    session: Session

    def _settle(self) -> None:
        raise NotImplementedError

    def _command(self, send: Callable[[], int | list[int]]) -> None:
        raise NotImplementedError

    def inhibit(self, spacecraft: Names = None) -> None:
        """One, several or all. It goes now, or waits for the link: `inhibited` tells who has confirmed."""
        self.session.shift.restraints.inhibit(spacecraft)
        self._settle()

    def lift_inhibit(self, spacecraft: Names = None) -> None:
        self._command(lambda: self.session.shift.restraints.lift(spacecraft))

    @property
    def inhibited(self) -> tuple[str, ...]:
        return self.session.shift.restraints.inhibited

    @property
    def authorities(self) -> list[StandingAuthority]:
        return standing_authorities(self.session)

    def revoke(self, kind: str) -> None:
        """The `kind` of one of `authorities`: "trims", "keeping", "law", "avoidance" or "envelope"."""
        revoke(self.session, kind)
        self._settle()

    def burns(self, spacecraft: str | None = None) -> list[FlownBurn]:
        """Oldest first, each with its `planned_m_s` and, if it could be measured, its `achieved_m_s`."""
        if spacecraft is not None:
            self.session.cluster.index(spacecraft)
        return self.session.history.burns(spacecraft)

    def calibration(self, spacecraft: str) -> Calibration | None:
        """True over rated thrust, as estimated from its burns."""
        return self.session.shift.thrusters.estimate(spacecraft)

    def calibrate(self, spacecraft: str, scale: float | None = None) -> None:
        """Adopt the estimate, or this scale. 1 goes back to the rated thrust."""
        self._command(lambda: self.session.shift.thrusters.adopt(spacecraft, scale))

    def fuel_life(self) -> list[FuelLife]:
        return self.session.shift.fuel.forecast()

    def set_escape_reserve(self, dv_m_s: float) -> None:
        self.session.shift.fuel.set_reserve(dv_m_s)

    def handover(self, path: Path | str | None = None) -> str:
        """The summary as text. With a path that ends in .html or .pdf, it is also saved."""
        report = handover_report(self.session)
        if path is not None:
            write_report(report, path)
        return handover_text(report)
