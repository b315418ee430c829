"""What the panels of one window share."""

import time
from collections.abc import Iterable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QColor

from formation_station.ops.changes import Change
from formation_station.ui import theme
from formation_station.ui.status import Status
from formation_station.ui.turns import GivingWay

if TYPE_CHECKING:
    from formation_core.formation.sketch import Sketch
    from formation_station.ops.session import Session
    from formation_station.ui.view3d.what_if import WhatIf

POLL_MS = 33
LONG_POLL_S = 0.02  # of processor time
LARGE_CLUSTER = 20  # the panels of a smaller one are quick to tell


class Context(QObject):
    """Owns the session and polls it. Assigning `selection`, `cursor_s` or `sketch` tells every panel."""

    session_replaced = Signal()
    changed = Signal(object)  # a Change
    changed_lately = Signal(object)  # the same, for slow listeners that can wait for a turn of their own
    selection_changed = Signal()
    cursor_changed = Signal()
    sketch_changed = Signal()
    what_if_changed = Signal()
    theme_changed = Signal()
    request_offered = Signal(object)  # a Request for the Goals form; any panel may emit it
    burn_edit_wanted = Signal()  # for the open proposal, or the plan in flight
    handover_wanted = Signal()  # to be saved as a report
    panel_wanted = Signal(str)
    notified = Signal(str, object)  # the text and its Status

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._session: Session | None = None
        self._selection: tuple[str, ...] = ()
        self._cursor_s: float | None = None
        self._sketch: Sketch | None = None
        self._what_if: WhatIf | None = None
        self._untold = self._untold_lately = Change.NONE
        self._tell_when_free = GivingWay(self, self._tell_slow_listeners).run
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(GivingWay(self, self._poll_gently).run)

    @property
    def session(self) -> "Session | None":
        return self._session

    def replace_session(self, session: "Session | None") -> None:
        """Closes the present session, and forgets all that referred to it."""
        self.selection, self.cursor_s, self.sketch, self.what_if = (), None, None, None
        old, self._session = self._session, session
        self._untold = self._untold_lately = Change.NONE
        if session is None:
            self._timer.stop()
        else:
            self._timer.start()
        self.session_replaced.emit()
        if old is not None:
            old.close()

    def poll(self) -> None:
        if self._session is not None:
            self._untold |= self._session.poll()
            self._tell()
            self._tell_slow_listeners()

    def _poll_gently(self) -> None:
        """After a long poll, as when a large plan is archived, the panels hear of it in the next turn."""
        if self._session is None or len(self._session.cluster.names) <= LARGE_CLUSTER:
            self.poll()
            return
        if self._session.archive.database.busy:
            return
        if not self._untold:
            began_s = time.thread_time()
            self._untold = self._session.poll()
            if time.thread_time() - began_s > LONG_POLL_S or self._session.archive.database.busy:
                return
        self._tell()
        if self._untold_lately:
            self._tell_when_free()

    def _tell(self) -> None:
        change, self._untold = self._untold, Change.NONE
        if change:
            self._untold_lately |= change
            self.changed.emit(change)

    def _tell_slow_listeners(self) -> None:
        change, self._untold_lately = self._untold_lately, Change.NONE
        if change:
            self.changed_lately.emit(change)

    @property
    def selection(self) -> tuple[str, ...]:
        """Names of spacecraft."""
        return self._selection

    @selection.setter
    def selection(self, names: Iterable[str]) -> None:
        chosen = tuple(dict.fromkeys(names))
        if chosen != self._selection:
            self._selection = chosen
            self.selection_changed.emit()

    def select(self, name: str) -> None:
        """That spacecraft alone."""
        self.selection = (name,)

    @property
    def cursor_s(self) -> float | None:
        """The time that the panels show, in seconds since the epoch. None is now."""
        return self._cursor_s

    @cursor_s.setter
    def cursor_s(self, t_s: float | None) -> None:
        if t_s != self._cursor_s:
            self._cursor_s = t_s
            self.cursor_changed.emit()

    @property
    def sketch(self) -> "Sketch | None":
        """The goal that is being typed."""
        return self._sketch

    @sketch.setter
    def sketch(self, sketch: "Sketch | None") -> None:
        if sketch is not self._sketch:
            self._sketch = sketch
            self.sketch_changed.emit()

    @property
    def what_if(self) -> "WhatIf | None":
        """Paths for the 3-D view that are not the plan's."""
        return self._what_if

    @what_if.setter
    def what_if(self, what_if: "WhatIf | None") -> None:
        if what_if is not self._what_if:
            self._what_if = what_if
            self.what_if_changed.emit()

    def color_of(self, name: str) -> QColor:
        """A spacecraft's own colour; grey for a name that the cluster does not have."""
        names = self._session.cluster.names if self._session else ()
        return theme.spacecraft_color(names.index(name)) if name in names else QColor(theme.colors().muted)

    def set_theme(self, name: str) -> None:
        theme.apply_theme(name)
        self.theme_changed.emit()

    def show_panel(self, name: str) -> None:
        """Raises a panel, by its name in `docks.PANELS`."""
        self.panel_wanted.emit(name)

    def notify(self, text: str, status: Status = Status.NORMAL) -> None:
        """A passing line in the status bar; from SERIOUS up, a banner that stays until dismissed."""
        self.notified.emit(text, status)
