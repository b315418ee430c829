"""Takes a retiring spacecraft out of its teams, as soon as its plan is armed."""

import math

from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.plans.approval import Approval
from formation_station.ops.plans.flight import FlightState
from formation_station.ops.standing.organization import Organization

_AGAIN_AFTER_S = 60.0


class Retiring:
    """One that flies free takes no goal at arrival, so keeping cannot pull it back while nobody listens."""

    def __init__(
        self, cluster: KnownCluster, journal: Journal, approval: Approval, organization: Organization
    ) -> None:
        self._cluster, self._journal = cluster, journal
        self._approval, self._organization = approval, organization
        self._asked_s = -math.inf
        self._followed: int | None = None  # the number of the plan in flight

    def update(self) -> None:
        flight = self._approval.flight
        if flight is None or (retire := flight.proposal.request.retire) is None:
            return
        name, t_s = retire.spacecraft, self._cluster.t_s
        free = name in self._cluster.hierarchy.free
        if flight.active:
            self._followed = flight.number
            armed = flight.state in (FlightState.FLYING, FlightState.ARRIVED) and name in flight.flying
            due = armed and not free and t_s >= self._asked_s + _AGAIN_AFTER_S
            if due and not self._organization.why_not_leave(name):
                self._asked_s = t_s
                self._organization.let_go(name)
        elif self._followed == flight.number:
            self._followed = None
            self._tell(name, flown=name in flight.completed, free=free)

    def _tell(self, name: str, *, flown: bool, free: bool) -> None:
        if flown and free:
            self._journal.station(f"{name} is retired: it is in no team, and drifts away", "info", name)
        elif flown:
            text = f"{name} is on its way out, but still in a team: have it leave, or keeping will hold it"
            self._journal.station(text, "serious", name)
        elif free:
            text = f"{name} has left its teams, but is not retired: retire it again, or have it join one"
            self._journal.station(text, "serious", name)
