"""The figures of an assessment, each over its method."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollArea, QVBoxLayout

from formation_core.safety.conjunction import analysis, monte_carlo
from formation_station.files.cdm import Cdm
from formation_station.ops.outside.conjunction_report import (
    ConjunctionReport,
    interval_text,
    message_notes,
    probability_text,
)
from formation_station.ui.status import OUTCOME_STATUS, Status
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import frame
from formation_station.ui.widgets.text import Label

WIDTH_PIXELS = 380


class Finding(QFrame):
    def __init__(self, heading: str, method: str, role: str = "figure") -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.value = Label(formats.UNKNOWN, role)
        self.value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.badge = StatusBadge(wrap=True)
        row = QHBoxLayout()
        row.addWidget(Label(heading, "heading"), 1)
        row.addWidget(self.value)
        column = QVBoxLayout(self)
        column.setContentsMargins(12, 8, 12, 10)
        column.setSpacing(5)
        column.addLayout(row)
        column.addWidget(self.badge)
        column.addWidget(Label(f"{method[0].upper()}{method[1:]}.", "caption", wrap=True))

    def set(self, value: str, status: Status, text: str) -> None:
        self.value.setText(value)
        self.badge.set(status, text)


class Findings(QScrollArea):
    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFixedWidth(WIDTH_PIXELS)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.best = Finding("COLLISION PROBABILITY", analysis.METHOD, "title")
        self.flat = Finding("2-D FORMULA", analysis.METHOD_2D)
        self.sampled = Finding("MONTE CARLO", monte_carlo.METHOD)
        self.notes: list[StatusBadge] = []
        self._note_column = QVBoxLayout()
        self._note_column.setContentsMargins(13, 0, 12, 0)
        self.message = Label(role="muted", wrap=True)
        self.message.setContentsMargins(13, 4, 12, 0)
        page = frame("panel")
        column = QVBoxLayout(page)
        column.setContentsMargins(0, 0, 6, 0)
        column.setSpacing(8)
        column.addWidget(self.best)
        column.addLayout(self._note_column)
        for part in (self.flat, self.sampled, self.message):
            column.addWidget(part)
        column.addStretch()
        self.setWidget(page)

    def show_waiting(self, cdm: Cdm | None, status: Status, why: str) -> None:
        self.best.set(formats.UNKNOWN, status, why)
        for finding in (self.flat, self.sampled):
            finding.set(formats.UNKNOWN, Status.OFF, "Not computed.")
        self._describe(cdm, message_notes(cdm) if cdm else [])

    def show_report(self, report: ConjunctionReport) -> None:
        outcome, level = report.level
        self.best.set(probability_text(report.pc), OUTCOME_STATUS[outcome], f"{level}.")
        valid = Status.NORMAL if report.analysis.valid_2d else Status.CAUTION
        self.flat.set(probability_text(report.pc_2d, 1e-300), valid, report.validity)
        if (run := report.monte_carlo) and (check := report.cross_check):
            value = probability_text(run.pc) if run.hits else "no hits"
            self.sampled.set(value, OUTCOME_STATUS[check[0]], f"{interval_text(run)}. {check[1]}")
        else:
            self.sampled.set(formats.UNKNOWN, Status.OFF, "Not run. It checks the probability independently.")
        self._describe(report.cdm, report.notes)

    def _describe(self, cdm: Cdm | None, notes: list[str]) -> None:
        for badge in self.notes:
            badge.hide()
            badge.deleteLater()
        self.notes = [StatusBadge(Status.CAUTION, note, wrap=True) for note in notes]
        for badge in self.notes:
            self._note_column.addWidget(badge)
        self.message.setText("\n".join(_message_lines(cdm)) if cdm else "")


def _message_lines(cdm: Cdm) -> list[str]:
    lines = []
    for number, (body, label) in enumerate(zip(cdm.encounter.bodies, cdm.labels, strict=True), start=1):
        size = label.covariance_size
        lines.append(f"Object {number}: {body.name} ({label.designator or 'no number'})")
        lines.append(f"    {label.frame}, {size} × {size} covariance")
        lines.append(f"    1σ in R, T, N: {', '.join(map(formats.length, body.sigma_rtn_m))}\n")
    if cdm.stated_pc is not None:
        stated, method = probability_text(cdm.stated_pc, 1e-300), cdm.stated_method or "no method given"
        lines.append(f"{cdm.originator or 'The originator'} states {stated} ({method}), for its own radius.")
    return lines
