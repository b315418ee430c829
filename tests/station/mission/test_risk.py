"""What a mission folder's plans allow for, and what their exports hold."""

from dataclasses import replace

import ccsds_ndm
import numpy as np
import pytest

from formation_core.astro.propagation import propagate
from formation_core.formation.goals import Request
from formation_core.formation.ground_only import GroundOnly
from formation_core.planning import contingencies
from formation_core.planning.contingency import Contingency
from formation_core.planning.propose import propose
from formation_core.safety.forecast import Forecast, surfaces
from formation_station import api
from formation_station.ops.mission.handover import MOVE_FAILED
from formation_station.studies.preview import exact_snapshot
from tests.station.mission import team as theirs
from tests.station.ops.test_orbit_export import flight_of, rows_of
from tests.station.small_cluster import MOVE, log_of, small_setup

NO_WAY = Contingency("ref", 0, 0.0, None, 0.0, 0.0, None, "")
LOW = {"a_m": 6_778_137, "i_deg": 51}


@pytest.fixture(scope="module")
def coasting():
    """`behind` has a quarter of the others' drag."""
    spacecraft = [
        {"name": "ref"},
        {"name": "ahead", "start": {"y0_m": 500}},
        {"name": "behind", "start": {"y0_m": -400}, "mass_kg": 720},
    ]
    snapshot = exact_snapshot(small_setup(world={"gravity": "j2"}, orbit=LOW, spacecraft=spacecraft))
    plan = propose(snapshot, Request.checked(**MOVE | {"goals": MOVE["goals"][:1]})).plan
    known = tuple(replace(each, covariance=1e-20 * np.eye(6)) for each in snapshot.members)
    return replace(snapshot, members=known), replace(plan, maneuvers=())


def last_sigmas_m(snapshot, plan, push_m_s2):
    forecast = Forecast(replace(snapshot, ground_only=GroundOnly(86400, 1800, push_m_s2)), plan)
    return forecast.times_s[-1], np.sqrt(forecast.spread.each[-1, :, 1, 1])


def test_the_survey_allows_for_the_unmodelled_push(coasting):
    end_s, sigmas_m = last_sigmas_m(*coasting, 1e-7)
    assert sigmas_m[1] == pytest.approx(np.sqrt(2) * 1.5e-7 * end_s**2, rel=0.05)


def test_the_survey_allows_for_a_difference_in_drag(coasting):
    snapshot, plan = coasting
    end_s, sigmas_m = last_sigmas_m(snapshot, plan, 0.0)
    states, with_air = [each.state for each in snapshot.members], replace(snapshot.forces, drag=True)
    ends = [
        propagate(states, 0, [end_s], each, surfaces(snapshot))[0] for each in (snapshot.forces, with_air)
    ]
    apart_m = [np.linalg.norm(each[2, :3] - each[0, :3]) for each in ends]
    assert sigmas_m[2] == pytest.approx(abs(apart_m[1] - apart_m[0]), rel=0.1)
    assert sigmas_m[1] < 0.01 < 100 < sigmas_m[2]


@pytest.fixture
def station(team):
    with api.MissionStation.create(team.folder, defaults={"thrust_n": 4}, reference="ref") as station:
        yield station


def test_a_climb_is_exported_under_the_files_identifiers(station, team, tmp_path):
    station.propose(window_s=7000, cluster={"raise_m": 300})
    station.approve()
    api.export_orbits(station, out := tmp_path / "plan", ["oem", "opm", "cdm"], plan=1, pair=("ref", "ahead"))
    api.export_orbits(station, run := tmp_path / "run", ["oem"])
    for path in (out / "ahead.oem", out / "ahead.opm", run / "ahead.oem"):
        assert api.read_orbits(path)[0].identifier == "2027-001A"
    segments = ccsds_ndm.from_file(str(out / "ref_ahead.cdm")).body.segments
    assert [each.metadata.international_designator for each in segments] == ["2027-001R", "2027-001A"]
    for name in ("ref", "ahead"):
        t_s, last = rows_of(out / f"{name}.oem")[-1]
        assert flight_of(out / f"{name}.opm", t_s) == pytest.approx(last, abs=0.05)
        coasted = theirs.propagate(team.states[name], team.t_s, t_s)
        assert np.linalg.norm(last[:3] - coasted[:3]) > 1000


@pytest.mark.parametrize("flown", [True, False])
def test_a_climb_that_nobody_flew_is_not_a_goal_reached(station, team, flown):
    proposal = station.propose(window_s=7000, cluster={"raise_m": 300})
    station.approve()
    for path in station.export_burns()[:-1] if flown else ():
        team.take(path)
    team.fly_to(proposal.plan.arrival_s + 200)
    team.deliver()
    station.refresh()
    assert {name: each.reached for name, each in station.reconciliation.items()} == {
        "ref": flown,
        "ahead": True,
        "behind": True,
    }
    title = station.session.flight.own_words(team.t_s)[1]
    assert title == ("Goal reached" if flown else MOVE_FAILED)
    assert (MOVE_FAILED in str(station.session.link_alarms())) != flown


def test_recoveries_are_planned_with_the_team_s_notice(station, monkeypatch):
    leads_s = []
    monkeypatch.setattr(contingencies, "prepare", lambda *job, **_: leads_s.append(job[4]) or NO_WAY)
    station.propose(window_s=7000, cluster={"raise_m": 300})
    station.recoveries()
    assert min(leads_s) > station.mission.notice_s


def test_a_conjunction_message_in_the_folder_is_pointed_out(station, team, tmp_path):
    api.export_orbits(station, tmp_path, ["cdm"])
    next(tmp_path.glob("*.cdm")).rename(team.folder / "warning.cdm")
    station.refresh()
    assert "warning.cdm: ignored. It is a conjunction message" in log_of(station.session)
