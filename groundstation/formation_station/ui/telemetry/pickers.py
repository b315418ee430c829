"""Drop-down forms that choose channels and spacecraft."""

from collections.abc import Sequence
from itertools import groupby

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QGridLayout,
    QHBoxLayout,
    QMenu,
    QToolButton,
    QWidget,
    QWidgetAction,
)

from formation_station.ops.telemetry.channels import CHANNELS
from formation_station.ui.widgets.controls import Choice, button, set_available, tool_button
from formation_station.ui.widgets.focus import pass_focus
from formation_station.ui.widgets.text import Label, set_tooltip


class _FormMenu(QMenu):
    """A plain menu keeps Tab and the arrows for itself, so that no key reaches its form."""

    def focusNextPrevChild(self, forward: bool) -> bool:
        pass_focus(self, forward)
        return True

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Tab, Qt.Key.Key_Down, Qt.Key.Key_Backtab, Qt.Key.Key_Up):
            pass_focus(self, event.key() in (Qt.Key.Key_Tab, Qt.Key.Key_Down))
        else:
            super().keyPressEvent(event)


def menu_button(icon: str, text: str, tip: str, form: QWidget | None = None) -> QToolButton:
    """Its menu is empty, or holds a form that stays open while it is used."""
    made = tool_button(icon, tip, text=text)
    menu = QMenu(made) if form is None else _FormMenu(made)
    made.setMenu(menu)
    made.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    if form is not None:
        action = QWidgetAction(menu)
        action.setDefaultWidget(form)
        menu.addAction(action)
    return made


class SpacecraftChoice(Choice):
    def __init__(self, tip: str) -> None:
        super().__init__(tip)
        self.setAccessibleName(tip)
        self.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
        self.setMinimumWidth(64)
        self.setMaximumWidth(140)

    def offer(self, names: Sequence[str], chosen: int) -> None:
        self.clear()
        self.addItems(names)
        self.setCurrentIndex(min(chosen, len(names) - 1))


class ChannelForm(QWidget):
    changed = Signal()

    def __init__(self, ticked: Sequence[str]) -> None:
        super().__init__()
        self.boxes: dict[str, QCheckBox] = {}
        layout = QGridLayout(self)
        layout.setHorizontalSpacing(18)
        groups = groupby(CHANNELS.values(), key=lambda channel: channel.group)
        rows = [0, 0, 0]
        for group, channels in groups:
            column = rows.index(min(rows))
            widgets: list[QWidget] = [Label(group, "heading")]
            for channel in channels:
                box = self.boxes[channel.key] = QCheckBox(f"{channel.title} ({channel.unit})")
                box.setChecked(channel.key in ticked)
                box.toggled.connect(self.changed)
                set_tooltip(box, channel.description)
                widgets.append(box)
            for widget in widgets:
                layout.addWidget(widget, rows[column], column)
                rows[column] += 1

    @property
    def channels(self) -> list[str]:
        return [key for key, box in self.boxes.items() if box.isChecked()]


class PairForm(QWidget):
    chosen = Signal(str, str)

    def __init__(self) -> None:
        super().__init__()
        self.first = SpacecraftChoice("One of the two spacecraft whose distance is plotted")
        self.second = SpacecraftChoice("The other of the two spacecraft whose distance is plotted")
        self.add = button("Plot")
        layout = QHBoxLayout(self)
        for widget in (Label("Range from"), self.first, Label("to"), self.second, self.add):
            layout.addWidget(widget)
        self.first.currentIndexChanged.connect(self._check)
        self.second.currentIndexChanged.connect(self._check)
        self.add.clicked.connect(self._choose)

    def offer(self, names: Sequence[str]) -> None:
        self.first.offer(names, 0)
        self.second.offer(names, 1)

    def suggest(self, selection: Sequence[str]) -> None:
        for choice, name in zip((self.first, self.second), selection, strict=False):
            choice.setCurrentText(name)

    def _check(self) -> None:
        same = self.first.currentText() == self.second.currentText()
        tip = "Add this pair. Untick it in the read-out to remove it."
        set_available(self.add, tip, "Choose two different spacecraft." if same else None)

    def _choose(self) -> None:
        self.chosen.emit(self.first.currentText(), self.second.currentText())
