"""Where the latest plan stands, in the words at the top of the panel."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

from formation_core.errors import InputError, UnreachableError
from formation_core.formation.goals import Request
from formation_core.planning.proposal import Proposal
from formation_core.safety.verdict import Verdict
from formation_station.ops.known.cluster import KnownCluster, listed
from formation_station.ops.known.pass_words import clock_text, contact_sentence
from formation_station.ops.plans.approval import Approval
from formation_station.ops.plans.flight import Flight, FlightState
from formation_station.ops.recovery.words import SEQUEL_WAITS
from formation_station.ops.session import Session
from formation_station.ui.approval.risks import stall_distance
from formation_station.ui.status import SEVERITY_STATUS, Status
from formation_station.ui.widgets import formats


class Stage(Enum):
    EMPTY = auto()
    AUTHORIZING = auto()
    PLANNING = auto()
    REFUSED = auto()
    DECIDING = auto()
    FLYING = auto()
    ABORT_PREVIEW = auto()
    FLOWN = auto()


@dataclass(frozen=True)
class Standing:
    stage: Stage = Stage.EMPTY
    status: Status = Status.OFF
    title: str = ""
    message: str = ""
    request: Request | None = None
    share: float | None = None  # of the planning or the flight that is done
    number: int | None = None
    proposal: Proposal | None = None
    verdict: Verdict | None = None
    why_not_approve: str | None = None
    why_not_override: str | None = None
    window_s: float | None = None  # one that would do, after a refusal


def standing_of(session: Session | None) -> Standing:
    if session is None:
        return Standing()
    approval, request = session.approval, session.approval.request
    if session.abort.is_open and approval.flight:
        return _abort_preview(session, approval.flight)
    if approval.envelope.request:
        message = "Nothing has been sent. Your signature lets the cluster plan this, and fly it."
        return Standing(Stage.AUTHORIZING, Status.CAUTION, "Authorize an envelope?", message, request)
    if approval.progress:
        share, step = approval.progress
        title = "Planning on board" if approval.onboard.running else "Planning"
        if approval.onboard.waiting and session.mode == "SIM" and session.simulator.speed == 1:
            step += ". This takes minutes at 1×: choose a higher speed in the top bar."
        return Standing(Stage.PLANNING, Status.STANDBY, title, step, request, share)
    if approval.proposal:
        return _decision(approval, approval.proposal, session.cluster)
    if error := approval.error:
        window_s = error.window_s if isinstance(error, UnreachableError) else None
        return Standing(
            Stage.REFUSED, Status.SERIOUS, _refusal_title(error), str(error), request, window_s=window_s
        )
    if (flight := approval.flight) and (flight.active or flight.number == approval.number):
        return _after_approval(session, flight)
    return Standing()


def _after_approval(session: Session, flight: Flight) -> Standing:
    standing, failure = _flying(flight, session.cluster), session.abort.failure
    if failure and failure[0] is flight:
        return replace(
            standing, status=Status.CRITICAL, title="Stopped, with no plan to follow", message=failure[1]
        )
    if session.abort.sending and not session.cluster.in_contact:
        return replace(standing, title="Change signed: waits for a pass", message=SEQUEL_WAITS)
    if session.abort.mishap:
        return _with_mishap(standing, session)
    chosen = session.abort.chosen
    if chosen and flight.proposal is chosen.proposal and flight.state is FlightState.FLYING:
        return replace(standing, title="Parking" if chosen.kind == "park" else "Recovering")
    return standing


def _refusal_title(error: Exception) -> str:
    if isinstance(error, UnreachableError):
        return "Out of reach"
    return "Cannot be planned" if isinstance(error, InputError) else "Planning failed"


def _decision(approval: Approval, proposal: Proposal, cluster: KnownCluster) -> Standing:
    standing = _deciding(approval, proposal, cluster.why_read_only)
    if approval.awaiting_pass and math.isfinite(uplink_s := cluster.next_uplink_s):
        message = f"It goes up at {clock_text(cluster, uplink_s)}, if fresh telemetry bears it out."
        return replace(standing, status=Status.STANDBY, title="Signed: waits for a pass", message=message)
    return standing


def _deciding(approval: Approval, proposal: Proposal, why_read_only: str | None) -> Standing:
    verdict = approval.verdict()
    assert verdict is not None
    checks, why_not = verdict.checks, approval.why_not_sign(verdict, overriding=False)
    unchecked = [check.name.lower() for check in verdict.checks if check.outcome == "off"]
    if not verdict.go:
        title = "NO-GO: out of date" if proposal.verdict.go else "NO-GO"
        status, message = Status.CRITICAL, _first_of(verdict.reasons)
    elif why_not and why_not != why_read_only:
        status, title, message = Status.SERIOUS, "HOLD", why_not
    elif proposal.origin and proposal.origin.outside_envelope:
        status, title = Status.CAUTION, "GO, but outside its envelope"
        message = f"The cluster has not started it. {proposal.origin.objection}"
    elif not proposal.snapshot.limits.keep_out_m:
        status, title, message = (
            Status.CAUTION,
            "GO, with the gate off",
            f"Not enforced: {listed(unchecked)}.",
        )
    elif verdict.cautions:
        status, title, message = Status.CAUTION, "GO, with caution", _first_of(verdict.cautions)
    elif (
        (worst := proposal.passive.worst)
        and unchecked
        and worst.least_m < proposal.snapshot.limits.keep_out_m
    ):
        names = proposal.snapshot.names
        status, title = Status.NORMAL, "GO"
        message = (
            f"Not passively safe, which is not enforced: a stalled {names[worst.spacecraft]} could come "
            f"within {stall_distance(worst)} of {names[worst.other]}."
        )
    elif unchecked:
        passed = formats.counted(len(checks) - len(unchecked), "check")
        status, title, message = Status.NORMAL, "GO", f"{passed} pass. Not enforced: {listed(unchecked)}."
    else:
        status, title, message = Status.NORMAL, "GO", f"All {len(checks)} checks pass."
    about = (proposal.request, None, approval.number, proposal, verdict)
    why_not_override = "The plan is go." if verdict.go else approval.why_not_sign(verdict, overriding=True)
    return Standing(Stage.DECIDING, status, title, message, *about, why_not, why_not_override)


def _abort_preview(session: Session, flight: Flight) -> Standing:
    abort, stop = session.abort, " Stop now does not have to wait." if flight.active else ""
    standing = Standing(Stage.ABORT_PREVIEW, Status.STANDBY, "Abort?", number=flight.number)
    standing = replace(standing, message="The plan flies on until you decide.")
    if abort.mishap:
        standing = _with_mishap(standing, session)
    if abort.asked_again:
        standing = replace(standing, message="Choose again: the signed choice was not sent. Events says why.")
    if progress := abort.work.progress:
        return replace(standing, share=progress[0], message=f"{progress[1]}.{stop}")
    if problem := abort.work.error or abort.why_outdated():
        return replace(standing, status=max(standing.status, Status.SERIOUS), message=f"{problem}{stop}")
    if abort.work.predicted and (seen := abort.work.snapshot):
        at = clock_text(session.cluster, seen.t_s)
        return replace(standing, message=f"{standing.message} Predicted for the next pass, at {at}.")
    return standing


def _with_mishap(standing: Standing, session: Session) -> Standing:
    mishaps, mishap = session.mishaps, session.abort.mishap
    assert mishap is not None
    message = f"{listed(list(mishap.dropped))} dropped out, and will make no more burns or trims."
    if session.approval.in_flight:
        message += " The others fly on until you decide."
    if not mishaps.settled:
        message += " Its orbit is still being measured: in a few minutes, a recovery will cost less."
    status = Status.CRITICAL if mishaps.is_urgent else Status.SERIOUS
    return replace(standing, status=status, title=mishaps.urgency.capitalize(), message=message)


def _first_of(sentences: tuple[str, ...]) -> str:
    return sentences[0] + (f" ({len(sentences) - 1} more in Summary)" if len(sentences) > 1 else "")


def _flying(flight: Flight, cluster: KnownCluster) -> Standing:
    plan, proposal = flight.plan, flight.proposal
    status, title, message = _flight_words(flight, cluster.t_s)
    if told := flight.own_words(cluster.t_s):
        status, title, message = SEVERITY_STATUS[told[0]] if told[0] else Status.NORMAL, told[1], told[2]
    if flight.active and (names := [each.name for each in flight.signatures if each.overrides]):
        status, message = max(status, Status.CAUTION), f"{message} No-go overridden by {' and '.join(names)}."
    if flight.active and proposal.origin and proposal.origin.started:
        if proposal.verdict.go:
            title += ", inside its envelope"
        else:
            status = Status.CRITICAL
            message = f"The ground's survey is no-go. {_first_of(proposal.verdict.reasons)} {message}"
    if flight.active and not cluster.link_up:
        status, message = Status.SERIOUS, f"No telemetry is coming. Last known: {message}"
    elif flight.state is FlightState.ABORTING and not cluster.in_contact:
        title, message = (
            "Abort waits for a pass",
            f"The plan flies on meanwhile. {contact_sentence(cluster)}.",
        )
    elif flight.active and not cluster.in_contact:
        message += " This is as of the last pass."
    share = min(1.0, (cluster.t_s - plan.made_s) / (plan.arrival_s - plan.made_s)) if flight.active else None
    stage, request = Stage.FLYING if flight.active else Stage.FLOWN, proposal.request
    return Standing(stage, status, title, message, request, share, flight.number, proposal, proposal.verdict)


def _flight_words(flight: Flight, t_s: float) -> tuple[Status, str, str]:
    spent = f"{formats.delta_v(flight.dv_m_s)} spent"
    reason = f"{flight.reason[:1].upper()}{flight.reason[1:]}."
    match flight.state:
        case FlightState.LOADING | FlightState.ARMING:
            return (
                Status.STANDBY,
                flight.state.capitalize(),
                "Nothing is armed until every spacecraft has the plan.",
            )
        case FlightState.FLYING:
            left_s = flight.plan.arrival_s - t_s
            when = "Arrives in {}." if left_s >= 0 else "It was due to arrive {} ago."
            to_go = when.format(formats.duration(abs(left_s)))
            if flight.reason:
                return Status.SERIOUS, "In flight", f"{reason} {to_go}"
            return Status.STANDBY, "In flight", f"{to_go} {spent}."
        case FlightState.ARRIVED:
            if flight.reason:
                return Status.SERIOUS, "Arrived in part", reason
            to_go = formats.duration(max(0.0, flight.plan.end_s - t_s))
            return Status.STANDBY, "Arrived", f"Trimming for {to_go} more. {spent}."
        case FlightState.COMPLETED:
            return (
                Status.NORMAL,
                "Completed",
                f"{spent}, {formats.delta_v(flight.trim_dv_m_s)} of it on trims.",
            )
        case FlightState.ABORTING:
            return Status.SERIOUS, "Aborting", f"{reason} Waiting for each spacecraft to confirm."
        case FlightState.ABORTED if flight.unconfirmed:
            message = f"{listed(flight.unconfirmed)} did not confirm, and may still be flying the plan."
            return Status.CRITICAL, "Abort not confirmed", message
        case FlightState.ABORTED:
            return Status.SERIOUS, "Aborted", f"{reason} Spacecraft that coast with no goal need a new plan."
        case FlightState.INCOMPLETE:
            return Status.SERIOUS, "Incomplete", f"{reason} {spent}."
