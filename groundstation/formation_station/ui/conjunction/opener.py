"""Opens Conjunction Data Messages. The dialog and its process exist only while one is shown."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from formation_core.errors import InputError
from formation_station.files.cdm import read_cdm
from formation_station.ops.work.worker import Worker
from formation_station.ui.cluster.menu import ClusterMoves
from formation_station.ui.context import Context
from formation_station.ui.status import Status

if TYPE_CHECKING:
    from formation_station.ui.conjunction.dialog import ConjunctionDialog

FILE_FILTER = "Conjunction Data Messages (*.cdm *.kvn *.xml *.txt);;All files (*)"


class ConjunctionOpener(QObject):
    opened = Signal(str)
    cluster_wanted = Signal(object)  # a Setup

    def __init__(self, context: Context, window: QWidget) -> None:
        super().__init__(window)
        self._context, self._window = context, window
        self._folder = ""
        self.moves = ClusterMoves(context, window)
        self.dialog: ConjunctionDialog | None = None

    def browse(self) -> None:
        title = "Open a Conjunction Data Message"
        path, _ = QFileDialog.getOpenFileName(self.dialog or self._window, title, self._folder, FILE_FILTER)
        if path:
            self.open(path)

    def open(self, path: str) -> None:
        """A message that cannot be read leaves the last one as it was."""
        try:
            cdm = read_cdm(path)
        except InputError as error:
            if self.dialog is None:
                self._context.notify(str(error), Status.SERIOUS)
                return
            self.dialog.show_problem(f"{error}. The last message is still shown.")
        else:
            self.dialog = self.dialog or self._new_dialog()
            self.dialog.take(cdm)
            self._folder = str(Path(path).parent)
            self.opened.emit(path)
        self.dialog.show()
        self.dialog.raise_()
        self.dialog.activateWindow()

    def _new_dialog(self) -> "ConjunctionDialog":
        from formation_station.ui.conjunction.dialog import ConjunctionDialog

        dialog = ConjunctionDialog(self._context, Worker(), self._window)
        dialog.browse_wanted.connect(self.browse)
        dialog.file_dropped.connect(self.open)
        dialog.cluster_wanted.connect(self.cluster_wanted)
        dialog.avoidance_wanted.connect(self.moves.offer_avoidance)
        dialog.finished.connect(self._forget)
        return dialog

    def _forget(self) -> None:
        if self.dialog is not None:
            self.dialog.deleteLater()
        self.dialog = None
