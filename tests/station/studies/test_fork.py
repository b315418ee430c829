import numpy as np
import pytest

from formation_core.formation.goals import Request
from formation_core.messages.autonomy import Role
from formation_station import api
from formation_station.api.replay import Replay
from formation_station.api.station import Rehearsal
from formation_station.archive.store import Archive
from formation_station.host.process import SimulatorProcess
from formation_station.ops.plans.flight import FlightState
from formation_station.ops.replay import open_replay
from formation_station.ops.session import Session
from formation_station.ops.work.jobs import InlineRunner
from formation_station.studies.fork import Forking
from formation_station.studies.headless import open_headless
from tests.station.live.rig import Rig
from tests.station.small_cluster import MOVE, fault, launch, log_of, poll_until, propose, small_setup

NOISY = {"world": {"gravity": "j2"}, "keeping": {"deadband_m": 5}, "crosslink": {"loss": 0.2}}
QUICK = MOVE | {"window_s": 4500}


def states(session):
    cluster = session.host.cluster
    return cluster.true_states(cluster.t_s)


def apart_m(one, other):
    """The largest difference in anybody's place about the first spacecraft."""
    off = (states(one) - states(other))[:, :3]
    return np.linalg.norm(off - off[0], axis=1).max()


def news(session, from_s):
    return [(each.t_s, each.spacecraft, each.text) for each in session.history.events() if each.t_s > from_s]


def uplinked_bytes(proxy):
    return sum(to_server.sent_bytes for _, to_server in proxy._pairs)


def test_a_fork_of_a_simulation_follows_it_exactly_and_a_rewind_repeats_it():
    with open_headless(small_setup(faults=[fault("gps", 1200, 1700)], **NOISY)) as source:
        flight = launch(source, QUICK | {"window_s": 2000})
        source.advance(1030)  # between two frames, and with burns still to come
        source.poll()
        with Rehearsal(source) as rehearsal:
            assert rehearsal.assumed == () and rehearsal.session.approval.in_flight.number == 1
            source.advance(rest_s := flight.plan.end_s - 1000)
            for _ in range(2):
                rehearsal.fly(rest_s)
                copy = rehearsal.session
                assert np.array_equal(states(copy), states(source))
                assert news(copy, 1030) == news(source, 1030) and "No position fix" in log_of(copy)
                assert (copy.approval.flight.state, copy.approval.flight.dv_m_s) == (
                    flight.state,
                    flight.dv_m_s,
                )
                assert np.array_equal(
                    rehearsal.series("y", "ahead")[1][:17], source.history.series("y", "ahead")[1][:17]
                )
                rehearsal.inject_fault("ahead", "stuck")
                rehearsal.fly(60)
                rehearsal.rewind("Start")
                assert rehearsal.t_s == 1030 and "Injected" not in log_of(rehearsal.session)
        assert flight.state is FlightState.COMPLETED and "REHEARSAL" not in log_of(source)


def test_a_simulator_in_its_own_process_is_copied_while_it_hurries():
    setup = small_setup(**NOISY)
    process = SimulatorProcess(setup, speed=float("inf"))
    with Session(process.link, Archive.create(None), InlineRunner(), process, reopen=None) as source:
        poll_until(source, lambda: source.cluster.t_s > 300)
        forking, forks = Forking(source, exact=True), []
        poll_until(source, lambda: forks.append(forking.poll()) or forks[-1])
        fork = forks[-1]
        poll_until(source, lambda: source.cluster.t_s > fork.t_s)
        source.debriefing.ask()
        poll_until(source, source.debriefing.result)
    with open_headless(fork) as copy, open_headless(setup) as again:
        assert copy.host.cluster.t_s == fork.t_s
        copy.advance(300)
        again.advance(fork.t_s + 300)
        assert np.array_equal(states(copy), states(again))


def test_a_fork_of_a_replay_flies_the_rest_of_the_plan(tmp_path):
    with open_headless(small_setup(defaults={"thrust_n": 0.2}), tmp_path / "flown.sqlite") as source:
        flight = launch(source, QUICK | {"window_s": 2500})
        burn = next(burn for part in flight.plan.maneuvers for burn in part.burns if burn.duration_s > 25)
        source.advance(end_s := 10 * round(flight.plan.end_s / 10) + 600)
    with Replay(tmp_path / "flown.sqlite") as replay:
        for t_s in (10 * round(burn.mid_s / 10), 1500):
            replay.seek(t_s)
            with replay.rehearse() as rehearsal:
                assert rehearsal.t_s == t_s and rehearsal.assumed
                assert max(each.t_s for each in rehearsal.events) == t_s
                rehearsal.fly(end_s - t_s)
                assert rehearsal.session.approval.flight.state is FlightState.COMPLETED
                assert apart_m(rehearsal.session, source) < 0.05
                assert not [
                    each.text for each in rehearsal.events if each.severity in ("serious", "critical")
                ]


def test_telemetry_gives_the_roles_the_authorities_and_the_known_faults():
    faults = [fault("silent", 200), fault("power", 200, spacecraft="ref"), fault("heat", 1000, None, "ahead")]
    with open_headless(small_setup(faults=faults, hide_faults=True)) as source:
        source.organization.roll_over(Role.REFERENCE, "ahead")
        source.advance(100)
        source.safe_mode.change(True)
        source.software.set_parameters("ref", {"beacon_period_s": 30})
        source.advance(530)
        source.poll()
        with Rehearsal(source) as rehearsal:
            assert "behind was last heard" in (said := " ".join(rehearsal.assumed)) and "low battery" in said
            assert (
                [(each.cause, each.raised_s) for each in rehearsal.session.alarm_board.entries]
                == [(each.cause, each.raised_s) for each in source.alarm_board.entries]
                != []
            )
            rehearsal.fly(600)
            cluster = rehearsal.session.cluster
            assert (cluster.reference, cluster.safe_mode, cluster.term) == (
                "ahead",
                True,
                source.cluster.term,
            )
            assert rehearsal.parameters("ref")["beacon_period_s"] == 30
            assert cluster.status("behind").stale and not cluster.status("ref").report.can_maneuver
            assert cluster.status("ahead").report.can_maneuver  # the hidden fault to come stays behind


def test_a_rehearsals_own_archive_can_be_replayed(tmp_path):
    with open_headless(small_setup()) as source:
        source.advance(130)
        fork = Forking(source, exact=True).poll()
    with open_headless(fork, tmp_path / "rehearsed.sqlite") as copy:
        copy.advance(110)
    with open_replay(tmp_path / "rehearsed.sqlite") as replay:
        assert (replay.playhead.start_s, replay.cluster.t_s, replay.cluster.names[1]) == (130, 240, "ahead")


def test_a_fork_of_a_live_link_sends_it_nothing(tmp_path):
    rig = Rig(tmp_path).serve(speed=100.0)
    try:
        proxy = rig.proxy()
        live = rig.station(via=proxy)
        live.approval.propose(Request.checked(**QUICK | {"lead_s": 900, "window_s": 5400}))
        rig.until(lambda: live.approval.proposal)
        live.approval.approve()
        rig.until(lambda: live.approval.flight.state is FlightState.FLYING and not live.busy)
        rig.stations.remove(live)  # its own heartbeats would be counted
        rig.run(0.5)
        before = uplinked_bytes(proxy)
        with Rehearsal(live) as rehearsal:
            assert rehearsal.fly_plan().state is FlightState.COMPLETED
            rehearsal.rewind("Start")
            rehearsal.abort()
            rehearsal.set_safe_mode(True)
            assert rehearsal.session.approval.flight.state is FlightState.ABORTED
        rig.run(0.5)
        assert uplinked_bytes(proxy) == before > 0
        rig.stations.append(live)
        rig.run(2)
        assert uplinked_bytes(proxy) > before  # the count does count
        assert live.approval.flight.state is FlightState.FLYING and not live.safe_mode.on
    finally:
        rig.close()


def test_an_open_proposal_can_be_tried_without_signing_the_real_one():
    with open_headless(small_setup()) as source:
        propose(source)
        with Rehearsal(source) as rehearsal:
            assert rehearsal.approve().state is FlightState.FLYING
            assert Request.checked(**rehearsal.goals) == source.approval.request
        assert source.approval.flight is None and source.approval.proposal


def test_mistakes_with_checkpoints_are_named():
    with api.Station("line-to-ellipse") as station:
        station.checkpoint("<b>x</b>")
        for name, cause in (("<b>x</b>", "already"), (" ", "1 to 40"), ("x" * 41, "1 to 40")):
            with pytest.raises(api.RefusedError, match=cause):
                station.checkpoint(name)
        with pytest.raises(api.InputError, match="there are '<b>x</b>'"):
            station.rewind("other")
        with station.rehearse() as rehearsal, pytest.raises(api.RefusedError, match="No goals"):
            _ = rehearsal.goals
        assert station.checkpoints == {"<b>x</b>": 0}
