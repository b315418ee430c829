"""A mission folder, through the Python interface and the session under it."""

import csv
import json
import sqlite3
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from formation_core.errors import InputError
from formation_core.planning.proposal import recommended
from formation_station.api.mission import MissionStation
from formation_station.files.mission_file import load_mission
from formation_station.ops.mission.opening import check_folder, open_mission
from formation_station.ops.mission.tracks import assumed_covariance
from formation_station.ops.refusal import RefusedError
from formation_station.ops.replay import open_replay
from formation_station.reports.plan import session_plan_report
from formation_station.reports.run import session_run_report
from tests.station import crossing
from tests.station.mission.team import PERIOD_S, propagate, utc
from tests.station.small_cluster import EPOCH, poll_until, small_setup

GOAL = {"window_s": 7000, "autonomy": "low", "goals": [{"spacecraft": "ahead", "y0_m": 800}]}
SETTINGS = {"reference": "ref", "clock": "files", "assumed_sigma_m": 0.2, "goal_tolerance_m": 10}
ELEMENT_SETS = """\
OBJECT_NAME,OBJECT_ID,EPOCH,MEAN_MOTION,ECCENTRICITY,INCLINATION,RA_OF_ASC_NODE,ARG_OF_PERICENTER,\
MEAN_ANOMALY,NORAD_CAT_ID,BSTAR,MEAN_MOTION_DOT,MEAN_MOTION_DDOT
ONE,2027-001A,2027-03-01T01:00:00,15.1,0.0002,97.4,10,90,20.000,90001,0,0,0
TWO,2027-001B,2027-03-01T01:00:00,15.1,0.0002,97.4,10,90,20.005,90002,0,0,0
"""


@pytest.fixture
def station(team):
    with MissionStation.create(team.folder, defaults={"thrust_n": 1}, **SETTINGS) as station:
        yield station


def checks(station):
    return {check.name: check for check in station.verdict.checks}


def outcomes(station):
    return {note.name: note.outcome for note in station.refresh()}


def known(session, name):
    return session.cluster.snapshot().member(name)


def test_at_the_wall_clock_states_and_covariance_are_carried_to_the_present(team, station):
    station.close()
    (path := team.folder / "mission.json").write_text(
        json.dumps(json.loads(path.read_text()) | {"clock": "wall", "unmodelled_m_s2": 0})
    )
    now_s, start = 600.0 + 3 * 3600, team.states["ahead"]
    with open_mission(team.folder, workers=False, wall=lambda: EPOCH + timedelta(seconds=now_s)) as session:
        member, true = known(session, "ahead"), propagate(start, 600.0, now_s)
        assert (session.cluster.t_s, member.measured_s) == (now_s, 600.0)
        assert np.abs(member.state - true)[:3].max() < 0.5
        nudges = np.linalg.cholesky(assumed_covariance(start, 0.2)).T
        moved = np.array([propagate(start + nudge, 600.0, now_s) - true for nudge in nudges])
        assert np.sqrt(np.diag(member.covariance)) == pytest.approx(np.linalg.norm(moved, axis=0), rel=0.05)
        team.fly_to(now_s + 600)
        team.deliver(names=["ahead"])
        session.refresh()
        session.poll()
        assert session.picture.notes[0].outcome == "held"
        now_s += 700
        session.refresh()
        session.poll()
        assert known(session, "ahead").measured_s == team.t_s


def test_files_that_are_bad_half_written_late_or_far_ahead_do_no_harm(team, station):
    late = team.opm("ahead").replace(utc(600), utc(300))
    team.fly_to(1200.0)
    whole, before = team.opm("ahead"), known(station.session, "ahead").state
    files = {
        "late.opm": (late, "late"),
        "cut-in-a-number.opm": (whole[:-9], "refused"),
        "cut.oem": (team.oem("ahead")[:250], "refused"),
        "empty.opm": ("", "refused"),
        "mars.opm": (whole.replace("EARTH", "MARS"), "refused"),
        "next-year.opm": (whole.replace("2027-03", "2028-03"), "held"),
        "stranger.opm": (whole.replace("ahead", "other"), "ignored"),
        "no-line-end.opm": (late + "MASS = 180", "late"),
        "notes.txt": ("Call the team at noon", "ignored"),
    }
    for name, (text, _) in files.items():
        (team.folder / name).write_text(text)
    assert outcomes(station).items() >= {name: outcome for name, (_, outcome) in files.items()}.items()
    assert station.t_s == 600
    assert (known(station.session, "ahead").state == before).all()
    assert "An orbit file was refused" in [alarm.cause for alarm in station.alarms]
    assert any("mars.opm" in event.text and "MARS" in event.text for event in station.events)

    (team.folder / "cut-in-a-number.opm").write_text(whole.replace("ahead", "AHEAD"), encoding="utf-16")
    assert outcomes(station)["cut-in-a-number.opm"] == "in use"
    assert station.t_s == 1200
    assert known(station.session, "ahead").state == pytest.approx(team.states["ahead"], abs=1e-6)


def test_a_new_file_is_read_once_it_has_stood_still(team, station):
    station.close()
    clock = [0.0]
    with open_mission(team.folder, workers=False, stopwatch=lambda: clock[0]) as session:
        team.fly_to(900.0)
        team.deliver("oem")
        seen = []
        for clock[0] in (1.0, 2.0, 3.0):
            session.poll()
            seen.append(session.cluster.t_s)
        assert seen == [600, 600, 900]


def test_the_gate_suits_old_files_and_counts_on_no_trims(team, station):
    team.fly_to(600.0 + 2 * 3600)
    team.deliver(names=["ref", "behind"])
    station.refresh()
    plan = station.propose(**GOAL).plan
    assert station.verdict.go
    assert "ahead is 2.0 h old" in checks(station)["Navigation"].detail
    assert plan.first_burn_s - station.t_s > station.mission.notice_s
    assert not any(part.trims or part.trim_budget_m_s for part in plan.maneuvers)

    team.deliver(names=["ahead"])
    station.refresh()
    with pytest.raises(RefusedError, match="files have changed"):
        station.approve()

    team.fly_to(team.t_s + 2 * 3600)
    team.deliver(names=["ref"])
    station.change_mission(greatest_age_s=3600)
    station.propose(**GOAL)
    assert checks(station)["Navigation"].outcome == "no-go"
    assert "Orbit file too old" in [alarm.cause for alarm in station.alarms]


def test_a_plan_as_of_the_files_says_when_the_wall_clock_has_passed_it(team, station):
    station.close()
    station.session = open_mission(team.folder, workers=False, wall=lambda: EPOCH + timedelta(hours=5))
    station.propose(**GOAL)
    assert checks(station)["Wall clock"].outcome == "caution"
    station.session.choose_clock("wall")
    station.session = station.session.reopen()
    assert station.t_s == 5 * 3600


def test_a_weak_thruster_is_found_after_a_restart_and_corrected(team, station):
    plan = station.propose(**GOAL).plan
    station.approve("Operator")
    station.note("Handed to the night shift")
    opm, table = station.export_burns()
    team.take(opm, [0.9] * len(plan.maneuvers[0].burns))
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert [float(row["dv_m_s"]) for row in rows] == pytest.approx(
        [np.linalg.norm(dv) / 0.9 for *_, dv in team.burns["ahead"]]
    )
    (team.folder / opm.name).write_text(opm.read_text())
    assert outcomes(station)[opm.name] == "ignored"
    with pytest.raises(InputError, match="another station"):
        MissionStation(team.folder)
    station.close()

    team.fly_to(plan.arrival_s + 0.5)
    team.deliver()
    with MissionStation(team.folder) as again:
        outcome = again.reconciliation["ahead"]
        assert outcome.achieved_m_s / outcome.planned_m_s == pytest.approx(0.9, abs=0.01)
        assert (outcome.settled, outcome.reached) == (True, False)
        assert outcome.miss_m == pytest.approx(800 - team.hill("ahead")[1], abs=3)
        assert ("approved", "Operator") in [(each.decision, each.name) for each in again.decisions]
        assert any("night shift" in event.text for event in again.events)

        correction = again.propose_correction().plan
        assert again.approve().number == 2
        assert session_plan_report(again.session, 1)
        assert session_run_report(again.session)
        team.take(again.export_burns()[0])
        team.fly_to(correction.arrival_s)
        team.deliver()
        again.refresh()
        assert again.reconciliation["ahead"].reached
        assert np.linalg.norm(team.hill("ahead") - [0, 800, 0]) < 3


def test_a_burn_that_never_fired_is_told_from_one_that_did(team, station):
    plan = station.propose(**GOAL).plan
    station.approve()
    team.take(station.export_burns()[0], [1, 0])
    team.fly_to(plan.arrival_s)
    team.deliver()
    station.refresh()
    first, second, *_ = station.reconciliation["ahead"].burns
    assert first.achieved_m_s / first.planned_m_s == pytest.approx(1, abs=0.1)
    assert second.achieved_m_s / second.planned_m_s == pytest.approx(0, abs=0.1)


def test_an_abort_is_never_advised_to_park_since_no_plan_can_follow_a_stop(station):
    station.propose(**GOAL)
    station.approve()
    abort = station.session.abort
    abort.open()
    poll_until(station.session, lambda: abort.options)
    go = abort.option("stop").verdict
    abort.options = tuple(replace(option, verdict=go) for option in abort.options)
    assert recommended(abort.options).kind == "park" and "needs its notice" in abort.why_not_choose("park")
    assert abort.advice.kind == "stop" and not abort.why_not_choose("stop")


def test_a_plan_that_is_called_off_is_no_longer_counted_on(team, station):
    station.propose(**GOAL)
    station.approve()
    station.abort()
    with pytest.raises(RefusedError, match="is over"):
        station.export_burns()
    team.fly_to(600 + 2 * PERIOD_S)
    team.deliver(names=["ref"])
    station.refresh()
    assert np.abs(known(station.session, "ahead").state - team.states["ahead"])[:3].max() < 0.5
    assert not station.commands


@pytest.mark.parametrize(
    ("at_s", "along_m_s", "failed"),
    [(4000, -0.002, None), (4000, 0.0145, "Separation"), (900, -0.002, "Time to uplink")],
)
def test_a_teams_own_maneuvers_go_through_the_gate(team, station, tmp_path, at_s, along_m_s, failed):
    maneuver = (
        f"MASS = 180\nMAN_EPOCH_IGNITION = {utc(at_s)}\nMAN_DURATION = 0\nMAN_DELTA_MASS = -0.001\n"
        f"MAN_REF_FRAME = RTN\nMAN_DV_1 = 0\nMAN_DV_2 = {2 * along_m_s / 1e3}\nMAN_DV_3 = 0\n"
    )
    (path := tmp_path / "own.opm").write_text(team.opm("ahead", maneuver))
    (burn,) = station.propose_maneuvers(path).plan.maneuver("ahead").burns
    assert (burn.mid_s, burn.dv_m_s) == pytest.approx((at_s, 2 * abs(along_m_s)))
    assert checks(station)[failed].outcome == "no-go" if failed else station.verdict.go


def test_element_sets_are_called_too_coarse(tmp_path):
    (tmp_path / "sets.csv").write_text(ELEMENT_SETS)
    with MissionStation.create(tmp_path, clock="files") as station:
        outcome, text = station.session.coarseness
        assert outcome == "no-go"
        assert "too coarse" in text
        assert "element sets" in text


def test_what_needs_flight_software_says_so(station):
    session = station.session
    assert "flight software" in session.keeping.why_not_change()
    assert "flight software" in session.avoidance.why_not_change()
    assert "flight software" in session.software.why_not_send()
    assert session.faults.why_not()
    with pytest.raises(RefusedError, match="flight software"):
        station.propose(**GOAL, planned_by="onboard")
    with pytest.raises(RefusedError, match="cannot turn the gate off"):
        station.set_limits(keep_out_m=0)
    station.set_limits(keep_out_m=80)
    assert load_mission(session.folder).limits.keep_out_m == 80


def test_a_session_can_be_replayed(station, tmp_path):
    station.propose(**GOAL)
    station.approve()
    with sqlite3.connect(path := tmp_path / "copy.sqlite") as copy:
        station.session.archive.database.connection.backup(copy)
    copy.close()
    with open_replay(path) as replay:
        assert replay.approval.flight.plan == station.session.flight.plan


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("mission.json", '{"format": 2}', "its format is 2"),
        ("mission.json", '{"format": 1, "notise_s": 5}', "did you mean 'notice_s'"),
        ("record/record.json", '{"format": 1, "deci', "record cannot be read"),
    ],
)
def test_a_damaged_mission_or_record_is_refused_and_left_alone(team, station, name, text, cause):
    station.close()
    (team.folder / name).write_text(text)
    with pytest.raises(InputError, match=cause):
        MissionStation(team.folder)
    assert (team.folder / name).read_text() == text


def test_a_folder_without_a_cluster_is_refused(tmp_path):
    (tmp_path / "bad.oem").write_text("CCSDS_OEM_VERS = 2.0\n")
    with pytest.raises(InputError, match=r"name 0 spacecraft.*bad\.oem"):
        check_folder(tmp_path)


def test_the_whole_cluster_is_raised_and_its_reference_reconciled_too(team, station):
    def mean_radius_m():
        state, radii = team.states["ref"], []
        for _ in range(12):
            radii.append(np.linalg.norm((state := propagate(state, 0, PERIOD_S / 12))[:3]))
        return np.mean(radii)

    before_m, plan = mean_radius_m(), station.propose(window_s=7000, cluster={"raise_m": 100}).plan
    station.approve()
    for path in station.export_burns()[:-1]:
        team.take(path)
    team.fly_to(plan.arrival_s)
    team.deliver()
    station.refresh()
    assert mean_radius_m() - before_m == pytest.approx(100, abs=5)
    assert set(station.reconciliation) == set(team.states)
    for outcome in station.reconciliation.values():
        assert outcome.reached
        assert outcome.achieved_m_s == pytest.approx(outcome.planned_m_s, rel=0.01)


def test_a_conjunction_is_answered_with_the_teams_notice(station, tmp_path):
    (path := tmp_path / "warning.cdm").write_text(crossing.cdm_text(small_setup(world={"gravity": "j2"})))
    proposal = station.propose_avoidance(path)
    outside = proposal.orbit_change.outside
    assert max(each.pc for each in outside.before) > 1e-4 > 1e-6 > max(each.pc for each in outside.after)
    assert proposal.plan.first_burn_s - station.t_s > station.mission.notice_s
    assert station.approve().active
