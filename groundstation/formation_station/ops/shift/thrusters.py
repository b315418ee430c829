"""What each burn achieved, and the calibration that follows from it."""

from functools import partial

from formation_core.formation.spacecraft import THRUST_SCALES, why_not_thrust_scale
from formation_core.messages.autonomy import BurnAssessment, CalibrateThruster
from formation_core.messages.codec import Packet
from formation_core.messages.telemetry import BurnKind
from formation_core.navigation.calibration import Calibration, calibration
from formation_station.archive.records import Assessment, FlownBurn
from formation_station.archive.store import Archive
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.plans.approval import Approval
from formation_station.ops.refusal import refuse_if
from formation_station.ops.uplink.ledger import Ledger

LATEST_BURNS = 40
LEAST_BURNS = 3
WORTHWHILE_SIGMAS = 3.0


class Thrusters:
    def __init__(
        self, archive: Archive, cluster: KnownCluster, ledger: Ledger, journal: Journal, approval: Approval
    ) -> None:
        self._archive, self._cluster, self._ledger = archive, cluster, ledger
        self._journal, self._approval = journal, approval
        self._estimates: dict[str, Calibration | None] = {}

    def burns(self, name: str | None = None, most: int = 200) -> list[FlownBurn]:
        """The newest first."""
        return self._archive.latest_burns(name, most)

    def in_force(self, name: str) -> float:
        report = self._cluster.status(name).report
        return report.thrust_scale if report else 1.0

    def estimate(self, name: str) -> Calibration | None:
        """None until a burn has been measured. A dead burn says nothing of a thruster's strength."""
        if name not in self._estimates:
            craft, burns = self._cluster.spacecraft[self._cluster.index(name)], self._assessed(name)
            scales = (
                (each.share * each.thrust_scale, each.share_sigma * each.thrust_scale) for each in burns
            )
            alive = (pair for pair in scales if pair[0] >= THRUST_SCALES[0])
            self._estimates[name] = calibration(alive, craft.thrust_sigma)
        return self._estimates[name]

    def is_off(self, name: str) -> bool:
        """Whether the estimate differs from the calibration in force by more than chance would."""
        found = self.estimate(name)
        if found is None or found.burns < LEAST_BURNS:
            return False
        return abs(found.scale - self.in_force(name)) > WORTHWHILE_SIGMAS * found.sigma

    def why_not_adopt(self, name: str, scale: float | None = None) -> str | None:
        if scale is None:
            if (found := self.estimate(name)) is None or found.burns < LEAST_BURNS:
                count = found.burns if found else 0
                return f"A calibration needs {LEAST_BURNS} measured burns that agree, and {name} has {count}."
            scale = round(found.scale, 4)
        if fault := why_not_thrust_scale(scale):
            return f"Not valid: {fault}."
        if scale == self.in_force(name):
            return f"{name} already sizes its burns for {scale:.1%}."
        if (report := self._cluster.status(name).report) and report.plan_id:
            return f"{name} flies a plan that was sized for the old thrust. Let it finish."
        return self._ledger.why_not_send()

    def adopt(self, name: str, scale: float | None = None) -> int:
        """The estimate, unless a scale is given. An open proposal is withdrawn, being sized for the old."""
        refuse_if(self.why_not_adopt(name, scale))
        if scale is None:
            found = self.estimate(name)
            assert found is not None
            scale = round(found.scale, 4)
        if self._approval.proposal or self._approval.planning:
            self._approval.withdraw(f"The thruster of {name} was calibrated.")
        title = f"Calibrate the thruster to {scale:.2%}"
        self._journal.did("calibrate", spacecraft=name, scale=scale)
        self._journal.operator(f"{title}: {name}")
        return self._ledger.send(name, title, partial(CalibrateThruster, scale=scale))

    def hear(self, packet: Packet) -> None:
        if not isinstance(found := packet.message, BurnAssessment):
            return
        if (name := self._cluster.name_at(found.apid)) is None:
            return
        share = found.share
        kept = Assessment(
            found.t_s, found.planned_m_s, share, found.share_sigma, found.thrust_scale, found.failed
        )
        self._archive.add_assessment(name, found.start_s, kept)
        self._estimates.pop(name, None)
        if found.kind is BurnKind.PLANNED:
            achieved_m_s, sigma_m_s = (
                max(0.0, share) * found.commanded_m_s,
                found.share_sigma * found.commanded_m_s,
            )
            text = (
                f"Achieved {achieved_m_s:.4g} ± {sigma_m_s:.1g} m/s of a planned {found.planned_m_s:.4g} m/s"
            )
            self._journal.onboard(found.t_s, name, text, "info")

    def _assessed(self, name: str) -> list[Assessment]:
        burns = self._archive.latest_burns(name, LATEST_BURNS, assessed=True)
        return [burn.assessment for burn in burns if burn.assessment]
