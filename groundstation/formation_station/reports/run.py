"""The report of a flight: from a run's truth, or from what a station has on record."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from formation_core.arrays import Array
from formation_core.astro.hill import state_eci_to_curvilinear
from formation_core.errors import InputError
from formation_core.formation.settings import SafetyLimits, World
from formation_core.planning.proposal import Proposal
from formation_core.safety.risk import probability_text
from formation_station.archive.records import Decision, Event
from formation_station.files.clock import Clock
from formation_station.ops.plans.flight import FlightState
from formation_station.ops.rehearsal.debrief import Debrief
from formation_station.ops.rehearsal.timeline import URGENT
from formation_station.ops.session import Session
from formation_station.reports.charts import flight_charts, nearest_m
from formation_station.reports.document import Block, Finding, Report, Section
from formation_station.reports.parts import MOST_ROWS, approval_record, few, number, setting, table
from formation_station.reports.plan_record import plan_standings

MOST_SAMPLES = 1000
_BADLY_ENDED = (FlightState.ABORTING, FlightState.ABORTED, FlightState.INCOMPLETE)


@dataclass(frozen=True, eq=False)
class Record:
    """Arrays are (time, spacecraft, ...). Each plan has its label and its outcome."""

    title: str
    basis: str  # where the figures come from
    so_far: bool  # the flight may go on
    clock: Clock
    world: World
    limits: SafetyLimits
    names: tuple[str, ...]
    times_s: Array
    hill_m: Array
    nearest_m: Array
    spent_m_s: Array
    min_separation_m: float  # the debrief's, where there is one; or else of the samples
    plans: Sequence[tuple[str, Proposal | None, str]]
    problems: Sequence[str]
    events: Sequence[Event]
    decisions: Sequence[Decision]
    debrief: Debrief | None


def why_no_run_report(session: Session) -> str | None:
    return None if session.history.span_s else "No telemetry has come yet."


def may_debrief(session: Session) -> bool:
    """A report must not give away faults that the scenario still hides."""
    return not (session.debriefing.why_not() or session.debriefing.hiding)


def session_run_report(session: Session, debrief: Debrief | None = None) -> Report:
    """Up to now, or in a replay up to the cursor."""
    if reason := why_no_run_report(session):
        raise InputError(f"there is nothing to report. {reason}")
    cluster, history = session.cluster, session.history
    times_s, values = history.samples(("x", "y", "z", "nearest", "dv"), max_points=MOST_SAMPLES)
    # These keep every minimum, which the thinned samples would miss.
    closest = np.concatenate([history.series("nearest", name)[1] for name in cluster.names])
    least_m = debrief.figures["min_separation_m"] if debrief else None
    decisions, standings = history.decisions(), plan_standings(session)
    plans = [(str(plan), session.archive.proposal(plan), standing) for plan, standing in standings.items()]
    problems = [
        f"Plan {each.plan}: {each.decision}. {each.detail}"
        for each in decisions
        if each.decision in _BADLY_ENDED and each.decision == standings.get(each.plan or 0)
    ]
    basis = f"{session.mode}. Figures are from telemetry, as the station knew them"
    record = Record(
        title=cluster.name,
        basis=f"{basis}; the least separation and the debrief are the truth." if debrief else f"{basis}.",
        so_far=True,
        clock=cluster.clock,
        world=cluster.world,
        limits=cluster.limits,
        names=cluster.names,
        times_s=times_s,
        hill_m=values[..., :3],
        nearest_m=values[..., 3],
        spent_m_s=values[..., 4],
        min_separation_m=float(np.fmin.reduce(closest)) if least_m is None else least_m,
        plans=plans,
        problems=problems,
        events=history.events(),
        decisions=decisions,
        debrief=debrief,
    )
    return run_report(record)


def truth_arrays(states: Array) -> tuple[Array, Array]:
    """Hill positions about the first spacecraft, and each one's distance from its nearest neighbour."""
    return state_eci_to_curvilinear(states[:, :1], states)[..., :3], nearest_m(states[..., :3])


def run_report(record: Record) -> Report:
    clock, times_s = record.clock, record.times_s
    spent_m_s = np.fmax.reduce(record.spent_m_s)  # the last that each has reported
    alarms = [event for event in record.events if event.severity != "info"]
    subtitle = f"From {clock.utc_text(times_s[0])} to {clock.utc_text(times_s[-1])} UTC. {record.basis}"
    figures = (
        ("Delta-v of all", number(spent_m_s.sum(), ".4f", "m/s")),
        (
            "Least separation" + ("" if record.debrief else ", sampled"),
            number(record.min_separation_m, ",.1f", "m"),
        ),
        ("Time flown", f"{(times_s[-1] - times_s[0]) / 3600:,.2f} h"),
        ("Cautions or worse", f"{len(alarms):,}"),
    )
    arrays = times_s, record.hill_m, record.nearest_m, record.spent_m_s
    flight: list[Block] = [
        f"In the cluster reference's Hill frame, from {len(times_s):,} samples; a dot marks where each path "
        f"ends. {setting(record.world, record.limits)}",
        flight_charts(record.names, *arrays, record.limits.keep_out_m),
    ]
    rows = [
        (name, number(spent, ".4f"), number(nearest, ",.1f"))
        for name, spent, nearest in zip(
            record.names, spent_m_s, np.fmin.reduce(record.nearest_m), strict=True
        )
    ]
    sections = (
        Section("Flight", flight),
        Section("Plans", _plans(record)),
        *([Section("Debrief", _debrief(record.debrief, clock))] if record.debrief else []),
        Section("Spacecraft", table(("Spacecraft", "Delta-v (m/s)", "Nearest sample (m)"), rows, "<>>")),
        approval_record(record.decisions, clock, "No decision was taken."),
        Section("Cautions and alarms", _events(alarms, clock)),
    )
    return Report("Run report", record.title, subtitle, _finding(record), figures, sections)


def _finding(record: Record) -> Finding:
    criteria = record.debrief.criteria if record.debrief else ()
    missed = [f"{each.title} misses its criterion." for each in criteria if not each.passed]
    problems, keep_out_m = [*missed, *record.problems], record.limits.keep_out_m
    if record.min_separation_m < keep_out_m:
        problems.insert(0, f"The {keep_out_m:g} m keep-out was broken: {record.min_separation_m:,.1f} m.")
    when = " so far" if record.so_far else ""
    if problems:
        return Finding("bad", f"Criteria not met{when}" if missed else "Not flown as intended", few(problems))
    if not np.isfinite(record.nearest_m).all():
        return Finding(
            "caution", "The record has gaps", ["Some spacecraft's separation is unknown at times."]
        )
    urgent = sum(event.severity in URGENT for event in record.events)
    notes = [f"Serious or critical events: {urgent:,}. The last section lists them."] if urgent else []
    if criteria:
        return Finding("good", f"Passed{when}", ["Every criterion of the scenario is met.", *notes])
    kept = "No breach of the keep-out was seen, and no" if keep_out_m else "No"
    notes.insert(0, f"{kept} plan was aborted. No pass criteria were judged.")
    return Finding("caution" if urgent else "plain", f"Flown{when}", notes)


def _plans(record: Record) -> list[Block]:
    rows = []
    for label, proposal, outcome in record.plans:
        figures = ("–",) * 5
        if proposal:
            figures = (
                record.clock.utc_text(proposal.plan.made_s),
                "go" if proposal.verdict.go else "no-go",
                number(proposal.plan.dv_m_s, ".4f"),
                number(proposal.survey.closest.least_m, ",.1f"),
                probability_text(proposal.survey.pc),
            )
        rows.append((label, *figures, outcome))
    headings = ("Plan", "Made (UTC)", "Verdict", "Planned (m/s)", "Predicted least (m)", "Pc", "Outcome")
    return table(headings, rows, "<<<>>><", status=6)


def _debrief(debrief: Debrief, clock: Clock) -> list[Block]:
    measures = [
        (
            each.title,
            number(each.value, ",.4f" if each.unit == "m/s" else ",.1f", each.unit),
            "none"
            if each.limit is None
            else f"at {'least' if each.at_least else 'most'} {each.limit:g} {each.unit}",
            "" if each.limit is None else "met" if each.passed else "missed",
            each.detail,
        )
        for each in debrief.measures
        if each.value is not None or each.limit is not None
    ]
    moments = [
        (
            clock.utc_text(m.t_s),
            m.kind,
            m.text + ("" if m.after_s is None else f" ({m.after_s:,.0f} s later)"),
        )
        for m in debrief.timeline
    ]
    blocks = table(("Figure", "Value", "Criterion", "Outcome", "Note"), measures, "<><<<", status=3)
    return blocks + (
        table(("UTC", "Kind", "What happened, and what was done"), moments, "<<<") if moments else []
    )


def _events(events: list[Event], clock: Clock) -> list[Block]:
    note = []
    if len(events) > MOST_ROWS:
        note = [f"These are the {MOST_ROWS} most severe of {len(events):,}."]
        severest = sorted(events, key=lambda each: ("critical", "serious", "caution").index(each.severity))
        events = sorted(severest[:MOST_ROWS], key=lambda each: each.id)
    rows = [(clock.utc_text(each.t_s), each.severity, each.spacecraft or "", each.text) for each in events]
    return [*table(("UTC", "Severity", "Spacecraft", "Event"), rows, "<<<<", status=1), *note]
