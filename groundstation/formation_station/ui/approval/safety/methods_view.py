"""Each figure with its method, the Monte Carlo cross-check, and what they all assume."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from formation_core.planning.proposal import Proposal
from formation_station.ui.approval.safety import basis
from formation_station.ui.approval.safety.cross_check_box import CrossCheckBox
from formation_station.ui.approval.tab import Tab, scrolled
from formation_station.ui.context import Context
from formation_station.ui.widgets.text import Label


class Sheet(QWidget):
    """Titles on the left and values on the right, each with any note beneath."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: Sequence[basis.Line] = ()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(2)
        self._grid.setColumnStretch(1, 1)

    def show_lines(self, lines: Sequence[basis.Line]) -> None:
        self.lines = lines
        for old in self.findChildren(Label):
            self._grid.removeWidget(old)
            old.hide()
            old.deleteLater()
        for row, line in enumerate(lines):
            value = Label(line.value, "strong", wrap=True)
            value.setAlignment(Qt.AlignmentFlag.AlignRight)
            self._grid.addWidget(Label(line.title), 2 * row, 0, Qt.AlignmentFlag.AlignTop)
            self._grid.addWidget(value, 2 * row, 1)
            if line.note:
                note = Label(line.note, "caption", wrap=True)
                note.setContentsMargins(0, 0, 0, 5)
                self._grid.addWidget(note, 2 * row + 1, 0, 1, 2)


class MethodsView(Tab):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.figures, self.cross_check, self.assumptions = Sheet(), CrossCheckBox(context), Sheet()
        page = QWidget()
        column = QVBoxLayout(page)
        column.setContentsMargins(2, 2, 8, 2)
        column.setSpacing(4)
        for title, part in (
            ("Figures", self.figures),
            ("Monte Carlo cross-check", self.cross_check),
            ("Assumptions", self.assumptions),
        ):
            column.addWidget(Label(title, "heading"))
            column.addWidget(part)
            column.addSpacing(8)
        column.addStretch()
        self.column.addWidget(scrolled(page))

    def draw(self, proposal: Proposal) -> None:
        self.figures.show_lines(basis.figures(proposal))
        self.assumptions.show_lines(basis.assumptions(proposal.snapshot))

    def update_live(self, proposal: Proposal) -> None:
        self.cross_check.follow(proposal)
