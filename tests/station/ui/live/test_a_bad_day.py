"""The bundled day on which things go wrong, through the window and over the live link."""

import numpy as np

from formation_core.astro.elements import Orbit
from formation_core.astro.linear import path
from formation_core.astro.relative import state_eci_to_roe
from formation_station.files.loading import load_setup
from formation_station.ops.plans.flight import FlightState
from formation_station.ops.recovery.contingencies import Contingencies
from formation_station.ops.shift.agenda import Kind
from formation_station.ui.approval.recovery.abort_page import AbortPage
from formation_station.ui.view3d.composer import Composer
from tests.station.driving import click, preview
from tests.station.small_cluster import log_of
from tests.station.ui.live.test_connection import connect, live  # noqa: F401


def fly_to_the_next_pass(rig, cluster):
    """The server flies most of each stretch without the window's looking."""
    for contact, edge in ((False, "end_s"), (True, "start_s")):
        until_s = getattr(cluster.passes.from_on(cluster.t_s + 20 * contact)[0], edge) - 20
        while cluster.in_contact != contact and rig.source.cluster.t_s < until_s:
            rig.source.step()
        rig.until(lambda contact=contact: cluster.in_contact == contact and cluster.link_up)
    rig.run(1)


def test_the_prepared_recovery_is_approved_in_a_pass_and_keeps_all_clear(live, monkeypatch):  # noqa: F811
    rig, window = live
    setup = load_setup("thruster-failure")
    rig.crash_server()
    session = connect(rig.serve(setup, speed=30, fresh=True), window)
    cluster, approval, truth = session.cluster, session.approval, rig.source.cluster
    panel, timeline = (window.workspace.panels[name] for name in ("approval", "timeline"))
    assert (window.top_bar.link.text(), window.top_bar.alarm.text()) == ("Between passes", "No alarms")
    assert Composer().compose(session, None, None, ()).banner.startswith("Predicted")

    window.context.request_offered.emit(setup.scenario.commands[0].request)
    preview(window)
    click(panel.approve_button)
    rig.run(1)
    assert panel.standing.title == "Signed: waits for a pass"
    # Only the recovery that will be needed is prepared, since each takes a second.
    needed = [which for which in session.contingencies.burns if which[0] == "Delta"][-1:]
    monkeypatch.setattr(Contingencies, "burns", needed)
    session.contingencies.start()
    fly_to_the_next_pass(rig, cluster)
    rig.until(lambda: approval.flight and approval.flight.state is FlightState.FLYING)
    first = approval.flight
    last_burn = first.plan.maneuver("Delta").burns[-1]

    while not first.dropped:
        fly_to_the_next_pass(rig, cluster)
    assert first.dropped == ["Delta"] and not cluster.passes.at(last_burn.start_s), log_of(session)
    prepared = session.mishaps.prepared
    assert (prepared.kind, prepared.start_s) == ("replan", last_burn.start_s)
    assert cluster.t_s < session.mishaps.decide_by_s and cluster.passes.at(session.mishaps.decide_by_s)
    window.context.show_panel("timeline")
    timeline.refresh()
    assert timeline.countdowns[Kind.DECIDE].text().startswith("within")

    click(panel.decide_button)
    rig.until(lambda: session.abort.options)
    page = panel.findChild(AbortPage)
    assert page.shown == "replan"
    click(page.buttons["replan"])
    rig.until(lambda: approval.flight is not first and approval.flight.state is FlightState.FLYING, 20)
    while approval.in_flight:
        fly_to_the_next_pass(rig, cluster)

    assert approval.flight.state is FlightState.COMPLETED
    assert truth.min_separation_m > cluster.limits.keep_out_m
    states = truth.true_states(truth.t_s)
    reference = states[cluster.index(approval.flight.plan.reference)]
    orbit = Orbit.of(reference, cluster.forces)
    elements, goals = state_eci_to_roe(reference, states, cluster.forces), np.nan_to_num(cluster.goals())
    others = [cluster.index(name) for name in ("Alpha", "Bravo", "Charlie")]
    assert np.linalg.norm(path(orbit, (elements - goals)[others]), axis=-1).max() < 10
    paths_m = path(orbit, elements)
    apart_m = np.linalg.norm(paths_m[:, None] - paths_m, axis=-1).min(axis=-1)
    assert apart_m[np.triu_indices(4, 1)].min() > cluster.limits.keep_out_m
