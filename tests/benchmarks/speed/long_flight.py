"""The flight of `memory`: the real window plans, flies and keeps 16 spacecraft at Max speed. Linux only."""

import json
import math
import time
from collections import Counter
from contextlib import suppress

from psutil import NoSuchProcess, Process
from PySide6.QtCore import QEventLoop, QTimer

from formation_core.astro.constants import DAY_S
from formation_core.formation.goals import Request
from formation_station.ops.plans.flight import FlightState
from formation_station.ui.app import application, finish_building, first_window
from tests.benchmarks.speed.closed_loop import helix_in_teams
from tests.benchmarks.speed.timing import no_slot_errors

READING_S, TURNS = 1.0, 5
AHEAD = {"spacecraft": "sc15", "roe_dlambda_m": 4000, "roe_dey_m": 50, "roe_diy_m": 50}


def memory_mb():
    """Resident memory of all our processes: with each mapped file counted once, and as a plain sum.

    The kernel's PSS would do the first, but it falls when any other program maps the same libraries.
    """
    own, whole, files = 0, 0, Counter()
    for process in (Process(), *Process().children(recursive=True)):
        with suppress(NoSuchProcess):
            maps = process.memory_maps()
            own += sum(each.anonymous for each in maps)
            whole += sum(each.rss for each in maps)
            files |= Counter({each.path: each.rss - each.anonymous for each in maps})
    return round((own + files.total()) / 1e6), round(whole / 1e6)


class Flight:
    def __init__(self, window):
        self.window, self.session = window, window.context.session
        self.peak_mb = 0

    def run_until(self, reached):
        """Drawn in software, the window would spend an hour on frames. So it draws fewer, and reads on."""
        while not reached():
            if problem := self.session.simulator.died or self.session.approval.error:
                raise RuntimeError(problem)
            until_s = time.monotonic() + READING_S
            while time.monotonic() < until_s:
                self.session.catch_up()
                time.sleep(0.02)
            for _ in range(TURNS):
                loop = QEventLoop()
                QTimer.singleShot(2, loop.quit)
                loop.exec()

    def is_prepared(self):
        """The most processes run while the plan's recoveries are prepared."""
        self.peak_mb = max(self.peak_mb, memory_mb()[0])
        return self.session.approval.proposal and not self.session.contingencies.running

    def reconfigure(self):
        session, approval = self.session, self.session.approval
        self.run_until(lambda: not approval.why_not_propose())
        approval.propose(Request.checked(window_s=17200, lead_s=600, goals=[AHEAD]))
        self.run_until(self.is_prepared)
        approval.approve()
        session.simulator.set_speed(math.inf)
        self.run_until(lambda: not approval.in_flight)
        if approval.flight.state is not FlightState.COMPLETED:
            raise RuntimeError(f"the plan ended as {approval.flight.state}")

    def spend_day(self, day):
        """Each panel has its share of the day in front."""
        docks = self.window.workspace.docks
        for share, name in enumerate(docks, start=1):
            self.window.context.show_panel(name)
            until_s = (day - 1 + share / len(docks)) * DAY_S
            self.run_until(lambda until_s=until_s: self.session.cluster.t_s >= until_s)
        mb, rss_mb = memory_mb()
        dv_m_s = self.session.history.values_at("dv", self.session.history.span_s[1]).sum()
        figures = {"mb": mb, "rss_mb": rss_mb, "peak_mb": max(self.peak_mb, mb), "dv_m_s": round(dv_m_s, 2)}
        print(json.dumps({"day": day, **figures}), flush=True)


@no_slot_errors()
def fly(days):
    window = first_window(application())
    try:
        window.show()
        finish_building(window)
        window.opener.fly(helix_in_teams(16, days * DAY_S))
        flight = Flight(window)
        flight.reconfigure()
        window.workspace.panels["telemetry"].model.add_pair("sc1", "sc2")
        for day in range(1, days + 1):
            flight.spend_day(day)
    finally:
        window.close()
