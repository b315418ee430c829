"""The scenario's file as text."""

from PySide6.QtCore import QSignalBlocker, QTimer, Signal
from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QPlainTextEdit

from formation_station.ui.editor.fields import UndoGoesOn
from formation_station.ui.widgets.text import set_tooltip

PAUSE_MS = 600


class TextPage(QPlainTextEdit):
    entered = Signal(str)

    def __init__(self) -> None:
        super().__init__(lineWrapMode=QPlainTextEdit.LineWrapMode.NoWrap, undoRedoEnabled=False)
        self.setStyleSheet("font-family: 'DejaVu Sans Mono', Menlo, Consolas, monospace")
        self.setTabChangesFocus(True)
        self.setAccessibleName("File text")
        set_tooltip(self, "The scenario as TOML. What you type here shows in the forms too")
        UndoGoesOn(self)
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._pause.timeout.connect(lambda: self.entered.emit(self.toPlainText()))
        self.textChanged.connect(self._pause.start)

    def commit(self) -> None:
        if self._pause.isActive():
            self._pause.stop()
            self.entered.emit(self.toPlainText())

    def show_text(self, text: str) -> None:
        if text != self.toPlainText() and not self._pause.isActive():
            line = self.textCursor().blockNumber() + 1
            with QSignalBlocker(self):
                self.setPlainText(text)
            self.go_to(line)

    def go_to(self, line: int) -> None:
        block = self.document().findBlockByNumber(min(line, self.blockCount()) - 1)
        self.setTextCursor(QTextCursor(block))
