import sys

import pytest
from PySide6.QtCore import QTimer

from formation_station.files.error_log import log_path
from formation_station.ops.work.jobs import attempt
from formation_station.ui.shell.errors import ErrorReporter


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_is_shown_and_logged_once_and_the_flight_goes_on(open_window, monkeypatch, qtbot):
    window, calls = open_window(), []
    monkeypatch.setattr(sys, "excepthook", ErrorReporter(window))

    def fail():
        calls.append(1)
        raise KeyError("<b>lost")

    for _ in range(2):
        QTimer.singleShot(0, fail)
    qtbot.waitUntil(lambda: len(calls) == 2)
    shown = window.banners.shown["problem"].text
    assert "KeyError: '<b>lost'" in shown and str(log_path()) in shown
    assert log_path().read_text(encoding="utf-8").count("in fail") == 1
    window.context.session.advance(60)
    assert window.context.session.cluster.t_s == 60


def test_a_solver_that_crashes_is_logged_too():
    error = attempt("math:sqrt", (), print)
    assert "failed unexpectedly: TypeError" in str(error)
    assert "math:sqrt failed" in log_path().read_text(encoding="utf-8")
