"""The panels round the 3-D view: where they start, and how they are moved and restored."""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name

from PySide6.QtCore import QByteArray, QEvent, Qt, QTimer
from PySide6.QtGui import QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QVBoxLayout, QWidget

from formation_station.ui.alarms.panel import AlarmsPanel
from formation_station.ui.approval.panel import ApprovalPanel
from formation_station.ui.context import Context
from formation_station.ui.events.panel import EventsPanel
from formation_station.ui.goals.panel import GoalsPanel
from formation_station.ui.shift.panel import ShiftPanel
from formation_station.ui.teams.panel import TeamsPanel
from formation_station.ui.telemetry.panel import TelemetryPanel
from formation_station.ui.widgets.controls import frame
from formation_station.ui.widgets.focus import is_behind_a_tab

LAYOUT_VERSION = 1  # a new panel needs no new version: a layout that lacks it leaves it where it starts
LEFT = Qt.DockWidgetArea.LeftDockWidgetArea
RIGHT = Qt.DockWidgetArea.RightDockWidgetArea
BOTTOM = Qt.DockWidgetArea.BottomDockWidgetArea
SHORT, TALL = 2 / 7, 4 / 7  # the lower panels' share of the window's height


@dataclass(frozen=True)
class PanelKind:
    name: str
    area: Qt.DockWidgetArea
    build: Callable[[Context], QWidget]
    lazy: bool = False  # built when first shown, so it can have no menu and hear nothing before that


def _lazy(name: str, builder: str) -> PanelKind:
    """Not even imported until it is shown."""
    return PanelKind(name, BOTTOM, lambda context: resolve_name(builder)(context), lazy=True)


PANELS = (
    PanelKind("goals", LEFT, GoalsPanel),
    PanelKind("teams", LEFT, TeamsPanel),
    PanelKind("approval", RIGHT, ApprovalPanel),
    PanelKind("telemetry", BOTTOM, TelemetryPanel),
    _lazy("timeline", "formation_station.ui.timeline.panel:TimelinePanel"),
    _lazy("formation", "formation_station.ui.formation.panel:FormationPanel"),
    PanelKind("events", BOTTOM, EventsPanel),
    _lazy("commands", "formation_station.ui.events.commands:CommandsPanel"),
    PanelKind("alarms", BOTTOM, AlarmsPanel),
    PanelKind("shift", BOTTOM, ShiftPanel),
    _lazy("messages", "formation_station.ui.messages.panel:MessagesPanel"),
)


class Panels(dict[str, QWidget]):
    """Those that have been built. Asking for another by name builds it."""

    def __init__(self, build: Callable[[str], QWidget]) -> None:
        super().__init__()
        self._build = build

    def __missing__(self, name: str) -> QWidget:
        return self._build(name)


class Workspace(QMainWindow):
    """The docks and their centre. It is a page of the window, so the start page can take its place."""

    def __init__(self, context: Context, centre: QWidget) -> None:
        super().__init__()
        self._default_sizes, self._lower_share = False, SHORT
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setCentralWidget(centre)
        option = QMainWindow.DockOption
        self.setDockOptions(option.AllowTabbedDocks | option.AllowNestedDocks | option.GroupedDragging)
        self.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self.setCorner(Qt.Corner.BottomLeftCorner, LEFT)
        self.setCorner(Qt.Corner.BottomRightCorner, RIGHT)
        self._rearranged = QTimer(self, singleShot=True, interval=0)
        self._rearranged.timeout.connect(self._hide_titles_under_tabs)
        self._rearranged.timeout.connect(self._build_those_in_sight)
        self._rearranged.timeout.connect(self._take_hidden_focus)
        self._context = context
        self.panels = Panels(self._build)
        self.docks = {kind.name: self._dock(kind.name) for kind in PANELS}
        for kind in PANELS:
            if not kind.lazy:
                self._build(kind.name)
        self.reset_layout()
        context.panel_wanted.connect(self.show_panel)

    def add_panel(self, name: str, panel: QWidget) -> QDockWidget:
        """One that only some sessions have. Its owner places it, and shows or hides it."""
        self.docks[name] = self._dock(name)
        self._seat(name, panel)
        return self.docks[name]

    def _build(self, name: str) -> QWidget:
        return self._seat(name, {kind.name: kind for kind in PANELS}[name].build(self._context))

    def _seat(self, name: str, panel: QWidget) -> QWidget:
        self.panels[name] = panel
        layout = QVBoxLayout(self.docks[name].widget())
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(panel)
        if self.docks[name].isVisible():
            panel.show()
        return panel

    def _build_those_in_sight(self) -> None:
        for name, dock in self.docks.items():
            if name not in self.panels and not dock.visibleRegion().isEmpty():
                self._build(name)

    def _take_hidden_focus(self) -> None:
        """Keys must not reach a panel that has gone behind a tab."""
        focus = self.window().focusWidget()
        if focus and any(is_behind_a_tab(each) and each.isAncestorOf(focus) for each in self.docks.values()):
            self.setFocus()

    def _dock(self, name: str) -> QDockWidget:
        dock = QDockWidget(name.capitalize(), self)
        dock.setObjectName(name)
        dock.setWidget(frame("panel"))
        for signal in (dock.dockLocationChanged, dock.topLevelChanged, dock.visibilityChanged):
            signal.connect(lambda _: self._rearranged.start())
        return dock

    def _hide_titles_under_tabs(self) -> None:
        """A tab already names its panel, and can be dragged like a title."""
        for dock in self.docks.values():
            tabbed = not dock.isFloating() and any(not d.isHidden() for d in self.tabifiedDockWidgets(dock))
            blank = dock.titleBarWidget()
            if tabbed and blank is None:
                dock.setTitleBarWidget(frame("panel"))
            elif not tabbed and blank is not None:
                dock.setTitleBarWidget(None)  # type: ignore[arg-type]
                blank.deleteLater()

    def show_panel(self, name: str) -> None:
        if name not in self.panels:
            self._build(name)
        self.docks[name].show()
        self.docks[name].raise_()

    def reset_layout(self) -> None:
        first: dict[Qt.DockWidgetArea, QDockWidget] = {}
        for dock in self.docks.values():
            dock.setFloating(False)
            self.removeDockWidget(dock)
        for kind in PANELS:
            dock = self.docks[kind.name]
            self.addDockWidget(kind.area, dock)
            if first.setdefault(kind.area, dock) is not dock:
                self.tabifyDockWidget(first[kind.area], dock)
            dock.show()
        for dock in first.values():
            dock.raise_()
        self._default_sizes, self._lower_share = True, SHORT
        self._share_space()

    def switch_lower_height(self) -> None:
        between = self.window().height() * (SHORT + TALL) / 2
        tall = any(each.height() > between for each in self._docked(BOTTOM) if not is_behind_a_tab(each))
        self._lower_share = SHORT if tall else TALL
        self._size_lower()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonPress:
            on_separator = self.childAt(event.position()) is None
            self._default_sizes &= not on_separator
        return super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """The panels follow the window's size until the operator has sized them."""
        if self._default_sizes:
            self._share_space()

    def _share_space(self) -> None:
        width = self.width()
        widths = [min(360, max(width // 4, 320)), min(460, max(width * 5 // 16, 400))]
        self.resizeDocks([self.docks["goals"], self.docks["approval"]], widths, Qt.Orientation.Horizontal)
        self._size_lower()

    def _docked(self, area: Qt.DockWidgetArea) -> list[QDockWidget]:
        docked = (each for each in self.docks.values() if not (each.isHidden() or each.isFloating()))
        return [each for each in docked if self.dockWidgetArea(each) == area]

    def _size_lower(self) -> None:
        height = int(self.window().height() * self._lower_share)
        for dock in self._docked(BOTTOM)[:1]:
            self.resizeDocks([dock], [height], Qt.Orientation.Vertical)

    def layout_record(self) -> str:
        return bytes(self.saveState(LAYOUT_VERSION).toBase64().data()).decode()

    def restore_layout(self, record: str) -> bool:
        """False, with nothing moved, for a record that is damaged or of another version."""
        state = QByteArray.fromBase64(record.encode())
        if not self.restoreState(state, LAYOUT_VERSION):
            return False
        self._default_sizes = False
        for kind in PANELS:
            written = kind.name.encode("utf-16-be")  # Qt writes its length, and then this
            if len(written).to_bytes(4) + written not in bytes(state.data()):
                self._place_newcomer(kind)
        return True

    def _place_newcomer(self, kind: PanelKind) -> None:
        """A panel that is newer than the saved layout goes behind the tabs of the side where it starts."""
        dock = self.docks[kind.name]
        self.removeDockWidget(dock)
        beside = self._docked(kind.area)
        front = next((each for each in beside if not each.visibleRegion().isEmpty()), None)
        self.addDockWidget(kind.area, dock)
        if beside:
            self.tabifyDockWidget(front or beside[0], dock)
        dock.show()
        if beside:
            (front or beside[0]).raise_()
