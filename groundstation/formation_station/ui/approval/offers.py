"""Which of the panel's buttons are in sight, what each does, and why it cannot be pressed."""

from typing import Literal, NamedTuple

from formation_station.ops.known.cluster import NOT_READY
from formation_station.ops.session import Session
from formation_station.ops.signing import why_not_name
from formation_station.ui.approval.standing import Stage, Standing

Deed = Literal[
    "approve", "reject", "again", "authorize", "cancel", "override", "abort", "decide", "rules", "record"
]


class Offer(NamedTuple):
    shown: bool
    tip: str
    why_not: str | None


def offers(
    session: Session | None, standing: Standing, name: str, unapplied: str | None
) -> dict[Deed, Offer]:
    """`name` is that of whoever signs, and `unapplied` tells of limits that are typed but not in force."""
    stage = standing.stage
    deciding = stage is Stage.DECIDING
    failed = bool(session and session.abort.mishap) and stage in (Stage.FLYING, Stage.FLOWN)
    approving = "Send the plan and its trim budget to the spacecraft"
    if session and not session.ledger.reaches_cluster:
        approving = "Release the burns for export. Nothing is sent."
    table: dict[Deed, tuple[bool, str]] = {
        "approve": (deciding, approving),
        "reject": (deciding, "Drop the plan. Nothing is sent."),
        "again": (
            stage in (Stage.DECIDING, Stage.REFUSED, Stage.FLOWN),
            "Plan the same goal from the cluster's present state",
        ),
        "authorize": (stage is Stage.AUTHORIZING, "Send the goal and its envelope to the cluster"),
        "cancel": (stage in (Stage.AUTHORIZING, Stage.PLANNING), "Stop planning, and end any envelope"),
        "override": (
            deciding and standing.verdict is not None and not standing.verdict.go,
            "Sign in spite of the verdict, with a typed reason",
        ),
        "abort": (stage is Stage.FLYING, "Compare carrying on, stopping now and parking"),
        "decide": (failed, "Compare carrying on, stopping, parking and replanning"),
        "rules": (True, "The keep-out, probability limits, and who must sign"),
        "record": (True, "Every decision, with its name and reason"),
    }
    why_not = _why_not(session, standing, name, unapplied) if session else {}
    return {key: Offer(*row, why_not.get(key, "No cluster is open.")) for key, row in table.items()}


def _why_not(
    session: Session, standing: Standing, name: str, unapplied: str | None
) -> dict[Deed, str | None]:
    approval = session.approval
    unsigned = approval.why_not_reject() or unapplied or why_not_name(name, approval.standing_signatures)
    return {
        "approve": standing.why_not_approve or unsigned,
        "reject": approval.why_not_reject(),
        "again": approval.why_not_propose() if standing.request else "There is no plan.",
        "authorize": approval.why_not_authorize(name) or unapplied,
        "cancel": approval.why_not_cancel(),
        "override": standing.why_not_override or unsigned,
        "abort": approval.why_not_abort(),
        "decide": session.abort.why_not_open() if session.abort.mishap else "No burn has failed.",
        "rules": None if session.cluster.ready else NOT_READY,
        "record": None,
    }
