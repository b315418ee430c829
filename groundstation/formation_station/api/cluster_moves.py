"""The part of a seat that moves the whole cluster, and screens outside objects."""

from pathlib import Path
from typing import Any

from formation_core.formation.cluster_move import ClusterMove
from formation_core.planning.proposal import Proposal
from formation_core.safety.outside_risk import Screening
from formation_station.files.clock import Clock
from formation_station.files.conjunction_requests import with_message_read
from formation_station.ops.outside.screening import ScreeningRequest, subject
from formation_station.ops.plans.cluster_moves import avoidance_window_s, mean_altitude_m
from formation_station.ops.session import Session
from formation_station.studies.screening import screen


class MovesCluster:
    session: Session

    def _settle(self) -> None:
        raise NotImplementedError

    def propose(self, **request: Any) -> Proposal:
        raise NotImplementedError

    @property
    def mean_altitude_m(self) -> float:
        """Of the cluster reference: its mean semi-major axis less the Earth's equatorial radius."""
        self._settle()
        return mean_altitude_m(self.session.cluster.snapshot())

    def propose_avoidance(
        self, cdm: Path | str, *, window_s: float | None = None, lead_s: float = 300, **keys: Any
    ) -> Proposal:
        """The keys are `hbr_m`, `pc_limit` and `spacecraft`. With a height too, it only checks."""
        self._settle()
        snapshot = self.session.cluster.snapshot()
        move = with_message_read(
            ClusterMove.checked(cdm=str(cdm), **keys), Path(), Clock(snapshot.epoch_tt_s)
        )
        assert move.conjunction is not None
        window_s = window_s or max(avoidance_window_s(snapshot, move.conjunction.tca_s), lead_s + 1)
        return self.propose(window_s=window_s, lead_s=lead_s, cluster=move)

    def screen(self, file: Path | str, *, with_plan: bool = True, **keys: Any) -> Screening:
        """Against the open proposal or the plan in flight, if any.

        The keys are `object`, `radius_m`, `span_s` and `within_m`.
        """
        self._settle()
        request = ScreeningRequest.checked(file=str(file), **keys)
        return screen(*subject(self.session, with_plan=with_plan), request)
