"""How far an approved plan has come, as the spacecraft report it."""

import math
from dataclasses import dataclass

from formation_core.planning.proposal import Proposal
from formation_station.ops.plans.flight import Flight, PartState
from formation_station.ui.approval.figures import Figures
from formation_station.ui.approval.tab import Halves, Tab
from formation_station.ui.approval.timeline import Timeline, firings
from formation_station.ui.context import Context
from formation_station.ui.status import Status, status_icon
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.table import Column, Table

PART_STATUS = {
    PartState.SENT: Status.OFF,
    PartState.LOADED: Status.STANDBY,
    PartState.ARMED: Status.STANDBY,
    PartState.ARRIVED: Status.NORMAL,
    PartState.COMPLETED: Status.NORMAL,
    PartState.ABORTED: Status.SERIOUS,
    PartState.UNKNOWN: Status.CRITICAL,
}


@dataclass(frozen=True, eq=False)
class Part:
    """A view of one spacecraft's progress."""

    flight: Flight
    name: str
    starts_s: tuple[float, ...]  # of its planned burns

    @property
    def state(self) -> PartState:
        return self.flight.parts[self.name]

    @property
    def flown(self) -> int:
        return self.flight.burns_flown[self.name]

    def next_burn_s(self, t_s: float) -> float:
        """Infinite where none is to come."""
        if not self.flight.active or self.state is PartState.ABORTED:
            return math.inf
        return next((start_s for start_s in self.starts_s if start_s > t_s), math.inf)


class FlightTab(Tab):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._parts: list[Part] = []
        self._t_s = 0.0
        self._stale: set[str] = set()
        self.figures = Figures({"burns": "Burns flown", "dv": "Delta-v spent", "next": "Next burn"})
        self.table = Table("Progress of each spacecraft", self._columns())
        self.table.picked.connect(lambda part: self.context.select(part.name))
        self.timeline = Timeline(context, lambda firing: firing.summary(self.utc(firing.event.start_s)))
        self.timeline.row_clicked.connect(self.context.select)
        self.column.addWidget(self.figures)
        self.column.addWidget(Halves(self.timeline, self.table), 1)

    def _columns(self) -> list[Column]:
        return [
            Column(
                "Craft",
                "The spacecraft that the plan moves. Those in trouble come first.",
                lambda part: part.name,
                icon=lambda part: status_icon(self._status(part)),
            ),
            Column(
                "State",
                "What the spacecraft last confirmed",
                self._state_text,
            ),
            Column(
                "Burns",
                "Planned burns that it has reported",
                lambda part: f"{part.flown} of {len(part.starts_s)}",
                lambda part: part.flown,
            ),
            Column(
                "Next in",
                "Time to its next planned burn",
                lambda part: self._time_to(part.next_burn_s(self._t_s)),
                lambda part: part.next_burn_s(self._t_s),
            ),
        ]

    def draw(self, proposal: Proposal) -> None:
        flight = self._flight()
        self._parts = [
            Part(flight, part.spacecraft, tuple(burn.start_s for burn in part.burns))
            for part in proposal.plan.maneuvers
        ]
        self.table.set_rows(self._parts)
        self.timeline.draw(proposal, firings(proposal.plan))

    def update_live(self, proposal: Proposal) -> None:
        assert self.context.session is not None
        flight, cluster = self._flight(), self.context.session.cluster
        self._t_s = cluster.now_s
        self._stale = {name for name in flight.parts if flight.active and cluster.status(name).stale}
        planned = sum(len(part.starts_s) for part in self._parts)
        self.figures["burns"].set(
            f"{sum(flight.burns_flown.values())} of {planned}",
            f"arrival {self.short_time(flight.plan.arrival_s)}",
            f"Planned burns that were reported. The window closes at {self.utc(flight.plan.arrival_s)}.",
        )
        self.figures["dv"].set(
            formats.delta_v(flight.dv_m_s),
            f"{formats.delta_v(flight.plan.dv_m_s)} planned",
            f"As reported, with {formats.delta_v(flight.trim_dv_m_s)} of trims",
        )
        coming = [(part.next_burn_s(self._t_s), part.name) for part in self._parts]
        next_s, name = min(coming, default=(math.inf, ""))
        if math.isfinite(next_s):
            self.figures["next"].set(f"in {self._time_to(next_s)}", name, f"{name} at {self.utc(next_s)}")
        else:
            self.figures["next"].set("none", "", "No planned burn is still to start")
        self.timeline.marks.update_live()
        troubled_first = sorted(self._parts, key=lambda part: -max(self._status(part), Status.STANDBY))
        self.table.update_rows(troubled_first, lambda part: part.name in self.context.selection)
        self.table.fit_columns()
        self.table.viewport().update()

    def follow_selection(self, proposal: Proposal) -> None:
        self.table.select(lambda part: part.name in self.context.selection)
        self.timeline.highlight(self.context.selection, proposal.plan.made_s, proposal.plan.end_s)

    def _flight(self) -> Flight:
        assert self.context.session is not None and self.context.session.approval.flight is not None
        return self.context.session.approval.flight

    def _state_text(self, part: Part) -> str:
        session = self.context.session
        if session and not session.ledger.reaches_cluster and part.state is PartState.ARMED:
            return "approved"  # no spacecraft has confirmed anything
        return f"{part.state}, stale" if part.name in self._stale else str(part.state)

    def _status(self, part: Part) -> Status:
        return max(PART_STATUS[part.state], Status.SERIOUS if part.name in self._stale else Status.OFF)

    def _time_to(self, t_s: float) -> str:
        return formats.duration(math.ceil(t_s - self._t_s) if math.isfinite(t_s) else None)
