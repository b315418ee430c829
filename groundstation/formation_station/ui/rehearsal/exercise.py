"""Paces an exercise: states its terms, slows it when the trainee must act, and offers the debrief."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from formation_station.ops.rehearsal.debrief import FIGURES
from formation_station.ops.rehearsal.debriefing import Debriefing
from formation_station.ops.session import Session
from formation_station.ui.status import Status
from formation_station.ui.widgets import formats

if TYPE_CHECKING:
    from formation_station.ui.shell.window import StationWindow

OVER = "The exercise's time is up."
SLOWED_BY_ALARM = "Back to real time, since your answer to this alarm is timed."
SLOWED_BY_COMMAND = "Back to real time, since the exercise has a command for you."


def briefing(debriefing: Debriefing) -> str:
    stated = debriefing.criteria.model_dump(exclude_none=True)
    limits = [
        f"{title.lower()} {'≥' if key.startswith('min_') else '≤'} {stated[key]:g} {unit}"
        for key, (_, title, unit) in FIGURES.items()
        if key in stated
    ]
    hidden = ", with hidden faults" if debriefing.hiding else ""
    to_pass = f" To pass: {', '.join(limits)}." if limits else ""
    pace = " Hurry at up to 100×." if "max_response_s" in stated else ""
    return f"An exercise until T+ {formats.clock(debriefing.ends_s)}{hidden}.{to_pass}{pace}"


class Exercise(QObject):
    def __init__(self, window: "StationWindow", open_debrief: Callable[[], None]) -> None:
        super().__init__(window)
        self._window, self._context, self._open_debrief = window, window.context, open_debrief
        self._start_again()
        window.context.changed.connect(self._follow)
        window.context.session_replaced.connect(self._start_again)

    def _start_again(self) -> None:
        self._briefed = self._told_over = False
        self._timed: set[tuple[object, float]] = set()
        self._due: object = None
        self._follow()

    def _follow(self) -> None:
        session = self._context.session
        if session and session.cluster.ready and session.debriefing.ends_s < math.inf:
            self._announce(session)
            self._slow_if_needed(session)

    def _announce(self, session: Session) -> None:
        debriefing, banners = session.debriefing, self._window.banners
        if not self._briefed:
            self._briefed = True
            banners.post("exercise", Status.STANDBY, briefing(debriefing))
        if not self._told_over and session.cluster.t_s >= debriefing.ends_s:
            self._told_over = True
            banners.post("exercise", Status.STANDBY, OVER, [("Open the debrief", self._open_debrief)])

    def _slow_if_needed(self, session: Session) -> None:
        known, self._timed = self._timed, session.debriefing.timed_alarms()
        was_due, self._due = self._due, session.scripted.due
        if self._timed - known:
            cause = SLOWED_BY_ALARM
        elif self._due is not None and self._due is not was_due:
            cause = SLOWED_BY_COMMAND
        else:
            return
        simulator, presenting = session.simulator, self._window.presenter.screen is not None
        if simulator.speed > 1 and not simulator.why_not_control() and not presenting:
            simulator.set_speed(1)
            self._context.notify(cause, Status.CAUTION)
