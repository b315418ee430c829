"""Inhibiting takes one action. Lifting asks first."""

from collections.abc import Sequence

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QWidget

from formation_station.ops.known.cluster import listed
from formation_station.ops.session import Session
from formation_station.ops.shift.consequences import inhibit_warning, leaving_the_plan
from formation_station.ui import theme
from formation_station.ui.context import Context
from formation_station.ui.status import Status, status_icon
from formation_station.ui.widgets.badge import StatusButton
from formation_station.ui.widgets.controls import set_available
from formation_station.ui.widgets.text import confirm

ALL_KEYS, SELECTED_KEYS = "Ctrl+I", "Ctrl+Shift+I"


def inhibit(context: Context, names: Sequence[str] | None) -> None:
    if (session := context.session) is None:
        return
    restraints, chosen = session.shift.restraints, names or session.cluster.names
    if why_not := restraints.why_not_inhibit(names):
        context.notify(why_not, Status.CAUTION)
        return
    warning, grave = inhibit_warning(session, chosen), bool(leaving_the_plan(session, chosen))
    waits = restraints.why_waits()
    restraints.inhibit(names)
    whom = listed(list(names)) if names else "every spacecraft"
    lead = (
        f"The inhibit for {whom} is queued, and not in force. {waits} Once it arrives:"
        if waits
        else f"Inhibit sent to {whom}."
    )
    context.notify(f"{lead} {warning}", Status.SERIOUS if grave or waits else Status.CAUTION)


def lift(context: Context, parent: QWidget, names: Sequence[str] | None) -> None:
    if (session := context.session) is None:
        return
    whom = listed(list(names)) if names else "every spacecraft"
    question = (
        f"Keeping, trims and avoidance may then burn at once on {whom}, as far as they are granted. "
        "A plan that was dropped does not resume."
    )
    if confirm(parent, "Lift the inhibit?", question, "Lift the inhibit") and context.session is session:
        if why_not := session.shift.restraints.why_not_lift(names):
            context.notify(why_not, Status.SERIOUS)
        else:
            session.shift.restraints.lift(names)


class InhibitButton(StatusButton):
    """It inhibits all. Once any is inhibited it says so, and leads to the Shift panel."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self._holding = context, False
        self.setAccessibleName("Inhibit all thrust")
        self.clicked.connect(self._act)

    def refresh(self, session: Session, *, roomy: bool) -> None:
        restraints, count = session.shift.restraints, len(session.cluster.names)
        inhibited, awaited = restraints.inhibited, restraints.awaited
        self._holding = bool(inhibited or awaited)
        if not self._holding:
            self.setText("Inhibit thrust" if roomy else "Inhibit")
            self._show_icon(theme.icon("fire-off"))
            tip = f"Inhibit thrust on every spacecraft, now ({ALL_KEYS}).\n"
            set_available(
                self, tip + inhibit_warning(session, session.cluster.names), restraints.why_not_inhibit()
            )
            return
        self.setEnabled(True)
        if awaited:
            status = Status.CRITICAL if restraints.overdue else Status.STANDBY
            self.set(
                status, "Inhibit waits", f"Not confirmed by {listed(list(awaited))}, which may still burn"
            )
        else:
            text = "All inhibited" if len(inhibited) == count else f"{len(inhibited)} inhibited"
            self.set(
                Status.SERIOUS, text, f"Thrust is inhibited on {listed(list(inhibited))}. Click for more."
            )
        self._show_icon(status_icon(self.status))

    def _show_icon(self, icon: QIcon) -> None:
        """Setting even the same one would repaint the window at every refresh."""
        if icon.cacheKey() != self.icon().cacheKey():
            self.setIcon(icon)

    def _act(self) -> None:
        if self._holding:
            self._context.show_panel("shift")
        else:
            inhibit(self._context, None)
