"""What will be done if each burn fails, what it costs, and by when it must be decided."""

import math

from formation_core.planning.contingency import Contingency
from formation_core.planning.proposal import Proposal
from formation_station.ops.known.passes import Passes
from formation_station.ops.plans.cluster_moves import unchecked_outside
from formation_station.ops.recovery.contingencies import Contingencies, Which
from formation_station.ops.recovery.words import WAYS, last_chance_s, out_of_reach, overview, recovery_text
from formation_station.ui.approval.tab import Tab
from formation_station.ui.context import Context
from formation_station.ui.status import Status, status_icon
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.table import Column, Table, swatch
from formation_station.ui.widgets.text import Label

HINT = "Choose a burn to read its recovery. After a real failure, each way on is surveyed afresh."
FROM_FILES = (
    "Choose a burn to read its recovery. Only an orbit file shows a failure, so one is needed by the time "
    "to decide. A new plan allows for the team's notice."
)
_STATUS = {None: Status.CRITICAL, "carry-on": Status.NORMAL, "replan": Status.STANDBY}


class RecoveryTab(Tab):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._picked: Which | None = None
        self.badge = StatusBadge(role="strong")
        self.table = Table("The recovery for each burn", self._columns())
        self.table.picked.connect(self._pick)
        self.detail = Label(HINT, role="muted", wrap=True)
        self.outside = Label(role="error", wrap=True)
        for part in (self.badge, self.outside, self.table, self.detail):
            self.column.addWidget(part, part is self.table)

    @property
    def _service(self) -> Contingencies | None:
        session = self.context.session
        return session.contingencies if session and session.contingencies.proposal is self.proposal else None

    @property
    def _passes(self) -> Passes:
        return session.cluster.passes if (session := self.context.session) else Passes()

    def _late(self, which: Which) -> bool:
        return (found := self._found(which)) is not None and out_of_reach(found, self._passes)

    def _found(self, which: Which) -> Contingency | None:
        return self._service.prepared.get(which) if self._service else None

    def _columns(self) -> list[Column]:
        def way(which: Which) -> str:
            if found := self._found(which):
                return WAYS[found.kind]
            service = self._service
            return (
                "Failed" if service and which in service.errors else "Preparing" if self._busy else "Unknown"
            )

        def status(which: Which) -> Status:
            if self._late(which):
                return Status.CRITICAL
            return _STATUS.get(found.kind, Status.CAUTION) if (found := self._found(which)) else Status.OFF

        def cost_m_s(which: Which) -> float:
            return found.extra_dv_m_s if (found := self._found(which)) and found.kind else math.nan

        def by_s(which: Which) -> float:
            return (last_chance_s(found, self._passes) if (found := self._found(which)) else None) or math.inf

        def by_text(which: Which) -> str:
            if math.isfinite(by_s(which)):
                return self.short_time(by_s(which))
            return "No pass" if self._late(which) else formats.UNKNOWN

        return [
            Column(
                "If this fails",
                "The burn gives nothing, and its spacecraft never thrusts again",
                lambda which: f"{which[0]}, burn {which[1] + 1}",
                icon=lambda which: swatch(self.context.color_of(which[0])),
            ),
            Column(
                "Recovery",
                "The first that is safe of: carry on, replan, park, stop",
                way,
                icon=lambda which: status_icon(status(which)),
                detail=self._text,
            ),
            Column(
                "Extra Δv",
                "Of the others, over what they still had to fly",
                lambda which: formats.delta_v(cost_m_s(which)),
                lambda which: cost_m_s(which) if math.isfinite(cost_m_s(which)) else math.inf,
            ),
            Column(
                "Decide by",
                "UTC. The last moment from which it was planned and was safe, or the last pass before that",
                by_text,
                by_s,
            ),
        ]

    @property
    def _busy(self) -> bool:
        return self._service is not None and self._service.running

    def _text(self, which: Which) -> str:
        if found := self._found(which):
            return recovery_text(found, self.utc, self._passes)
        return self._service.errors.get(which, "It has not been prepared.") if self._service else ""

    def draw(self, proposal: Proposal) -> None:
        self._picked = None
        if (session := self.context.session) and (session.approval.proposal or session.approval.in_flight):
            session.contingencies.start()
        self.table.set_rows(self._service.burns if self._service else [])

    def update_live(self, proposal: Proposal) -> None:
        if service := self._service:
            whole = len(service.prepared) == len(service.burns)
            wanting = service.hopeless or any(map(self._late, service.prepared))
            status = Status.SERIOUS if wanting else Status.NORMAL if whole else Status.OFF
            self.badge.set(status, overview(service, self._passes))
        hint = FROM_FILES if proposal.snapshot.ground_only else HINT
        self.detail.setText(self._text(self._picked) if self._picked else hint)
        self.outside.setText(warning := unchecked_outside(proposal))
        self.outside.setVisible(bool(warning))
        self.table.fit_columns()
        self.table.viewport().update()

    def follow_selection(self, proposal: Proposal) -> None:
        self.table.update_rows(self.table.given, lambda which: which[0] in self.context.selection)
        self._picked = self.table.current
        self.update_live(proposal)

    def _pick(self, which: Which) -> None:
        self._picked = which
        self.context.selection = (which[0],)
        self.refresh()
