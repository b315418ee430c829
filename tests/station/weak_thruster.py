"""A thruster that is 7% weak: five burns to measure it, and then a plan that shows what that is worth."""

from itertools import cycle

from formation_station.ops.plans.flight import FlightState
from tests.station.small_cluster import MOVE, launch, small_setup

STRENGTH = 0.93
BURNS = 5


def weak_setup(seed, by_fault=True):
    """Its shortest pulse is 50 ms. Without one, every trim fires, however little it has to do."""
    ahead = {"name": "ahead", "start": {"y0_m": 500}, "min_impulse_n_s": 0.2}
    ahead |= {} if by_fault else {"truth": {"thrust_n": 4 * STRENGTH}}
    faults = [{"spacecraft": "ahead", "kind": "thruster", "at_s": 0, "strength": STRENGTH}] * by_fault
    world = {"gravity": "point", "errors": True}
    return small_setup(seed=seed, world=world, spacecraft=[{"name": "ref"}, ahead], faults=faults)


def _launch(session, y0_m, z_i_m):
    goal = {"spacecraft": "ahead", "y0_m": y0_m, "z_i_m": z_i_m}
    return launch(session, MOVE | {"window_s": 5000, "goals": [goal]})


def measure(session):
    """The estimate as it stood after the fifth planned burn. That burn's plan is flown to its end."""
    found, goals = None, cycle([(900, 300), (500, 0)])
    while found is None:
        flight = _launch(session, *next(goals))
        while flight.active:
            session.advance(120)
            measured = sum(
                burn.purpose == "plan" and bool(burn.assessment) for burn in session.history.burns()
            )
            if found is None and measured >= BURNS:
                found = session.shift.thrusters.estimate("ahead")
    return found


def next_plan(session):
    """The flight, and its trims."""
    flight = _launch(session, 1300, 600)
    while flight.active:
        session.advance(120)
    assert flight.state is FlightState.COMPLETED
    return flight, [
        burn for burn in session.history.burns("ahead", flight.plan.made_s) if burn.purpose == "trim"
    ]
