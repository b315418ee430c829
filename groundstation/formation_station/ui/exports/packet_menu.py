"""Exports the packet definitions for other ground systems."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu, QWidget

from formation_core.errors import InputError
from formation_station.files.packets.icd import icd_text
from formation_station.files.packets.xtce import xtce_text
from formation_station.files.saving import save_text
from formation_station.ui.actions import action
from formation_station.ui.context import Context
from formation_station.ui.status import Status
from formation_station.ui.widgets.controls import set_available
from formation_station.ui.widgets.text import set_tooltip

_XTCE = ("packets.xml", "XTCE files (*.xml)")
_MARKDOWN = ("icd.md", "Markdown files (*.md)")


class PacketMenu(QMenu):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__("Export packet definitions", parent, toolTipsVisible=True)
        self._context = context
        self.own = action(
            self, "XTCE for this cluster…", lambda: self._export(_XTCE, lambda: xtce_text(self._names()))
        )
        self.general = action(self, "XTCE for any cluster…", lambda: self._export(_XTCE, xtce_text))
        self.document = action(self, "Interface document…", lambda: self._export(_MARKDOWN, icd_text))
        set_tooltip(self.general, "One set of parameters. The APID tells whose each packet is.")
        set_tooltip(self.document, "The offset, type, unit and meaning of every field, in Markdown.")
        self.addActions([self.own, self.general, self.document])
        self.aboutToShow.connect(self._refresh)

    def _names(self) -> tuple[str, ...]:
        session = self._context.session
        return tuple(session.cluster.names) if session and session.cluster.ready else ()

    def _refresh(self) -> None:
        tip = "Each spacecraft has parameters of its own, as plots and limits in Yamcs need."
        set_available(self.own, tip, None if self._names() else "No cluster has reported yet.")

    def _export(self, file_kind: tuple[str, str], text: Callable[[], str]) -> None:
        chosen, _ = QFileDialog.getSaveFileName(self.parentWidget(), self.title(), *file_kind)
        if not chosen:
            return
        try:
            save_text(Path(chosen), text())
        except InputError as error:
            self._context.notify(str(error), Status.SERIOUS)
        else:
            self._context.notify(f"Exported the packet definitions to {chosen}")
