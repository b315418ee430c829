"""The figures beside the plot: how a tolerance was kept, and how it is expected to be kept."""

import math
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from formation_station.ops.figures.formation_figures import Summary
from formation_station.ui.formation.measures import Measure
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.text import ElidedLabel, Label, set_tooltip

COLUMNS = {
    "Flown": "Over the span that the plot shows, or its last three days. Drag the plot to see earlier ones.",
    "Predicted": "From the plan's arrival to the end of its prediction, without errors or keeping",
}
ROWS = {
    "Least": "",
    "Most": "",
    "Within": "Share of the whole span that is within tolerance. Unknown time does not count as within.",
    "No data": "Time in which a spacecraft was silent or had no goal, or the figure had no meaning",
}


class SummaryTable(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.cells: dict[tuple[str, str], Label] = {}
        self._titles: dict[str, Label] = {}
        self.error = ElidedLabel("", "error")
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setHorizontalSpacing(6)
        layout.setVerticalSpacing(2)
        right = Qt.AlignmentFlag.AlignRight
        for row, (name, tip) in enumerate(ROWS.items(), 1):
            layout.addWidget(Label(name, "caption", tip=tip), row, 0)
        for column, (title, tip) in enumerate(COLUMNS.items(), 1):
            self._titles[title] = Label(title, "heading", tip=tip)
            layout.addWidget(self._titles[title], 0, column, right)
            for row, name in enumerate(ROWS, 1):
                self.cells[title, name] = Label("", "strong" if name == "Within" else "")
                layout.addWidget(self.cells[title, name], row, column, right)
        layout.addWidget(self.error, len(ROWS) + 1, 0, 1, 3)

    def set_shortened(self, shortened: bool) -> None:
        self._titles["Flown"].setText("Last 3 days" if shortened else "Flown")

    def fill(self, measure: Measure, summaries: Sequence[Summary], error: str) -> None:
        """A column for each summary. `error` says why the tolerance cannot be used."""
        self.error.setText(error)
        self.error.setVisible(bool(error))
        for place, column in enumerate(COLUMNS):
            for label in (self._titles[column], *(self.cells[column, row] for row in ROWS)):
                label.setVisible(place < len(summaries))
        for column, summary in zip(COLUMNS, summaries, strict=False):
            share, times = formats.UNKNOWN, ""
            if not error and math.isfinite(summary.share_within):
                # Rounding down keeps 100% for a tolerance that was never left.
                share = f"{math.floor(summary.share_within * 1000 + 1e-6) / 10:g}%"
                within, outside = map(formats.duration, (summary.within_s, summary.outside_s))
                times = f"{within} within, {outside} outside"
            texts = (measure.text(summary.least), measure.text(summary.greatest), share)
            for row, text in zip(ROWS, (*texts, formats.duration(summary.unknown_s)), strict=True):
                self.cells[column, row].setText(text)
            set_tooltip(self.cells[column, "Within"], times)
