"""The menu bar. Panels and dialogs give their own items, and this groups them by task."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, cast

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QMenuBar

from formation_station.files.scenarios.bundled import TECHSAT_KEYS, bundled_scenarios
from formation_station.ui import theme
from formation_station.ui.actions import action, fill_when_opened
from formation_station.ui.exports.packet_menu import PacketMenu
from formation_station.ui.rehearsal.menu import Rehearsals
from formation_station.ui.shell.help import show_about, show_help
from formation_station.ui.simulator.fault_menu import FaultMenu
from formation_station.ui.simulator.plant_menu import PlantMenu
from formation_station.ui.simulator.time_controls import NO_SESSION
from formation_station.ui.widgets.controls import set_available
from formation_station.ui.widgets.text import set_tooltip

if TYPE_CHECKING:
    from formation_station.ui.shell.window import StationWindow

_CLOSING = {"LIVE": "Disconnect", "FILES": "Close the mission"}
_NO_RESTART = {
    "LIVE": "A live cluster cannot be restarted from a station.",
    "FILES": "A mission folder is not a simulation.",
}


class HasMenuItems(Protocol):
    def menu_actions(self) -> list[QAction | None]: ...


class Menus(QMenuBar):
    def __init__(self, window: "StationWindow") -> None:
        super().__init__(window)
        self._window = window
        self._for_a_session: list[QAction] = []
        self._add("&File", self._file_items())
        self._add("&Simulator", self._simulator_items())
        for title, items in self._session_menus().items():
            self._for_a_session.append(self._add(title, items).menuAction())
        self._add("&Present", window.presenter.menu_actions())
        self._add("&Window", self._window_items())
        self._add("&Help", self._help_items())
        window.context.session_replaced.connect(self._refresh)
        window.context.theme_changed.connect(self._refresh)
        window.opener.recent_changed.connect(self._list_recent)
        self._list_recent()
        self._refresh()

    def _add(self, title: str, items: Iterable[QAction | None]) -> QMenu:
        menu = self.addMenu(title)
        menu.setToolTipsVisible(True)
        for item in items:
            if item is None:
                menu.addSeparator()
            else:
                menu.addAction(item)
        return menu

    def _needing_a_session(self, item: QAction) -> QAction:
        self._for_a_session.append(item)
        return item

    def _items_of(self, panel: str) -> list[QAction | None]:
        return cast("HasMenuItems", self._window.workspace.panels[panel]).menu_actions()

    def _session_menus(self) -> dict[str, list[QAction | None]]:
        window, items_of = self._window, self._items_of
        return {
            "&View": window.view.menu_actions(),
            "P&lan": [
                *items_of("goals"),
                None,
                *window.by_hand.menu_actions(),
                None,
                *window.opener.conjunctions.moves.menu_actions(),
            ],
            "&Approval": items_of("approval"),
            "&Teams": items_of("teams"),
            "&Control": [
                action(self, "Keeping authority…", window.show_keeping, "Ctrl+K"),
                action(self, "Avoidance and safe mode…", window.avoidance_dialog.present),
                None,
                *window.laws.menu_actions(),
            ],
            "Sh&ift": [
                *items_of("shift"),
                window.top_bar.live_controls.menu.menuAction(),
                None,
                *items_of("alarms"),
                None,
                *items_of("events"),
            ],
        }

    def _file_items(self) -> list[QAction | None]:
        window, opener = self._window, self._window.opener
        bundled = QMenu("Bundled scenarios", self)
        fill_when_opened(bundled, self._list_bundled)
        self._close = action(self, "Close the scenario", opener.close_session, "Ctrl+W")
        self.recent = QMenu("Recent files", self, toolTipsVisible=True)
        return [
            action(self, "Open a scenario or orbit files…", opener.browse, "Ctrl+O", "folder-open-outline"),
            action(
                self,
                "Assess a conjunction (CDM)…",
                opener.conjunctions.browse,
                "Ctrl+Shift+O",
                "vector-intersection",
            ),
            action(self, "Connect to a cluster…", window.connector.dialog.open, "Ctrl+L", "access-point"),
            action(self, "Replay an archive…", opener.browse_archives, "Ctrl+Shift+R", "history"),
            window.missions.menu.menuAction(),
            bundled.menuAction(),
            self.recent.menuAction(),
            action(self, "Start page", window.show_start_page, "Ctrl+0", "home-outline"),
            None,
            *window.scenarios.menu_actions(),
            None,
            self._needing_a_session(
                action(self, "Export orbits (OEM, OPM, CDM)…", opener.export_orbits, "", "export")
            ),
            *(self._needing_a_session(item) for item in self._items_of("telemetry") if item),
            window.campaigns.reports.menuAction(),
            PacketMenu(window.context, self).menuAction(),
            None,
            self._needing_a_session(self._close),
            action(self, "Quit", window.quit, "Ctrl+Q"),
        ]

    def _simulator_items(self) -> list[QAction | None]:
        window = self._window
        self._restart = action(self, "Restart", window.opener.restart, "Ctrl+R", "restart")
        return [
            *window.top_bar.time_controls.menu_actions(),
            None,
            *Rehearsals(window).menu_actions(),
            None,
            FaultMenu(window.context, window).menuAction(),
            self._needing_a_session(self._restart),
            window.campaigns.action,
            PlantMenu(window.opener, self).menuAction(),
        ]

    def _window_items(self) -> list[QAction | None]:
        window = self._window
        panels = [
            action(self, name.capitalize(), partial(window.go_to_panel, name), _panel_key(number))
            for number, name in enumerate(window.workspace.docks, start=1)
        ]
        hide = QMenu("Show or hide", self)
        hide.addActions([dock.toggleViewAction() for dock in window.workspace.docks.values()])
        taller = action(self, "Taller or shorter lower panels", window.workspace.switch_lower_height, "F7")
        reset = action(self, "Reset layout", window.workspace.reset_layout)
        self._light = action(self, "Light theme", window.switch_theme, "Ctrl+T")
        self._light.setCheckable(True)
        return [
            *map(self._needing_a_session, [*panels, hide.menuAction(), taller, reset]),
            None,
            action(self, "Next part of the window", partial(window.go_to_next_part, True), "F6"),
            action(self, "Previous part of the window", partial(window.go_to_next_part, False), "Shift+F6"),
            None,
            self._light,
            action(self, "Full screen", window.switch_full_screen, "F11"),
        ]

    def _help_items(self) -> list[QAction | None]:
        window = self._window
        return [
            action(self, "Help and shortcuts", lambda: show_help(window, self), "F1", "help-circle-outline"),
            self._needing_a_session(action(self, "Guide me through a flight", window.notices.show_guide)),
            None,
            action(self, "About Formation Station", lambda: show_about(window)),
        ]

    def _list_bundled(self, menu: QMenu) -> None:
        for scenario in bundled_scenarios():
            if scenario.key == TECHSAT_KEYS[0]:
                menu.addSection("TechSat 21 demonstrations")
            menu.addAction(action(menu, scenario.name, partial(self._window.opener.open, scenario.key)))

    def _list_recent(self) -> None:
        for item in self.recent.actions():
            self.recent.removeAction(item)
            item.deleteLater()  # it may be the one that is being triggered
        paths = self._window.preferences.values.recent
        for path in paths:
            item = action(self.recent, Path(path).name, partial(self._window.opener.open, path))
            set_tooltip(item, path)
            self.recent.addAction(item)
        set_available(self.recent.menuAction(), "", None if paths else "No file has been opened yet.")

    def _refresh(self) -> None:
        self._light.setChecked(not theme.colors().dark)
        for item in self._for_a_session:
            set_available(item, "", None if self._window.context.session else NO_SESSION)
        mode = session.mode if (session := self._window.context.session) else ""
        self._close.setText(_CLOSING.get(mode, "Close the scenario"))
        if mode in _NO_RESTART:
            set_available(self._restart, "", _NO_RESTART[mode])


def _panel_key(number: int) -> str:
    return f"Ctrl+{number}" if number < 10 else f"Alt+{number - 9}"
