"""What stays in sight under the form: the goal's figures, what is in the way, and Preview."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QVBoxLayout, QWidget

from formation_core.formation.sketch import Sketch
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ui.goals.form import Note, column
from formation_station.ui.status import Status
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import button, frame, thin_progress_bar, tool_button
from formation_station.ui.widgets.text import ElidedLabel, Label, set_tooltip

MOST_CHARACTERS = 330  # of a message; the rest is in its tooltip
SEPARATION_TIP = (
    "The least distance between any two spacecraft on the goal paths. Preview checks the way there"
)
KEEPING_TIP = "Delta-v that the dearest of these paths takes to hold against J2"


class Footer(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.warning = ""  # what the figures say against the goal
        self.separation = StatusBadge(role="strong")
        self.keeping = StatusBadge(role="strong")
        self.figures = frame("card")
        grid = QGridLayout(self.figures)
        grid.setContentsMargins(10, 5, 6, 6)
        grid.setVerticalSpacing(1)
        for place, (title, badge) in enumerate(
            (("Least separation", self.separation), ("Keeping cost a day", self.keeping))
        ):
            grid.addWidget(Label(title, "caption"), 0, place)
            grid.addWidget(badge, 1, place)
            grid.setColumnStretch(place, 1)

        self.message = Note()
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.remedy_button = button("", role="flat")
        self.preview_button = button("Preview", role="primary", icon="eye-outline")
        self.copy_button = tool_button("content-copy", "Copy as scenario TOML")
        self.cancel_button = button("Cancel", "Stop planning")
        self.step = ElidedLabel("", "caption")
        self.bar = thin_progress_bar(1000)

        self._progress = QWidget()
        progress = column(self._progress, 2)
        progress.addWidget(self.step)
        progress.addWidget(self.bar)
        actions = QHBoxLayout()
        actions.addWidget(self._progress, 1)
        actions.addWidget(self.preview_button, 1)
        actions.addWidget(self.cancel_button)
        actions.addWidget(self.copy_button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(10, 8, 10, 8)
        layout.addWidget(self.figures)
        layout.addWidget(self.message)
        layout.addWidget(self.remedy_button, 0, Qt.AlignmentFlag.AlignLeft)
        layout.addLayout(actions)
        self.show_progress(None)

    def show_figures(self, sketch: Sketch | None, cluster: KnownCluster | None) -> None:
        self.warning = ""
        if sketch is None or cluster is None:
            self.separation.set(Status.OFF, formats.UNKNOWN, SEPARATION_TIP)
            self.keeping.set(Status.OFF, formats.UNKNOWN, KEEPING_TIP)
            return
        least_m, keep_out_m = sketch.least_separation_m, cluster.limits.keep_out_m
        status = Status.NORMAL if least_m >= keep_out_m else Status.CRITICAL
        self.separation.set(
            status if keep_out_m and math.isfinite(least_m) else Status.OFF,
            formats.length(least_m),
            f"{SEPARATION_TIP}. The keep-out is {formats.length(keep_out_m)}.",
        )
        if least_m < keep_out_m:
            self.warning = f"As drawn, these paths come inside the {formats.length(keep_out_m)} keep-out."
        cost, budget = sketch.keeping_m_s_per_day, cluster.keeping.daily_budget_m_s
        status = Status.NORMAL if cost <= budget else Status.CAUTION
        self.keeping.set(
            status if cluster.keeping.deadband_m and math.isfinite(cost) else Status.OFF,
            formats.delta_v(cost),
            f"{KEEPING_TIP}. Each spacecraft's daily budget is {formats.delta_v(budget)}.",
        )

    def show_progress(self, progress: tuple[float, str] | None) -> None:
        self.preview_button.setVisible(progress is None)
        for widget in (self._progress, self.cancel_button):
            widget.setVisible(progress is not None)
        if progress is not None:
            self.bar.setValue(round(progress[0] * self.bar.maximum()))
            self.step.setText(progress[1])

    def say(self, text: str, role: str = "muted", remedy: str = "") -> None:
        cut = len(text) > MOST_CHARACTERS
        self.message.say(text[:MOST_CHARACTERS] + "…" if cut else text, role)
        set_tooltip(self.message, text if cut else "")
        self.remedy_button.setText(remedy)
        self.remedy_button.setVisible(bool(remedy))
