"""The ways on from a plan, compared before one is chosen: carry on, stop, park, or replan after a failure."""

from formation_core.planning.contingency import LEAD_S, PREFERENCE, Mishap, advised
from formation_core.planning.proposal import AbortKind, AbortOption, Proposal, recommended
from formation_core.safety.verdict import Verdict
from formation_station.ops import signing
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.plans import pass_gate
from formation_station.ops.plans.approval import OPERATOR_ASKED, Approval
from formation_station.ops.plans.computation import Computation
from formation_station.ops.plans.flight import Flight, FlightState
from formation_station.ops.recovery.sequel import Sequel, SequelSender, after_hand_over
from formation_station.ops.refusal import refuse_if
from formation_station.ops.standing.organization import Organization
from formation_station.ops.uplink.ledger import Ledger
from formation_station.ops.work.jobs import Job, JobState, Runner

OPTIONS = "formation_core.planning.recovery:recovery_options"
FURTHER = "formation_core.planning.recovery:further_option"
FRESH_S = 180.0  # leaves time to stop, hear back and load before the next plan's first burn
PASS_ENDING = f"{pass_gate.PASS_ENDING} Once it ends, the preview is for the next."


class AbortPreview:
    """`open`, then `choose`. The plan flies on meanwhile, and a stop waits for no preview."""

    def __init__(
        self,
        cluster: KnownCluster,
        ledger: Ledger,
        runner: Runner,
        journal: Journal,
        changes: Changes,
        approval: Approval,
        organization: Organization,
    ) -> None:
        self._cluster, self._ledger, self._journal, self._changes = cluster, ledger, journal, changes
        self._approval = approval
        self._sender = SequelSender(cluster, ledger, journal, changes, approval, organization)
        self.work = Computation[tuple[AbortOption, ...]](OPTIONS, cluster, ledger, runner, changes)
        self.work.at_next_pass = True
        self._runner, self._further = runner, dict[AbortKind, Job]()
        self._asked: tuple[Mishap, float] | None = None
        self._slack_s = 0.0  # added to the lead and to the preview's life, where it is slow to compute
        self._took_s = 0.0
        self.options: tuple[AbortOption, ...] = ()  # the advised one is among the first to come
        self._flight: Flight | None = None
        self.asked_again = False  # a signed choice was given up before anybody was stopped
        self._dropped: list[str] = []  # as the preview has them
        self.chosen: AbortOption | None = None  # the last that had a plan of its own

    @property
    def failure(self) -> tuple[Flight, str] | None:
        """The flight whose sequel was not sent, and why. A replay sets it."""
        return self._sender.failure

    @failure.setter
    def failure(self, failure: tuple[Flight, str] | None) -> None:
        self._sender.failure = failure

    @property
    def is_open(self) -> bool:
        return self._flight is not None

    @property
    def sending(self) -> bool:
        """Whether the chosen plan waits for everybody to confirm the stop."""
        return self._sender.waiting is not None

    @property
    def needs_real_time(self) -> bool:
        return self.is_open or (self.sending and self._cluster.in_contact)

    @property
    def mishap(self) -> Mishap | None:
        """A failure that awaits a decision. In safe mode nobody could act on one."""
        flight = self._approval.flight
        waits = flight and flight.needs_an_answer and not self._cluster.safe_mode
        return self._mishap_of(flight) if flight and waits else None

    @property
    def working(self) -> bool:
        return self.work.running or bool(self._further)

    @property
    def advice(self) -> AbortOption | None:
        """Never a way on that this kind of session cannot take."""
        open_ways = [each for each in self.options if not each.proposal or self._approval.can_follow_a_stop]
        return (advised if self._dropped else recommended)(open_ways) if open_ways else None

    def option(self, kind: AbortKind) -> AbortOption | None:
        return next((option for option in self.options if option.kind == kind), None)

    def why_not_open(self) -> str | None:
        return self._why_not_act() or self.work.why_not_start()

    def open(self) -> None:
        """Also starts the comparison afresh."""
        refuse_if(self.why_not_open())
        self._flight = flight = self._approval.flight
        assert flight is not None
        self._forget()
        self._slack_s = 2 * self._took_s if self._took_s > FRESH_S / 3 else 0.0

        def arguments() -> tuple[Mishap, float]:
            self._dropped = flight.dropped
            self._asked = self._mishap_of(flight), LEAD_S + self._slack_s
            return self._asked

        self.work.run(arguments)

    def why_outdated(self) -> str | None:
        """The figures suppose a stop at the moment of the preview or, between passes, at the next."""
        if self._flight is None or not self.options or (seen := self.work.snapshot) is None:
            return None
        if self._flight.dropped != self._dropped:
            return "A spacecraft has dropped out since this preview."
        if self.work.predicted == self._cluster.in_contact:
            return f"A pass has {'begun' if self.work.predicted else 'ended'} since this preview."
        t_s = self._cluster.t_s
        burns = (burn for part in self._flight.still_flown.maneuvers for burn in part.burns)
        if t_s > seen.t_s and any(burn.start_s < t_s and burn.end_s > seen.t_s for burn in burns):
            return "A thruster has fired since this preview."
        fresh_s = FRESH_S + self._slack_s
        return f"This preview is over {fresh_s:g} s old." if t_s - seen.t_s > fresh_s else None

    def verdict(self, kind: AbortKind) -> Verdict | None:
        """A way on that has a plan is checked against the cluster as it is now."""
        if (option := self.option(kind)) is None or option.proposal is None:
            return option.verdict if option else None
        return self._approval.present_verdict(
            option.proposal, after_hand_over(self._cluster, option.proposal)
        )

    def why_not_choose(
        self, kind: AbortKind, *, overriding: bool = False, verdict: Verdict | None = None
    ) -> str | None:
        """A caller that has just asked for the `verdict` may pass it: for a large cluster it is slow."""
        if kind in ("carry-on", "stop"):
            return self._approval.why_not_abort() if kind == "stop" else self._cluster.why_read_only
        if (option := self.option(kind)) is None:
            whole = self.options and not self._further
            return "Nobody has dropped out of the plan." if whole else "It has not been planned yet."
        return (
            option.refusal
            or self._why_not_act()
            or self.why_outdated()
            or (PASS_ENDING if self._cluster.in_contact and pass_gate.why_not_swap(self._cluster) else None)
            or self._approval.why_not_sign(verdict or self.verdict(kind), overriding=overriding)
        )

    def choose(self, kind: AbortKind, reason: str | None = None, *, cause: str = OPERATOR_ASKED) -> None:
        """Parking and a replan stop everybody first, on one signature. A `reason` overrides a no-go.

        `cause` is what the stopped flight gives as its own reason.
        """
        refuse_if(self.why_not_choose(kind, overriding=reason is not None))
        if kind == "carry-on":
            self._carry_on()
        elif kind == "stop":
            self._approval.abort(f"Stop now.{self._advice_text()}", cause)
            self._journal.did("abort")
            self._sender.waiting = None
        else:
            self._stop_for(kind, reason, cause)
        self._close()

    def stop_then(self, proposal: Proposal, signature: signing.Signature, detail: str) -> None:
        """Stops the plan in flight, and sends this signed one once everybody has confirmed the stop."""
        flight = self._approval.in_flight
        assert flight is not None
        refuse_if(pass_gate.why_not_swap(self._cluster))
        self._approval.abort(detail)
        flight.answered = len(flight.dropped)
        self._sender.waiting = Sequel(flight, proposal, signature)
        self._close()

    def update(self) -> None:
        flight = self._flight
        if flight and (flight.state is FlightState.ABORTING or not (flight.active or self.mishap)):
            self._close()
        elif self.why_outdated() and not self._burning() and not self.work.why_not_start():
            self.open()
        self.work.update()
        self._gather()
        if self._sender.update() and not self.why_not_open():
            self.open()
            self.asked_again = True

    def _gather(self) -> None:
        if self.work.result and not self.options and self._asked and (seen := self.work.snapshot):
            self.options, self._took_s = self.work.result, self._cluster.t_s - seen.t_s
            for kind in PREFERENCE if self._dropped else ():
                if self.option(kind) is None:
                    self._further[kind] = self._runner.submit(FURTHER, seen, *self._asked, kind)
        for kind, job in list(self._further.items()):
            if job.state is not JobState.RUNNING:
                del self._further[kind]
                self.options += (job.result or AbortOption(kind, refusal=str(job.error)),)
                self._changes.mark(Change.PLANNING)

    def _forget(self) -> None:
        for job in self._further.values():
            job.cancel()
        self.options, self._further = (), {}

    def _why_not_act(self) -> str | None:
        """A failure needs its answer even if the plan has ended meanwhile."""
        ended = self.mishap and not self._approval.in_flight
        return self._ledger.why_not_queue() if ended else self._approval.why_not_abort()

    def _mishap_of(self, flight: Flight) -> Mishap:
        statuses = map(self._cluster.status, self._cluster.names)
        unfit = (s.name for s in statuses if s.thruster_in_doubt or not (s.report and s.report.can_maneuver))
        return Mishap(flight.plan, tuple(flight.dropped), tuple(unfit), tuple(flight.completed))

    def _carry_on(self) -> None:
        if flight := self._flight:
            if self.mishap:
                self._journal.did("carry-on")
            flight.answered = len(flight.dropped)
            text = f"Plan {flight.number} carries on, by choice of {self._approval.operator}."
            self._journal.operator(f"{text}{self._advice_text()}")

    def _stop_for(self, kind: AbortKind, reason: str | None, cause: str) -> None:
        option, flight = self.option(kind), self._flight
        assert option is not None and option.proposal is not None and flight is not None
        signature = self._approval.signature(
            option.proposal, None, reason, after_hand_over(self._cluster, option.proposal)
        )
        refuse_if(signing.why_not_reason(signature.reason) if signature.overrides else None)
        stop = (f"Stop, then {kind}.{self._advice_text()}", cause) if flight.active else None
        if stop and self._cluster.in_contact:
            self._approval.abort(*stop)
            stop = None
        flight.answered = len(flight.dropped)
        if not self._cluster.in_contact:
            self._journal.operator(f"{kind.capitalize()}, signed by {signature.name}, waits for a pass")
        self._journal.did(kind, override=signature.reason or None)
        self._sender.waiting, self.chosen = Sequel(flight, option.proposal, signature, stop), option

    def _burning(self) -> bool:
        """While a thruster fires, any preview is out of date as soon as it is made."""
        parts = self._flight.still_flown.maneuvers if self._flight else ()
        t_s, burns = self._cluster.t_s, (burn for part in parts for burn in part.burns)
        return self._cluster.in_contact and any(burn.start_s <= t_s < burn.end_s for burn in burns)

    def _advice_text(self) -> str:
        if (advice := self.advice) is None:
            return ""
        outcomes = (
            f"{option.kind} {'go' if option.verdict and option.verdict.go else 'no-go'}"
            for option in self.options
        )
        return f" The preview had {', '.join(outcomes)}, and advised {advice.kind}."

    def _close(self) -> None:
        self._flight, self.asked_again = None, False
        self._forget()
        self.work.cancel()
