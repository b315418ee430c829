"""Takes a table that is pasted from a spreadsheet, opened or dropped, and shows how it was understood."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QMimeData, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QDialog, QFileDialog, QHBoxLayout, QPlainTextEdit, QVBoxLayout, QWidget

from formation_core.errors import InputError
from formation_station.files.sheets import MAX_SHEET_BYTES
from formation_station.files.text import read_text
from formation_station.ui.widgets.controls import button, set_available
from formation_station.ui.widgets.drops import local_files
from formation_station.ui.widgets.formats import counted
from formation_station.ui.widgets.row_table import row_table
from formation_station.ui.widgets.text import Label, set_style, set_tooltip

TYPING_PAUSE_MS = 200
PASTED = "The table"
_EMPTY = "Paste cells with their headings, or open a CSV file."

Rows = Sequence[Mapping[str, Any]]


class _Text(QPlainTextEdit):
    file_dropped = Signal(str)

    def insertFromMimeData(self, source: QMimeData) -> None:
        if files := local_files(source):
            self.file_dropped.emit(files[0])
        else:
            self.insertPlainText(source.text()[: MAX_SHEET_BYTES + 1])


class TableDialog(QDialog):
    """`read` takes the text and its source's name. `use` may refuse with InputError, and the dialog stays."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        about: str,
        example: str,
        read: Callable[[str, str], Rows],
        use: Callable[[Rows], object],
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)
        self._read, self._use, self._source = read, use, PASTED
        self.rows: Rows = ()
        self.text = _Text(lineWrapMode=QPlainTextEdit.LineWrapMode.NoWrap, tabStopDistance=110)
        self.text.setPlaceholderText(example)
        set_tooltip(self.text, "A line of headings, then a line for each row. Tabs or commas part the cells")
        self.text.setTabChangesFocus(True)
        self.model = QStandardItemModel(self)
        self.table = row_table(self.model, (), row_pixels=25)
        self.table.setEditTriggers(self.table.EditTrigger.NoEditTriggers)
        self.status = Label(wrap=True)
        self.paste_button = button("Paste", "In place of the text below", icon="content-paste")
        self.open_button = button("Open CSV…", "A file can also be dropped below", icon="folder-open-outline")
        self.example_button = button("Example", "Fill in a table to change, or to copy", role="flat")
        self.use_button = button("Use", role="primary")
        self._pause = QTimer(self, singleShot=True, interval=TYPING_PAUSE_MS)
        self._lay_out(about)
        self.paste_button.clicked.connect(lambda: self.show_text(QGuiApplication.clipboard().text()))
        self.example_button.clicked.connect(lambda: self.show_text(example))
        self.open_button.clicked.connect(self._browse)
        self.use_button.clicked.connect(self._finish)
        self.text.file_dropped.connect(self.open_file)
        self.text.textChanged.connect(self._pause.start)
        self._pause.timeout.connect(self._check)
        self._check()

    def _lay_out(self, about: str) -> None:
        cancel = button("Cancel")
        cancel.clicked.connect(self.reject)
        self.use_button.setDefault(True)
        top, bottom = QHBoxLayout(), QHBoxLayout()
        for tool in (self.paste_button, self.open_button, self.example_button):
            top.addWidget(tool)
        top.addStretch()
        bottom.addWidget(self.status, 1)
        bottom.addWidget(cancel)
        bottom.addWidget(self.use_button)
        layout = QVBoxLayout(self)
        layout.setSpacing(8)
        layout.addWidget(Label(about, "muted", wrap=True))
        layout.addLayout(top)
        layout.addWidget(self.text, 1)
        layout.addWidget(Label("As it is understood", "heading"))
        layout.addWidget(self.table, 1)
        layout.addLayout(bottom)
        self.resize(760, 560)

    def show_text(self, text: str, source: str = PASTED) -> None:
        self._source = source
        self.text.setPlainText(text[: MAX_SHEET_BYTES + 1])
        self._check()

    def open_file(self, path: str) -> None:
        try:
            self.show_text(read_text(Path(path), MAX_SHEET_BYTES), Path(path).name)
        except InputError as error:
            self._say(str(error), "error")

    def _browse(self) -> None:
        kinds = "Tables (*.csv *.tsv *.txt);;All files (*)"
        if path := QFileDialog.getOpenFileName(self, self.windowTitle(), "", kinds)[0]:
            self.open_file(path)

    def _check(self) -> None:
        self._pause.stop()
        text, problem = self.text.toPlainText(), None
        try:
            self.rows = self._read(text, self._source) if text.strip() else ()
        except InputError as error:
            self.rows, problem = (), str(error)
        flat = [{**row, **row.get("start", {}), "start": None} for row in self.rows]
        keys = list(dict.fromkeys(key for row in flat for key, value in row.items() if value is not None))
        self.model.clear()
        self.model.setHorizontalHeaderLabels(keys)
        for row in flat:
            self.model.appendRow([QStandardItem(_cell(row.get(key))) for key in keys])
        self.table.resizeColumnsToContents()
        self._say(problem or (counted(len(flat), "row") if flat else _EMPTY), "error" if problem else "muted")
        set_available(self.use_button, "In place of the present ones", None if flat else problem or _EMPTY)

    def _say(self, text: str, role: str) -> None:
        self.status.setText(text)
        set_style(self.status, "role", role)

    def _finish(self) -> None:
        self._check()
        try:
            if self.rows:
                self._use(self.rows)
                self.accept()
        except InputError as error:
            self._say(str(error), "error")


def _cell(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_cell, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
