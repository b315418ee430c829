"""Stopping one plan for another takes more of a pass than sending one."""

import pytest

from formation_station.ops.plans.flight import FlightState
from formation_station.ops.plans.hand_plan import HandPlan
from formation_station.ops.refusal import RefusedError
from formation_station.studies.headless import open_headless
from tests.station.contacts.test_between_passes import LONG_MOVE, polar
from tests.station.small_cluster import launch, log_of


def preview_an_edit(session):
    rest = HandPlan.of_flight(session.approval.flight, session.cluster.t_s)
    session.replacement.preview(rest.request(session.cluster.snapshot()))
    while session.replacement.work.running:
        session.poll()


@pytest.mark.parametrize("way", ["park", "edit"])
@pytest.mark.parametrize("left_s", [130, 70])
def test_a_swap_late_in_a_pass_is_flown_or_refused_but_never_only_stops(way, left_s):
    with open_headless(polar(90)) as session:
        cluster, first = session.cluster, launch(session, LONG_MOVE | {"lead_s": 1500})
        session.advance((cluster.passes.at(cluster.t_s).end_s - cluster.t_s - left_s + 10) // 10 * 10)
        if way == "park":
            session.abort.open()
            session.poll()
        else:
            preview_an_edit(session)
        sign = session.replacement.approve if way == "edit" else lambda: session.abort.choose("park")
        if left_s < 120:
            with pytest.raises(RefusedError, match="Too little of this pass"):
                sign()
        else:
            sign()
        session.advance(200)
        assert session.approval.flight.state is FlightState.FLYING, log_of(session)
        assert (session.approval.flight is first) == (left_s < 120)


def test_an_edit_in_flight_is_previewed_between_passes_but_not_signed():
    with open_headless(polar(90)) as session:
        launch(session, LONG_MOVE | {"lead_s": 1500})
        session.advance(500)
        preview_an_edit(session)
        checks = {check.name: check for check in session.replacement.verdict().checks}
        assert checks["Contact"].outcome == "no-go" and "Predicted" in checks["Navigation"].detail
        with pytest.raises(RefusedError, match="This needs contact"):
            session.replacement.approve(reason="It cannot wait for the pass")
        assert not session.replacement.signatures
