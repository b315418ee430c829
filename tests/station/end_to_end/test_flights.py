"""From goal to arrival, by mouse and keys, with OpenGL on."""

import math

import numpy as np
import pytest
from PySide6.QtOpenGLWidgets import QOpenGLWidget

from formation_station.files.scenarios.bundled import OPENING
from formation_station.ops.plans.flight import FlightState
from formation_station.ui.start.orbit_dialog import OrbitDialog
from formation_station.ui.status import Status
from tests.shared_files import shared_file
from tests.station.driving import click, click_speed, enter_formation, preview, wait_for


def approve_and_fly(station):
    """Returns the Hill positions (time, spacecraft, axis) of the first orbit after arrival."""
    session, controls = station.context.session, station.top_bar.time_controls
    proposal = preview(station)
    assert proposal.verdict.go, proposal.verdict.reasons
    assert proposal.plan.first_burn_s - session.cluster.t_s > 300
    click_speed(station, 10)
    assert controls.note.text() == "Held at real time" and session.simulator.rate == 1
    assert session.history.burns() == []

    click(station.workspace.panels["approval"].approve_button)
    flight = session.approval.flight
    wait_for(controls.skip.isEnabled, "the plan to be armed")
    click(controls.buttons[controls.skip])
    wait_for(session.history.burns, "the first burn")
    click_speed(station, math.inf)
    arrival_s = proposal.plan.arrival_s
    end_s = arrival_s + math.tau / session.cluster.orbit.n
    wait_for(lambda: session.cluster.t_s > end_s and not flight.active, "an orbit after arrival")
    click(controls.buttons[controls.pause])

    assert flight.state is FlightState.COMPLETED
    assert flight.dv_m_s - flight.trim_dv_m_s == pytest.approx(proposal.plan.dv_m_s, rel=0.01)
    assert np.nanmin(session.history.samples(["nearest"])[1]) > session.cluster.limits.keep_out_m
    assert station.top_bar.alarm.status is Status.NORMAL and "problem" not in station.banners.shown
    assert "arrived" in station.banners.shown["guide"].text
    assert_drawn_with_opengl(station)
    return session.history.samples(["x", "y", "z"], arrival_s, end_s)[1]


def assert_drawn_with_opengl(station):
    image = station.view.findChild(QOpenGLWidget).grabFramebuffer()
    assert not station.view.stage.is_flat
    assert len(np.unique(np.frombuffer(image.constBits(), np.uint32))) > 100


def test_nine_in_line_become_a_projected_circle(spawned_children, station):
    station.opener.open(OPENING)
    enter_formation(station, "projected-circle", "1 km")
    _, along, normal = approve_and_fly(station)[:, 1:].T

    assert np.abs(np.hypot(along, normal) - 1000).max() < 30
    phases_deg = np.sort(np.degrees(np.arctan2(normal[:, 0], along[:, 0])))
    assert np.diff(phases_deg) == pytest.approx([45] * 7, abs=2)


def test_terrasar_x_and_tandem_x_widen_their_helix(station):
    station.opener.open(str(shared_file("data/tle/terrasar_tandem_2026-03.tle")))
    click(station.findChild(OrbitDialog).fly_button)
    enter_formation(station, "helix", "600 m")
    session = station.context.session
    assert session.cluster.names == ("TERRASAR-X", "TANDEM-X")
    start = session.history.samples(["dex", "dey", "dix", "diy"])[1][0, 1]
    assert max(math.hypot(*start[:2]), math.hypot(*start[2:])) < 500
    radial, _, normal = approve_and_fly(station)[:, 1].T

    # Parallel e and i vectors: the radial offset is greatest just where the normal one vanishes.
    assert np.abs(np.hypot(radial, normal) - 600).max() < 25
