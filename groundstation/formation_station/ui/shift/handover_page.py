"""The hand-over summary, on screen."""

from html import escape

from PySide6.QtWidgets import QApplication, QTextBrowser

from formation_station.ops.session import Session
from formation_station.reports.document import Report, Table
from formation_station.reports.handover import handover_report, handover_text
from formation_station.ui import theme
from formation_station.ui.context import Context
from formation_station.ui.events.note_row import NoteRow
from formation_station.ui.shift.page import Page
from formation_station.ui.widgets.controls import button

MOST_ROWS = 16  # of each table: laying out hundreds would stall the window
UNBROKEN_CHARACTERS = 16


class HandoverPage(Page):
    def __init__(self, context: Context) -> None:
        self.text = QTextBrowser()
        self.text.setAccessibleName("Hand-over summary")
        super().__init__(context, self.text)
        self.text.document().setDefaultStyleSheet("td { padding-right: 14px }")
        self._html, self.notes = "", NoteRow(context)
        self.copy = button("Copy", "As plain text", icon="content-copy")
        self.save = button("Save…", "As PDF or HTML", icon="content-save-outline")
        self.footer.addWidget(self.notes, 1)
        self.footer.addWidget(self.copy)
        self.footer.addWidget(self.save)
        self.copy.clicked.connect(self._copy)
        self.save.clicked.connect(context.handover_wanted)

    def show_session(self, session: Session) -> None:
        html, bar = _html(handover_report(session)), self.text.verticalScrollBar()
        if html != self._html and not (self.text.hasFocus() and self.text.textCursor().hasSelection()):
            self._html, place = html, bar.value()
            self.text.setHtml(html)
            bar.setValue(place)

    def _copy(self) -> None:
        if session := self.context.session:
            QApplication.clipboard().setText(handover_text(handover_report(session)))
            self.context.notify("Copied the hand-over summary")


def _cell(text: str) -> str:
    """A time or a name stays on one line."""
    return f"<td{' style=white-space:nowrap' * (len(text) <= UNBROKEN_CHARACTERS)}>{escape(text)}</td>"


def _html(report: Report) -> str:
    muted = f'style="color:{theme.colors().muted}"'
    parts = [
        f"<div><b>{escape(report.finding.headline)}</b> {escape(' '.join(report.finding.details))}</div>",
        f"<div {muted}>{escape(report.subtitle)}</div>",
    ]
    for section in report.sections:
        words = " ".join(block for block in section.blocks if isinstance(block, str))
        parts.append(f'<div style="margin-top:8px"><b>{section.title}</b> <span {muted}>{words}</span></div>')
        for table in (block for block in section.blocks if isinstance(block, Table)):
            head = "".join(f"<td {muted}>{heading}</td>" for heading in table.headings)
            shown = table.rows[:MOST_ROWS]
            rows = ("".join(map(_cell, row)) for row in shown)
            parts.append(f"<table>{''.join(f'<tr>{row}</tr>' for row in (head, *rows))}</table>")
            if more := len(table.rows) - len(shown):
                parts.append(f"<div {muted}>And {more} more, which Copy and Save include.</div>")
    return "".join(parts)
