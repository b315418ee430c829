"""What the collision watch sees, with every pair at risk."""

from PySide6.QtWidgets import QVBoxLayout, QWidget

from formation_core.safety.findings import Threat
from formation_core.safety.risk import probability_text
from formation_station.ops.recovery.monitor import WatchState, time_text
from formation_station.ops.session import Session
from formation_station.ui.context import Context
from formation_station.ui.status import Status, status_icon
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.table import ROW_PIXELS, Column, Table

MOST_ROWS = 4
ABOUT = "The cluster is surveyed four times an orbit. A plan in flight is counted on, and keeping is not."


def watch_words(session: Session) -> tuple[Status, str, str]:
    """The status, a line, and the detail."""
    monitor, state = session.monitor, session.monitor.state
    doubt = str(monitor.error or monitor.why_outdated() or "")
    if threats := monitor.threats:
        more = f" (+{len(threats) - 1})" if len(threats) > 1 else ""
        text = f"{monitor.headline(threats[0])}: {' – '.join(monitor.pair(threats[0]))}{more}"
        return max(_status(threats[0]), Status.SERIOUS if monitor.error else Status.OFF), text, doubt or ABOUT
    if state is WatchState.FAILED:
        return Status.SERIOUS, "The collision watch failed", doubt
    if state is WatchState.OUTDATED:
        return Status.CAUTION, f"The watch is outdated. {doubt}", doubt
    if state is WatchState.WAITING or (watch := monitor.watch) is None:
        return Status.OFF, "Looking ahead…", ABOUT
    figures = f"least {formats.length(watch.least_m)}, probability {probability_text(watch.pc)}"
    detail = f"As of {session.cluster.utc_text(watch.t_s)[11:19]} UTC: {figures}. {ABOUT}"
    if not session.cluster.limits.keep_out_m:
        return Status.OFF, f"No keep-out is set: {figures}", detail
    ahead = formats.duration(60 * round((watch.until_s - session.cluster.t_s) / 60))
    return Status.NORMAL, f"Watch: clear for {ahead}, least {formats.length(watch.least_m)}", detail


def _status(threat: Threat) -> Status:
    return Status.CRITICAL if threat.breach else Status.CAUTION


class WatchBox(QWidget):
    """`badge` is for the panel to place. The box itself is the table."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._threats: tuple[Threat, ...] = ()
        self._names: tuple[str, ...] = ()
        self._t_s = 0.0
        self.badge = StatusBadge(role="caption")
        self.table = Table(
            "Pairs at risk",
            [
                Column(
                    "Pair at risk",
                    "The soonest breach comes first",
                    lambda threat: " – ".join(self._pair(threat)),
                    icon=lambda threat: status_icon(_status(threat)),
                ),
                Column("In", "Until the keep-out is broken", self._time_to_go, lambda each: each.enters_s),
                Column(
                    "Least",
                    "Separation",
                    lambda each: formats.length(each.least_m),
                    lambda each: each.least_m,
                ),
                Column(
                    "Probability",
                    "Of a collision",
                    lambda each: probability_text(each.pc),
                    lambda each: each.pc,
                ),
            ],
        )
        self.table.picked.connect(self._pick)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.table)
        self.hide()

    def refresh(self, *, with_table: bool) -> None:
        session = self._context.session
        self.badge.set(*watch_words(session) if session else (Status.OFF, ""))
        threats = session.monitor.threats if session else ()
        if session:
            self._names, self._t_s = session.cluster.names, session.cluster.t_s
        if threats != self._threats:
            self._threats = threats
            self.table.set_rows(threats)
            heading = self.table.horizontalHeader().sizeHint().height() + 2 * self.table.frameWidth()
            self.table.setFixedHeight(heading + ROW_PIXELS * min(len(threats), MOST_ROWS))
        self.setVisible(with_table and bool(threats))
        self.table.viewport().update()

    def _pair(self, threat: Threat) -> tuple[str, str]:
        return self._names[threat.first], self._names[threat.second]

    def _time_to_go(self, threat: Threat) -> str:
        return time_text(threat.enters_s - self._t_s) if threat.enters_s > self._t_s else "now"

    def _pick(self, threat: Threat) -> None:
        self._context.selection = self._pair(threat)
