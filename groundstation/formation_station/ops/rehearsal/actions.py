"""Carries out a scenario's actions in the operator's place, through the operator's own services."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from formation_core.errors import InputError
from formation_core.formation.settings import Keeping
from formation_core.formation.teams import Hierarchy
from formation_core.messages.autonomy import Role
from formation_core.scenario.actions import ACTION_KINDS, Action
from formation_station.archive.records import CommandRecord, CommandState
from formation_station.ops.alarms.limits import ChannelLimit
from formation_station.ops.refusal import refuse_if
from formation_station.ops.rehearsal.cues import CueWatch
from formation_station.ops.telemetry.contact import TICK_S
from formation_station.ops.uplink.ledger import WHOLE_CLUSTER

if TYPE_CHECKING:
    from formation_station.ops.session import Session


def _abort(session: "Session") -> None:
    if session.approval.planning:
        session.approval.cancel()
    else:
        session.abort.choose("stop")


def _carry_on(session: "Session") -> None:
    session.abort.open()
    session.abort.choose("carry-on")


def signers(session: "Session") -> tuple[str, ...]:
    """A script stands in for the second approver too."""
    name = session.approval.operator
    return (name, f"second to {name}"[:60])[: 1 + session.approval.terms.second_approver]


def _law(session: "Session", values: dict[str, Any], override: str | None = None) -> None:
    for name in signers(session):
        session.laws.approve(Keeping.checked(**values), name, override)


def _delete_time_tag(session: "Session", release_s: float, spacecraft: str = WHOLE_CLUSTER) -> None:
    schedule = session.time_tagged
    found = [
        one for one in schedule.waiting if (one.release_s, schedule.target(one)) == (release_s, spacecraft)
    ]
    refuse_if(None if found else f"The schedule holds nothing for {spacecraft} at {release_s:g} s.")
    schedule.delete(found[0])


def _limit(only: tuple[str, ...] = (), **keys: Any) -> ChannelLimit:
    return ChannelLimit.checked(spacecraft=only, **keys)


# Each takes the session, and the keys that ACTION_KINDS gives its kind.
HANDLERS: dict[str, Callable[..., object]] = {
    "rollover": lambda s, role, spacecraft, team="": s.organization.roll_over(
        Role[role.upper()], spacecraft, team
    ),
    "join": lambda s, spacecraft, team: s.organization.join(spacecraft, team),
    "leave": lambda s, spacecraft: s.organization.leave(spacecraft),
    "form-teams": lambda s, size: s.organization.form_teams(size),
    "safe-mode": lambda s, on: s.safe_mode.change(on),
    "confirm-thruster": lambda s, spacecraft, works: s.software.confirm_thruster(spacecraft, works=works),
    "set-parameters": lambda s, values, spacecraft=None: s.software.set_parameters(spacecraft, values),
    "keeping": lambda s, values: s.keeping.change(s.keeping.confirmed.changed(**values)),
    "avoidance": lambda s, values: s.avoidance.change(s.avoidance.confirmed.changed(**values)),
    "abort": _abort,
    "park": lambda s, override=None: s.abort.open(),  # `ScriptedActions` chooses once the preview has come
    "replan": lambda s, override=None: s.abort.open(),
    "carry-on": _carry_on,
    "teams": lambda s, teams, free=(): s.teams.apply(Hierarchy(teams, free)),
    "limits": lambda s, values: s.rules.set_limits(s.rules.limits.changed(**values)),
    "signing": lambda s, **terms: s.rules.set_terms(s.rules.terms.changed(**terms)),
    "law": _law,
    "revoke-keeping": lambda s: s.laws.revoke(),
    "inhibit": lambda s, spacecraft=None: s.shift.restraints.inhibit(spacecraft),
    "lift-inhibit": lambda s, spacecraft=None: s.shift.restraints.lift(spacecraft),
    "revoke-trims": lambda s, spacecraft=None: s.shift.restraints.revoke_trims(spacecraft),
    "calibrate": lambda s, spacecraft, scale=None: s.shift.thrusters.adopt(spacecraft, scale),
    "escape-reserve": lambda s, dv_m_s: s.shift.fuel.set_reserve(dv_m_s),
    "module": lambda s, slot, variant="", spacecraft=None: s.software.set_module(spacecraft, slot, variant),
    "telemetry": lambda s, slot, period_s, spacecraft=None: s.software.select_telemetry(
        spacecraft, slot, period_s
    ),
    "time-tag": lambda s, command, release_s, spacecraft=None: s.time_tagged.add(
        command, release_s, spacecraft
    ),
    "delete-time-tag": _delete_time_tag,
    "alarm-limit": lambda s, **keys: s.limits.add(_limit(**keys), s.approval.operator),
    "remove-alarm-limit": lambda s, **keys: s.limits.remove(_limit(**keys), s.approval.operator),
    "acknowledge": lambda s: s.alarm_board.acknowledge(s.alarm_board.entries, s.approval.operator),
    "note": lambda s, text, spacecraft=None: s.journal.note(text, s.approval.operator, spacecraft),
}


def _taken(action: Action, record: CommandRecord) -> bool:
    """A time-tagged command may still wait for its time, or have been deleted since."""
    scheduled = record.state is CommandState.ACCEPTED or "deleted from the schedule" in record.reason
    return record.state is CommandState.DONE or (scheduled and action.kind == "time-tag")


@dataclass(frozen=True)
class ActionResult:
    action: Action
    t_s: float
    problem: str = ""  # why the station or the cluster refused it, or why it is not confirmed

    def as_json(self) -> dict[str, Any]:
        outcome = {"t_s": self.t_s, "done": not self.problem, "reason": self.problem}
        return self.action.model_dump(exclude_none=True) | outcome


class ScriptedActions:
    """They go in order of time. Each waits until the cluster has answered the one before."""

    def __init__(self, session: "Session") -> None:
        self._session = session
        self.upcoming: list[Action] = []
        self.watch = CueWatch(session, session.scripted.cues)
        self._parking = False
        self._tried: list[tuple[ActionResult, range]] = []  # each with the numbers of its commands

    @property
    def results(self) -> list[ActionResult]:
        results = []
        for tried, numbers in self._tried:
            undone = (each for each in self._records(numbers) if not _taken(tried.action, each))
            problem = tried.problem or next((f"{each.spacecraft}: {each.outcome}" for each in undone), "")
            results.append(ActionResult(tried.action, tried.t_s, problem))
        return results

    def schedule(self, actions: Iterable[Action]) -> None:
        self.upcoming = [*self.upcoming, *actions]

    def update(self) -> None:
        """Like a command, an action is due at the last tick that is not after its `at_s`."""
        cluster, time_of = self._session.cluster, self._session.scripted.cues.time_of
        self.watch.update()
        if self._parking:
            self._park()
        while self.upcoming and cluster.ready and not self._parking:
            action = min(self.upcoming, key=time_of)
            if time_of(action) >= cluster.t_s + TICK_S:
                return
            if self._unanswered():
                return
            self.upcoming.remove(action)
            self.carry_out(action)

    def carry_out(self, action: Action) -> None:
        """At once. A refusal is logged, and is in `results`."""
        session, problem = self._session, ""
        first = session.ledger.count + 1
        keys = {
            key: value for key, value in action if key in ACTION_KINDS[action.kind].keys and value is not None
        }
        session.journal.station(f"Scenario action: {action.kind}")
        try:
            HANDLERS[action.kind](session, **keys)
            self._parking = action.kind in ("park", "replan")
        except InputError as error:
            problem = self._refused(action, error)
        self._tried.append(
            (ActionResult(action, session.cluster.t_s, problem), range(first, session.ledger.count + 1))
        )

    def _unanswered(self) -> bool:
        """A single spacecraft is not waited for, since it may be silent. The schedule answers for any."""
        if not self._tried:
            return False
        tried, numbers = self._tried[-1]
        if tried.action.kind == "time-tag":
            return any(each.state is CommandState.SENT for each in self._records(numbers))
        return any(each.spacecraft == WHOLE_CLUSTER and not each.settled for each in self._records(numbers))

    def _park(self) -> None:
        abort, (tried, numbers) = self._session.abort, self._tried[-1]
        # While a thruster fires, the preview is made again once it has stopped.
        if abort.is_open and not abort.work.error and (abort.working or abort.why_outdated()):
            return
        self._parking = False
        try:
            refuse_if(str(abort.work.error) if abort.work.error else None)
            abort.choose("park" if tried.action.kind == "park" else "replan", tried.action.override)
        except InputError as error:
            self._tried[-1] = (
                ActionResult(tried.action, tried.t_s, self._refused(tried.action, error)),
                numbers,
            )
            abort.choose("carry-on")

    def _refused(self, action: Action, error: InputError) -> str:
        self._session.journal.station(f"The scenario's {action.kind} was refused. {error}", "serious")
        return str(error)

    def _records(self, numbers: range) -> list[CommandRecord]:
        return [self._session.ledger.record(number) for number in numbers]
