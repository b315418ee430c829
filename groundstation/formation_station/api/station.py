"""The operator's seat at a simulated cluster."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from formation_station.api.seat import Seat
from formation_station.files.loading import load_setup
from formation_station.ops.refusal import RefusedError, refuse_if
from formation_station.ops.rehearsal.debrief import Debrief
from formation_station.ops.session import Session
from formation_station.ops.signing import tidy, why_not_name
from formation_station.studies.fork import SEED, Fork, Forking, can_copy
from formation_station.studies.headless import HeadlessSession, open_headless
from formation_station.studies.rehearsal import NO_GOALS, START, Checkpoints, rehearsed_goals


class Station(Seat):
    """The operator's seat, without a window. Time passes only in `fly`, `fly_plan` and planning on board.

    The scenario's own commands are not entered. `session` has every service that the window uses.
    """

    session: HeadlessSession

    def __init__(
        self,
        scenario: Path | str,
        *,
        seed: int | None = None,
        archive: Path | str | None = None,
        operator: str | None = None,
    ) -> None:
        refuse_if(None if operator is None else why_not_name(operator))
        self.session = open_headless(load_setup(scenario, seed), None if archive is None else Path(archive))
        self.session.approval.operator = tidy(operator or self.session.approval.operator)
        self._checkpoints = Checkpoints()

    def inject_fault(self, spacecraft: str, kind: str, **fault: Any) -> None:
        """The keys are `at_s`, `lasting_s`, `strength` and `others`. By default it begins now, and stays."""
        self.session.faults.inject(spacecraft, kind, **fault)

    def end_faults(self, spacecraft: str | None = None) -> None:
        """Of one spacecraft or of all, the scenario's own included."""
        self.session.faults.end(spacecraft)

    def rehearse(self) -> "Rehearsal":
        """A copy that flies on by itself. While faults are hidden, it is built from telemetry instead."""
        self._settle()
        return Rehearsal(self.session)

    @property
    def checkpoints(self) -> dict[str, float]:
        """The time of each, by name."""
        return {name: fork.t_s for name, fork in self._checkpoints.forks.items()}

    def checkpoint(self, name: str) -> None:
        refuse_if(self._checkpoints.why_not_add(name))
        self._settle()
        self._checkpoints.add(name, _fork(self.session, exact=True))

    def rewind(self, name: str) -> None:
        """`session` is then a new one, whose record is in memory. Every checkpoint stays."""
        left, self.session = self.session, open_headless(self._checkpoints.get(name))
        left.close()

    def debrief(self) -> Debrief:
        """The flight so far against the scenario's `[criteria]`. It reveals any hidden faults."""
        self._settle()
        return self.session.debriefing.now()

    def _settle(self) -> None:
        self.session.poll()

    def _advance(self, seconds: float) -> None:
        self.session.advance(seconds)


class Rehearsal(Station):
    """What `rehearse` gives: a simulation with no path to its source. It has a checkpoint named "Start".

    `assumed` says what had to be assumed, and is empty for an exact copy.
    """

    def __init__(self, source: Session, seed: int = SEED) -> None:
        fork = _fork(source, exact=can_copy(source), seed=seed)
        self.session, self.assumed, self._checkpoints = (
            open_headless(replace(fork, source=source.mode)),
            fork.assumed,
            Checkpoints(),
        )
        self.checkpoint(START)

    @property
    def goals(self) -> dict[str, Any]:
        """The request that was last previewed, for `propose(**goals)` at the source."""
        request = rehearsed_goals(self.session)
        if request is None:
            raise RefusedError(NO_GOALS)
        return request.model_dump(exclude_unset=True)


def _fork(session: Session, *, exact: bool, seed: int = SEED) -> Fork:
    fork = Forking(session, exact=exact, seed=seed).poll()
    assert fork is not None  # a script's sessions have no simulator to wait for
    return fork
