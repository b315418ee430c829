"""Injecting faults into a simulated cluster: at once from the menu, or in full from a dialog."""

from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from formation_core.scenario.model import FAULT_KINDS
from formation_station.ui.actions import action
from formation_station.ui.context import Context
from formation_station.ui.simulator.fault_dialog import ENDING_TIP, FaultDialog, fault_title
from formation_station.ui.widgets.controls import set_available


class FaultMenu(QMenu):
    """Hidden unless the cluster is simulated."""

    def __init__(self, context: Context, window: QWidget) -> None:
        super().__init__("Faults", window, toolTipsVisible=True)
        self._context = context
        self.dialog = FaultDialog(context, window)
        self.aboutToShow.connect(self.fill)
        context.session_replaced.connect(self._show_if_simulated)
        self._show_if_simulated()

    def fill(self) -> None:
        self.clear()
        if (session := self._context.session) is None:
            return
        faults, selection = session.faults, self._context.selection
        name = selection[0] if len(selection) == 1 else ""
        unselected = None if name else "Select one spacecraft first, or use “Inject a fault…”."
        items: list[tuple[QAction, str, str | None]]
        items = [(action(self, "Inject a fault…", self.dialog.present), "Now, or at a set time", None)]
        for kind, meaning in FAULT_KINDS.items():
            title = f"{fault_title(kind)}, on {name or 'the selected spacecraft'} now"
            items.append((action(self, title, partial(faults.inject, name, kind)), meaning, unselected))
        items.append((action(self, "End all faults", faults.end), ENDING_TIP, faults.why_not_end()))
        for item, tip, why_not in items:
            set_available(item, tip, faults.why_not() or why_not)
            self.addAction(item)
        for item, *_ in (items[1], items[-1]):
            self.insertSeparator(item)

    def _show_if_simulated(self) -> None:
        session = self._context.session
        self.menuAction().setVisible(session is not None and session.faults.possible)
