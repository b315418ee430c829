"""Burns by hand: against Hill's equations, the simulator's truth, and the gate."""

import math

import numpy as np
import pytest

from formation_core.astro.hill import state_eci_to_hill
from formation_core.errors import InputError
from formation_core.formation.goals import Request
from formation_station.api import RefusedError, Station
from formation_station.api.scenario import Scenario
from formation_station.files.loading import load_setup
from formation_station.ops.plans.flight import FlightState
from formation_station.studies.headless import open_headless
from formation_station.studies.run import run
from tests.station.small_cluster import propose, small_setup

N = math.sqrt(3.986004418e14 / 6928137**3)
HOP = {"window_s": 2500, "lead_s": 300, "autonomy": "low", "goals": [{"spacecraft": "Deputy", "y0_m": 900}]}


def burn(after_s=100, dv=(0.0, 0.0, 0.05), spacecraft="ahead", **more):
    return {"spacecraft": spacecraft, "after_s": after_s, "dv_m_s": dv, **more}


def check(proposal, name):
    return next(each for each in proposal.verdict.checks if each.name == name)


@pytest.fixture
def session():
    with open_headless(small_setup(defaults={"thrust_n": 4, "max_burn_s": 20, "min_gap_s": 60})) as session:
        session.poll()
        yield session


@pytest.fixture
def station(tmp_path):
    scenario = Scenario()
    scenario["defaults"] = {"thrust_n": 4, "thrust_sigma": 0.002, "pointing_sigma_deg": 0.1}
    with Station(scenario.save(tmp_path / "pair.toml")) as station:
        yield station


def test_a_burn_in_hill_axes_flies_as_hills_equations_say(session):
    proposal = propose(session, {"window_s": 1500, "burns": [burn(dv=(0.02, 0.0, 0.05))]})
    (flown,) = proposal.plan.maneuver("ahead").burns
    assert (flown.start_s, flown.duration_s) == (100, pytest.approx(math.hypot(0.02, 0.05) * 180 / 4))
    session.approval.approve()
    session.advance(1400)
    states, angle = session.host.cluster.true_states(1400), N * (1400 - flown.mid_s)
    expected = np.array([0.02 * math.sin(angle), 0.04 * (math.cos(angle) - 1), 0.05 * math.sin(angle)]) / N
    assert state_eci_to_hill(states[0], states[1])[:3] == pytest.approx(
        expected + np.array([0, 500, 0]), abs=0.05
    )


def test_a_dangerous_burn_is_no_go_and_is_not_mended(session):
    # It drifts the 500 m to the reference in one orbit.
    dv = 500 * N / (6 * math.pi)
    proposal = propose(session, {"window_s": 6500, "burns": [burn(dv=(0.0, dv, 0.0))]})
    assert check(proposal, "Separation").outcome == "no-go"
    assert [each.dv_m_s for part in proposal.plan.maneuvers for each in part.burns] == [pytest.approx(dv)]
    with pytest.raises(RefusedError, match="no-go"):
        session.approval.approve()


@pytest.mark.parametrize(
    ("burns", "words"),
    [([burn(dv=(0, 0, 0.5))], "over max_burn_s"), ([burn(130), burn(100)], "before the thruster is ready")],
)
def test_a_broken_limit_cannot_be_overridden(session, burns, words):
    assert words in check(propose(session, {"window_s": 1500, "burns": burns}), "Thruster limits").detail
    with pytest.raises(RefusedError, match="cannot be overridden"):
        session.approval.approve(reason="I am in a great hurry")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (burn(spacecraft="ref"), "cluster reference"),
        (burn(spacecraft="nobody"), "no spacecraft named"),
        (burn(2000), "after window_s"),
        (burn(dv=(0, 900, 0)), "its fuel gives"),
        (burn(None, at_s=0), "was due 10 s ago"),
    ],
)
def test_what_cannot_be_surveyed_is_refused(session, given, words):
    session.advance(10)
    assert propose(session, {"window_s": 1500, "burns": [given]}) is None
    assert isinstance(session.approval.error, InputError) and words in str(session.approval.error)


@pytest.mark.parametrize(
    "keys",
    [
        {"burns": [burn(at_s=5)]},
        {"burns": [burn(dv=(0, 0, 0))]},
        {"burns": [burn()], "planned_by": "onboard"},
        {"burns": [burn()], "retire": {"spacecraft": "ahead"}},
        {"burns": [burn()], "goals": [{"y0_m": 5}]},
        {"goals": [{"y0_m": 5}], "trims": False},
    ],
)
def test_mixtures_are_refused(keys):
    with pytest.raises(InputError):
        Request.checked(window_s=1500, **keys)


@pytest.mark.parametrize(("y0_m", "outcome"), [(800, "caution"), (20, "no-go")])
def test_a_goal_that_the_burns_miss_is_told(session, y0_m, outcome):
    goals = [{"spacecraft": "ahead", "y0_m": y0_m}]
    proposal = propose(session, {"window_s": 1500, "burns": [burn(dv=(0, 0, 0.001))], "goals": goals})
    assert check(proposal, "Goal afterwards").outcome == outcome
    assert proposal.outlooks[0].miss_m == pytest.approx(abs(500 - y0_m), abs=1)


def test_a_proposal_taken_into_hand_is_the_same_plan(station):
    planned = station.propose(**HOP).plan
    edited = station.propose(**station.burns_to_edit())
    for one, other in zip(planned.maneuvers[0].burns, edited.plan.maneuvers[0].burns, strict=True):
        assert (one.start_s, one.dv_eci_m_s) == (other.start_s, other.dv_eci_m_s)
    assert edited.outlooks[0].miss_m < 0.2 and edited.plan.maneuvers[0].trims
    assert not station.propose(**station.burns_to_edit() | {"trims": False}).plan.maneuvers[0].trims


def test_an_edit_replaces_a_flight_only_once_both_have_signed(station, tmp_path):
    station.set_terms(second_approver=True)
    station.propose(**HOP)
    station.approve("One")
    first = station.approve("Two")
    station.fly(600)
    keys = station.burns_to_edit()
    assert len(keys["burns"]) == len(first.plan.maneuvers[0].burns) - 1
    keys["burns"].insert(0, burn(200, spacecraft="Deputy"))
    station.propose_instead(**keys)
    assert station.approve_instead("One") is None
    station.fly(20)
    assert first.state is FlightState.FLYING
    second = station.approve_instead("Two")
    assert (first.state, second.state) == (FlightState.ABORTED, FlightState.FLYING)
    station.fly_plan()
    assert second.state is FlightState.COMPLETED and second.burns_flown["Deputy"] == len(keys["burns"])

    # Saved as a scenario, it is an abort and a command.
    ends = []
    setup = load_setup(Scenario.from_session(station).save(tmp_path / "again.toml"))
    run(setup, observe=lambda session: ends.append(session.host.cluster))
    apart = ends[-1].true_states(station.t_s) - station.session.host.cluster.true_states(station.t_s)
    assert np.abs(apart[:, :3]).max() < 2


def test_an_edit_is_not_signed_across_a_burn_of_the_old_plan(station):
    burn_s = station.propose(**HOP).plan.first_burn_s
    flight = station.approve()
    station.propose_instead(window_s=2000, burns=[burn(900, spacecraft="Deputy")])
    station.fly(burn_s - 40)
    with pytest.raises(RefusedError, match="too soon to be sure"):
        station.approve_instead()
    station.fly(200)
    with pytest.raises(RefusedError, match="has fired since"):
        station.approve_instead()
    assert flight.state is FlightState.FLYING


def test_a_script_keeps_compares_and_chains_drafts(station):
    station.save_draft("hop", **HOP)
    station.save_draft("nudge", window_s=900, burns=[burn(spacecraft="Deputy")])
    assert station.drafts["hop"] == HOP
    hop, nudge = station.compare_drafts("hop", "nudge", chained=True)
    assert nudge.proposal.plan.first_burn_s == pytest.approx(hop.proposal.plan.end_s + 100)
    station.start_chain("nudge", "hop")
    assert station.approve().plan.dv_m_s == pytest.approx(0.05)
    station.end_chain()
    station.fly_plan()
    assert station.verdict is None
