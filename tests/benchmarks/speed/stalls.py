"""The longest turn of the event loop, while the real window plans, shows, flies and parks `hundred`."""

from PySide6.QtWidgets import QTabWidget

from formation_station.files.scenarios.bundled import OPENING
from formation_station.ops.plans.flight import FlightState
from formation_station.ui.app import application, finish_building, first_window
from formation_station.ui.rehearsal.menu import Rehearsals
from tests.benchmarks.speed.timing import Figure, Row
from tests.benchmarks.speed.watch import Watch

LIMIT_S = 0.1
LOOKING_S = 600  # more lead, to see every tab before the first burn even on a busy machine
REASON = "The benchmark parks whatever the verdict"


def visit_tabs(watch, widget, path):
    """Every tab that is offered, and the views within Safety."""
    for tabs in [each for each in widget.findChildren(QTabWidget) if each.isVisible()][:1]:
        first = tabs.currentIndex()
        for place in filter(tabs.isTabVisible, range(tabs.count())):
            step = f"{path}, {tabs.tabText(place)}"
            watch.during(step, lambda tabs=tabs, place=place: tabs.setCurrentIndex(place))
            for title, view in getattr(getattr(tabs.widget(place), "built", None), "buttons", {}).items():
                watch.during(f"{step}, {title}", view.click)
        watch.during(path, lambda tabs=tabs, first=first: tabs.setCurrentIndex(first), least_s=0)


def visit_panels(watch, window, stage):
    for name, dock in reversed(window.workspace.docks.items()):
        watch.during(f"{stage}: {name}", lambda name=name: window.context.show_panel(name))
        if name == "formation":  # it draws once it has worked through the prediction
            plot = window.workspace.panels[name].time_plot
            watch.during(f"{stage}: {name}", until=lambda plot=plot: plot.chart.curves)
        visit_tabs(watch, dock, f"{stage}: {name}")


def is_built(window):
    return "formation" in window.workspace.panels  # the last


def open_hundred(watch, window):
    context = window.context
    watch.during("opening 100", lambda: window.opener.open("hundred"), lambda: context.session.history.span_s)
    watch.during("opening 100", until=lambda: context.session.scripted.due, least_s=3)


def fly(watch, window):
    context, session = window.context, window.context.session
    approval = session.approval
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


def park(watch, window):
    """Time stands still for the preview, which a busy machine would otherwise find out of date."""
    session = window.context.session
    abort, approval, first = session.abort, session.approval, session.approval.flight
    session.simulator.pause()
    watch.during("the abort's preview", abort.open, lambda: abort.options and not abort.working)
    for kind, card in window.workspace.panels["approval"].abort_page.cards.items():
        watch.during(f"the abort's preview, {kind}", card.click)
    session.simulator.set_speed(1)
    session.simulator.resume()
    watch.during("parking", lambda: abort.choose("park", REASON), lambda: not abort.sending)
    watch.during("parking", until=lambda: not approval.flight.uplinking, least_s=3)
    return approval.flight is not first and approval.flight.state is FlightState.FLYING


def rehearse(watch, window):
    rehearsals = window.findChild(Rehearsals)

    def is_flying():
        session = rehearsals.second and rehearsals.second.context.session
        return session and session.cluster.ready

    watch.during("starting a rehearsal of 100", rehearsals.rehearse, is_flying)
    watch.during("starting a rehearsal of 100", least_s=3)
    rehearsals.second.context.replace_session(None)
    rehearsals.second.close()


def replay(watch, window):
    context, path = window.context, str(window.context.session.archive.path)
    context.replace_session(None)
    watch.during("opening a replay of 100", lambda: window.opener.replay(path), least_s=3)
    playhead = context.session.playhead
    for share in (0.9, 0.6, 0.3, 0.1, 1):
        watch.during("seeking in it", lambda share=share: playhead.seek(share * playhead.end_s))


def row(title, watch, sound):
    step, worst_s = max(watch.worst_s.items(), key=lambda entry: entry[1])
    return Row(title, "The limit", worst_s, LIMIT_S, 1, f"At {step}", sound)


def rows():
    window, flying, parking, others = first_window(application()), Watch(), Watch(), Watch()
    try:
        window.opener.open(OPENING)
        window.show()
        Watch().during("the first frames")  # which `start` counts
        flying.during("building ahead", lambda: finish_building(window), lambda: is_built(window))
        open_hundred(others, window)
        yield row("The longest stall, 100", flying, fly(flying, window))
        yield row("The longest stall, parking 100", parking, park(parking, window))
        rehearse(others, window)
        replay(others, window)
    finally:
        window.context.replace_session(None)
        window.close()
    for step, worst_s in others.worst_s.items():
        yield Figure(f"The longest stall, {step}", worst_s)
