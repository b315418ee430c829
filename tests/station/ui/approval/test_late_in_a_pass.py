"""The ways on, when too little of a pass is left to send one."""

from formation_station.ui.approval.recovery.abort_page import AbortPage
from tests.station.contacts.test_between_passes import LONG_MOVE, polar
from tests.station.small_cluster import launch


def test_a_way_on_that_must_wait_for_the_pass_to_end_says_so(open_scenario, show):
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
