"""The longest turn of the event loop, while the real window plans, shows and flies `hundred`."""

import time

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QTabWidget

from formation_station.ops.plans.flight import FlightState
from formation_station.ui.app import application, first_window
from tests.benchmarks.speed.timing import Row

LIMIT_S, PATIENCE_S = 0.1, 600
LOOKING_S = 600  # more lead, to see every tab before the first burn even on a busy machine


class Watch:
    """The main thread's processor time between ticks of a timer that is due at every turn."""

    def __init__(self):
        self.worst_s = {}

    def during(self, step, act=lambda: None, until=lambda: True, least_s=1.0):
        """`act` runs inside the loop, as a click does."""
        loop, began_s, last_s = QEventLoop(), time.monotonic(), time.thread_time()
        ticks = 0

        def tick():
            nonlocal last_s, ticks
            self.note(step, time.thread_time() - last_s)
            ticks += 1
            waited_s = time.monotonic() - began_s
            if ticks > 10 and waited_s > least_s and (until() or waited_s > PATIENCE_S):
                loop.quit()
            last_s = time.thread_time()

        timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(tick)
        timer.start()
        QTimer.singleShot(0, act)
        loop.exec()
        timer.stop()
        if not until():
            raise TimeoutError(step)

    def note(self, step, gap_s):
        self.worst_s[step] = max(self.worst_s.get(step, 0), gap_s)


def visit_tabs(watch, widget, path):
    """Every tab that is offered, and the views within Safety."""
    for tabs in [each for each in widget.findChildren(QTabWidget) if each.isVisible()][:1]:
        first = tabs.currentIndex()
        for place in filter(tabs.isTabVisible, range(tabs.count())):
            step = f"{path}, {tabs.tabText(place)}"
            watch.during(step, lambda tabs=tabs, place=place: tabs.setCurrentIndex(place))
            for title, view in getattr(tabs.widget(place), "buttons", {}).items():
                watch.during(f"{step}, {title}", view.click)
        watch.during(path, lambda tabs=tabs, first=first: tabs.setCurrentIndex(first), least_s=0)


def visit_panels(watch, window, stage):
    for name, dock in reversed(window.workspace.docks.items()):
        watch.during(f"{stage}: {name}", lambda name=name: window.context.show_panel(name))
        if name == "formation":  # it draws once it has worked through the prediction
            plot = window.workspace.panels[name].time_plot
            watch.during(f"{stage}: {name}", until=lambda plot=plot: plot.chart.curves)
        visit_tabs(watch, dock, f"{stage}: {name}")


def fly_hundred(watch, window):
    window.show()
    window.opener.open("hundred")
    context, session = window.context, window.context.session
    approval = session.approval
    Watch().during("opening", until=lambda: session.scripted.due and session.history.span_s)
    Watch().during("opening", least_s=3)  # not counted: the row is of a cluster that is flying
    request = session.scripted.take().delayed(LOOKING_S)
    watch.during("the goal", lambda: context.request_offered.emit(request))
    watch.during("planning", lambda: approval.propose(request), lambda: approval.proposal)
    watch.during("the proposal", least_s=3)
    visit_panels(watch, window, "previewed")
    watch.during("selecting", lambda: setattr(context, "selection", ["Middle-12"]))
    watch.during("scrubbing", lambda: setattr(context, "cursor_s", approval.proposal.plan.arrival_s - 2000))
    watch.during("scrubbing", lambda: setattr(context, "cursor_s", None))
    watch.during("approving", approval.approve, lambda: approval.flight and not approval.flight.uplinking)
    watch.during("flying", lambda: session.simulator.set_speed(100), lambda: session.cluster.t_s > 1800)
    session.simulator.set_speed(10)
    visit_panels(watch, window, "in flight")
    return approval.flight.state is FlightState.FLYING


def rows():
    watch, window = Watch(), first_window(application())
    try:
        flying = fly_hundred(watch, window)
    finally:
        window.close()
    step, worst_s = max(watch.worst_s.items(), key=lambda entry: entry[1])
    yield Row("The longest stall, 100", "The limit", worst_s, LIMIT_S, 1, f"At {step}", flying)
