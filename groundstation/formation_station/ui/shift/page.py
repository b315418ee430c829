"""What the Shift panel's tabs share."""

from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from formation_station.ops.session import Session
from formation_station.ui.context import Context


class Page(QWidget):
    """A `body` over a `footer`. It is refreshed only while it is in sight, and the cluster is known."""

    def __init__(self, context: Context, body: QWidget) -> None:
        super().__init__()
        self.context, self.footer = context, QHBoxLayout()
        self.footer.setSpacing(8)
        self.row, column = QHBoxLayout(self), QVBoxLayout()
        self.row.setContentsMargins(8, 6, 8, 6)
        self.row.addLayout(column, 1)
        column.setSpacing(6)
        column.addWidget(body, 1)
        column.addLayout(self.footer)

    def show_session(self, session: Session) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        if (session := self.context.session) and session.cluster.ready:
            self.show_session(session)
