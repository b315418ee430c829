"""The ways on from a plan, late in a pass and after it."""

import math

from formation_station.ui.approval.recovery.abort_page import AbortPage
from formation_station.ui.approval.standing import standing_of
from formation_station.ui.live.controls import left_undone
from tests.station.contacts.test_between_passes import LONG_MOVE, polar
from tests.station.small_cluster import launch, log_of


def test_a_way_on_says_when_it_must_wait_and_when_it_was_not_sent(open_scenario, show):
    context = open_scenario(polar(90))
    session, cluster = context.session, context.session.cluster
    launch(session, LONG_MOVE | {"lead_s": 1500})
    session.advance((cluster.passes.at(cluster.t_s).end_s - cluster.t_s - 60) // 10 * 10)
    session.abort.open()
    session.poll()
    page = show(AbortPage(context))
    page.refresh()
    page.cards["park"].click()
    assert not page.buttons["park"].isEnabled() and page.cards["park"].badge.text() == "Wait"
    assert page.hindrance.isVisible() and "Once it ends, in 1 min" in page.hindrance.text()

    session.advance(120)
    session.poll()
    assert "signed plan" not in left_undone(session)
    page.refresh()
    assert not page.hindrance.isVisible() and page.buttons["park"].isEnabled()
    session.abort.choose("park")
    assert "A signed plan waits for a pass" in left_undone(session)
    assert "Park, signed by" in log_of(session)

    session.rules.set_limits(session.rules.limits.changed(keep_out_m=1000))
    session.advance(math.ceil((cluster.next_uplink_s - cluster.t_s) / 10) * 10 + 60)
    assert "no longer holds" in log_of(session)
    assert standing_of(session).message.startswith("Choose again")
