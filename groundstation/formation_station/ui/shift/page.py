"""What the Shift panel's tabs share."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from formation_station.ops.session import Session
from formation_station.ui.context import Context
from formation_station.ui.widgets.table import Table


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


def show_rows(table: Table, rows: Sequence[Any], chosen: Callable[[Any], bool]) -> None:
    """The operator's place in the table is kept."""
    bar = table.verticalScrollBar()
    if rows != table.given:
        place = bar.value()
        table.set_rows(rows)
        table.select(chosen)
        bar.setValue(place)
    elif table.current is None or not chosen(table.current):
        table.select(chosen)
