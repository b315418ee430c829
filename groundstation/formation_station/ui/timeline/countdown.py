"""Countdowns in words, and the one that is always in sight."""

from PySide6.QtCore import QTimer

from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.known.pass_words import clock_text, contact_sentence, missed_pass
from formation_station.ops.shift.agenda import Item, Kind, agenda, foremost
from formation_station.ui.context import Context
from formation_station.ui.status import Status
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusButton

REFRESH_MS = 500
_SHORT = {Kind.UPLINK: "Uplink", Kind.CANCEL: "Cancel", Kind.DECIDE: "Decide"}


def countdown(item: Item, t_s: float) -> str:
    if item.end_s <= t_s:
        return "overdue"
    left = formats.clock(item.due_s(t_s) - t_s)
    return (
        f"within {left}" if item.kind in _SHORT else f"in {left}" if t_s < item.start_s else f"ends in {left}"
    )


def item_status(item: Item) -> Status:
    return {Kind.DECIDE: Status.CRITICAL, Kind.UPLINK: Status.CAUTION}.get(item.kind, Status.STANDBY)


def item_tip(item: Item, cluster: KnownCluster) -> str:
    length = f", for {formats.duration(item.end_s - item.start_s)}" if item.end_s > item.start_s else ""
    return f"{item.kind}: {clock_text(cluster, item.start_s)}{length}\n{item.detail}"


def contact_state(cluster: KnownCluster) -> tuple[Status, str, str]:
    """A status, a word or two, and a sentence."""
    if not cluster.passes.limited:
        return Status.NORMAL, "In contact", "Always in contact: the cluster has no ground stations"
    if missed_pass(cluster):
        return Status.SERIOUS, "Pass missed", "A predicted pass has brought nothing"
    if cluster.in_contact:
        return Status.NORMAL, "In contact", contact_sentence(cluster)
    return Status.STANDBY, "Between passes", contact_sentence(cluster)


class NextEvent(StatusButton):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.setMinimumHeight(20)
        self.setAccessibleName("The next event")
        self.clicked.connect(lambda: context.show_panel("timeline"))
        self._timer = QTimer(self, interval=REFRESH_MS)
        self._timer.timeout.connect(self.refresh)
        self._timer.start()
        self.hide()

    def refresh(self) -> None:
        session = self._context.session
        item = foremost(agenda(session), session.cluster.now_s) if session else None
        self.setVisible(item is not None)
        if session and item:
            unsent = item.kind is Kind.UPLINK and session.mode == "FILES"
            what = "Approve" if unsent else _SHORT.get(item.kind, item.kind)
            if item.kind is Kind.BURN and session.approval.proposal:
                what = "Proposed burn"
            text = f"{what} {countdown(item, session.cluster.now_s)}"
            self.set(item_status(item), text, f"{item_tip(item, session.cluster)}\nClick for the Timeline")
