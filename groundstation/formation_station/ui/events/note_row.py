"""Where an operator types a note for the log."""

from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QWidget

from formation_station.ui.context import Context
from formation_station.ui.simulator.time_controls import NO_SESSION
from formation_station.ui.widgets.controls import button, set_available


class NoteRow(QWidget):
    """With one spacecraft selected, the note is about that one."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.field, self.add_button = QLineEdit(), button("Add note")
        self.field.setAccessibleName("Note")
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.field, 1)
        row.addWidget(self.add_button)
        self.field.textChanged.connect(self._refresh)
        self.field.returnPressed.connect(self.add_button.click)
        self.add_button.clicked.connect(self._add)
        for signal in (context.selection_changed, context.session_replaced, context.changed):
            signal.connect(self._refresh)
        self._refresh()

    @property
    def _about(self) -> str | None:
        return self._context.selection[0] if len(self._context.selection) == 1 else None

    def _refresh(self) -> None:
        session = self._context.session
        closed = session.cluster.why_read_only if session else NO_SESSION
        self.field.setPlaceholderText(closed or f"Type a note about {self._about or 'the cluster'}")
        set_available(self.field, "It goes into the archive with your name, and cannot be changed", closed)
        why_not = session.journal.why_not_note(self.field.text()) if session else NO_SESSION
        set_available(self.add_button, "Put the note in the log", why_not)

    def _add(self) -> None:
        if session := self._context.session:
            session.journal.note(self.field.text(), session.approval.operator, self._about)
            self.field.clear()
