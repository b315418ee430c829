"""Plans in which the whole cluster burns, and outside objects."""

import numpy as np
import pytest
from scipy.stats import ncx2

from formation_core.astro.constants import EARTH_RADIUS, MU
from formation_core.astro.elements import Orbit
from formation_core.astro.relative import state_eci_to_roe
from formation_core.errors import InputError, UnreachableError
from formation_core.formation.goals import Request
from formation_core.planning.propose import propose
from formation_station import api
from formation_station.files.loading import load_setup
from formation_station.ops.outside.screening import ScreeningRequest
from formation_station.ops.plans.cluster_moves import unchecked_outside
from formation_station.ops.plans.flight import FlightState
from formation_station.ops.work.plan_json import proposal_json
from formation_station.studies.fork import Forking
from formation_station.studies.headless import HeadlessSession
from formation_station.studies.preview import exact_snapshot
from formation_station.studies.screening import screen
from tests.station import crossing, red_conjunctions
from tests.station.small_cluster import fault, launch, log_of, small_setup

UNEQUAL = [
    {"name": "ref"},
    {"name": "ahead", "start": {"y0_m": 900, "z_i_m": 200}, "mass_kg": 400, "thrust_n": 1, "max_burn_s": 200},
    {"name": "behind", "start": {"y0_m": -900, "a_e_m": 400, "z_i_m": 300}, "mass_kg": 50},
]
RAISE = {"window_s": 6000, "lead_s": 300, "cluster": {"raise_m": 1000}}
REDS = (
    "000025994_conj_000037558_20210324_151047_20210323_154356.cdm",
    "000032060_conj_000044396_20221004_061656_20221003_054027.cdm",
    "000037849_conj_000013512_20210612_084905_20210611_062043.cdm",
)
SCENARIO = """
epoch = 2027-03-01T00:00:00Z
duration_s = 600
orbit = { a_m = 6928137, i_deg = 34.5 }
world = { gravity = "point" }
spacecraft = [{ name = "ref" }, { name = "ahead", start = { y0_m = 500 } }]
[[commands]]
window_s = 9000
cluster = { cdm = "warning.cdm" }
"""


def planned(setup, **request):
    return propose(exact_snapshot(setup), Request.checked(**RAISE | request))


def truth(session):
    return session.host.cluster.true_states(session.host.cluster.t_s)


def check(proposal, name):
    return next(each for each in proposal.verdict.checks if each.name == name)


@pytest.mark.parametrize("e", [0, 0.05])
def test_unequal_spacecraft_climb_together_for_the_least_delta_v(e):
    orbit = {"a_m": 7_400_000, "e": e, "i_deg": 50, "true_anomaly_deg": 140}
    setup = small_setup(world={"errors": False}, orbit=orbit, spacecraft=UNEQUAL, safety={"keep_out_m": 20})
    proposal = planned(setup, window_s=13000, cluster={"raise_m": 3000})
    plan = proposal.plan
    ends = np.array(
        [
            red_conjunctions.integrate(state, part.burns, [plan.arrival_s])[0]
            for state, part in zip(setup.states, plan.maneuvers, strict=True)
        ]
    )
    before, after = (Orbit.of(state, setup.forces) for state in (setup.states[0], ends[0]))
    assert proposal.verdict.go
    assert after.a - before.a == pytest.approx(3000, abs=0.1)
    assert after.e == pytest.approx(before.e, abs=3e-5)
    assert len(plan.maneuvers[1].burns) == 4  # one pair would pass its max_burn_s
    assert plan.maneuvers[0].dv_m_s == pytest.approx(1500 * np.sqrt(MU / before.a**3), rel=0.005)
    goals = [part.goal for part in plan.maneuvers[1:]]
    misses = np.abs(state_eci_to_roe(ends[0], ends[1:], setup.forces) - goals)
    assert misses[:, :5].max() < 1
    assert (
        misses[:, 5].max() < 3
    )  # J2 turns the planes this far anyway, and burns at the nodes cannot undo it


def test_a_stated_altitude_is_reached_against_drag():
    setup = small_setup(world={"drag": True, "errors": False}, orbit={"a_m": 6_778_137, "i_deg": 51})
    change = planned(setup, cluster={"altitude_m": 398_000.0}).orbit_change
    assert change.altitude_coasting_m < change.altitude_now_m - 5
    assert change.altitude_after_m == pytest.approx(398_000, abs=0.01)


def test_the_survey_covers_the_reference_s_thrust_errors_and_its_stalling():
    def with_reference(**keys):
        return planned(small_setup(world={}, spacecraft=[{"name": "ref", **keys}, *UNEQUAL[1:]]))

    steady, rough = with_reference(thrust_sigma=0.001), with_reference(thrust_sigma=0.1)
    spreads = [
        np.trace(each.prediction.covariance_m2[:, 1], axis1=1, axis2=2).max() for each in (steady, rough)
    ]
    assert spreads[1] > 25 * spreads[0]
    assert not steady.prediction.covariance_m2[:, 0].any()
    assert {failure.spacecraft for failure in steady.passive.failures} == {0, 1, 2}


def test_a_climb_flies_as_previewed_and_keeping_follows_the_new_orbit():
    setup = small_setup(world={}, keeping={"deadband_m": 20}, spacecraft=UNEQUAL)
    with HeadlessSession(setup, telemetry=False) as session:
        flight = launch(session, RAISE)
        session.advance(flight.plan.end_s + 1500)
        states, goals = truth(session), [member.goal for member in session.cluster.snapshot().members]
        assert flight.state is FlightState.COMPLETED
        assert flight.trim_dv_m_s > 0 and "Skipped" not in log_of(session)
        assert session.host.cluster.dv_spent_m_s.sum() < 1.04 * flight.plan.dv_m_s
    climb_m = Orbit.of(states[0], setup.forces).a - Orbit.of(setup.states[0], setup.forces).a
    assert climb_m == pytest.approx(1000, abs=2)
    assert np.array(goals[1:]) == pytest.approx(np.array(setup.holds[1:]), abs=0.01)
    assert state_eci_to_roe(states[0], states[1:], setup.forces) == pytest.approx(np.array(goals[1:]), abs=8)


def test_a_fork_from_telemetry_steers_by_the_point_that_the_cluster_left():
    setup = small_setup(world={}, spacecraft=UNEQUAL)
    with HeadlessSession(setup, telemetry=False) as session:
        launch(session, RAISE)
        session.advance(1000)
        fork = Forking(session, exact=False, seed=3).poll()
    with HeadlessSession(fork, telemetry=False) as copy:
        copy.advance(2000)
        assert 0 < copy.approval.flight.trim_dv_m_s < 0.02
        climbs_m = [
            Orbit.of(a, setup.forces).a - Orbit.of(b, setup.forces).a
            for a, b in zip(truth(copy), setup.states, strict=True)
        ]
    assert climbs_m == pytest.approx([500] * 3, abs=2)


def test_nobody_chases_a_reference_that_dropped_out():
    faults = [fault("thruster", 0, spacecraft="ref")]
    setup = small_setup(keeping={"deadband_m": 20}, spacecraft=UNEQUAL, faults=faults, auto_recover=False)
    with HeadlessSession(setup, telemetry=False) as session:
        flight = launch(session, RAISE | {"window_s": 3500})
        session.advance(4500)
        assert flight.dropped == ["ref"] and flight.completed == ["ahead", "behind"]
        assert [member.goal for member in session.cluster.snapshot().members] == [None] * 3
        assert "Keeping:" not in log_of(session)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cluster": {}}, "give raise_m, altitude_m or cdm"),
        ({"cluster": {"raise_m": 5, "altitude_m": 5e5}}, "not both"),
        ({"cluster": {"raise_m": 0}}, "no burn is needed"),
        ({"cluster": {"altitude_m": 7e5}}, "may change it by 20 km"),
        ({"cluster": {"raise_m": 2e4}, "window_s": 60000}, "shorten the window"),
        ({"goals": [{"y0_m": 5}]}, "cluster takes no"),
    ],
)
def test_a_senseless_move_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        planned(small_setup(), **changes)


def test_a_short_window_is_refused_with_one_that_does():
    with pytest.raises(UnreachableError) as refusal:
        planned(small_setup(), window_s=2000)
    assert planned(small_setup(), window_s=refusal.value.window_s).verdict.go


def test_the_outside_object_is_a_check_on_any_move():
    setup = small_setup()
    keys = {"conjunction": crossing.conjunction(setup), "hbr_m": 10}
    nudged = planned(setup, cluster=keys | {"raise_m": 1})
    assert check(nudged, "Outside object").outcome == "no-go" and not nudged.verdict.go
    assert f"avoids {keys['conjunction'].second.name}, which none" in unchecked_outside(nudged)
    assert check(planned(setup, cluster=keys | {"raise_m": 1000}), "Outside object").outcome == "go"
    with pytest.raises(InputError, match="does not fly with this cluster"):
        planned(small_setup(orbit={"a_m": 6928137, "i_deg": 50}), cluster=keys)
    with pytest.raises(InputError, match="too soon"):
        planned(setup, cluster=keys, window_s=9000, lead_s=8700)


def test_a_member_that_is_the_first_object_is_placed_by_the_message():
    setup = small_setup()
    message = crossing.conjunction(
        small_setup(orbit={"a_m": 6928137, "i_deg": 34.5, "argp_deg": 0.02}), "SAT", 1
    )
    keys = {"conjunction": message, "hbr_m": 10}
    with pytest.raises(InputError, match="no burn is needed"):
        planned(setup, cluster=keys)
    proposal = planned(setup, cluster=keys | {"spacecraft": "ahead", "raise_m": 1000})
    assert max(proposal.orbit_change.outside.before, key=lambda each: each.pc).spacecraft == "ahead"
    assert check(proposal, "Outside object").outcome == "caution"


def test_a_scenario_and_a_script_answer_a_message(tmp_path):
    (path := tmp_path / "avoid.toml").write_text(SCENARIO)
    with pytest.raises(InputError, match=r"avoid\.toml.*cdm"):
        api.Station(path)
    (tmp_path / "warning.cdm").write_text(crossing.cdm_text(small_setup()))
    move = load_setup(path).scenario.commands[0].request.cluster
    assert (move.hbr_m, move.conjunction.tca_s) == pytest.approx((10, crossing.TCA_S))
    with api.Station(path) as station:
        assert station.mean_altitude_m == pytest.approx(6928137 - EARTH_RADIUS, abs=2)
        strict = station.propose_avoidance(tmp_path / "warning.cdm", pc_limit=1e-9)
        outside = proposal_json(strict)["orbit_change"]["outside"]
        assert outside["before"][0]["pc"] > 1e-3 and max(each["pc"] for each in outside["after"]) < 1e-9
        (tmp_path / "debris.oem").write_text(crossing.oem_text(small_setup()))
        coasting, moved = (station.screen(tmp_path / "debris.oem", with_plan=each) for each in (False, True))
        assert coasting.approaches[0].miss_m < 25 < 100 < moved.approaches[0].miss_m


@pytest.mark.parametrize("covariance", [True, False])
def test_screening_finds_the_crossing(tmp_path, covariance):
    setup, path = small_setup(), tmp_path / "debris.oem"
    path.write_text(crossing.oem_text(setup, covariance, index=1))
    found = screen(exact_snapshot(setup), None, False, ScreeningRequest(file=str(path), within_m=500))
    closest = found.approaches[0]
    assert [each.spacecraft for each in found.approaches] == ["ahead", "ref"]
    assert closest.t_s == pytest.approx(crossing.TCA_S, abs=1e-3)
    assert closest.miss_rtn_m == pytest.approx((15, 0, 0), abs=0.5)
    assert "Only a part of the span" in found.notes[0]
    if covariance:
        assert closest.pc == pytest.approx(ncx2.cdf((6 / 50) ** 2, 2, (15 / 50) ** 2), rel=0.02)
    else:
        assert closest.pc is None and "no covariance" in found.notes[1]
    with pytest.raises(InputError, match="outside the span"):
        screen(exact_snapshot(setup), None, False, ScreeningRequest(file=str(path), span_s=600))


def test_screening_a_message_s_second_object_gives_the_message_s_miss(tmp_path):
    setup, path = small_setup(world={"errors": False}), tmp_path / "warning.cdm"
    path.write_text(crossing.cdm_text(setup))
    with pytest.raises(InputError, match="holds 2 objects"):
        screen(exact_snapshot(setup), None, False, ScreeningRequest(file=str(path)))
    request = ScreeningRequest(file=str(path), object="debris", span_s=10000, within_m=20)
    (found,) = screen(exact_snapshot(setup), None, False, request).approaches
    assert (found.t_s, found.miss_m) == pytest.approx((crossing.TCA_S, 15), abs=0.1)


@pytest.mark.parametrize("name", REDS)
def test_a_red_conjunction_is_avoided_by_every_member(name):
    case = red_conjunctions.real_cases()[name]
    cdm, setup, request = red_conjunctions.placed(name, case["hbr_m"], 5000)
    proposal = propose(exact_snapshot(setup), request)
    risk = proposal.orbit_change.outside
    states, least_m = red_conjunctions.flown_independently(setup, proposal.plan, risk.tca_s)
    unmoved = red_conjunctions.plane_pc(cdm.encounter.first.state, cdm.encounter, case["hbr_m"])
    assert unmoved == pytest.approx(case["expected"]["pc_2d"], rel=0.01)
    assert risk.before[0].pc == pytest.approx(case["expected"]["nc_3d"], rel=0.02)
    assert proposal.verdict.go and least_m > 50
    assert 1e-7 < max(red_conjunctions.plane_pc(each, cdm.encounter, case["hbr_m"]) for each in states) < 1e-6


def test_a_red_conjunction_is_avoided_in_the_simulator():
    hbr_m = red_conjunctions.real_cases()[REDS[0]]["hbr_m"]
    cdm, setup, request = red_conjunctions.placed(REDS[0], hbr_m, 4000)
    with HeadlessSession(setup, telemetry=False) as session:
        launch(session, dict(request))
        session.advance(3990)
        left_s = request.cluster.conjunction.tca_s - session.host.cluster.t_s
        states = [red_conjunctions.integrate(each, (), [left_s])[0] for each in truth(session)]
        assert session.host.cluster.min_separation_m > 50
    assert max(red_conjunctions.plane_pc(each, cdm.encounter, hbr_m) for each in states) < 1e-6
