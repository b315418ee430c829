"""The start page: the bundled scenarios, and the files opened lately."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QPushButton, QScrollArea, QVBoxLayout, QWidget

from formation_station.files.scenarios.bundled import (
    SELF_FLYING_KEYS,
    TEAMS,
    TECHSAT_KEYS,
    Bundled,
    bundled_scenarios,
)
from formation_station.ui import theme
from formation_station.ui.widgets.controls import button, frame
from formation_station.ui.widgets.text import ElidedLabel, Label, set_tooltip

COLUMNS = 3
MAX_WIDTH = 1120


class Card(QPushButton):
    """A button that is as tall as the text laid out on it."""

    def __init__(self, name: str, tip: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setProperty("role", "card")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        set_tooltip(self, tip)
        policy = self.sizePolicy()
        policy.setVerticalPolicy(policy.Policy.Preferred)
        self.setSizePolicy(policy)
        self.lines = QVBoxLayout(self)
        self.lines.setContentsMargins(14, 11, 14, 11)
        self.lines.setSpacing(4)
        self.lines.setSizeConstraint(QVBoxLayout.SizeConstraint.SetMinimumSize)


class StartPage(QScrollArea):
    chosen = Signal(str)  # a bundled scenario's name, or a path
    browse_wanted = Signal()
    replay_wanted = Signal()
    connect_wanted = Signal()
    mission_wanted = Signal()
    back_wanted = Signal()
    tour_wanted = Signal()
    new_wanted = Signal()

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.open_button = button(
            "Open…", "A scenario, or orbit files", role="primary", icon="folder-open-outline"
        )
        self.open_button.clicked.connect(self.browse_wanted)
        self.new_button = button("New scenario…", "Make one in the scenario editor", icon="file-plus-outline")
        self.new_button.clicked.connect(self.new_wanted)
        self.replay_button = button("Replay…", "Open the archive of an earlier flight", icon="history")
        self.replay_button.clicked.connect(self.replay_wanted)
        self.connect_button = button("Connect…", "Command or watch a live cluster", icon="access-point")
        self.connect_button.clicked.connect(self.connect_wanted)
        tip = "Open a folder of real orbit files, and plan burns for your own team to fly"
        self.mission_button = button("Mission folder…", tip, icon="folder-star-outline")
        self.mission_button.clicked.connect(self.mission_wanted)
        self.back_button = button("Back to the flight", "It has flown on meanwhile (Esc)", icon="arrow-left")
        self.back_button.setShortcut("Esc")
        self.back_button.clicked.connect(self.back_wanted)
        self.cards = {scenario.key: self._scenario_card(scenario) for scenario in bundled_scenarios()}
        self.tour_card = self._tour_card()
        self.recent_cards: list[Card] = []
        self._recent_heading = Label("RECENT FILES", "heading")
        self._recent = _grid([])

        column = QWidget(maximumWidth=MAX_WIDTH)
        layout = QVBoxLayout(column)
        layout.setContentsMargins(28, 28, 28, 28)
        layout.setSpacing(10)
        layout.addLayout(self._masthead())
        layout.addSpacing(6)
        layout.addLayout(self._ways_in())
        layout.addWidget(self.tour_card)
        layout.addSpacing(6)
        layout.addWidget(self._recent_heading)
        layout.addLayout(self._recent)
        layout.addWidget(Label("BUNDLED SCENARIOS", "heading"))
        layout.addLayout(_grid([card for key, card in self.cards.items() if key not in SELF_FLYING_KEYS]))
        layout.addWidget(
            Label("CLUSTERS THAT FLY THEMSELVES: TEAMS, AND TECHSAT'S SIX DEMONSTRATIONS", "heading")
        )
        layout.addWidget(self.cards[TEAMS])
        layout.addLayout(_grid([self.cards[key] for key in TECHSAT_KEYS]))
        layout.addStretch()
        page = frame("panel")
        QHBoxLayout(page).addWidget(column)
        self.setWidget(page)

    def _masthead(self) -> QHBoxLayout:
        logo = Label()
        logo.setPixmap(theme.station_icon().pixmap(56, 56))
        words = QVBoxLayout()
        words.setSpacing(0)
        words.addWidget(Label("Formation Station", "title"))
        words.addWidget(ElidedLabel("Choose a cluster to fly, or drop a file on this window.", "muted"))
        row = QHBoxLayout()
        row.setSpacing(12)
        row.addWidget(logo)
        row.addLayout(words, 1)
        row.addWidget(self.back_button)
        return row

    def _ways_in(self) -> QHBoxLayout:
        row = QHBoxLayout()
        ways = self.open_button, self.new_button, self.connect_button, self.replay_button, self.mission_button
        for each in ways:
            row.addWidget(each, 1)
        return row

    def _tour_card(self) -> Card:
        card = Card("Play the guided tour", "It fills the screen. Esc returns to the station")
        play = Label()
        play.setPixmap(theme.icon("play-circle", "accent").pixmap(36, 36))
        words = QVBoxLayout()
        words.setSpacing(2)
        words.addWidget(ElidedLabel("Play the guided tour", "figure"))
        words.addWidget(
            ElidedLabel("Nine spacecraft change formation, told in plain words in a minute and a half.")
        )
        row = QHBoxLayout()
        row.setSpacing(12)
        row.addWidget(play)
        row.addLayout(words, 1)
        card.lines.addLayout(row)
        card.clicked.connect(self.tour_wanted)
        return card

    def _scenario_card(self, scenario: Bundled) -> Card:
        about = f"{scenario.spacecraft_count} spacecraft · {scenario.key}"
        if scenario.key in SELF_FLYING_KEYS:
            card = Card(scenario.name, about)
            card.lines.addWidget(ElidedLabel(scenario.name, "strong"))
            card.lines.addWidget(Label(scenario.description, "caption", wrap=True))
        else:
            card = Card(scenario.name)
            card.lines.addWidget(ElidedLabel(scenario.name, "figure"))
            card.lines.addWidget(Label(about, "caption"))
            card.lines.addWidget(Label(scenario.description, wrap=True))
        card.lines.addStretch()
        card.clicked.connect(lambda: self.chosen.emit(scenario.key))
        return card

    def show_recent(self, paths: Sequence[str]) -> None:
        for card in self.recent_cards:
            self._recent.removeWidget(card)
            card.hide()
            card.deleteLater()
        self.recent_cards = [self._recent_card(Path(path)) for path in paths]
        for place, card in enumerate(self.recent_cards):
            self._recent.addWidget(card, *divmod(place, COLUMNS))
        self._recent_heading.setVisible(bool(paths))

    def _recent_card(self, path: Path) -> Card:
        card = Card(path.name, str(path))
        card.lines.addWidget(ElidedLabel(path.name, "strong"))
        card.lines.addWidget(ElidedLabel(str(path.parent), "caption"))
        card.clicked.connect(lambda: self.chosen.emit(str(path)))
        return card


def _grid(cards: Sequence[Card]) -> QGridLayout:
    grid = QGridLayout()
    grid.setContentsMargins(0, 0, 0, 10)
    for column in range(COLUMNS):
        grid.setColumnStretch(column, 1)
    for place, card in enumerate(cards):
        grid.addWidget(card, *divmod(place, COLUMNS))
    return grid
