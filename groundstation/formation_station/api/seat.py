"""What a script can do as the operator."""

from collections.abc import Callable
from typing import Any

from formation_core.errors import InputError
from formation_core.formation.goals import Request
from formation_core.messages.autonomy import Role
from formation_core.planning.contingency import Contingency
from formation_core.planning.proposal import AbortOption, Proposal
from formation_core.safety.findings import CrossCheck, Watch
from formation_core.safety.verdict import Verdict
from formation_station.api.by_hand import HandsOn
from formation_station.api.cluster_moves import MovesCluster
from formation_station.api.shift import OnShift
from formation_station.archive.records import CommandState
from formation_station.ops.alarms.causes import Alarm, alarms
from formation_station.ops.alarms.limits import ChannelLimit
from formation_station.ops.laws.figures import candidate
from formation_station.ops.plans.flight import Flight
from formation_station.ops.refusal import RefusedError, refuse_if
from formation_station.ops.session import Session
from formation_station.ops.telemetry.contact import TICK_S
from formation_station.ops.telemetry.message_flow import Exchange
from formation_station.studies.record import Record

OVERDUE_AFTER_S = 3600.0  # beyond a plan's end: longer than any last trim


class Seat(HandsOn, MovesCluster, OnShift, Record):
    """What an operator can do, whichever way time passes."""

    session: Session

    def _settle(self) -> None:
        """Let all that was asked for come to its end."""
        raise NotImplementedError

    def _advance(self, seconds: float) -> None:
        raise NotImplementedError

    @property
    def t_s(self) -> float:
        """Seconds since the scenario's epoch."""
        return self.session.cluster.t_s

    @property
    def alarms(self) -> list[Alarm]:
        """The worst first."""
        return alarms(self.session)

    @property
    def watch(self) -> Watch | None:
        """The monitor's last look ahead. `alarms` says if it has failed since, or is outdated."""
        return self.session.monitor.watch

    @property
    def verdict(self) -> Verdict | None:
        """Of the open proposal, checked against the cluster as it is now."""
        return self.session.approval.verdict()

    def set_limits(self, **limits: float) -> None:
        """The keys are those of a scenario's `[safety]`. Any open proposal is withdrawn."""
        self.session.rules.set_limits(self.session.rules.limits.changed(**limits))
        self._settle()

    def add_alarm_limit(self, channel: str, **limit: Any) -> None:
        """The keys are `low`, `high`, `persistence_s`, `severity` and `spacecraft`."""
        self.session.limits.add(
            ChannelLimit.checked(channel=channel, **limit), self.session.approval.operator
        )

    def note(self, text: str, spacecraft: str | None = None) -> None:
        """Into the event log and the archive, under the operator's name."""
        self.session.journal.note(text, self.session.approval.operator, spacecraft)
        self._settle()

    def approve_law(self, name: str | None = None, reason: str | None = None, **keeping: Any) -> None:
        """Sign a control law's envelope. The keys are those of `[keeping]` to change."""
        self._settle()
        present = self.session.keeping.confirmed
        self.session.laws.approve(candidate(present, present.law).changed(**keeping), name, reason)
        self._settle()

    def revoke_law(self) -> None:
        """Everybody coasts. It needs no signature."""
        self.session.laws.revoke()
        self._settle()

    def set_terms(self, **terms: float) -> None:
        """`second_approver` and `valid_s`. Any signature is void."""
        self.session.rules.set_terms(self.session.rules.terms.changed(**terms))

    def propose(self, **request: Any) -> Proposal:
        """Plan from now. The keys are those of a scenario's command, without `at_s`.

        Time passes while the cluster plans on board. An envelope goes through `authorize` instead.
        """
        asked = Request.checked(**request)
        refuse_if("An envelope must be signed: use authorize." if asked.envelope else None)
        self._settle()
        self.session.approval.propose(asked)
        return self._planned()

    def authorize(self, *names: str, **request: Any) -> Proposal:
        """Sign a request's `envelope`, as the operator or by these names, and wait for the cluster's plan.

        Its `origin.started` tells whether the cluster flies it. If not, it is the open proposal.
        """
        asked, approval = Request.checked(**request), self.session.approval
        names, needed = names or (approval.operator,), 1 + approval.terms.second_approver
        refuse_if(None if asked.envelope else "The request has no envelope.")
        refuse_if(None if len(names) == needed else f"It takes {needed} to sign, not {len(names)}.")
        self._settle()
        approval.propose(asked)
        for name in names:
            approval.authorize(name)
        return self._planned()

    def _planned(self) -> Proposal:
        approval = self.session.approval
        self._settle()
        while approval.planning:
            self.fly(TICK_S)
        if flight := approval.in_flight:
            return flight.proposal
        if approval.proposal is None:
            raise approval.error or RefusedError("The cluster did not report its state.")
        return approval.proposal

    def cross_check(self, runs: int = 10_000, radius_m: float | None = None) -> CrossCheck:
        """Monte Carlo of the open proposal. `radius_m` replaces each pair's combined hard-body radius."""
        checker = self.session.cross_check
        checker.start(runs, radius_m)
        self._settle()
        if checker.error:
            raise checker.error
        assert checker.result is not None
        return checker.result

    def approve(self, name: str | None = None, *, override: str | None = None) -> Flight | None:
        """Sign the open proposal, and send it up. None while it waits for a second approver.

        Raises RefusedError if it no longer fits the cluster, or is no-go with no `override` as the reason.
        """
        self._settle()
        approval = self.session.approval
        approval.approve(name, override)
        self._settle()
        return None if approval.proposal else approval.flight

    def reject(self) -> None:
        self.session.approval.reject()

    def abort_options(self) -> dict[str, AbortOption]:
        """What "carry-on", "stop", "park" and after a failure "replan" would lead to. Nothing is sent."""
        self._settle()
        abort = self.session.abort
        abort.open()
        self._settle()
        if abort.work.error:
            raise abort.work.error
        return {option.kind: option for option in abort.options}

    def carry_on(self) -> None:
        """Close the abort's preview, which is otherwise kept up to date."""
        self.session.abort.choose("carry-on")

    def abort(self) -> None:
        """Stop now, with or without a preview."""
        self.session.abort.choose("stop")
        self._settle()

    def park(self, *, override: str | None = None) -> None:
        """Stop, and fly to the parking formation of `abort_options`. `alarms` says if it was not sent."""
        self._settle()
        self.session.abort.choose("park", override)
        self._settle()

    def replan(self, *, override: str | None = None) -> None:
        """After a failed burn: stop, and fly the "replan" of `abort_options`."""
        self._settle()
        self.session.abort.choose("replan", override)
        self._settle()

    def recoveries(self) -> list[Contingency]:
        """For each burn of the open proposal, or of the plan in flight: what to do if it fails."""
        self._settle()
        service = self.session.contingencies
        service.start()
        self._settle()
        for error in service.errors.values():
            raise RefusedError(error)
        return [service.prepared[which] for which in service.burns]

    def time_tag(self, kind: str, at_s: float, spacecraft: str | None = None) -> None:
        """Have the cluster do "ping", "report", "revoke-keeping" or "restore-keeping" at that time."""
        self._settle()
        self.session.time_tagged.add(kind, at_s, spacecraft)
        self._settle()

    def roll_over(self, role: str, spacecraft: str, team: str = "") -> None:
        """Make it "reference" or "captain" of a team, by default its own, or the cluster's "supervisor"."""
        if role.upper() not in Role.__members__:
            raise InputError(f'the role should be "reference", "captain" or "supervisor", not {role!r}')
        self._command(lambda: self.session.organization.roll_over(Role[role.upper()], spacecraft, team))

    def join_team(self, spacecraft: str, team: str) -> None:
        self._command(lambda: self.session.organization.join(spacecraft, team))

    def leave_team(self, spacecraft: str) -> None:
        self._command(lambda: self.session.organization.leave(spacecraft))

    def form_teams(self, size: int) -> None:
        """The cluster takes some ticks over it: see `session.cluster.hierarchy`."""
        self._command(lambda: self.session.organization.form_teams(size))

    def set_safe_mode(self, on: bool) -> None:
        self._command(lambda: self.session.safe_mode.change(on))

    def set_avoidance(self, **terms: float) -> None:
        """The keys are those of a scenario's `[avoidance]`."""
        authority = self.session.avoidance
        self._command(lambda: authority.change(authority.confirmed.changed(**terms)))

    def confirm_thruster(self, spacecraft: str, *, works: bool) -> None:
        self._command(lambda: self.session.software.confirm_thruster(spacecraft, works=works))

    def parameters(self, spacecraft: str) -> dict[str, Any]:
        """Read afresh from the spacecraft."""
        self._command(lambda: self.session.software.read(spacecraft))
        return dict(self.session.software.parameters(spacecraft) or ())

    def set_parameters(self, spacecraft: str | None = None, **values: Any) -> None:
        """On one spacecraft, or on all."""
        self._command(lambda: self.session.software.set_parameters(spacecraft, values))

    def set_module(self, slot: str, variant: str, spacecraft: str | None = None) -> None:
        """Add or replace a module, or with an empty variant remove it."""
        self._command(lambda: self.session.software.set_module(spacecraft, slot, variant))

    def select_telemetry(self, slot: str, period_s: float, spacecraft: str | None = None) -> None:
        """The values come to `session.software.module_telemetry`. A period of 0 stops them."""
        self._command(lambda: self.session.software.select_telemetry(spacecraft, slot, period_s))

    @property
    def messages(self) -> list[Exchange]:
        """Recent crosslink messages, oldest first."""
        return self.session.messages.exchanges()

    def _command(self, send: Callable[[], int | list[int]]) -> None:
        """Raises RefusedError unless every command is confirmed."""
        self._settle()
        sent = send()
        self._settle()
        for record in map(self.session.ledger.record, [sent] if isinstance(sent, int) else sent):
            if record.state is not CommandState.DONE:
                raise RefusedError(f"{record.title} ({record.spacecraft}): {record.outcome}")

    def acknowledge(self) -> None:
        """Every alarm on the board."""
        self._settle()
        board = self.session.alarm_board
        board.acknowledge(board.entries, self.session.approval.operator)

    def fly(self, seconds: float) -> None:
        """Rounded up to whole ticks of 10 s."""
        self._advance(seconds)
        self._settle()

    def fly_plan(self) -> Flight:
        """Fly until the approved plan has ended, or is overdue because a spacecraft has fallen silent."""
        flight = self.session.approval.flight
        if flight is None:
            raise RefusedError("No plan has been approved.")
        while flight.active and self.t_s <= flight.plan.end_s + OVERDUE_AFTER_S:
            self._advance(TICK_S)
        self._settle()
        return flight
