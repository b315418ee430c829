"""The commands that go to the cluster at once, as menu items that say why when they are unavailable."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QInputDialog, QMenu, QSpinBox, QWidget

from formation_core.errors import InputError
from formation_core.messages.autonomy import Role
from formation_station.ops.session import Session
from formation_station.ui.actions import action
from formation_station.ui.context import Context
from formation_station.ui.status import Status
from formation_station.ui.teams.roster import Place
from formation_station.ui.widgets.controls import set_available
from formation_station.ui.widgets.text import confirm, set_tooltip

SELECT_ONE = "Select one spacecraft first."

_ROLES = {
    Role.REFERENCE: "It changes places with the reference. Goals are re-expressed, so nobody moves.",
    Role.CAPTAIN: "It leads its team's planning on board.",
    Role.SUPERVISOR: "It forms teams, and plans for all when asked to.",
}
_DEAD = "Its valve is shut, it leaves any plan, and it burns no more until it is confirmed working."
_WORKING = "Its valve is opened, and it may burn again. A thruster that is still stuck will fire."
_USUAL_TEAM = 4


class OrderMenu(QMenu):
    def __init__(self, context: Context, place_of: Callable[[], Place | None], parent: QWidget) -> None:
        super().__init__("Command the selected spacecraft", parent, toolTipsVisible=True)
        self._context, self._place_of, self._parent = context, place_of, parent
        self.teams = QMenu("Join", self, toolTipsVisible=True)
        self.aboutToShow.connect(self.fill)

    def fill(self) -> None:
        self.clear()
        self.teams.clear()
        session, place = self._context.session, self._place_of()
        if session is None or place is None or (name := place.spacecraft) is None:
            self._add(self, SELECT_ONE, "", SELECT_ONE, lambda: None)
            return
        teams = session.organization
        for role, tip in _ROLES.items():
            where = f" of {place.team}" if place.team and role is not Role.SUPERVISOR else ""
            why_not, act = teams.why_not_roll_over(role, name, place.team), teams.roll_over
            title = f"Make {name} {role.name.lower()}{where}"
            self._add(self, title, tip, why_not, partial(act, role, name, place.team))
        self.addSeparator()
        self.addMenu(self.teams)
        for team in session.cluster.hierarchy.teams:
            why_not = teams.why_not_join(name, team.name)
            self._add(self.teams, team.name, "As a relative", why_not, partial(teams.join, name, team.name))
        tip = "It flies free: watched for collisions, but given no goals."
        self._add(self, "Leave its team", tip, teams.why_not_leave(name), partial(teams.leave, name))
        self.addSeparator()
        for works, word, tip in ((False, "dead", _DEAD), (True, "working", _WORKING)):
            why_not = session.software.why_not_confirm_thruster(name, works=works)
            ask = partial(self._confirm_thruster, session, name, works)
            self._add(self, f"Confirm its thruster {word}…", tip, why_not, ask)

    def ask_to_form_teams(self) -> None:
        if (session := self._context.session) is None or not session.cluster.ready:
            return
        dialog = QInputDialog(self._parent)
        dialog.setWindowTitle("Form teams")
        dialog.setLabelText(
            "The cluster groups spacecraft on like paths.\nThe most members of a team, with its reference:"
        )
        dialog.setIntRange(2, len(session.cluster.names))
        dialog.setIntValue(_USUAL_TEAM)
        dialog.setOkButtonText("Form teams")
        for field in dialog.findChildren(QSpinBox):
            set_tooltip(field, "How many spacecraft a team may have, counting its reference")
        dialog.intValueSelected.connect(lambda size: self._try(lambda: session.organization.form_teams(size)))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _confirm_thruster(self, session: Session, name: str, works: bool) -> None:
        verb = f"Confirm {'working' if works else 'dead'}"
        if confirm(self._parent, f"The thruster of {name}", _WORKING if works else _DEAD, verb):
            session.software.confirm_thruster(name, works=works)

    def _add(self, menu: QMenu, title: str, tip: str, why_not: str | None, act: Callable[[], object]) -> None:
        item = action(menu, title, partial(self._try, act))
        set_available(item, tip, why_not)
        menu.addAction(item)

    def _try(self, act: Callable[[], object]) -> None:
        try:
            act()
        except InputError as error:
            self._context.notify(str(error), Status.SERIOUS)
