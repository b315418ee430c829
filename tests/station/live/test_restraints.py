"""An inhibited or revoked authority burns nothing, by the simulator's truth, whatever fails afterwards."""

import pytest

from formation_station.ops.alarms.causes import alarms
from formation_station.ops.shift.authorities import revoke, standing_authorities
from formation_station.ops.telemetry.contact import LinkState
from tests.station.small_cluster import DRIFTING, small_setup

OFF_GOAL = [{"name": "ref"}, {"name": "ahead", "start": {"y0_m": 700}, "hold": {"y0_m": 500}}]
SETUPS = {
    "keeping": {"spacecraft": OFF_GOAL, "keeping": {"deadband_m": 10}},
    "law": {"spacecraft": OFF_GOAL, "keeping": {"law": "lqr", "deadband_m": 10}},
    "avoidance": {"spacecraft": DRIFTING},
}
SPEED, UNTIL_S = 200, 6000


def spent_m_s(rig):
    return rig.source.cluster.dv_spent_m_s.sum()


@pytest.mark.parametrize(("kind", "inhibiting"), [*((kind, False) for kind in SETUPS), ("law", True)])
def test_an_order_given_in_an_outage_outlasts_every_restart(rig, kind, inhibiting):
    setup = small_setup(**SETUPS[kind])
    proxy = rig.serve(setup, speed=1).proxy()
    session = rig.station(via=proxy)
    proxy.refusing = True
    proxy.cut()
    rig.run(1)
    if inhibiting:
        session.shift.restraints.inhibit()
    else:
        revoke(session, kind)
    rig.run(0.5)
    rig.crash(session)
    session = rig.station(via=proxy, wait=False)
    if inhibiting:
        assert "Inhibit not confirmed" in [alarm.cause for alarm in alarms(session)]
    else:
        assert {each.kind: each.state for each in standing_authorities(session)}[kind] == "revoking"
    proxy.heal()
    rig.until(lambda: session.link_state is LinkState.UP and not session.ledger.waiting)

    rig.crash(session)
    rig.crash_server()
    rig.serve(setup, speed=SPEED).until(lambda: rig.source.cluster.t_s >= UNTIL_S)
    assert spent_m_s(rig) == 0
    rig.crash_server()
    rig.serve(setup, speed=1)
    session = rig.station(via=proxy)
    state = {each.kind: each.state for each in standing_authorities(session)}[kind]
    assert state == ("paused" if inhibiting else "off")


@pytest.mark.parametrize("kind", SETUPS)
def test_left_alone_each_of_them_burns(rig, kind):
    rig.serve(small_setup(**SETUPS[kind]), speed=SPEED)
    rig.until(lambda: spent_m_s(rig) > 0 or rig.source.cluster.t_s >= UNTIL_S)
    assert spent_m_s(rig) > 0
