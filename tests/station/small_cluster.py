"""A cluster of three that is quick to plan for and to fly."""

import time
from datetime import UTC, datetime

from formation_core.astro.time import tai_from_utc
from formation_core.formation.goals import Request
from formation_core.scenario.model import Scenario
from formation_core.scenario.setup import build_setup
from formation_station.files.leap_seconds import load_leap_seconds
from formation_station.ops.alarms.causes import alarms

EPOCH = datetime(2027, 3, 1, tzinfo=UTC)
MOVE = {
    "window_s": 7000,
    "lead_s": 300,
    "autonomy": "low",
    "goals": [
        {"spacecraft": "ahead", "y0_m": 700, "z_i_m": 100},
        {"spacecraft": "behind", "y0_m": -700, "z_i_m": 100},
    ],
}
# It ends 10 m from the reference, well inside the keep-out.
CLOSE_IN = MOVE | {"goals": [{"spacecraft": "ahead", "y0_m": 10}]}
# It drifts towards the reference between its burns, so that a stop half-way carries it on through.
APPROACH = MOVE | {"goals": [{"spacecraft": "ahead", "y0_m": 200}]}
DRIFTING = [{"name": "ref"}, {"name": "ahead", "start": {"hill": [20, 300, 0, 0, -0.03284, 0]}}]


def small_setup(**changes):
    """Two-body motion without errors or keeping, unless changed."""
    values = {
        "name": "Small",
        "epoch": EPOCH,
        "duration_s": 600,
        "orbit": {"a_m": 6928137, "i_deg": 34.5},
        "world": {"gravity": "point", "errors": False},
        "keeping": {"deadband_m": 0},
        "defaults": {"thrust_n": 4},
        "spacecraft": [
            {"name": "ref"},
            {"name": "ahead", "start": {"y0_m": 500}},
            {"name": "behind", "start": {"y0_m": -400}},
        ],
    }
    return build_setup(Scenario.checked(**values | changes), tai_from_utc(EPOCH, load_leap_seconds()), {})


def fault(kind, at_s, until_s=None, spacecraft="behind"):
    return {"spacecraft": spacecraft, "kind": kind, "at_s": at_s, "until_s": until_s}


def propose(session, request=MOVE):
    session.approval.propose(Request.checked(**request))
    session.poll()
    return session.approval.proposal


def launch(session, request=MOVE):
    propose(session, request)
    session.approval.approve()
    session.poll()
    return session.approval.flight


def under_way(session, until_s=3000):
    flight = launch(session, APPROACH)
    session.advance(until_s)
    return flight


def log_of(session):
    return "\n".join(event.text for event in session.history.events())


def causes(session):
    return {alarm.cause: alarm.spacecraft for alarm in alarms(session)}


def signed(session):
    return [(line.decision, line.name) for line in session.history.decisions()]


def spent_m_s(session):
    return session.host.cluster.dv_spent_m_s.sum()


def poll_until(pollable, condition, patience_s=180):
    """The patience only keeps a broken build from hanging."""
    deadline = time.monotonic() + patience_s
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        pollable.poll()
        time.sleep(0.005)
