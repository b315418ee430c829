"""How each authority stands, in the words of the top bar and of its dialog."""

from formation_station.ops.known.cluster import listed
from formation_station.ops.laws.checks import IMPULSIVE, fallen_back
from formation_station.ops.session import Session
from formation_station.ops.standing.settings import avoidance_terms
from formation_station.ui.status import Status

UNKNOWN = "Unknown: no telemetry is coming from the cluster."
SENT = "Sent. Waiting for the cluster to confirm."


def keeping_words(session: Session) -> tuple[Status, str]:
    authority = session.keeping
    if not session.cluster.link_up:
        return Status.OFF, "Keeping unknown"
    if authority.pending is not None:
        return Status.STANDBY, "Keeping: sent"
    if authority.error:
        return Status.SERIOUS, "Keeping not changed"
    if not authority.granted:
        return Status.OFF, "Keeping off"
    if session.safe_mode.on and not fallen_back(session.cluster):
        return Status.OFF, "Keeping paused"
    if len(session.shift.restraints.inhibited) == len(session.cluster.names):
        return Status.OFF, "Keeping paused"
    if (law := authority.confirmed.law) != IMPULSIVE:
        return (
            (Status.SERIOUS, "Envelope left")
            if fallen_back(session.cluster)
            else (Status.NORMAL, f"Law: {law}")
        )
    return Status.NORMAL, f"Keeping {authority.confirmed.deadband_m:g} m"


def keeping_sentence(session: Session) -> tuple[Status, str]:
    terms = session.keeping.confirmed
    if not session.cluster.link_up:
        return Status.OFF, UNKNOWN
    if session.keeping.pending is not None:
        return Status.STANDBY, SENT
    if not session.keeping.granted:
        return Status.OFF, "Not granted: the spacecraft coast between plans."
    if session.safe_mode.on:
        return Status.OFF, "Granted, but paused while the cluster is in safe mode."
    return (
        Status.NORMAL,
        f"Granted: within {terms.deadband_m:g} m, for up to {terms.daily_budget_m_s:g} m/s a day.",
    )


def protection(session: Session) -> tuple[Status, str, str]:
    """The status, a few words for the top bar, and a sentence."""
    authority = session.avoidance
    if not session.cluster.link_up:
        return Status.OFF, "Avoidance unknown", UNKNOWN
    if authority.pending is not None:
        return Status.STANDBY, "Avoidance: sent", SENT
    if authority.error:
        return Status.SERIOUS, "Avoidance not changed", authority.error
    if not authority.granted:
        return Status.CAUTION, "Avoidance off", "Not granted: no spacecraft dodges by itself."
    if not session.cluster.limits.keep_out_m:
        return Status.OFF, "Avoidance idle", "Granted, but a keep-out of 0 turns it off."
    if held := session.shift.restraints.inhibited:
        text = "Avoidance held" if len(held) == len(session.cluster.names) else "Avoidance"
        return Status.CAUTION, text, f"Granted, but inhibited on {listed(list(held))}, which cannot dodge."
    return Status.NORMAL, "Avoidance on", f"Granted {avoidance_terms(authority.confirmed)}."


def safe_mode_sentence(session: Session) -> tuple[Status, str]:
    safe_mode = session.safe_mode
    if not session.cluster.link_up:
        return Status.OFF, "Safe mode is unknown."
    if safe_mode.pending is not None:
        return Status.STANDBY, SENT
    if safe_mode.error:
        return Status.SERIOUS, safe_mode.error
    return (Status.SERIOUS, "In safe mode.") if safe_mode.on else (Status.NORMAL, "Not in safe mode.")
