"""Contact in words, for the log, alarms and the window."""

from formation_core.formation.ground_stations import Pass
from formation_station.ops.known.cluster import KnownCluster, listed
from formation_station.ops.known.passes import AHEAD_S, UPLINK_S

NO_PASS = f"No pass is predicted within {AHEAD_S / 2 / 3600:g} h."


def clock_text(cluster: KnownCluster, t_s: float) -> str:
    """UTC, with the date only if that is not today's."""
    text = cluster.utc_text(t_s)
    return f"{text[11:] if text[:10] == cluster.utc_text(cluster.t_s)[:10] else text} UTC"


def stations_text(found: Pass) -> str:
    return listed(list(found.stations), 3)


def present_or_next(cluster: KnownCluster) -> Pass | None:
    """A predicted pass ends a few seconds before or after the real one, and telemetry has the last word."""
    slack_s = -UPLINK_S / 2 if cluster.in_contact else UPLINK_S / 2
    return next(iter(cluster.passes.from_on(cluster.t_s + slack_s)), None)


def contact_sentence(cluster: KnownCluster) -> str:
    found = present_or_next(cluster)
    if found is None:
        return "In contact" if cluster.in_contact else f"Out of contact. {NO_PASS}"
    if not cluster.in_contact:
        return f"Out of contact until {clock_text(cluster, found.start_s)}, over {stations_text(found)}"
    if found.start_s > cluster.t_s + UPLINK_S:
        return "In contact, which was not predicted"
    return f"In contact over {stations_text(found)} until {clock_text(cluster, found.end_s)}"


def missed_pass(cluster: KnownCluster) -> Pass | None:
    """The latest that has had a minute to bring something, and has not. One that only grazes may not."""
    if cluster.in_contact:
        return None
    missed = None
    for each in cluster.passes.from_on(cluster.known_s + UPLINK_S):
        if each.start_s + UPLINK_S > cluster.t_s:
            break
        if each.start_s > cluster.known_s and each.end_s - each.start_s > 2 * UPLINK_S:
            missed = each
    # While a large store comes down, the cluster is heard but is not yet in the present.
    return None if cluster.playing_back else missed
