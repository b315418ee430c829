"""A fault in full: its kind, time, length and strength; and those that stand."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QHBoxLayout, QListWidget, QVBoxLayout, QWidget

from formation_core.errors import InputError
from formation_core.scenario.model import FAULT_KINDS
from formation_station.ops.changes import Change
from formation_station.ops.rehearsal.faults import FaultInjection
from formation_station.ui.context import Context
from formation_station.ui.status import Status, status_icon
from formation_station.ui.widgets.controls import Choice, button, set_available
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import Label, tooltip

ENDING_TIP = "The scenario's too, and those still to come"
_TITLES = {
    "thruster": "Dead or weak thruster",
    "stuck": "Stuck thruster",
    "silent": "Silence",
    "crosslink": "Crosslink loss",
    "partition": "Partition",
    "navigation": "Navigation loss",
    "gps": "GPS loss",
    "power": "Low battery",
    "heat": "Hot thruster",
    "attitude": "Attitude loss",
}


def fault_title(kind: str) -> str:
    return _TITLES.get(kind, kind.capitalize())


class FaultDialog(QDialog):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Inject a fault")
        self._context = context
        self.spacecraft, self.kind = Choice("The spacecraft that gets the fault"), Choice("What goes wrong")
        for kind in FAULT_KINDS:
            self.kind.addItem(fault_title(kind), kind)
        self.meaning, self.problem = Label(role="muted"), Label(role="error", wrap=True)
        self.at = NumberField(
            "s",
            None,
            tip="When it begins, counted like T+ in the top bar. Empty: now",
            minimum=0,
            optional=True,
        )
        self.lasting = NumberField(
            "s",
            None,
            tip="How long it lasts, such as 2 h. Empty: until it is ended",
            minimum=1,
            step=60,
            optional=True,
        )
        self.at.setPlaceholderText("now")
        self.lasting.setPlaceholderText("until ended")
        self.strength = NumberField(
            "%",
            tip="The share of thrust, or of messages, that is left. 0 is none",
            minimum=0,
            maximum=100,
            step=10,
        )
        self.others, self.standing = QListWidget(), QListWidget()
        self.others.setSelectionMode(QListWidget.SelectionMode.MultiSelection)
        self.others.setToolTip(tooltip("Click those on its side of the partition"))
        self.standing.setIconSize(QSize(16, 16))
        self.standing.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.standing.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.inject_button = button("Inject", role="primary")
        self.end_button, self.end_all_button = button("End its faults"), button("End all")
        self._lay_out()
        self.kind.currentIndexChanged.connect(self._refresh)
        for field in (self.at, self.lasting, self.strength):
            field.edited.connect(self._refresh)
        self.inject_button.clicked.connect(lambda: self._try(self._inject))
        self.end_button.clicked.connect(lambda: self._try(lambda f: f.end(self.spacecraft.currentText())))
        self.end_all_button.clicked.connect(lambda: self._try(FaultInjection.end))
        context.changed.connect(self._on_change)
        context.session_replaced.connect(self.hide)

    def _lay_out(self) -> None:
        self._form = form = QFormLayout()
        form.addRow("Spacecraft", self.spacecraft)
        form.addRow("Fault", self.kind)
        form.addRow("", self.meaning)
        form.addRow("Strength left", self.strength)
        form.addRow("Together with", self.others)
        form.addRow("Begins at T+", self.at)
        form.addRow("Lasts", self.lasting)
        self.others.setMaximumHeight(110)
        close, buttons, layout = button("Close"), QHBoxLayout(), QVBoxLayout(self)
        close.clicked.connect(self.hide)
        buttons.addWidget(self.end_button)
        buttons.addWidget(self.end_all_button)
        buttons.addStretch()
        buttons.addWidget(close)
        buttons.addWidget(self.inject_button)
        layout.addLayout(form)
        layout.addWidget(Label("Injected, and not ended", "caption"))
        layout.addWidget(self.standing, 1)
        layout.addWidget(self.problem)
        layout.addLayout(buttons)
        self.inject_button.setDefault(True)
        self.resize(620, 480)

    def present(self) -> None:
        if session := self._context.session:
            self.spacecraft.clear()
            self.others.clear()
            self.spacecraft.addItems(session.cluster.names)
            self.others.addItems(session.cluster.names)
            if selection := self._context.selection:
                self.spacecraft.setCurrentText(selection[0])
            self.problem.clear()
            self._refresh()
            self.show()
            self.raise_()

    def _on_change(self, change: Change) -> None:
        if self.isVisible() and change & (Change.SIMULATOR | Change.TELEMETRY):
            self._refresh()

    def _refresh(self) -> None:
        if (session := self._context.session) is None:
            return
        faults, kind = session.faults, self.kind.currentData()
        self.meaning.setText(FAULT_KINDS[kind])
        self._form.setRowVisible(self.strength, kind in ("thruster", "crosslink"))
        self._form.setRowVisible(self.others, kind == "partition")
        fields = (self.at, self.lasting, self.strength)
        typo = next((field.error for field in fields if field.error and not field.isHidden()), None)
        set_available(self.inject_button, "The flight software is not told", faults.why_not() or typo)
        for each in (self.end_button, self.end_all_button):
            set_available(each, ENDING_TIP, faults.why_not_end())
        lines = [f"{one.spacecraft}: {faults.describe(one)}" for one in faults.standing]
        if lines != [self.standing.item(place).text() for place in range(self.standing.count())]:
            self.standing.clear()
            self.standing.addItems(lines)
        for place, fault in enumerate(faults.standing):
            begun = fault.at_s <= session.cluster.t_s
            self.standing.item(place).setIcon(status_icon(Status.SERIOUS if begun else Status.STANDBY))

    def _inject(self, faults: FaultInjection) -> None:
        others = [] if self.others.isHidden() else [item.text() for item in self.others.selectedItems()]
        faults.inject(
            self.spacecraft.currentText(),
            self.kind.currentData(),
            at_s=self.at.value(),
            lasting_s=self.lasting.value(),
            strength=0.0 if self.strength.isHidden() else (self.strength.value() or 0) / 100,
            others=others,
        )

    def _try(self, act: Callable[[FaultInjection], None]) -> None:
        if session := self._context.session:
            self.problem.clear()
            try:
                act(session.faults)
            except InputError as error:
                self.problem.setText(str(error))
            self._refresh()
