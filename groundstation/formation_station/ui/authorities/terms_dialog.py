"""What the dialogs of the two authorities share."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from PySide6.QtWidgets import QDialog, QFormLayout, QHBoxLayout, QVBoxLayout, QWidget

from formation_core.astro.constants import DAY_S
from formation_station.ops.changes import Change
from formation_station.ops.session import Session
from formation_station.ui.context import Context
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import button
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.table import Column, Table
from formation_station.ui.widgets.text import Label


class Account(NamedTuple):
    name: str
    state: str
    figures: Mapping[str, float | None]


def figure(key: str, title: str, tip: str, worded: Callable[[float | None], str]) -> Column:
    return Column(title, tip, lambda row: worded(row.figures[key]), lambda row: row.figures[key] or 0.0)


SPENT = figure("spent", "Spent in 24 h", "Under this authority", formats.delta_v)
LEFT = figure("left", "Budget left", "What it may still spend in these 24 hours", formats.delta_v)


class TermsDialog(QDialog):
    """An authority's state, its terms, a row for each spacecraft, and the buttons that change it."""

    def __init__(
        self,
        context: Context,
        parent: QWidget,
        about: str,
        terms: Mapping[str, NumberField],
        *figures: Column,
    ) -> None:
        super().__init__(parent)
        self.context, self._terms = context, terms
        self.state, self.problem = StatusBadge(role="strong", wrap=True), Label(role="error", wrap=True)
        name = Column("Spacecraft", "", lambda row: row.name)
        state = Column("State", "What it is doing, or what is wrong", lambda row: row.state)
        self.table = Table("Each spacecraft's use", (name, state, *figures))
        self.table.picked.connect(lambda row: context.select(row.name))
        self.apply_button = button("Grant", role="primary")
        self.revoke_button = button("Revoke", role="danger")
        form = QFormLayout()
        for title, field in terms.items():
            field.setFixedWidth(130)
            field.edited.connect(self.refresh)
            form.addRow(title, field)
        close, buttons = button("Close"), QHBoxLayout()
        close.clicked.connect(self.hide)
        buttons.addWidget(self.revoke_button)
        buttons.addStretch()
        buttons.addWidget(close)
        buttons.addWidget(self.apply_button)
        self.column = column = QVBoxLayout(self)
        column.setSpacing(10)
        column.addWidget(self.state)
        column.addWidget(Label(about, "muted", wrap=True))
        column.addLayout(form)
        column.addWidget(self.table, 1)
        column.addWidget(self.problem)
        column.addLayout(buttons)
        self.apply_button.setDefault(True)
        context.changed.connect(self._on_change)
        context.session_replaced.connect(self.hide)

    def show_session(self, session: Session) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        if session := self.context.session:
            self.show_session(session)

    @property
    def typo(self) -> str | None:
        return next((f"{title}: {each.error}" for title, each in self._terms.items() if each.error), None)

    def show_problem(self, text: str | None) -> None:
        self.problem.setText(text or "")
        self.problem.setVisible(bool(text))

    def show_figures(self, session: Session, figures: Sequence[Mapping[str, float | None]]) -> None:
        """In the cluster's order."""
        cluster = session.cluster
        rows = [
            Account(name, cluster.status(name).text, own)
            for name, own in zip(cluster.names, figures, strict=True)
        ]
        self.table.update_rows(rows, lambda row: row.name in self.context.selection)

    def _on_change(self, change: Change) -> None:
        if self.isVisible() and change & (Change.CLUSTER | Change.TELEMETRY | Change.LINK):
            self.refresh()


def spent_in_a_day_m_s(session: Session, purpose: str) -> dict[str, float]:
    spent_m_s = dict.fromkeys(session.cluster.names, 0.0)
    for burn in session.history.burns(from_s=session.cluster.t_s - DAY_S):
        if burn.purpose == purpose:
            spent_m_s[burn.spacecraft] += burn.dv_m_s
    return spent_m_s
