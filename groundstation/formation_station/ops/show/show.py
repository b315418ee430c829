"""One presentation of one session: the time on the screen, the caption, and what the presenter can do."""

import math
from dataclasses import replace
from enum import Enum, auto
from functools import cached_property

from formation_core.errors import InputError
from formation_core.planning.proposal import Proposal
from formation_station.archive.records import Decision
from formation_station.archive.store import Archive
from formation_station.files.show_script import Script
from formation_station.ops.plans.flight import Flight
from formation_station.ops.refusal import refuse_if
from formation_station.ops.replay import ReplaySession
from formation_station.ops.session import Session
from formation_station.ops.show.gain import YARDSTICK, Gain
from formation_station.ops.show.narrator import Narrator
from formation_station.ops.show.story import Beat, Weight, beat_of, recoveries
from formation_station.ops.telemetry.playback import FASTEST
from formation_station.ops.work.jobs import Job, Runner

ONLY_SHOWS = "On a live cluster or a mission folder, the presentation only shows."
CLOSING_S = 12.0

_IN_A_RECOVERY = {"started": "recovery", "arrived": "recovered"}
_LAG_S = 0.5  # the picture trails the telemetry by this much of the audience's time, which smooths it
_HURRY_S = 0.5
_SAME_WAVE_ORBITS = 0.06


class Chapter(Enum):
    TITLE = auto()
    GOAL = auto()
    PLAN = auto()
    FLIGHT = auto()
    CLOSING = auto()


class Show:
    """Call `step` for each frame. It does not poll the session, and never commands a live cluster.

    `t_s` is the flight's time on the screen. `runner` works out the four-burn law's cost.
    """

    def __init__(self, session: Session, runner: Runner, script: Script | None = None) -> None:
        self.session, self._runner, self.script = session, runner, script or Script()
        self.chapter, self.chapter_s = Chapter.FLIGHT, 0.0
        self.t_s = session.cluster.now_s
        self.narrator = Narrator()
        self.paused = not self._why_only_shows() and session.simulator.paused
        self.problem = ""  # why a tour could not go on
        self._heard_id, self._heard_from_s = 0, self.t_s
        self._watched = 0  # the number of the plan that was seen in flight
        self._ended_s = math.inf
        self._measured: tuple[Proposal, Job] | None = None
        self._hurry: tuple[float, float] | None = None  # until when, and the speed to return to
        self._policy = session.mishaps.policy
        if session.mode == "SIM":  # the preview would hold real time, behind the presentation
            session.mishaps.policy = "recover"

    @property
    def recovering(self) -> bool:
        """Whether the latest plan took the place of an aborted one."""
        flight = self.session.approval.flight
        return flight is not None and flight.number in recoveries(self.session.history.decisions())

    @property
    def proposal(self) -> Proposal | None:
        """The open one, or else the latest flown."""
        approval = self.session.approval
        return approval.proposal or (approval.flight.proposal if approval.flight else None)

    @property
    def gain(self) -> Gain | Exception | None:
        """An error where the four-burn law cannot fly the request, and None until it is known."""
        if self._measured is None or self._measured[0] is not self.proposal:
            return None
        proposal, job = self._measured
        return job.error or (None if job.result is None else Gain.of(proposal, job.result))

    @property
    def speed(self) -> float:
        return self._hurry[1] if self._hurry else self.session.simulator.speed

    def step(self, elapsed_s: float) -> None:
        if not self.session.cluster.ready:
            return
        self._measure()
        self._keep_pace()
        self._follow_the_clock(elapsed_s)
        if self.chapter is Chapter.FLIGHT:
            self._narrate(elapsed_s)
        if not self.paused:
            self.chapter_s += elapsed_s
            self._direct()

    def why_not_control(self) -> str | None:
        """For `pause` and `set_speed`."""
        return self._why_only_shows() or self.session.simulator.why_not_control()

    def pause(self, paused: bool) -> None:
        refuse_if(self.why_not_control())
        self.paused = paused
        (self.session.simulator.pause if paused else self.session.simulator.resume)()

    def set_speed(self, speed: float) -> None:
        refuse_if(self.why_not_control())
        self._hurry = None
        self.session.simulator.set_speed(min(max(speed, 1.0), FASTEST))

    def why_not_skip(self) -> str | None:
        if reason := self.why_not_control():
            return reason
        if self.session.simulator.held:
            return "Time runs no faster than real time while a plan awaits a decision."
        return None if self._next_event_s() < math.inf else "No event is known to lie ahead."

    def skip(self) -> None:
        """Hurry to the next event."""
        refuse_if(self.why_not_skip())
        self._hurry = self._next_event_s(), self.speed
        self._enter(Chapter.FLIGHT)
        self.pause(False)

    def why_not_fail(self) -> str | None:
        return self._why_only_shows() or self.session.faults.why_not()

    def fail_thruster(self, name: str | None = None) -> None:
        """Without a name, that of whoever burns next, so that the failure soon shows."""
        refuse_if(self.why_not_fail())
        cluster = self.session.cluster
        broken = {fault.spacecraft for fault in self.session.faults.standing if fault.kind == "thruster"}
        others = [each for each in cluster.names if each != cluster.reference]
        working = [each for each in (*(who for _, who in self._burns_ahead()), *others) if each not in broken]
        refuse_if(None if name or working else "Every thruster has been failed already.")
        self.session.faults.inject(name or working[0], "thruster")

    def why_not_figures(self) -> str | None:
        flight = self.session.approval.flight
        return None if flight and flight.proposal is self.proposal else "No plan has been flown yet."

    def switch_figures(self) -> None:
        """Show the closing figures, or put them away."""
        refuse_if(self.why_not_figures())
        self._enter(Chapter.FLIGHT if self.chapter is Chapter.CLOSING else Chapter.CLOSING)

    def why_not_reset(self) -> str | None:
        return self._why_only_shows()

    def rewind(self) -> None:
        """A replay, to its start."""
        assert isinstance(self.session, ReplaySession)
        self.session.playhead.seek(-math.inf)
        self._enter(Chapter.FLIGHT)

    def close(self) -> None:
        """Leaves the session at the speed that was chosen, and its decisions with the operator."""
        self._stop_hurrying()
        if self.session.mode == "SIM":
            self.session.mishaps.policy = self._policy

    def _why_only_shows(self) -> str | None:
        return ONLY_SHOWS if self.session.mode in ("LIVE", "FILES") else None

    def _stop_hurrying(self) -> None:
        if self._hurry and not self.why_not_control():
            self.session.simulator.set_speed(self._hurry[1])
        self._hurry = None

    def _enter(self, chapter: Chapter) -> None:
        self.chapter, self.chapter_s = chapter, 0.0

    def _direct(self) -> None:
        """The closing figures come up once a plan that was watched has ended, and all is told."""
        flight = self.session.approval.flight
        if flight and flight.active:
            if flight.number != self._watched:
                self._enter(Chapter.FLIGHT)
            self._watched, self._ended_s = flight.number, math.inf
        elif flight and flight.number == self._watched and self._all_told():
            self._watched = 0
            self._enter(Chapter.CLOSING)
        if self.chapter is Chapter.CLOSING and self.why_not_figures():
            self._enter(Chapter.FLIGHT)

    def _all_told(self) -> bool:
        """Up to when this was first asked, since later news could put the closing off for ever."""
        if self.session.abort.sending:
            return False
        self._ended_s = min(self._ended_s, self.session.cluster.t_s)
        return self.narrator.has_told(self._ended_s)

    def _measure(self) -> None:
        if (proposal := self.proposal) and (self._measured is None or self._measured[0] is not proposal):
            if self._measured:
                self._measured[1].cancel()
            self._measured = proposal, self._runner.submit(YARDSTICK, proposal.snapshot, proposal.request)
        self._runner.poll()

    def _keep_pace(self) -> None:
        if self._hurry and not self.why_not_control():
            simulator, (until_s, speed) = self.session.simulator, self._hurry
            wanted = min((until_s - self.session.cluster.now_s) / _HURRY_S, FASTEST)
            if wanted <= max(speed, 20):
                self._stop_hurrying()
            elif not 0.8 < wanted / simulator.speed < 1.25:
                simulator.set_speed(wanted)

    def _follow_the_clock(self, elapsed_s: float) -> None:
        now_s, was_s = self.session.cluster.now_s, self.t_s
        if now_s < was_s - 60:  # a replay has gone back
            self._cut_to(now_s)
            return
        self.t_s += max(now_s - was_s, 0) * -math.expm1(-elapsed_s / _LAG_S)
        notes = (note for note in self.script.notes if was_s <= note.at_s < self.t_s and note.text)
        self.narrator.hear(Beat(note.at_s, "note", Weight.MILESTONE, note=note.text) for note in notes)

    def _cut_to(self, t_s: float) -> None:
        self.t_s, self.narrator, self._hurry = t_s, Narrator(), None
        self._heard_id, self._heard_from_s, self._watched = 0, t_s, 0

    def _narrate(self, elapsed_s: float) -> None:
        if events := self.session.history.events(self._heard_id):
            self._heard_id = events[-1].id
            fresh = (event for event in events if event.t_s >= self._heard_from_s)
            self.narrator.hear(map(self._retold, filter(self._still_true, filter(None, map(beat_of, fresh)))))
        self.narrator.step(elapsed_s, self.t_s, self._idle_line(self.session.approval.in_flight), self.script)

    def _retold(self, beat: Beat) -> Beat:
        kind = _IN_A_RECOVERY.get(beat.kind)
        return replace(beat, kind=kind) if kind and self.recovering else beat

    def _still_true(self, beat: Beat) -> bool:
        return beat.kind != "proposed" or self.session.approval.proposal is not None

    def _idle_line(self, flight: Flight | None) -> str:
        if flight is None:
            return "hold"
        if self.session.abort.is_open:
            return "weighing"
        ahead = any(burn.end_s > self.t_s for part in flight.plan.maneuvers for burn in part.burns)
        return "coast" if ahead or flight.reason or self.recovering else "settle"

    def _burns_ahead(self) -> list[tuple[float, str]]:
        flight, t_s = self.session.approval.in_flight, self.session.cluster.t_s
        parts = flight.still_flown.maneuvers if flight else ()
        return sorted((b.start_s, part.spacecraft) for part in parts for b in part.burns if b.start_s > t_s)

    def _next_event_s(self) -> float:
        """Not one so near that it belongs with what is on the screen."""
        session, flight = self.session, self.session.approval.in_flight
        times_s = [t_s for t_s, _ in self._burns_ahead()] + [note.at_s for note in self.script.notes]
        times_s += [flight.plan.arrival_s, flight.plan.end_s] if flight else []
        times_s += [action.at_s for action in session.actions.upcoming]
        end_s = math.inf
        if isinstance(session, ReplaySession):
            times_s, end_s = times_s + [beat.t_s for beat in self._record[0]], session.playhead.end_s
        near_s = _SAME_WAVE_ORBITS * orbit.period_s if (orbit := session.cluster.orbit) else 0.0
        after_s = (self._hurry[0] if self._hurry else session.cluster.now_s) + near_s
        return min((t_s for t_s in times_s if after_s < t_s <= end_s), default=math.inf)

    @cached_property
    def _record(self) -> tuple[list[Beat], list[Decision]]:
        """All of a replay's, since its own reads stop at the cursor."""
        if self.session.archive.path is None:
            raise InputError("this record is kept in memory only")
        archive = Archive.read_only(self.session.archive.path)
        try:
            beats = filter(None, map(beat_of, archive.events()))
            return [beat for beat in beats if beat.weight > Weight.DETAIL], archive.decisions()
        finally:
            archive.close()
