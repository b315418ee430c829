"""Where a live cluster is, with those that were saved."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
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
from formation_station.files.saved_clusters import Target, forget_cluster, load_clusters, save_cluster
from formation_station.ops.signing import login_name
from formation_station.studies.live import DEFAULT_ADDRESS, check_target
from formation_station.ui.status import Status
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import Choice, button, set_available, tool_button
from formation_station.ui.widgets.text import Label, set_tooltip

ABOUT = "Commands to a live cluster are real.\nTo try one out, run: groundstation serve nine-in-line"
NEW = "A new cluster"


class ConnectDialog(QDialog):
    chosen = Signal(object)  # a Target

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Connect to a cluster")
        self._problem = ""  # with the saved clusters' file
        self.latest: Target | None = None  # offered again, saved or not, so that a slip can be put right
        self.saved = Choice("The clusters that were connected to under a name")
        self.saved.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.forget_button = tool_button("trash-can-outline", "Forget this cluster")
        self.address = _field(DEFAULT_ADDRESS, "HOST:PORT, or NAME://... for a transport that is installed")
        self.certificate = _field(
            "None: plain TCP, on this computer only",
            "The certificate (.pem) that identifies this station to a cluster on another computer",
        )
        self.station = _field(login_name(), "")
        self.name = _field("Not saved", "Give it a name to have it in the list next time")
        self.take = QCheckBox("Take command if nobody holds it")
        set_tooltip(self.take, "Otherwise this station only watches, until you take command in the top bar")
        self.note = StatusBadge(wrap=True)
        self.connect_button = button("Connect", role="primary")
        self.saved.activated.connect(self._fill)
        self.forget_button.clicked.connect(self._forget)
        self.connect_button.clicked.connect(self._connect)
        for field in (self.address, self.certificate, self.station, self.name):
            field.textChanged.connect(self._refresh)
        self._lay_out()

    def _lay_out(self) -> None:
        browse, cancel = tool_button("folder-open-outline", "Choose the certificate file"), button("Cancel")
        browse.clicked.connect(self._browse)
        cancel.clicked.connect(self.reject)
        self.connect_button.setDefault(True)
        form = QFormLayout()
        form.addRow("Cluster", _row(self.saved, self.forget_button))
        form.addRow("Address", self.address)
        form.addRow("Certificate", _row(self.certificate, browse))
        form.addRow("This station", self.station)
        form.addRow("Save as", self.name)
        form.addRow("", self.take)
        self.note.setMinimumHeight(56)
        column = QVBoxLayout(self)
        column.setSpacing(10)
        column.addWidget(Label(ABOUT, "muted", wrap=True))
        column.addLayout(form)
        column.addWidget(self.note)
        column.addLayout(_row(QWidget(), cancel, self.connect_button))
        self.setMinimumWidth(500)

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self._list()
            self._recall()

    def _recall(self) -> None:
        if latest := self.latest:
            names = [self.saved.itemData(row).name for row in range(self.saved.count() - 1)]
            self.saved.setCurrentIndex(names.index(latest.name) if latest.name in names else len(names))
            self._show(latest)

    def _list(self) -> None:
        try:
            targets, self._problem = load_clusters(), ""
        except InputError as error:
            targets, self._problem = [], f"{error}. It is left as it is, and nothing is saved."
        self.saved.clear()
        for target in targets:
            self.saved.addItem(f"{target.name} ({target.address})", target)
        self.saved.addItem(NEW, None)
        self._fill()

    def _fill(self) -> None:
        self._show(self.saved.currentData() or Target(address=DEFAULT_ADDRESS))

    def _show(self, target: Target) -> None:
        self.address.setText(target.address)
        self.certificate.setText(target.certificate or "")
        self.station.setText(target.station or "")
        self.name.setText(target.name or "")
        self.take.setChecked(target.take_command)
        self._refresh()

    def _typed(self) -> Target:
        fields = {"certificate": self.certificate, "station": self.station, "name": self.name}
        given = {key: field.text().strip() or None for key, field in fields.items()}
        target = Target.checked(
            address=self.address.text().strip(), take_command=self.take.isChecked(), **given
        )
        check_target(target)
        return target

    def _refresh(self) -> None:
        why_not, certified = None, bool(self.certificate.text().strip())
        try:
            if "://" in self._typed().address:
                status, text = Status.STANDBY, "That transport answers for the link's security."
            elif certified:
                status, text = Status.NORMAL, "Mutual TLS: each end checks the other's certificate."
            else:
                status, text = Status.STANDBY, "Plain TCP: any program on this computer can connect too."
        except InputError as error:
            why_not = f"{error}."
            status, text = Status.SERIOUS, why_not
        self.note.set(*((Status.CAUTION, self._problem) if self._problem and not why_not else (status, text)))
        set_available(self.connect_button, "Open the cluster in LIVE", why_not)
        named = "The certificate gives the station's name." if certified else None
        set_available(self.station, "Your name, as other stations see it", named)
        unsaved = None if self.saved.currentData() else "This cluster is not saved."
        set_available(self.forget_button, "Forget this cluster. Its archives stay.", unsaved)

    def _browse(self) -> None:
        kinds = "Certificates (*.pem);;All files (*)"
        if path := QFileDialog.getOpenFileName(self, "This station's certificate", "", kinds)[0]:
            self.certificate.setText(path)

    def _forget(self) -> None:
        try:
            forget_cluster(self.saved.currentData().name)
        except InputError as error:
            self.note.set(Status.SERIOUS, f"{error}.")
        else:
            self.latest = None
            self._list()

    def _connect(self) -> None:
        try:
            target = self._typed()
            if target.name and not self._problem:
                save_cluster(target)
        except InputError as error:
            self.note.set(Status.SERIOUS, f"{error}.")
        else:
            self.accept()
            self.chosen.emit(target)


def _field(placeholder: str, tip: str) -> QLineEdit:
    field = QLineEdit(placeholderText=placeholder)
    set_tooltip(field, tip)
    return field


def _row(wide: QWidget, *others: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    row.addWidget(wide, 1)
    for each in others:
        row.addWidget(each)
    return row
