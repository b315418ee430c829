"""File > Export orbits: a plan or the run, as OEM, OPM and CDM. They are written in another process."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from formation_core.errors import InputError
from formation_station.ops.outside.orbit_export import Order, RunRecord
from formation_station.ops.session import Session
from formation_station.reports.plan_record import plan_on_record, plan_standings
from formation_station.ui.background import Background
from formation_station.ui.context import Context
from formation_station.ui.widgets.controls import Choice, button, set_available
from formation_station.ui.widgets.formats import counted
from formation_station.ui.widgets.text import Label, set_style, set_tooltip

EXPORT_PLAN = "formation_station.studies.plan_messages:export_plan"
EXPORT_RUN = "formation_station.studies.run_messages:export_run"
_PLAN = "The predicted paths, with the plan's errors and burns. Trims are not listed."
_RUN = "Each spacecraft's own estimates and commanded burns, up to the time shown."


class ExportDialog(QDialog):
    last_folder = ""  # kept while the station is open

    def __init__(self, context: Context, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Export orbits")
        self._context, self._session = context, session
        self.source = Choice("A plan on record, or what has been flown")
        for number, standing in sorted(plan_standings(session).items(), reverse=True):
            self.source.addItem(f"Plan {number}, {standing}", number)
        self.source.addItem("The run so far", None)
        self.about = Label(role="caption", wrap=True)
        self.whose = Choice("The spacecraft to export. Each gets its own OEM and OPM")
        self.first, self.second = Choice("The CDM's first object"), Choice("The CDM's second object")
        self.whose.addItem("All spacecraft", None)
        if chosen := tuple(context.selection):
            self.whose.addItem(f"The {len(chosen)} selected" if len(chosen) > 1 else chosen[0], chosen)
        self.first.addItem("The closest pair", None)
        for name in session.cluster.names:
            self.first.addItem(name, name)
            self.second.addItem(name, name)
        self.second.setCurrentIndex(1)
        self.oem, self.opm = (
            QCheckBox("OEM: ephemeris, with covariance"),
            QCheckBox("OPM: state and maneuvers"),
        )
        self.cdm = QCheckBox("CDM: a pair's closest approach")
        set_tooltip(self.oem, "Orbit Ephemeris Message: position and velocity at many times, with errors")
        set_tooltip(self.opm, "Orbit Parameter Message: one position and velocity, and the planned burns")
        set_tooltip(self.cdm, "Conjunction Data Message: two spacecraft where they pass closest")
        self.oem.setChecked(True)
        self.opm.setChecked(True)
        self.folder = QLineEdit(ExportDialog.last_folder or str(Path.home() / "orbits"))
        set_tooltip(self.folder, "It is made if need be. Earlier exports are replaced, and no other file")
        self.status = Label(wrap=True)
        self.export_button = button("Export", role="primary")
        self._writing = Background(self)
        self._lay_out()
        self._connect()
        self._refresh()

    def _lay_out(self) -> None:
        browse, cancel = button("Choose…", "Choose the folder"), button("Cancel")
        browse.clicked.connect(self._browse)
        cancel.clicked.connect(self.reject)
        self.export_button.setDefault(True)
        pair, place, bottom, form = QHBoxLayout(), QHBoxLayout(), QHBoxLayout(), QFormLayout()
        pair.addWidget(self.first, 1)
        pair.addWidget(self.second, 1)
        place.addWidget(self.folder, 1)
        place.addWidget(browse)
        form.addRow("From", self.source)
        form.addRow("", self.about)
        for label, box in (("Messages", self.oem), ("", self.opm), ("", self.cdm)):
            form.addRow(label, box)
        form.addRow("Spacecraft", self.whose)
        form.addRow("Pair", pair)
        form.addRow("Folder", place)
        bottom.addWidget(Label("CCSDS KVN, EME2000, UTC", "caption"), 1)
        bottom.addWidget(cancel)
        bottom.addWidget(self.export_button)
        layout = QVBoxLayout(self)
        layout.addLayout(form)
        layout.addWidget(self.status, 1)
        layout.addLayout(bottom)
        self.setMinimumWidth(580)

    def _connect(self) -> None:
        for choice in (self.source, self.first, self.second):
            choice.currentIndexChanged.connect(self._refresh)
        for box in (self.oem, self.opm, self.cdm):
            box.toggled.connect(self._refresh)
        self.folder.textChanged.connect(self._refresh)
        self.export_button.clicked.connect(self._export)
        self._writing.stepped.connect(self._say)
        self._writing.failed.connect(self._fail)
        self._writing.done.connect(self._finish)
        self.finished.connect(self._writing.stop)
        self._context.session_replaced.connect(self.reject)

    def _order(self) -> Order:
        folder, first = Path(self.folder.text().strip()), self.first.currentData()
        if folder.parts[:1] == ("~",):
            folder = Path.home().joinpath(*folder.parts[1:])
        oem, opm, cdm = (folder if box.isChecked() else None for box in (self.oem, self.opm, self.cdm))
        names = self.whose.currentData()
        pair = (first, self.second.currentData()) if first and cdm else None
        return Order(oem, opm, cdm, names and tuple(names), pair)

    def _refresh(self) -> None:
        order = self._order()
        self.about.setText(_RUN if self.source.currentData() is None else _PLAN)
        no_cdm = None if order.cdm else "Only for a CDM."
        set_available(self.first, "The CDM's first object", no_cdm)
        closest = None if order.pair else "The closest pair is found on export."
        set_available(self.second, "The CDM's second object", no_cdm or closest)
        self.second.setVisible(self.first.currentData() is not None)
        reasons = (
            (self._writing.busy, "The files are being written."),
            (not order, "Tick at least one kind of message."),
            (not self.folder.text().strip(), "Choose a folder."),
        )
        set_available(self.export_button, "Write the files", next((why for so, why in reasons if so), None))

    def _browse(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Export orbits to", self.folder.text()):
            self.folder.setText(folder)

    def _export(self) -> None:
        order, number = self._order(), self.source.currentData()
        try:
            order.check(self._session.cluster.names)
            if number is None:
                self._writing.start(EXPORT_RUN, RunRecord.of(self._session), order)
            else:
                self._writing.start(EXPORT_PLAN, *plan_on_record(self._session, number), order)
        except InputError as error:
            self._fail(str(error))
        else:
            ExportDialog.last_folder = self.folder.text()
            self._say("Preparing the files…")

    def _say(self, text: str, role: str = "muted") -> None:
        self.status.setText(text)
        set_style(self.status, "role", role)
        self._refresh()

    def _fail(self, text: str) -> None:
        self._say(text, "error")

    def _finish(self, paths: list[Path]) -> None:
        self._context.notify(f"Exported {counted(len(paths), 'file')} to {paths[0].parent}")
        self.accept()
