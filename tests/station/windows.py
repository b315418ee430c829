"""Large widgets, built as the station builds its window: the style sheet comes last, which is quicker."""

from PySide6.QtWidgets import QApplication

from formation_station.studies.headless import open_headless
from formation_station.ui import theme
from formation_station.ui.shell.window import StationWindow


def built(kind, *arguments):
    with theme.sheet_last(QApplication.instance()):
        return kind(*arguments)


def lock_step_window():
    """The whole window, whose time passes only when a test says so."""
    return built(StationWindow, open_headless)
