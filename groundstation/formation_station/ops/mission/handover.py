"""Approval where nothing is sent: the burns go to the mission's own team, and orbit files tell the rest."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from formation_core.arrays import vector3
from formation_core.formation.goals import Request
from formation_core.formation.plan import Burn
from formation_core.formation.snapshot import Snapshot
from formation_core.planning.proposal import Proposal
from formation_core.safety.verdict import Check, Verdict
from formation_station.archive.records import FlownBurn, Severity
from formation_station.ops.known.cluster import listed
from formation_station.ops.mission.link import NEEDS_OUR_SOFTWARE
from formation_station.ops.mission.reconciling import Outcome
from formation_station.ops.plans.approval import Approval
from formation_station.ops.plans.flight import Flight, FlightState, PartState
from formation_station.ops.recovery.monitor import time_text
from formation_station.ops.refusal import refuse_if

MOVE_FAILED = "The cluster did not move as planned"
TOO_LATE = "This plan is as of the newest file. By the wall clock, it is too late for its first burn."


class HandedFlight(Flight):
    """It is complete once every spacecraft has an orbit file from after its last burn."""

    outcomes: tuple[Outcome, ...] = ()
    exported = False
    called_off_s = math.inf
    _t_s = 0.0

    def burns_of(self, name: str) -> tuple[Burn, ...]:
        """Those that are counted on."""
        part = self.plan.maneuver(name)
        return tuple(burn for burn in part.burns if burn.start_s < self.called_off_s) if part else ()

    def achieved_burns(self) -> Iterator[FlownBurn]:
        """Those that the orbit files have shown, at their estimated size."""
        for part, outcome in zip(self.plan.maneuvers, self.outcomes, strict=True):
            for burn, seen in zip(part.burns, outcome.burns, strict=True):
                if seen.achieved_m_s is not None:
                    dv = vector3(np.array(burn.dv_eci_m_s) * seen.achieved_m_s / burn.dv_m_s)
                    yield FlownBurn(part.spacecraft, burn.start_s, burn.duration_s, dv, "plan")

    @property
    def missed(self) -> list[str]:
        return [each.spacecraft for each in self.outcomes if each.settled and not each.reached]

    @property
    def move_failure(self) -> str | None:
        """Of a plan that moves the whole cluster."""
        change, name = self.proposal.orbit_change, self.plan.reference
        if change is None or name not in self.missed:
            return None
        miss_m = next(each.miss_m for each in self.outcomes if each.spacecraft == name)
        risk = f" {change.outside.name} may not have been avoided." if change.outside else ""
        return f"{name} is up to {miss_m:,.0f} m from its planned path.{risk} Plan the move again."

    def load(self, t_s: float) -> None:
        self._t_s, self.parts = t_s, dict.fromkeys(self.parts, PartState.ARMED)
        self.state = FlightState.FLYING

    def abort(self, reason: str) -> None:
        self.reason, self.called_off_s = reason, self._t_s
        self.parts = dict.fromkeys(self.parts, PartState.ABORTED)
        self._enter(FlightState.ABORTED)

    def hear(self, name: str, message: object) -> bool:
        return False

    def update(self, t_s: float) -> None:
        self._t_s = t_s

    def take(self, outcomes: tuple[Outcome, ...]) -> None:
        if not (self.active or all(each.settled for each in outcomes)):
            return  # the files that settled it have been taken away
        self.outcomes = outcomes
        seen = {
            each.spacecraft: [b.achieved_m_s for b in each.burns if b.achieved_m_s is not None]
            for each in outcomes
        }
        self.burns_flown |= {name: len(own) for name, own in seen.items()}
        self.dv_m_s = sum(map(sum, seen.values()))
        if self.active and all(each.settled for each in outcomes):
            self.parts = dict.fromkeys(self.parts, PartState.COMPLETED)
            self._enter(FlightState.COMPLETED)

    def own_words(self, t_s: float) -> tuple[Severity | None, str, str]:
        others = (each for each in self.outcomes if each.spacecraft != self.plan.reference)
        worst = max(others, key=lambda each: each.miss_m, default=None)
        miss = f"{worst.spacecraft} is farthest from its goal path: {worst.miss_m:,.1f} m." if worst else ""
        if self.state is FlightState.ABORTED:
            return "serious", "Called off", "The station cannot stop a burn: tell the team that flies them."
        if self.state is FlightState.COMPLETED:
            if failure := self.move_failure:
                return "serious", MOVE_FAILED, failure
            if self.missed:
                return (
                    "caution",
                    "Goal missed",
                    f"{miss} Mission offers a correction for {listed(self.missed)}.",
                )
            return None, "Goal reached", miss
        if not self.exported and math.isfinite(left_s := self.plan.first_burn_s - t_s):
            due = f"is in {time_text(left_s)}" if left_s > 0 else "has passed"
            return "caution", "Approved: export the burns", f"Nothing has been sent. The first burn {due}."
        return "info", "Handed over", "Awaiting orbit files from after the burns."


class HandingApproval(Approval):
    flight_kind = HandedFlight
    can_follow_a_stop = False
    revision = 0  # rises with each new orbit solution
    wall_s: Callable[[], float] | None = None  # only while the files set the time
    _planned_on = 0

    def propose(self, request: Request) -> None:
        """A goal's window opens late enough for the team's notice, and keeps its length."""
        refuse_if(None if request.planned_by == "ground" else f"Planning on board: {NEEDS_OUR_SOFTWARE}")
        refuse_if(self.why_not_propose())
        terms = self._cluster.snapshot().ground_only
        short_s = terms.least_lead_s - request.lead_s if terms and not request.by_hand else 0.0
        super().propose(request.delayed(short_s) if short_s > 0 else request)
        self._planned_on = self.revision

    def why_not_propose(self) -> str | None:
        if flight := self.in_flight:
            return f"Plan {flight.number} awaits orbit files from after its burns. Wait, or abort it."
        return super().why_not_propose()

    def why_not_abort(self) -> str | None:
        return None if self.in_flight else super().why_not_abort()

    def why_not_sign(self, verdict: Verdict | None, *, overriding: bool) -> str | None:
        if self.in_flight:  # the abort's parking, which cannot follow at once
            return "Stop the plan first, and then plan anew: the team needs its notice."
        return super().why_not_sign(verdict, overriding=overriding)

    def present_verdict(self, proposal: Proposal, now: Snapshot) -> Verdict:
        verdict = super().present_verdict(proposal, now)
        checks = verdict.checks
        if proposal is self.proposal and self._planned_on != self.revision:
            newer = Check("State", "no-go", "The orbit files have changed since the preview. Plan again.")
            checks = (*(each for each in checks if each.name != "State"), newer)
        notice_s = now.ground_only.notice_s if now.ground_only else 0.0
        if self.wall_s and proposal.plan.first_burn_s < self.wall_s() + notice_s:
            checks += (Check("Wall clock", "caution", TOO_LATE),)
        return Verdict(checks)
