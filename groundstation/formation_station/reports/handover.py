"""The hand-over summary: what the next operator inherits."""

from collections.abc import Sequence

from formation_core.messages.telemetry import Fitness
from formation_station.archive.records import CommandState, EventFilter
from formation_station.ops.alarms.board import AlarmEntry
from formation_station.ops.known.cluster import NOT_READY, listed
from formation_station.ops.known.pass_words import contact_sentence
from formation_station.ops.known.status import FITNESS_TEXT
from formation_station.ops.recovery.words import SEQUEL_WAITS
from formation_station.ops.refusal import refuse_if
from formation_station.ops.session import Session
from formation_station.ops.shift.authorities import standing_authorities
from formation_station.ops.shift.fuel import life_text
from formation_station.reports.document import Block, Finding, Report, Section, Table, Tone

MOST_ROWS = 200  # of each table
_OPEN = (CommandState.QUEUED, CommandState.SENT, CommandState.ACCEPTED, CommandState.UNKNOWN)


def handover_report(session: Session) -> Report:
    cluster, restraints = session.cluster, session.shift.restraints
    refuse_if(None if cluster.ready else NOT_READY)
    armed, alarms, standing = _armed(session), session.alarm_board.entries, session.alarm_board.standing()
    held = {*restraints.inhibited, *restraints.awaited}
    grave = any(alarm.severity in ("serious", "critical") for alarm in standing)
    tone: Tone = "bad" if grave else "caution" if standing or not cluster.link_up else "good"
    headline = f"{standing[0].text}." if standing else "No alarm stands."
    details = [] if cluster.link_up else ["No telemetry is coming: all this is as last heard."]
    if armed:
        details.append(f"The next burn is by {armed[0][1]}, at {armed[0][0]} UTC.")
    details += _coming(session)
    overrides, notes = _overrides(session), _notes(session)
    return Report(
        "Hand-over summary",
        cluster.name,
        f"{cluster.utc_text(cluster.t_s)} UTC, {session.mode}, from {session.approval.operator}",
        Finding(tone, headline, details),
        [
            ("Armed burns", str(len(armed))),
            ("Open alarms", str(len(alarms))),
            ("Overrides", str(len(overrides))),
            ("Inhibited", f"{len(held)} of {len(cluster.names)}"),
        ],
        [
            _section("Armed burns", ("Start (UTC)", "Spacecraft", "For", "Delta-v"), armed),
            _section(
                "Open alarms",
                ("Raised (UTC)", "Severity", "Spacecraft", "Cause", "State"),
                [_alarm(session, each) for each in alarms],
                status=1,
            ),
            _section("Inhibits and overrides", ("What", "Detail"), [*_inhibits(session), *overrides]),
            _section(
                "Authorities", ("Authority", "State", "Least budget left", "Terms"), _authorities(session)
            ),
            _section("Commands not settled", ("Entered (UTC)", "To", "Command", "State"), _commands(session)),
            _section("Thrusters and fuel", ("Spacecraft", "Thruster", "Spare", "Life"), _fuel(session)),
            _section("Notes", ("Time (UTC)", "About", "Note"), notes),
        ],
    )


def handover_text(report: Report) -> str:
    """For a chat or a log book."""
    lines = [
        f"{report.kind}: {report.title}",
        report.subtitle,
        report.finding.headline,
        *report.finding.details,
    ]
    for section in report.sections:
        lines += ["", section.title.upper()]
        for block in section.blocks:
            if isinstance(block, Table):
                lines += ["• " + " | ".join(filter(None, row)) for row in block.rows]
            elif isinstance(block, str):
                lines.append(block)
    return "\n".join(lines) + "\n"


def _coming(session: Session) -> list[str]:
    """What will happen, or be asked of the next operator, besides the armed burns."""
    cluster, approval, found = session.cluster, session.approval, []
    if approval.awaiting_pass:
        found.append(f"Plan {approval.number} is signed, and goes up at the next pass unless it is rejected.")
    elif approval.proposal:
        found.append(f"Plan {approval.number} awaits a decision.")
    if session.abort.sending and not cluster.in_contact:
        found.append(f"A change of plan waits. {SEQUEL_WAITS}")
    if session.chain.steps:
        found.append(f"A chain of drafts is under way. {session.chain.text}")
    if cluster.network:
        found.append(f"{contact_sentence(cluster).rstrip('.')}.")
    return found


def _section(
    title: str, headings: Sequence[str], rows: Sequence[Sequence[str]], status: int | None = None
) -> Section:
    blocks: list[Block] = [
        Table(headings, rows[:MOST_ROWS], "<" * len(headings), status) if rows else "None."
    ]
    if len(rows) > MOST_ROWS:
        blocks.append("More are left out.")
    return Section(title, blocks)


def _utc(session: Session, t_s: float) -> str:
    return session.cluster.utc_text(t_s)[5:19]


def _armed(session: Session) -> list[tuple[str, ...]]:
    """A burn that the spacecraft has sized itself is known only by its time."""
    cluster, flight, found = session.cluster, session.approval.flight, []
    for name, report in zip(cluster.names, cluster.reports, strict=True):
        if flight and name in flight.flying and (part := flight.plan.maneuver(name)):
            left = (burn for burn in part.burns if burn.end_s > cluster.t_s)
            found += [
                (burn.start_s, name, f"plan {flight.number}", f"{burn.dv_m_s:.4g} m/s") for burn in left
            ]
        elif report and report.next_burn_s is not None:
            found.append((report.next_burn_s, name, report.mode.name.lower(), "sized on board"))
    return [(_utc(session, t_s), *rest) for t_s, *rest in sorted(found)]


def _alarm(session: Session, entry: AlarmEntry) -> tuple[str, ...]:
    state = "shelved" if entry.shelved else "standing" if entry.standing else "cleared"
    seen = f"seen by {entry.acknowledged_by}" if entry.acknowledged_by else "not seen"
    return (
        _utc(session, entry.raised_s),
        entry.severity,
        entry.spacecraft or "",
        entry.cause,
        f"{state}, {seen}",
    )


def _inhibits(session: Session) -> list[tuple[str, str]]:
    restraints = session.shift.restraints
    groups = (("Thrust inhibited", restraints.inhibited), ("Inhibit not confirmed", restraints.awaited))
    rows = [(what, ", ".join(names)) for what, names in groups if names]
    return [*rows, ("Safe mode", "No plans and no keeping")] if session.cluster.safe_mode else rows


def _overrides(session: Session) -> list[tuple[str, str]]:
    """Every no-go that was signed, newest first, and the planning limits that are in force."""
    cluster, rows = session.cluster, []
    for each in reversed(session.history.decisions()):
        if "overridden" in each.decision:
            what = f"Plan {each.plan}" if each.plan else "A control law"
            rows.append((f"{what}, by {each.name} at {_utc(session, each.t_s)}", each.detail))
    if changed := [own.name for own in cluster.spacecraft if cluster.assumed.get(own.name, own) != own]:
        rows.append(("Planning limits changed", listed(changed)))
    return rows


def _authorities(session: Session) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    for each in standing_authorities(session):
        least = f"{left[1]:.3g} m/s ({left[0]})" if (left := each.least_left) else ""
        rows.append((each.title, each.state, least, each.terms))
    return rows


def _commands(session: Session) -> list[tuple[str, ...]]:
    unsettled = (each for each in reversed(session.ledger.records) if each.state in _OPEN)
    return [(_utc(session, each.sent_s), each.spacecraft, each.title, each.outcome) for each in unsettled]


def _fuel(session: Session) -> list[tuple[str, ...]]:
    """The least spare first."""
    thrusters = session.shift.thrusters
    rows: list[tuple[str, ...]] = []
    for life in sorted(session.shift.fuel.forecast(), key=lambda each: each.spare_m_s):
        name = life.spacecraft
        thruster = f"sized for {thrusters.in_force(name):.1%}"
        if thrusters.is_off(name) and (found := thrusters.estimate(name)):
            thruster += f", but measured at {found.scale:.1%} ± {found.sigma:.1%}"
        if (report := session.cluster.status(name).report) and report.fitness is not Fitness.FIT:
            thruster = f"{FITNESS_TEXT[report.fitness]}; {thruster}"
        rows.append(
            (
                name,
                thruster,
                f"{life.spare_m_s:.4g} m/s",
                f"upkeep: {life_text(life.upkeep_days)}; all burns: {life_text(life.whole_days)}",
            )
        )
    return rows


def _notes(session: Session) -> list[tuple[str, ...]]:
    notes = session.archive.latest_events(MOST_ROWS + 1, EventFilter(sources=("note",)))
    return [(_utc(session, each.t_s), each.spacecraft or "", each.text) for each in reversed(notes)]
