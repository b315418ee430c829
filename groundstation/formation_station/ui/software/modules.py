"""The modules that spacecraft run, their telemetry, and the controls to add, remove or replace one."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QTreeWidgetItem, QVBoxLayout, QWidget

from formation_core.messages.autonomy import ModuleState
from formation_station.ops.session import Session
from formation_station.ops.uplink.flight_software import LONGEST_PERIOD_S
from formation_station.ui.software.tally import tally
from formation_station.ui.status import Status, status_icon
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import Choice, button, set_available
from formation_station.ui.widgets.list_table import list_table
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import Label, confirm, tooltip

_NO_MODULE = "No spacecraft has listed its modules."
_TRIAL = "A new module takes over the old one's state. If it fails within an hour, it is rolled back."


def _title(key: str) -> str:
    return key.replace("_", " ").replace("delta v", "delta-v").capitalize()


def _running(module: ModuleState) -> str:
    return (module.variant or "removed") + (", on trial" if module.on_trial else "")


def _reporting(module: ModuleState) -> str:
    return f"{module.telemetry_period_s:g} s" if module.telemetry_period_s else "off"


def _status(modules: list[ModuleState | None]) -> Status:
    levels = [
        Status.STANDBY if m.on_trial else Status.NORMAL if m.variant else Status.CAUTION for m in modules if m
    ]
    return Status.OFF if None in modules and max(levels) is Status.NORMAL else max(levels)


class ModulesPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._session: Session | None = None
        self._names: tuple[str, ...] = ()
        self._slots: dict[str, ModuleState] = {}
        self.table = list_table(("Module", "Running", "Telemetry"))
        self.values = list_table(("Figure", "Value"))
        self.heading, self.values_note = Label(role="strong"), Label(role="caption", wrap=True)
        self.variant = Choice(
            "Which version of the module runs, of those installed on board. No code is sent."
        )
        self.period = NumberField(
            "s",
            60,
            tip="How often the module reports its figures. 0 stops the reports",
            minimum=0,
            maximum=LONGEST_PERIOD_S,
            step=10,
        )
        self.run_button, self.remove_button = button("Run"), button("Remove", role="danger")
        self.select_button = button("Select")
        self.rollback = StatusBadge(wrap=True)
        self._lay_out()
        self.table.itemSelectionChanged.connect(self._show_slot)
        self.variant.activated.connect(self._show_slot)
        self.period.edited.connect(self._show_slot)
        self.run_button.clicked.connect(self._run)
        self.remove_button.clicked.connect(self._remove)
        self.select_button.clicked.connect(self._select)

    def _lay_out(self) -> None:
        self.table.setColumnWidth(0, 180)
        self.table.setColumnWidth(1, 210)
        self.values.setColumnWidth(0, 180)
        running, reporting, form, side = QHBoxLayout(), QHBoxLayout(), QFormLayout(), QVBoxLayout()
        running.addWidget(self.variant, 1)
        reporting.addWidget(self.period, 1)
        for row, each in (
            (running, self.run_button),
            (running, self.remove_button),
            (reporting, self.select_button),
        ):
            each.setAutoDefault(False)
            row.addWidget(each)
        form.addRow("Variant", running)
        form.addRow("Report every", reporting)
        side.addWidget(self.heading)
        side.addLayout(form)
        side.addWidget(Label(_TRIAL, "caption", wrap=True))
        side.addWidget(self.values, 1)
        side.addWidget(self.values_note)
        side.addWidget(self.rollback)
        layout = QHBoxLayout(self)
        layout.addWidget(self.table, 5)
        layout.addLayout(side, 4)

    @property
    def slot(self) -> str:
        place = self.table.currentIndex().row()
        return list(self._slots)[place] if place >= 0 else ""

    def show_software(self, session: Session, names: tuple[str, ...]) -> None:
        self._session, self._names = session, names
        lists = {name: session.software.modules(name) for name in names}
        slots = {slot: module for modules in lists.values() for slot, module in modules.items()}
        with QSignalBlocker(self.table):
            if list(slots) != list(self._slots):
                self.table.clear()
                for place, slot in enumerate(slots):
                    item = QTreeWidgetItem(self.table, [_title(slot)])
                    if place == 0:
                        self.table.setCurrentItem(item)
        self._slots = slots
        for place, slot in enumerate(slots):
            states = {name: modules.get(slot) for name, modules in lists.items()}
            if row := self.table.topLevelItem(place):
                row.setIcon(1, status_icon(_status(list(states.values()))))
                for column, words in ((1, _running), (2, _reporting)):
                    text, tip = tally({name: words(own) if own else None for name, own in states.items()})
                    row.setText(column, text)
                    row.setToolTip(column, tooltip(tip))
        self._show_slot()
        self._show_rollback(session)

    def _show_slot(self) -> None:
        if (session := self._session) is None:
            return
        software, slot, names = session.software, self.slot, self._names
        self.heading.setText(_title(slot))
        installed = list(self._slots[slot].installed) if slot else []
        if installed != [self.variant.itemText(place) for place in range(self.variant.count())]:
            self.variant.clear()
            self.variant.addItems(installed)
        none = None if slot else _NO_MODULE
        why_not = none or software.why_not_set_module(names, slot, self.variant.currentText())
        set_available(self.run_button, "Add this module, or replace the one that runs", why_not)
        why_not = none or software.why_not_set_module(names, slot, "")
        set_available(self.remove_button, "Fly without it. Its state is kept on board.", why_not)
        why_not = none or software.why_not_send() or self.period.error
        set_available(self.select_button, "Have it send its figures down at this period", why_not)
        self._show_values(session, slot)

    def _show_values(self, session: Session, slot: str) -> None:
        reports = {name: session.software.module_telemetry(name, slot) for name in self._names}
        heard = {name: report for name, report in reports.items() if report}
        self.values.clear()
        for key in dict.fromkeys(key for report in heard.values() for key in report.values):
            values = {name: report.values.get(key) for name, report in heard.items()}
            text, tip = tally({name: f"{v:.6g}" if isinstance(v, float) else v for name, v in values.items()})
            numbers = [value for value in values.values() if isinstance(value, float)]
            if len(set(numbers)) > 2:
                text = " to ".join(dict.fromkeys(f"{end:.4g}" for end in (min(numbers), max(numbers))))
            QTreeWidgetItem(self.values, [key, text]).setToolTip(1, tooltip(tip))
        note = "No figures have come. Select a period to get them."
        if heard:
            oldest = session.cluster.utc_text(min(report.t_s for report in heard.values()))
            note = f"From {len(heard)} of {len(reports)} spacecraft, as of {oldest} UTC."
        self.values_note.setText(note)

    def _show_rollback(self, session: Session) -> None:
        events = [
            (one.t_s, name, one.text) for name in self._names if (one := session.software.last_rollback(name))
        ]
        self.rollback.setVisible(bool(events))
        if events:
            t_s, name, text = max(events)
            self.rollback.set(Status.SERIOUS, f"{name}, {session.cluster.utc_text(t_s)} UTC: {text}")

    def _run(self) -> None:
        if self._session:
            self._session.software.set_module(self._names, self.slot, self.variant.currentText())

    def _remove(self) -> None:
        session, names, slot = self._session, self._names, self.slot
        who = names[0] if len(names) == 1 else f"All {len(names)} spacecraft"
        text = f"{who} will fly without {_title(slot).lower()} until it is run again."
        sure = confirm(self, "Remove a module", text, "Remove")
        if session and sure and not session.software.why_not_set_module(names, slot, ""):
            session.software.set_module(names, slot, "")

    def _select(self) -> None:
        if self._session and (period_s := self.period.value()) is not None:
            self._session.software.select_telemetry(self._names, self.slot, period_s)
