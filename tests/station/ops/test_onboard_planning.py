"""The cluster plans, and the ground checks it. What burned is the simulator's truth."""

import math
from dataclasses import replace

import numpy as np
import pytest

from formation_core.errors import UnreachableError
from formation_core.formation.goals import Request
from formation_core.formation.teams import Hierarchy
from formation_core.planning.abort import abort_options
from formation_core.safety.monitor import watch
from formation_station.api import LiveStation, Replay, Station
from formation_station.archive.packing import pack, unpack
from formation_station.files.scenarios.bundled import TECHSAT_KEYS
from formation_station.ops.plans.flight import FlightState
from formation_station.ops.refusal import RefusedError
from formation_station.ops.signing import Terms
from formation_station.studies.headless import open_headless
from formation_station.studies.run import run
from tests.station.live.serving import serving
from tests.station.small_cluster import MOVE, fault, launch, log_of, small_setup, spent_m_s

ONBOARD = MOVE | {"planned_by": "onboard"}
ALONE = ONBOARD | {"envelope": {"dv_m_s": 1}}
# The cheapest way there takes each of the two through the reference.
SWAP = ONBOARD | {
    "window_s": 18000,
    "goals": [{"spacecraft": "ahead", "y0_m": -400}, {"spacecraft": "behind", "y0_m": 500}],
}


@pytest.fixture
def session():
    with open_headless(small_setup()) as opened:
        yield opened


def ask(session, request, *names):
    session.approval.propose(Request.checked(**request))
    for name in names:
        session.approval.authorize(name)
    session.poll()


def planned(session, request, *names):
    ask(session, request, *names)
    while session.approval.planning:
        session.tick()
    session.poll()
    return session.approval.proposal


def titles(session):
    return [record.title for record in session.ledger.records]


def decisions(session):
    return [(each.decision, each.name) for each in session.history.decisions()]


def distances_m(session):
    positions = session.host.cluster.true_states(session.cluster.t_s)[:, :3]
    return np.linalg.norm(positions[1:] - positions[0], axis=1)


@pytest.mark.parametrize("planned_by", ["onboard", "supervisor"])
def test_the_clusters_plan_comes_for_approval_and_is_flown(session, planned_by):
    approval = session.approval
    ask(session, MOVE | {"planned_by": planned_by})
    assert "The cluster is" in approval.progress[1]
    assert not session.simulator.held
    proposal = planned(session, MOVE | {"planned_by": planned_by})
    assert session.simulator.held
    assert (proposal.origin.leader, proposal.origin.repaired, proposal.origin.planned_again) == (
        "ref",
        (),
        (),
    )
    assert proposal.origin.dv_m_s == pytest.approx(proposal.plan.dv_m_s, rel=0.01)
    assert unpack(pack(proposal), type(proposal)).origin == proposal.origin
    approval.approve()
    session.advance(proposal.plan.end_s)
    assert approval.flight.state is FlightState.COMPLETED
    assert distances_m(session) == pytest.approx([704, 704], abs=4)


def test_an_unsafe_plan_is_repaired_on_the_ground():
    with open_headless(small_setup(safety={"keep_out_m": 120})) as session:
        proposal = planned(session, SWAP)
        assert proposal.origin.assured_m < 120
        assert proposal.origin.repaired
        session.approval.approve()
        session.advance(proposal.plan.end_s)
        assert session.host.cluster.min_separation_m >= 120
        assert ("repaired", "") in decisions(session)


@pytest.mark.parametrize("end", ["cancel", "withdraw", "reject"])
def test_the_cluster_is_told_when_its_plan_is_not_wanted(session, end):
    (planned if end == "reject" else ask)(session, ONBOARD)
    getattr(session.approval, end)()
    session.advance(3000)
    assert titles(session).count("Cancel planning") == 1
    assert (session.approval.proposal, session.approval.planning, spent_m_s(session)) == (None, False, 0)


def test_a_silent_leader_is_given_up_on():
    with open_headless(small_setup(faults=[fault("silent", 15, spacecraft="ref")])) as session:
        assert planned(session, ONBOARD) is None
        assert "fallen silent" in str(session.approval.error)
        assert session.cluster.t_s < 1000


def test_the_clusters_refusals_reach_the_operator(session):
    planned(session, ONBOARD | {"window_s": 330})
    assert "is too short" in str(session.approval.error)
    session.safe_mode.change(True)
    planned(session, ONBOARD)
    assert "safe mode" in str(session.approval.error)
    with open_headless(small_setup(defaults={"thrust_n": 2e-3})) as weak:
        planned(weak, ONBOARD)
        assert isinstance(weak.approval.error, UnreachableError)


def test_an_envelope_goes_up_only_once_two_have_signed_in_time(session):
    approval = session.approval
    session.rules.set_terms(Terms(second_approver=True, valid_s=60))
    ask(session, ALONE, "One")
    with pytest.raises(RefusedError, match="someone else"):
        approval.authorize("one")
    session.advance(70)
    approval.authorize("Two")
    assert not titles(session)
    approval.authorize("Three")
    session.advance(400)
    assert ("envelope signature void", "One") in decisions(session)
    assert ("envelope authorized", "Two and Three") in decisions(session)
    assert [each.name for each in approval.in_flight.signatures] == ["Two", "Three"]


def test_a_started_plan_is_followed_to_its_end(session):
    assert planned(session, ALONE, "One") is None
    flight = session.approval.in_flight
    session.advance(flight.plan.end_s)
    assert flight.state is FlightState.COMPLETED
    assert flight.dv_m_s == pytest.approx(spent_m_s(session), rel=1e-3)
    assert flight.burns_flown == {part.spacecraft: len(part.burns) for part in flight.plan.maneuvers}
    assert distances_m(session) == pytest.approx([704, 704], abs=4)
    assert not any(title.startswith(("Load", "Arm")) for title in titles(session))


def test_a_started_plan_can_be_aborted(session):
    planned(session, ALONE, "One")
    session.abort.choose("stop")
    session.advance(7000)
    assert (session.approval.flight.state, spent_m_s(session)) == (FlightState.ABORTED, 0)


def test_a_cancellation_that_crosses_the_start_still_stops_it(session):
    ask(session, ALONE, "One")
    for _ in range(30):
        session.host.step()  # unheard
    session.approval.cancel()
    session.advance(7000)
    assert "Started the plan" in log_of(session)
    assert ("envelope revoked", session.approval.operator) in decisions(session)
    assert spent_m_s(session) == 0


def test_the_grounds_stricter_keep_out_binds_the_envelope(session):
    session.rules.set_limits(session.rules.limits.changed(keep_out_m=450))
    origin = planned(session, ALONE, "One").origin
    assert origin.outside_envelope
    assert "the limit is 450" in origin.objection


def test_outside_its_envelope_a_run_flies_nothing():
    result = run(small_setup(duration_s=7000, commands=[ONBOARD | {"envelope": {"dv_m_s": 0.01}}]))
    assert (result.exit_status, result.dv_m_s) == (1, 0)
    assert "outside its envelope" in result.as_json()["plans"][0]["outcome_reason"]


def test_a_run_that_ends_while_the_cluster_plans_says_so():
    result = run(small_setup(duration_s=20, commands=[ONBOARD]))
    assert (result.exit_status, result.plans[0].refusal) == (
        1,
        "The run ended while the cluster was planning.",
    )


def test_a_plan_is_watched_about_its_own_reference_after_an_election():
    """A part of the cluster that hears nobody fly may elect another. The plan's trims do not follow it."""
    with open_headless(small_setup(world={"errors": True})) as session:
        plan = launch(session).plan
        session.advance(3000)
        before = session.cluster.snapshot()
    after = replace(before, hierarchy=Hierarchy.flat(["ahead", "ref", "behind"]))
    assert watch(after, plan) == watch(before, plan)
    assert abort_options(after, plan, 300)[0].dv_m_s == abort_options(before, plan, 300)[0].dv_m_s


def test_from_python():
    goals = [{"spacecraft": "Athos", "y0_m": 500}]
    request = {"window_s": 9000, "goals": goals, "planned_by": "supervisor"}
    with Station(TECHSAT_KEYS[0]) as station:
        assert not station.propose(**request).origin.started
        with pytest.raises(RefusedError, match="must be signed"):
            station.propose(**request, envelope={"dv_m_s": 1})
        assert station.authorize("One", **request, envelope={"dv_m_s": 1}).origin.started
        assert station.fly_plan().state is FlightState.COMPLETED


def test_a_started_plan_is_replayed(tmp_path):
    with open_headless(small_setup(), tmp_path / "a.sqlite") as session:
        planned(session, ALONE, "One")
        session.advance(1500)
        flown = session.approval.flight
    with Replay(tmp_path / "a.sqlite") as replay:
        replay.seek(math.inf)
        flight = replay.session.approval.in_flight
        assert (flight.proposal.origin, flight.burns_flown) == (flown.proposal.origin, flown.burns_flown)
        assert replay.session.approval.why_not_authorize()


def test_an_envelope_over_the_live_link():
    request = {"window_s": 30000, "lead_s": 15000, "goals": [{"spacecraft": "Athos", "y0_m": 500}]}
    with (
        serving(TECHSAT_KEYS[0], "--port", 0, "--speed", 100) as (_, (host, port)),
        LiveStation(f"{host}:{port}") as station,
    ):
        station.set_terms(valid_s=86400)
        assert station.authorize(**request, planned_by="onboard", envelope={"dv_m_s": 1}).origin.started
        assert not station.session.foreign
        station.abort()
        assert station.session.approval.flight.state is FlightState.ABORTED
