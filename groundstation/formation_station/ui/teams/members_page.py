"""The live side of the Teams panel: the members as they report, and the commands for them."""

from functools import cached_property
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from formation_station.ops.session import Session
from formation_station.ui.actions import action
from formation_station.ui.context import Context
from formation_station.ui.status import Status
from formation_station.ui.teams.members import MARKS, MemberTable, health
from formation_station.ui.teams.orders import SELECT_ONE, OrderMenu
from formation_station.ui.teams.roster import Place
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import button, set_available, tool_button
from formation_station.ui.widgets.text import Label

if TYPE_CHECKING:
    from formation_station.ui.software.dialog import SoftwareDialog

NO_CLUSTER = "The cluster has not reported its teams yet"

_REFRESH_MS = 200
_TERM = (
    "Each rollover or election begins a new term, and every spacecraft obeys the highest that it has seen."
)


class MembersPage(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.state = StatusBadge(wrap=True)
        self.table = MemberTable(context)
        self.detail = Label(role="muted", wrap=True)
        self.orders = OrderMenu(context, self._place, self)
        self.command_button, self.form_button = button("Command"), button("Form teams…")
        self.software_button = button("Software…", "Parameters and modules")
        self.command_button.setMenu(self.orders)
        self.fold_button = tool_button("unfold-less-horizontal", "Fold or unfold all teams")
        self.fold_button.clicked.connect(self.table.fold_all)
        self.menu_items = [
            self.orders.menuAction(),
            action(self, "Have the cluster form teams…", self.orders.ask_to_form_teams),
            action(self, "Parameters and modules…", self._show_software),
        ]
        self._lay_out()
        self._soon = QTimer(self, singleShot=True, interval=_REFRESH_MS)
        self._soon.timeout.connect(self.refresh)
        self.form_button.clicked.connect(self.orders.ask_to_form_teams)
        self.software_button.clicked.connect(self._show_software)
        self.table.customContextMenuRequested.connect(
            lambda at: self.orders.popup(self.table.viewport().mapToGlobal(at))
        )
        context.changed.connect(self._on_change)
        context.selection_changed.connect(self.refresh)
        context.session_replaced.connect(self.refresh)
        context.theme_changed.connect(self.refresh)

    @cached_property
    def software(self) -> "SoftwareDialog":
        from formation_station.ui.software.dialog import SoftwareDialog

        return SoftwareDialog(self._context, self)

    def _show_software(self) -> None:
        self.software.present()

    def _lay_out(self) -> None:
        buttons = QHBoxLayout()
        buttons.setSpacing(4)
        for each in (self.command_button, self.form_button, self.software_button):
            each.setMinimumWidth(90)  # less than they ask, to fit the narrowest dock
            buttons.addWidget(each)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(10, 6, 10, 10)
        top = QHBoxLayout()
        top.addWidget(self.state, 1)
        top.addWidget(self.fold_button)
        layout.addLayout(top)
        layout.addWidget(self.table, 1)
        layout.addWidget(Label("    ".join(f"{mark} {role}" for role, mark in MARKS.items()), "caption"))
        layout.addWidget(self.detail)
        layout.addLayout(buttons)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def _on_change(self) -> None:
        if self.isVisible() and not self._soon.isActive():
            self._soon.start()

    def _place(self) -> Place | None:
        self.refresh()  # the menu bar may ask while this page is hidden
        return self.table.place

    def refresh(self) -> None:
        session = self._context.session
        session = session if session and session.cluster.ready else None
        self.table.show_cluster(session.cluster if session else None)
        self.state.set(*(_standing(session) if session else (Status.OFF, NO_CLUSTER)), _TERM)
        name = place.spacecraft if (place := self.table.place) else None
        self.detail.setText(_detail(session, name) if session and name else "")
        self.detail.setVisible(bool(name))
        why_not = session.ledger.why_not_send() if session else NO_CLUSTER
        tip = "Roles, teams and the thruster of the selected spacecraft"
        set_available(self.command_button, tip, why_not or (None if name else SELECT_ONE))
        why_not = session.organization.why_not_form_teams(2) if session else NO_CLUSTER
        set_available(self.form_button, "Have the cluster group itself into teams", why_not)


def _standing(session: Session) -> tuple[Status, str]:
    cluster, organization = session.cluster, session.organization
    teams = formats.counted(len(cluster.hierarchy.teams), "team")
    text = f"Term {cluster.term}: {teams}, with {cluster.supervisor} as supervisor."
    if not cluster.link_up:
        return Status.OFF, f"No link. {text}"
    if not cluster.in_contact:
        text += " All is as of the last pass."
    if organization.pending:
        return Status.STANDBY, f"{organization.pending}: waiting for the cluster."
    return (Status.SERIOUS, f"{text} {organization.error}") if organization.error else (Status.NORMAL, text)


def _detail(session: Session, name: str) -> str:
    status = session.cluster.status(name)
    if (report := status.report) is None or status.stale:
        return f"{name}: {status.text}."
    text = f"{name}: {health(status)[1]}, in term {report.term}, with {formats.mass(report.fuel_kg)} of fuel."
    sent, heard = report.crosslink_sent_bytes / 1000, report.crosslink_heard_bytes / 1000
    text += f" Crosslink: {sent:.1f} kB sent, {heard:.1f} kB heard."
    if queued := [record for record in session.ledger.queued if record.spacecraft == name]:
        return f"{text} “{queued[-1].title}” is queued."
    return f"{text} Confirm its thruster dead or working." if status.thruster_in_doubt else text
