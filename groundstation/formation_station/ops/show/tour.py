"""A show that plays itself: a title, the goal, the plan and its verdict, the flight, and the figures."""

import math
from collections.abc import Sequence

from formation_core.errors import InputError
from formation_core.scenario.model import Command
from formation_station.files.show_script import Script
from formation_station.ops.refusal import refuse_if
from formation_station.ops.replay import ReplaySession
from formation_station.ops.session import Session
from formation_station.ops.show.show import CLOSING_S, Chapter, Show
from formation_station.ops.show.story import recoveries
from formation_station.ops.work.jobs import Runner

FLIGHT_S = 50.0
SIGNATORY = "guided tour"

_CARDS_S = {Chapter.TITLE: 5.0, Chapter.GOAL: 7.0, Chapter.PLAN: 8.0}
_CONFERRING_SPEED = 120.0  # a cluster that plans for itself takes many minutes
_SLOWING, _MOST_SLOW_S = 10, 25.0
_UNDECIDED = (Chapter.TITLE, Chapter.GOAL, Chapter.PLAN)


def why_no_tour(commands: Sequence[Command]) -> str | None:
    return None if commands else "it has no command, so there is no move for a tour to show"


class Tour(Show):
    """In a new simulation it enters the scenario's first command, and approves the plan if the gate says go.

    In a replay it tells the last plan that was flown, or else the whole record. The flight takes `flight_s`.
    """

    def __init__(
        self, session: Session, runner: Runner, script: Script | None = None, flight_s: float = FLIGHT_S
    ) -> None:
        refuse_if("A tour never runs on a live cluster." if session.mode == "LIVE" else None)
        refuse_if("A tour never runs on a mission folder." if session.mode == "FILES" else None)
        super().__init__(session, runner, script)
        self.finished = self._entered = False
        self._flight_s, self._span_s = flight_s, (0.0, math.inf)
        self._slowed_from: float | None = None
        self._slow_left_s = _MOST_SLOW_S
        self._enter(Chapter.TITLE)
        self.paused = False
        if isinstance(session, ReplaySession):
            decisions, later = self._record[1], recoveries(self._record[1])
            starts_s = [
                each.t_s for each in decisions if each.decision == "flying" and each.plan not in later
            ]
            session.playhead.pause()
            session.playhead.seek(max(starts_s, default=-math.inf))
            session.poll()
            self._cut_to(session.playhead.t_s)

    @property
    def share_done(self) -> float:
        """Of its length, roughly."""
        lengths_s = _CARDS_S | {Chapter.FLIGHT: self._flight_s, Chapter.CLOSING: CLOSING_S}
        first_s, last_s = self._span_s
        within = self.chapter_s / lengths_s[self.chapter]
        if self.chapter is Chapter.FLIGHT:
            within = (self.t_s - first_s) / max(last_s - first_s, 1)
        before_s = sum(each for chapter, each in lengths_s.items() if chapter.value < self.chapter.value)
        return (before_s + min(max(within, 0), 1) * lengths_s[self.chapter]) / sum(lengths_s.values())

    def pause(self, paused: bool) -> None:
        if self.session.mode == "REPLAY" and (self.chapter in _UNDECIDED or self.finished):
            self.paused = paused
        else:
            super().pause(paused)

    def why_not_skip(self) -> str | None:
        return self.why_not_control() if self.chapter in _UNDECIDED else super().why_not_skip()

    def skip(self) -> None:
        if self.chapter in _UNDECIDED:
            refuse_if(self.why_not_skip())
            self.pause(False)
            self.chapter_s = max(self.chapter_s, _CARDS_S[self.chapter])
        else:
            super().skip()

    def why_not_figures(self) -> str | None:
        return "The tour has not flown yet." if self.chapter in _UNDECIDED else super().why_not_figures()

    def step(self, elapsed_s: float) -> None:
        super().step(elapsed_s)
        if self.paused or self.why_not_control():
            return
        # Trouble comes in bursts, so the flight slows for its captions to keep up.
        telling = self.chapter is Chapter.FLIGHT and self.narrator.behind and self._slow_left_s > 0
        self._slow_left_s -= elapsed_s * telling
        if telling and self._slowed_from is None and self._hurry is None:
            speed = self.speed
            self.set_speed(speed / _SLOWING)
            self._slowed_from = speed
        elif not telling and self._slowed_from and self._hurry is None:
            self.set_speed(self._slowed_from)

    def set_speed(self, speed: float) -> None:
        super().set_speed(speed)
        self._slowed_from = None

    def _direct(self) -> None:
        if self.finished:
            return
        if self.problem or (self.chapter is Chapter.CLOSING and self._over):
            self._finish_after(CLOSING_S)
        elif died := self.session.simulator.died:
            self._give_up(died)
        elif self.chapter in _UNDECIDED:
            try:
                self._introduce()
            except InputError as error:
                self._give_up(str(error))
        elif not self._over:
            self._ended_s = math.inf
        elif self.chapter is Chapter.FLIGHT and self._all_told():
            if self.why_not_figures():
                self.finished = True
            else:
                self._enter(Chapter.CLOSING)

    @property
    def _over(self) -> bool:
        session, flight = self.session, self.session.approval.flight
        at_the_end = isinstance(session, ReplaySession) and session.playhead.t_s >= session.playhead.end_s
        return at_the_end or (flight is not None and not flight.active)

    def _finish_after(self, seconds: float) -> None:
        if self.chapter_s >= seconds:
            self.finished = True
            if not self.why_not_control():
                self.pause(True)

    def _give_up(self, why: str) -> None:
        self.problem = why
        self._enter(Chapter.PLAN)

    def _introduce(self) -> None:
        if self.session.mode != "REPLAY" and not self._planned():
            return
        if self.chapter_s < _CARDS_S[self.chapter]:
            return
        if self.chapter is Chapter.PLAN or self.proposal is None:
            self._launch()
        else:
            self._enter(Chapter.GOAL if self.chapter is Chapter.TITLE else Chapter.PLAN)

    def _planned(self) -> bool:
        session, approval = self.session, self.session.approval
        if not self._entered:
            if session.scripted.due is None:
                refuse_if(None if session.scripted.upcoming else "The scenario has no command to fly.")
                self._hurry = session.scripted.upcoming[0].at_s, 10.0
            elif not approval.why_not_propose() and (request := session.scripted.take()):
                self._stop_hurrying()
                approval.propose(request)
                self._entered = True
                if request.envelope:
                    approval.authorize(SIGNATORY)
            return False
        speed = _CONFERRING_SPEED if approval.onboard.waiting else 1.0
        if speed != self.speed:
            self.set_speed(speed)
        refuse_if(f"No plan was found. {approval.error}" if approval.error else None)
        refuse_if(None if approval.planning or self.proposal else "The plan was withdrawn.")
        return self.proposal is not None

    def _launch(self) -> None:
        session, approval = self.session, self.session.approval
        if session.mode != "REPLAY" and approval.proposal:
            origin = approval.proposal.origin
            refuse_if(origin.objection if origin and origin.outside_envelope else None)
            approval.approve(SIGNATORY)
            refuse_if(None if approval.flight else "The plan needs a second person's signature.")
        last_s = self.proposal.plan.end_s if self.proposal else math.inf
        if isinstance(session, ReplaySession):
            last_s = min(last_s, session.playhead.end_s)
        self._span_s = self.t_s, last_s
        self._enter(Chapter.FLIGHT)
        if not self._over:
            self.set_speed(float(f"{(last_s - self.t_s) / self._flight_s:.2g}"))
            self.pause(False)
