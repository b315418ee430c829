"""The flight software of one spacecraft or of all: what each has confirmed, and how to change it."""

from collections import Counter

from PySide6.QtWidgets import QDialog, QHBoxLayout, QTabWidget, QVBoxLayout, QWidget

from formation_station.archive.records import CommandState
from formation_station.ops.changes import Change
from formation_station.ops.known.cluster import listed
from formation_station.ops.session import Session
from formation_station.ui.context import Context
from formation_station.ui.software.modules import ModulesPage
from formation_station.ui.software.parameters import ParametersPage
from formation_station.ui.status import Status
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import Choice, button, set_available
from formation_station.ui.widgets.placing import bring_up
from formation_station.ui.widgets.text import Label

_REFRESHED_ON = Change.SOFTWARE | Change.COMMANDS | Change.LINK | Change.CLUSTER


class SoftwareDialog(QDialog):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Parameters and modules")
        self._context = context
        self.scope = Choice("Whose software is shown and changed")
        self.read_button, close = button("Read again"), button("Close")
        self.state = StatusBadge(wrap=True)
        self.parameters, self.modules = ParametersPage(), ModulesPage()
        self.tabs = QTabWidget()
        self.tabs.addTab(self.parameters, "Parameters")
        self.tabs.addTab(self.modules, "Modules")
        top, bottom, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for each in (Label("Spacecraft"), self.scope, self.read_button):
            top.addWidget(each)
        top.addStretch()
        bottom.addWidget(self.state, 1)
        bottom.addWidget(close)
        layout.addLayout(top)
        layout.addWidget(self.tabs, 1)
        layout.addLayout(bottom)
        for each in (self.read_button, close):
            each.setAutoDefault(False)
        self.scope.setMinimumWidth(180)
        self.resize(940, 640)
        self.scope.activated.connect(self._read_what_is_unknown)
        self.read_button.clicked.connect(self._read)
        close.clicked.connect(self.hide)
        context.changed.connect(self._on_change)
        context.session_replaced.connect(self.hide)

    def present(self) -> None:
        """For the selected spacecraft if there is just one, and otherwise for all."""
        if (session := self._context.session) is None or not session.cluster.ready:
            return
        names = session.cluster.names
        self.scope.clear()
        self.scope.addItem(f"All {len(names)}", None)
        for name in names:
            self.scope.addItem(name, name)
        if len(self._context.selection) == 1:
            self.scope.choose(self._context.selection[0])
        bring_up(self)
        self._read_what_is_unknown()

    def _names(self, session: Session) -> tuple[str, ...]:
        return (name,) if (name := self.scope.currentData()) else session.cluster.names

    def _read(self) -> None:
        if session := self._context.session:
            session.software.read(self._names(session))

    def _read_what_is_unknown(self) -> None:
        if session := self._context.session:
            if (unknown := _unread(session, self._names(session))) and not session.software.why_not_send():
                session.software.read(unknown)
            self._refresh()

    def _on_change(self, change: Change) -> None:
        if self.isVisible() and change & _REFRESHED_ON:
            self._refresh()

    def _refresh(self) -> None:
        if (session := self._context.session) and session.cluster.ready:
            names = self._names(session)
            self.parameters.show_software(session, names)
            self.modules.show_software(session, names)
            self.state.set(*_state(session, names))
            tip = "Ask for the parameters and the modules"
            set_available(self.read_button, tip, session.software.why_not_send())


def _unread(session: Session, names: tuple[str, ...]) -> list[str]:
    return [
        name for name in names if not (session.software.parameters(name) and session.software.modules(name))
    ]


def _state(session: Session, names: tuple[str, ...]) -> tuple[Status, str]:
    records = session.software.last_commands
    if waiting := [each.spacecraft for each in records if not each.settled]:
        return Status.STANDBY, f"{records[0].title}: waiting for {listed(waiting)}."
    if failed := [each for each in records if each.state is not CommandState.DONE]:
        outcome = Counter(each.outcome for each in failed).most_common(1)[0][0]
        return Status.SERIOUS, f"{records[0].title}: {outcome} on {listed([f.spacecraft for f in failed])}."
    if unread := _unread(session, names):
        return Status.OFF, f"Not reported by {listed(unread)}."
    if records:
        return Status.NORMAL, f"{records[0].title}: confirmed by {listed([r.spacecraft for r in records])}."
    return Status.OFF, "As last reported."
