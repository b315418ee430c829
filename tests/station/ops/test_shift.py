import math

import pytest

from formation_core.astro.constants import DAY_S, STANDARD_GRAVITY
from formation_station.api.station import Rehearsal
from formation_station.ops.refusal import RefusedError
from formation_station.ops.replay import open_replay
from formation_station.ops.shift.authorities import revoke, standing_authorities
from formation_station.ops.shift.consequences import inhibit_warning
from formation_station.reports.handover import handover_report, handover_text
from formation_station.studies.headless import open_headless
from tests.station.small_cluster import MOVE, causes, fault, launch, propose, small_setup
from tests.station.weak_thruster import STRENGTH, measure, next_plan, weak_setup

HOP = MOVE | {"window_s": 1500, "goals": [{"spacecraft": "ahead", "y0_m": 600}]}
OFF_GOAL = [{"name": "ref"}, {"name": "ahead", "start": {"y0_m": 600}, "hold": {"y0_m": 500}}]


def test_a_weak_thruster_is_calibrated_and_the_next_plan_trims_far_less():
    trims = []
    for adopting in (False, True):
        with open_headless(weak_setup(seed=0)) as session:
            found = measure(session)
            assert abs(found.scale - STRENGTH) < min(0.01 * STRENGTH, 3 * found.sigma)
            assert session.shift.thrusters.is_off("ahead")
            if adopting:
                session.shift.thrusters.adopt("ahead")
                session.poll()
            trims.append(next_plan(session)[0].trim_dv_m_s)
            assert session.shift.thrusters.is_off("ahead") != adopting
    assert trims[1] < trims[0] / 3


def test_a_dead_burn_is_neither_flown_nor_spent_and_a_replay_knows_it_no_sooner(tmp_path):
    setup = small_setup(faults=[fault("thruster", 0, spacecraft="ahead")])
    with open_headless(setup, tmp_path / "record.sqlite") as session:
        flight = launch(session, HOP)
        session.advance(900)
        (burn,) = session.history.burns()
        assert burn.failed and burn.planned_m_s == pytest.approx(
            flight.plan.maneuver("ahead").burns[0].dv_m_s
        )
        assert flight.burns_flown["ahead"] == 0
        assert max(burn.achieved_m_s, flight.dv_m_s) < 0.02 * burn.planned_m_s
        assert session.shift.thrusters.estimate("ahead") is None
    with open_replay(tmp_path / "record.sqlite") as replay:
        assert replay.history.burns() == [burn]
        replay.playhead.seek(burn.assessment.t_s - 10)
        replay.poll()
        assert not any(each.assessment for each in replay.history.burns())


def test_the_gate_knows_of_an_inhibit():
    with open_headless(small_setup()) as session:
        propose(session, HOP)
        session.shift.restraints.inhibit("ahead")
        session.poll()
        with pytest.raises(RefusedError, match="Thrust is inhibited on ahead"):
            session.approval.approve(reason="Even with an override")
        assert causes(session)["Thrust inhibited"] == ("ahead",) and "Cannot maneuver" not in causes(session)
        assert "Thrust is inhibited on ahead." in propose(session, HOP).verdict.reasons


def test_an_inhibit_goes_again_to_a_spacecraft_that_was_silent(tmp_path):
    with open_headless(small_setup(faults=[fault("silent", 10, 300)]), tmp_path / "record.sqlite") as session:
        session.advance(20)
        session.shift.restraints.inhibit()
        session.advance(200)
        assert causes(session)["Inhibit not confirmed"] == ("behind",)
        session.advance(200)
        assert session.shift.restraints.inhibited == session.cluster.names
        assert "Inhibit not confirmed" not in causes(session)
    with open_replay(tmp_path / "record.sqlite") as replay:
        replay.playhead.seek(200)
        replay.poll()
        assert (replay.shift.restraints.inhibited, replay.shift.restraints.awaited) == (
            ("ref", "ahead"),
            ("behind",),
        )
        assert "replay" in replay.shift.restraints.why_not_inhibit()


def test_revoked_trims_are_not_flown_and_the_planned_burns_are():
    with open_headless(weak_setup(seed=0)) as session:
        flight = launch(session, HOP)
        assert "takes ahead out of plan 1" in inhibit_warning(session, ["ahead"])
        assert standing_authorities(session)[0].left_m_s == {
            "ahead": flight.plan.maneuver("ahead").trim_budget_m_s
        }
        revoke(session, "trims")
        session.advance(flight.plan.end_s + 300)
        assert [burn.purpose for burn in session.history.burns()] == ["plan"] * len(
            flight.plan.maneuver("ahead").burns
        )


def test_a_revoked_envelope_burns_nothing():
    request = HOP | {"planned_by": "onboard", "envelope": {"dv_m_s": 1.0}}
    with open_headless(small_setup()) as session:
        propose(session, request)
        session.approval.authorize()
        session.advance(20)
        assert standing_authorities(session)[-1].left_m_s == {"all together": 1.0}
        revoke(session, "envelope")
        session.advance(1500)
        assert session.host.cluster.dv_spent_m_s.sum() == 0
        with pytest.raises(RefusedError, match="not among keeping, avoidance"):
            revoke(session, "envelope")


def test_safe_mode_does_not_hide_a_fall_back():
    keeping = {"law": "lqr", "max_error_m": 50}
    with open_headless(small_setup(spacecraft=OFF_GOAL, keeping=keeping)) as session:
        session.advance(300)
        session.safe_mode.change(True)
        session.advance(60)
        assert causes(session)["Left its envelope"] == ("ahead",) and "Safe mode" in causes(session)


def test_fuel_life_follows_the_true_spending_and_the_reserve():
    with open_headless(small_setup(spacecraft=OFF_GOAL, keeping={"deadband_m": 10})) as session:
        fuel = session.shift.fuel
        assert fuel.forecast()[1].upkeep_days is None
        session.advance(7200)
        spent_m_s, (idle, busy) = session.host.cluster.dv_spent_m_s[1], fuel.forecast()
        spare_m_s = 220 * STANDARD_GRAVITY * math.log(180 / 160) - spent_m_s - 0.5
        assert busy.upkeep_days == pytest.approx(spare_m_s / spent_m_s * 7200 / DAY_S, rel=1e-3)
        assert idle.upkeep_days == math.inf
        fuel.set_reserve(busy.available_m_s + spent_m_s / 2)
        assert causes(session)["Fuel is in the escape reserve"] == ("ahead",)


def test_the_hand_over_tells_what_the_next_operator_inherits():
    with open_headless(small_setup()) as session:
        propose(session, HOP | {"goals": [{"spacecraft": "ahead", "y0_m": 10}]})
        session.approval.approve("Ana", "A docking trial")
        session.poll()
        session.shift.restraints.inhibit("behind")
        session.journal.note("Watch the valve", "Ana")
        session.poll()
        text = handover_text(handover_report(session))
        assert text.count("| ahead | plan 1 |") == len(session.approval.flight.plan.maneuver("ahead").burns)
        for words in (
            "behind | Thrust inhibited",
            "A docking trial",
            "Avoidance | in force",
            "the valve",
        ):
            assert words in text


def test_a_rehearsal_from_telemetry_keeps_inhibits_and_calibrations():
    with open_headless(small_setup(hide_faults=True)) as source:
        source.shift.thrusters.adopt("ahead", 0.9)
        source.shift.restraints.inhibit("behind")
        source.advance(60)
        source.poll()
        with Rehearsal(source) as rehearsal:
            rehearsal.fly(60)
            assert rehearsal.assumed and rehearsal.inhibited == ("behind",)
            assert "ahead | sized for 90.0%" in rehearsal.handover()
            rehearsal.lift_inhibit()
            rehearsal.calibrate("ahead", 1.0)
            assert rehearsal.session.cluster.snapshot().member("ahead").spacecraft.thrust_n == 4
        assert source.shift.restraints.inhibited == ("behind",)
