"""The report of one plan: its verdict, the evidence for it, and who decided what."""

from collections.abc import Sequence

import numpy as np

from formation_core.arrays import Array
from formation_core.planning.proposal import Proposal
from formation_core.safety.findings import CrossCheck
from formation_core.safety.outside_risk import OrbitChange
from formation_core.safety.risk import ASSURANCE_SIGMAS, probability_text
from formation_core.safety.verdict import Verdict
from formation_station.archive.records import Decision
from formation_station.files.clock import Clock
from formation_station.ops.plans.cross_check import cross_check_text
from formation_station.ops.session import Session
from formation_station.ops.signing import digest
from formation_station.ops.work.plan_json import navigation_sigmas
from formation_station.reports.charts import flight_charts, nearest_m
from formation_station.reports.document import Block, Finding, Report, Section
from formation_station.reports.parts import approval_record, few, number, setting, table
from formation_station.reports.plan_record import OPEN, plan_on_record

KIND = "Plan report"
MOST_PAIRS = 10
_UNSIGNED = "This is a preview. Nobody has signed it, and nothing has been sent."


def session_plan_report(session: Session, number: int) -> Report:
    """Of any plan on record. An open proposal has its verdict of this moment."""
    approval, (proposal, status) = session.approval, plan_on_record(session, number)
    decisions = [decision for decision in session.history.decisions() if decision.plan == number]
    standing = f"Status: {status}"
    flight = approval.flight
    if flight and flight.number == number:
        standing += f"; {flight.dv_m_s:.4f} m/s flown, {flight.trim_dv_m_s:.4f} m/s of it in trims"
    standing += f". {session.mode}, as of {session.cluster.utc_text(session.cluster.t_s)} UTC."
    verdict = approval.verdict() if status == OPEN else None
    return plan_report(f"{session.cluster.name}, plan {number}", proposal, decisions, standing, verdict)


def refusal_report(title: str, reason: str) -> Report:
    finding = Finding("bad", "No-go: there is no plan", [reason])
    return Report(
        KIND, title, "The goal is out of reach.", finding, (), [Section("Approval record", [_UNSIGNED])]
    )


def plan_report(
    title: str,
    proposal: Proposal,
    decisions: Sequence[Decision] = (),
    standing: str = _UNSIGNED,
    verdict: Verdict | None = None,
    cross_check: CrossCheck | None = None,
) -> Report:
    plan, snapshot, survey = proposal.plan, proposal.snapshot, proposal.survey
    clock, verdict = Clock(snapshot.epoch_tt_s), verdict or proposal.verdict
    author = "by hand" if proposal.request.by_hand else f"by the {proposal.request.planner} planner"
    subtitle = (
        f"Planned {'on board' if proposal.origin else 'on the ground'} at {clock.utc_text(plan.made_s)} UTC "
        f"{author}, to arrive by {clock.utc_text(plan.arrival_s)} UTC. "
        f"Digest {digest(proposal)}."
    )
    figures = (
        ("Delta-v of all", number(plan.dv_m_s, ".4f", "m/s")),
        ("Lower bound", number(proposal.lower_bound_m_s, ".4f", "m/s")),
        ("Least separation", number(survey.closest.least_m, ",.1f", "m")),
        ("Collision probability", probability_text(survey.pc)),
    )
    checks = [(check.name, check.outcome, check.detail) for check in verdict.checks]
    sections = (
        Section("Checks", table(("Check", "Outcome", "Finding"), checks, "<<<", status=1)),
        *([Section("Orbit", _orbit(proposal.orbit_change, clock))] if proposal.orbit_change else []),
        Section("Predicted flight", _flight(proposal)),
        Section("Maneuvers", _maneuvers(proposal)),
        Section("Safety", _safety(proposal, clock, cross_check)),
        Section("Burns", _burns(proposal, clock)),
        Section("Assumptions", _assumptions(proposal)),
        approval_record(decisions, clock, _UNSIGNED),
    )
    return Report(KIND, title, subtitle, _finding(verdict, standing), figures, sections)


def _finding(verdict: Verdict, standing: str) -> Finding:
    if not verdict.go:
        return Finding("bad", "Verdict: no-go", [*few(verdict.reasons), standing])
    if verdict.cautions:
        return Finding("caution", "Verdict: go, with caution", [*few(verdict.cautions), standing])
    return Finding("good", "Verdict: go", [standing])


def _flight(proposal: Proposal) -> list[Block]:
    ahead, keep_out_m = proposal.prediction, proposal.snapshot.limits.keep_out_m
    nearest = nearest_m(ahead.states[..., :3])
    return [
        f"Paths without errors, in the Hill frame of {proposal.plan.reference}, over the plan and the coast "
        "after it. A dot marks where each path ends.",
        flight_charts(ahead.names, ahead.times_s, ahead.hill_m, nearest, _spent_m_s(proposal), keep_out_m),
    ]


def _spent_m_s(proposal: Proposal) -> Array:
    times_s, names = proposal.prediction.times_s, proposal.prediction.names
    spent = np.zeros((len(times_s), len(names)))
    for part in proposal.plan.maneuvers:
        for burn in part.burns:
            share = np.interp(times_s, [burn.start_s, burn.end_s], [0, 1])
            spent[:, names.index(part.spacecraft)] += burn.dv_m_s * share
    return spent


def _orbit(change: OrbitChange, clock: Clock) -> list[Block]:
    blocks: list[Block] = [
        f"The whole cluster moves. Its mean altitude goes from {change.altitude_now_m / 1e3:.3f} km to "
        f"{change.altitude_after_m / 1e3:.3f} km, and it ends {change.along_track_m / 1e3:+.3f} km along the "
        "track from where it would have been."
    ]
    if risk := change.outside:
        headings = (
            "Spacecraft",
            "Probability before",
            "Probability after",
            "Miss before (m)",
            "Miss after (m)",
        )
        rows = [
            (
                one.spacecraft,
                *(probability_text(x.pc) for x in (one, two)),
                *(f"{x.miss_m:.0f}" for x in (one, two)),
            )
            for one, two in zip(risk.before, risk.after, strict=True)
        ]
        blocks.append(
            f"{risk.name} passes at {clock.utc_text(risk.tca_s)} UTC. The hard-body radius is "
            f"{risk.radius_m:g} m, and the limit is {risk.limit:.2g} for each member."
        )
        blocks += table(headings, rows, "<>>>>")
    return blocks


def _maneuvers(proposal: Proposal) -> list[Block]:
    headings = ("Spacecraft", "Target", "Burns", "Delta-v (m/s)", "Trim budget (m/s)", "Fuel left (kg)")
    rows = [
        (
            *(part.spacecraft, outlook.target, str(len(part.burns))),
            *(number(part.dv_m_s, ".4f"), number(part.trim_budget_m_s, ".4f")),
            *(number(outlook.fuel_left_kg, ".3f"), number(outlook.miss_m, ".2f")),
        )
        for part, outlook in zip(proposal.plan.maneuvers, proposal.outlooks, strict=True)
    ]
    return [
        *table((*headings, "Miss (m)"), rows, "<<>>>>>"),
        f"Keeping clear costs {proposal.safety_dv_m_s:.4f} m/s over the cheapest plan. The miss is the "
        "greatest distance from the goal path over the orbit after arrival, without errors.",
    ]


def _safety(proposal: Proposal, clock: Clock, cross_check: CrossCheck | None) -> list[Block]:
    names, survey = proposal.snapshot.names, proposal.survey
    rows = [
        (
            *(names[pair.first], names[pair.second], clock.utc_text(pair.least_at_s)),
            *(number(pair.least_m, ",.1f"), number(pair.assured_m, ",.1f"), probability_text(pair.pc)),
        )
        for pair in survey.pairs[:MOST_PAIRS]
    ]
    headings = (
        "Spacecraft",
        "Other",
        "Closest at (UTC)",
        "Least (m)",
        f"Less {ASSURANCE_SIGMAS:g}σ (m)",
        "Pc",
    )
    blocks = table(headings, rows, "<<<>>>")
    cut = f"The {MOST_PAIRS} riskiest of {len(survey.pairs):,} pairs. " * (len(survey.pairs) > MOST_PAIRS)
    blocks.append(f"{cut}{survey.method}.")
    if worst := proposal.passive.worst:
        blocks.append(
            f"Worst thruster failure: if {names[worst.spacecraft]} stops with {worst.share_flown:.0%} "
            f"of its burn {worst.burn + 1} flown, it comes within {worst.least_m:,.1f} m of "
            f"{names[worst.other]} in the next {proposal.passive.orbits:g} orbits."
        )
    if cross_check:
        blocks.append(f"{cross_check.method}. {cross_check_text(cross_check)}")
    return blocks


def _burns(proposal: Proposal, clock: Clock) -> list[Block]:
    burns = [(burn, part.spacecraft) for part in proposal.plan.maneuvers for burn in part.burns]
    rows = [
        (
            *(clock.utc_text(burn.start_s, 1), name, f"{burn.duration_s:.2f}"),
            *(f"{value:z.5f}" for value in (burn.dv_m_s, *burn.dv_eci_m_s)),
        )
        for burn, name in sorted(burns, key=lambda each: each[0].start_s)
    ]
    axes = (f"EME2000 {axis}" for axis in "xyz")
    return table(("Start (UTC)", "Spacecraft", "Length (s)", "Delta-v (m/s)", *axes), rows, "<<>>>>>")


def _assumptions(proposal: Proposal) -> list[Block]:
    snapshot = proposal.snapshot
    if not snapshot.world.errors:
        return [setting(snapshot.world, snapshot.limits)]
    rows = [
        (
            *(member.name, f"{craft.radius_m:g}", f"{position_m:.3f}", f"{1000 * velocity_m_s:.3f}"),
            *(f"{100 * craft.thrust_sigma:g}", f"{craft.pointing_sigma_deg:g}"),
        )
        for member, (position_m, velocity_m_s) in zip(
            snapshot.members, navigation_sigmas(snapshot), strict=True
        )
        for craft in [member.spacecraft]
    ]
    sigmas = ("Position σ (m)", "Velocity σ (mm/s)", "Thrust σ (%)", "Pointing σ (°)")
    return [
        setting(snapshot.world, snapshot.limits),
        *table(("Spacecraft", "Radius (m)", *sigmas), rows, "<>>>>>"),
    ]
