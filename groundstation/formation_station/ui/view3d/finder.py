"""Finding spacecraft in a crowd: what is typed becomes the window's selection."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QWidget

from formation_station.ops.known.cluster import KnownCluster
from formation_station.ui.context import Context
from formation_station.ui.widgets.search import SearchField, matches
from formation_station.ui.widgets.text import set_style

_MARGIN_PX, _WIDTH_PX = 10, 220


def found(cluster: KnownCluster, query: str) -> list[str]:
    """A team's whole name gives its members, and anything else the spacecraft whose names match."""
    teams = {team.name.casefold(): team.members for team in cluster.hierarchy.teams}
    names: list[str] = []
    for choice in filter(None, map(str.strip, query.split(","))):
        names += teams.get(choice.casefold()) or [each for each in cluster.names if matches(choice, [each])]
    return names


class Finder(SearchField):
    """It lies in the view's corner while it has the focus."""

    def __init__(self, context: Context, view: QWidget) -> None:
        super().__init__("Spacecraft or team", "Selects what it finds, in every panel. Enter keeps that.")
        self._context, self._view = context, view
        self.setParent(view)
        self.hide()
        self.textChanged.connect(self._select)
        self.returnPressed.connect(self._leave)

    def present(self) -> None:
        left = self._view.width() - _WIDTH_PX - _MARGIN_PX
        self.setGeometry(left, _MARGIN_PX, _WIDTH_PX, self.sizeHint().height())
        self.show()
        self.setFocus()
        self.selectAll()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        if event.key() == Qt.Key.Key_Escape:
            event.accept()
            self._leave()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() is not Qt.FocusReason.PopupFocusReason:
            self.hide()

    def _leave(self) -> None:
        self._view.setFocus()
        self.hide()

    def _select(self, query: str) -> None:
        if (session := self._context.session) and session.cluster.ready:
            self._context.selection = names = found(session.cluster, query)
            set_style(self, "invalid", bool(query.strip()) and not names)
