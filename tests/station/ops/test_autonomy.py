import numpy as np
import pytest

from formation_core.astro.hill import state_eci_to_curvilinear
from formation_core.errors import InputError
from formation_core.messages.autonomy import Role
from formation_core.messages.telemetry import Fitness, Mode
from formation_station.api import Station
from formation_station.ops.refusal import RefusedError
from formation_station.ops.replay import open_replay
from formation_station.ops.telemetry import message_flow
from formation_station.ops.telemetry.message_flow import Fate
from formation_station.studies.headless import open_headless
from formation_station.studies.simulated import open_simulation
from tests.station.small_cluster import DRIFTING, causes, launch, log_of, poll_until, propose, small_setup


@pytest.fixture
def session():
    with open_headless(small_setup()) as opened:
        yield opened


def true_positions(session):
    truth = session.host.cluster
    states = truth.true_states(truth.t_s)
    return state_eci_to_curvilinear(states[session.cluster.index(session.cluster.reference)], states)[:, :3]


def test_each_rollover_begins_a_term(session):
    for role, name in ((Role.CAPTAIN, "ahead"), (Role.SUPERVISOR, "behind"), (Role.REFERENCE, "ahead")):
        session.organization.roll_over(role, name)
        session.poll()
    cluster = session.cluster
    assert (cluster.hierarchy.teams[0].captain, cluster.supervisor, cluster.term) == ("ahead", "behind", 4)
    for news in ("2: ahead is captain of Cluster", "3: behind is supervisor", "4: ahead is reference of"):
        assert f"Term {news}" in log_of(session)
    np.testing.assert_allclose(cluster.positions_now()[:, 1], [-500, 0, -900], atol=0.1)
    with pytest.raises(RefusedError, match="ahead is already reference"):
        session.organization.roll_over(Role.REFERENCE, "ahead")
    with pytest.raises(RefusedError, match="no spacecraft named 'x'"):
        session.organization.roll_over(Role.CAPTAIN, "x")


@pytest.mark.parametrize("law", ["impulsive", "lyapunov"])
@pytest.mark.parametrize(("cut_off_s", "complains"), [(100, False), (600, True)])
def test_keeping_gives_a_new_reference_time_to_be_heard(law, cut_off_s, complains):
    with open_headless(small_setup(keeping={"deadband_m": 10, "law": law})) as session:
        session.advance(100)
        session.faults.inject("behind", "crosslink", lasting_s=cut_off_s)
        session.organization.roll_over(Role.REFERENCE, "ahead")
        session.advance(500)
        assert ("no recent position of ahead" in log_of(session)) == complains


def test_the_cluster_reference_stays_while_a_plan_is_in_flight(session):
    launch(session)
    assert "in flight" in session.organization.why_not_roll_over(Role.REFERENCE, "ahead")
    assert "in flight" in session.organization.why_not_leave("ref")
    assert session.organization.why_not_roll_over(Role.CAPTAIN, "ahead") is None


def test_a_spacecraft_leaves_and_joins(session):
    session.organization.leave("behind")
    session.poll()
    session.teams.apply(session.cluster.hierarchy)
    session.poll()
    assert (session.cluster.hierarchy.free, session.teams.error) == (("behind",), None)
    assert "last team" in session.organization.why_not_leave("ahead")
    session.organization.join("behind", "Cluster")
    session.poll()
    assert session.cluster.hierarchy.team("Cluster").relatives == ("ahead", "behind")
    assert "behind has left Cluster" in log_of(session) and "behind has joined Cluster" in log_of(session)


@pytest.mark.parametrize("variant", ["", "warn-only"])
def test_flying_without_avoidance_is_an_alarm(session, variant):
    session.software.set_module(["ahead"], "collision_avoidance", variant)
    session.advance(10)
    assert causes(session) == {"No module to dodge with": ("ahead",)}
    session.software.set_module(["ahead"], "collision_avoidance", "two-burn")
    session.advance(10)
    assert causes(session) == {}


def test_safe_mode_withdraws_a_proposal_and_is_an_alarm(session):
    propose(session)
    session.safe_mode.change(True)
    session.poll()
    assert session.approval.proposal is None
    assert {report.mode for report in session.cluster.reports} == {Mode.SAFE}
    assert "Safe mode" in causes(session)
    with pytest.raises(RefusedError, match="in safe mode"):
        propose(session)
    session.safe_mode.change(False)
    session.poll()
    assert "Safe mode" not in causes(session)


def test_a_plan_asked_for_as_safe_mode_goes_up_cannot_be_approved(session):
    session.safe_mode.change(True)
    assert propose(session)
    with pytest.raises(RefusedError, match="in safe mode"):
        session.approval.approve()


@pytest.mark.parametrize("granted", [True, False])
def test_a_dodge_needs_the_authority_and_is_an_alarm(granted):
    with open_headless(small_setup(spacecraft=DRIFTING)) as session:
        if not granted:
            session.avoidance.revoke()
        session.advance(8000)
        raised = "Alarm raised: Dodging a collision" in log_of(session)
        burned = any(burn.purpose == "avoidance" for burn in session.history.burns())
        assert (raised, burned, session.avoidance.budget_left_m_s("ahead") < 1) == (granted,) * 3


def test_a_stuck_thruster_is_an_alarm_until_it_is_confirmed(session):
    session.faults.inject("behind", "stuck", at_s=100)
    session.advance(90)
    assert session.host.cluster.dv_spent_m_s[2] == 0
    session.advance(200)
    assert causes(session)["Thruster fault to confirm"] == ("behind",)
    session.software.confirm_thruster("behind", works=False)
    session.poll()
    assert session.cluster.reports[2].fitness is Fitness.CONFIRMED_DEAD
    assert "Thruster fault to confirm" not in causes(session)
    assert "Injected a fault into behind: stuck" in log_of(session)


def test_a_second_dropout_does_not_clear_the_alarm_of_the_first(session):
    launch(session)
    for name in ("ahead", "behind"):
        session.software.confirm_thruster(name, works=False)
        session.advance(70)
    dropped = [names for cause, names in causes(session).items() if cause.startswith("Dropped out of plan 1")]
    assert dropped == [("ahead", "behind")]
    assert "Alarm cleared" not in log_of(session)


def test_a_stuck_thruster_does_not_alarm_those_far_away():
    with open_headless(small_setup(world={"errors": True})) as session:
        launch(session)
        session.faults.inject("behind", "stuck", at_s=100)
        session.advance(700)
        assert "valve is shut" in log_of(session)
        assert "may come within" not in log_of(session)


def test_a_crosslink_silence_names_the_one_cut_off_and_ends_with_its_fault(session):
    session.faults.inject("behind", "crosslink")
    session.advance(400)
    assert causes(session)["Crosslink silence"] == ("behind",)
    np.testing.assert_array_equal(session.history.values_at("teammates_heard", 360), [1, 1, 0])
    session.faults.end()
    session.advance(240)
    assert "Crosslink silence" not in causes(session)
    assert session.faults.standing == []


@pytest.mark.parametrize(
    ("name", "kind", "more", "words"),
    [
        ("nobody", "gps", {}, "no spacecraft named"),
        ("ref", "partition", {"others": ["nobody"]}, "no spacecraft named"),
        ("ref", "gremlin", {}, "kind"),
        ("ref", "gps", {"strength": 0.5}, "only for a thruster"),
        ("ref", "gps", {"at_s": -1}, "has passed"),
        ("ref", "gps", {"at_s": float("nan")}, "at_s"),
        ("ref", "gps", {"lasting_s": 0}, "longer than 0"),
    ],
)
def test_a_fault_that_makes_no_sense_is_refused(session, name, kind, more, words):
    with pytest.raises(InputError, match=words):
        session.faults.inject(name, kind, **more)
    assert session.faults.standing == []


def test_faults_reach_a_simulator_in_its_own_process(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    with open_simulation(small_setup()) as session:
        poll_until(session, lambda: session.cluster.ready)
        session.faults.inject("behind", "power")
        session.simulator.set_speed(1000)
        poll_until(session, lambda: session.cluster.reports[2].fitness is Fitness.NO_POWER)
        session.faults.end("behind")
        poll_until(session, lambda: session.cluster.reports[2].fitness is Fitness.FIT)


@pytest.mark.parametrize("silent", ["ref", "behind"])
def test_a_silent_spacecraft_is_reckoned_while_another_burns_and_roles_change(silent):
    swinging = [
        {"name": "ref"},
        {"name": "ahead", "start": {"y0_m": 500}, "hold": {"y0_m": 600}},
        {"name": "behind", "start": {"y0_m": -600, "a_e_m": 200, "z_i_m": 80}},
        {"name": "far", "start": {"y0_m": 1500}},
    ]
    setup = small_setup(spacecraft=swinging, world={"gravity": "j2"}, keeping={"deadband_m": 20})
    with open_headless(setup) as session:
        session.advance(1200)
        session.faults.inject(silent, "silent")
        place, sigmas_m = session.cluster.index(silent), []
        for _ in range(3):
            session.advance(2400)
            sigmas_m.append(np.sqrt(np.trace(session.cluster.covariances()[place])))
            misses_m = np.linalg.norm(session.cluster.positions_now() - true_positions(session), axis=1)
            assert misses_m.max() < 3 * sigmas_m[-1]
        assert session.host.cluster.dv_spent_m_s[1] > 0
        assert session.cluster.reference != silent
        assert sigmas_m[0] < sigmas_m[1] < sigmas_m[2] < 10


def test_messages_are_delivered_or_lost_as_the_link_allows(session):
    session.faults.inject("behind", "crosslink")
    session.organization.form_teams(2)
    session.advance(1800)
    fates = {(one.sender, one.receiver): one for one in session.messages.exchanges() if one.receiver}
    assert fates["ref", "ahead"].fate is Fate.ACKNOWLEDGED
    assert not fates["ref", "ahead"].troubled
    assert (fates["ref", "behind"].fate, fates["ref", "behind"].repeated) == (Fate.LOST, True)
    own = session.messages.exchanges(["behind"])
    assert own
    assert all("behind" in (one.sender, one.receiver) for one in own)


def test_only_the_latest_traces_are_kept(monkeypatch):
    monkeypatch.setattr(message_flow, "KEPT_TRACES", 4)
    with open_headless(small_setup()) as session:
        for _ in range(3):
            session.organization.form_teams(2)
            session.advance(300)
        kept = session.messages.exchanges()
        assert 0 < len(kept) <= 4
        assert kept[0].t_s >= 600


def test_a_replay_knows_what_the_station_knew(tmp_path):
    def known(session):
        cluster, software = session.cluster, session.software
        return (
            session.messages.exchanges(),
            (cluster.term, cluster.supervisor, cluster.safe_mode, cluster.avoidance, cluster.hierarchy),
            (software.parameters("ahead"), software.modules("ahead")),
            [software.module_telemetry("ahead", slot) for slot in ("navigation", "beacon")],
        )

    seen = {}
    with open_headless(small_setup(), tmp_path / "flight.db") as session:
        session.organization.form_teams(2)
        session.software.set_parameters("ahead", {"message_copies": 3})
        for slot in ("navigation", "beacon"):
            session.software.select_telemetry("ahead", slot, 1000)
        for seconds in (10, 290, 2000, 2000):
            session.advance(seconds)
            session.poll()
            seen[session.cluster.t_s] = known(session)
            session.advance(10)
            session.safe_mode.change(not session.safe_mode.on)
    assert len(seen[max(seen)][0]) > len(seen[10][0]) > 0
    with open_replay(tmp_path / "flight.db") as replay:
        for t_s in sorted(seen, reverse=True):
            replay.playhead.seek(t_s)
            replay.poll()
            assert known(replay) == seen[t_s]
        assert "only into a simulated" in replay.faults.why_not()
        for act in (replay.software.read, replay.avoidance.revoke, lambda: replay.organization.leave("ref")):
            with pytest.raises(RefusedError, match="replay"):
                act()


def test_the_python_interface_commands_the_flight_software():
    with Station("techsat21") as station:
        first, second, *_ = station.names
        station.set_parameters(beacon_period_s=30)
        assert station.parameters(second)["beacon_period_s"] == 30
        station.roll_over("supervisor", second)
        station.set_avoidance(max_burn_m_s=0.05)
        assert (station.session.cluster.supervisor, station.session.cluster.avoidance.max_burn_m_s) == (
            second,
            0.05,
        )
        with pytest.raises(RefusedError, match="cannot fly without"):
            station.set_module("navigation", "", first)
        with pytest.raises(RefusedError, match="beacon_period_s"):
            station.set_parameters(beacon_period_s=1)
        station.inject_fault(second, "silent")
        with pytest.raises(RefusedError, match=second):
            station.parameters(second)
