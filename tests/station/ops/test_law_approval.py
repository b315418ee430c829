import pytest

from formation_core.formation.settings import Keeping
from formation_station import api
from formation_station.ops.alarms.causes import alarms
from formation_station.ops.laws.checks import law_verdict
from formation_station.ops.refusal import RefusedError
from formation_station.ops.replay import open_replay
from formation_station.ops.signing import Terms
from formation_station.studies.headless import open_headless
from tests.station.small_cluster import signed, small_setup

LQR = Keeping(law="lqr", deadband_m=10)
SPACECRAFT = [{"name": "ref"}, {"name": "ahead", "start": {"y0_m": 560}, "hold": {"y0_m": 500}}]


@pytest.fixture
def session(tmp_path):
    with open_headless(small_setup(spacecraft=SPACECRAFT), tmp_path / "record.sqlite") as opened:
        yield opened


def test_one_that_cannot_maneuver_does_not_bar_a_law_for_the_rest():
    tight = LQR.changed(max_error_m=50)
    spacecraft = [*SPACECRAFT, {"name": "behind", "start": {"y0_m": -400}}]
    with open_headless(small_setup(spacecraft=spacecraft)) as session:
        with pytest.raises(RefusedError, match=r"ahead is 60\.0 m from its goal"):
            session.laws.approve(tight, "Ana")
        session.software.confirm_thruster("ahead", works=False)
        session.advance(60)
        assert "ahead cannot maneuver" in law_verdict(tight, session.cluster, {}).cautions[0]
        session.laws.approve(tight, "Ana")
        session.advance(60)
        assert session.keeping.confirmed == tight


def test_nothing_is_sent_until_two_people_have_signed(session):
    session.rules.set_terms(Terms(second_approver=True))
    session.laws.approve(LQR, "Ana")
    session.advance(300)
    assert not session.keeping.granted and not session.history.burns()
    with pytest.raises(RefusedError, match="someone else"):
        session.laws.approve(LQR, " ana ")
    session.laws.approve(LQR, "Bo")
    session.advance(600)
    assert session.keeping.confirmed == LQR and session.history.burns()
    assert signed(session)[1:] == [("signed", "Ana"), ("signed", "Bo"), ("approved", "Ana and Bo")]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda session: session.advance(610),
        lambda session: session.rules.set_limits(session.rules.limits.changed(keep_out_m=60)),
        lambda session: session.rules.set_terms(Terms(second_approver=True, valid_s=900)),
        lambda session: session.laws.approve(LQR.changed(daily_budget_m_s=9), "Cy"),
    ],
)
def test_a_signature_is_void_once_it_expires_or_anything_changes(session, spoil):
    session.rules.set_terms(Terms(second_approver=True))
    session.laws.approve(LQR, "Ana")
    spoil(session)
    session.laws.approve(LQR, "Bo")
    session.poll()
    assert ("void", "Ana") in signed(session) and not session.keeping.granted


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"max_error_m": 50}, "ahead is 60.0 m from its goal"),
        ({"min_separation_m": 600}, "560 m apart"),
        ({"team": "Nobody"}, "no team named"),
        ({"settings": {"step_s": 9000}}, "does not suit"),
    ],
)
def test_no_reason_approves_an_envelope_that_the_cluster_is_outside(session, changes, why):
    with pytest.raises(RefusedError, match=why):
        session.laws.approve(LQR.changed(**changes), "Ana", "I am quite sure of this")


def test_a_separation_inside_the_keep_out_takes_a_reason(session):
    close = LQR.changed(min_separation_m=10)
    with pytest.raises(RefusedError, match="inside the keep-out"):
        session.laws.approve(close, "Ana")
    session.laws.approve(close, "Ana", "Proximity trial, agreed")
    assert signed(session) == [("overridden", "Ana"), ("approved", "Ana")]


def test_an_alarm_stands_from_leaving_the_envelope_until_it_is_approved_again(session):
    def raised():
        return [alarm.spacecraft for alarm in alarms(session) if "envelope" in alarm.cause]

    session.laws.approve(LQR.changed(daily_budget_m_s=1e-4), "Ana")
    session.advance(900)
    assert raised() == [("ahead",)]
    session.laws.approve(LQR, "Ana")
    session.advance(120)
    assert not raised()


def test_revoking_needs_no_signature_but_granting_again_does(session):
    session.laws.approve(LQR, "Ana")
    session.advance(600)
    session.rules.set_terms(Terms(second_approver=True))
    session.laws.revoke()
    session.advance(60)
    burns = len(session.history.burns())
    session.advance(600)
    assert len(session.history.burns()) == burns > 0
    assert signed(session)[-1][0] == "revoked" and "signature" in session.laws.why_not_unsigned()


def test_a_replay_shows_the_law_and_signs_nothing(session):
    session.laws.approve(LQR, "Ana")
    session.advance(120)
    session.close()
    with open_replay(session.archive.path) as replay:
        assert replay.keeping.confirmed == LQR and ("approved", "Ana") in signed(replay)
        assert "replay" in replay.laws.why_not_approve(LQR, "Bo") and replay.laws.why_not_revoke()
        assert "replay" in replay.comparer.why_not_start()


def test_a_script_signs_and_revokes():
    with api.Station("ring") as station:
        station.approve_law("Ana", law="lqr", settings={"settling_s": 9000})
        assert station.session.keeping.confirmed.settings.settling_s == 9000
        station.revoke_law()
        assert not station.session.keeping.granted
