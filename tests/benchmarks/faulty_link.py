"""Seeded trials of a station and a server, through a faulty proxy and with kill -9 of either.

    python -m tests.benchmarks.faulty_link [--trials 200] [--first 1] [--jobs 3]

Each is its own process, forked from this warm one. Their clocks run 20 times too fast, so that timeouts are
short. The seed fixes the faults and the operator's choices; where they fall also depends on the scheduler.
"""

import argparse
import json
import multiprocessing
import os
import random
import shutil
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from formation_core.formation.goals import Request
from formation_core.messages.commands import Ping
from formation_station.archive.records import CommandState
from formation_station.files.saved_clusters import Target
from formation_station.host.durable import DurableCluster
from formation_station.host.listener import Listener
from formation_station.host.live_server import LiveServer
from formation_station.host.state import StateFile
from formation_station.link.certificates import make_certificates
from formation_station.ops.refusal import RefusedError
from formation_station.ops.work.jobs import InlineRunner
from formation_station.studies.headless import open_headless
from formation_station.studies.live import open_live
from tests.station.live import audit
from tests.station.live.proxy import DOWN, UP, Proxy
from tests.station.small_cluster import launch, small_setup

HASTE, SPEED = 20.0, 20.0
FAULTY_S, PATIENCE_S = 2.0, 60.0  # real seconds; faults go on for the first after a plan is approved
SETUP = small_setup()
FAULTS = ("cut", "outage", "stall", "loss", "corruption", "splitting", "repeating")
FAULTS += ("server killed", "station killed")


def stopwatch():
    return HASTE * time.monotonic()


def request(draw):
    goals = [
        {"spacecraft": name, "y0_m": y_m + draw.uniform(-40, 40)}
        for name, y_m in (("ahead", 500), ("behind", -400))
    ]
    lead_s = draw.choice([200, 500, 900])
    return {"window_s": lead_s + 300, "lead_s": lead_s, "autonomy": "low", "goals": goals}


def serve(folder, listener):
    source = DurableCluster(SETUP, "built-in", StateFile(folder / "state"))
    server = LiveServer(source, listener, SPEED, lambda _: None, stopwatch)
    while True:
        server.turn(0.002)


def operate(folder, target, seed):
    """An operator who keeps planning, and now and then rejects or aborts. The witness is a plain file."""
    draw, planning_s, slowest_s, told = random.Random(seed), [0.0], 0.0, set()
    plan = InlineRunner.poll

    def timed_plan(runner):  # in the window, planning is in another process
        began_s = time.thread_time()
        plan(runner)
        planning_s[0] += time.thread_time() - began_s

    InlineRunner.poll = timed_plan
    session = open_live(target, workers=False, stopwatch=stopwatch)
    ledger, witness = session.ledger, (folder / "witness").open("ab", buffering=0)
    while True:
        began_s = time.thread_time() - planning_s[0]
        session.poll()
        if (took_s := time.thread_time() - planning_s[0] - began_s) > slowest_s:
            slowest_s = took_s
            witness.write(f"poll {took_s}\n".encode())
        for record in ledger.records:
            if record.state in (CommandState.STARTED, CommandState.DONE) and record.id not in told:
                told.add(record.id)
                query = "SELECT wire_id FROM uplinks WHERE command = ?"
                witness.write(f"answer {session.archive.database.value(query, record.id)}\n".encode())
        if not (folder / "finish").exists():
            with suppress(RefusedError):  # the link can fall silent between a check and its action
                act(session, draw)
            if session.approval.flight:
                (folder / "approved").touch()
        elif at_rest(session):
            session.close()
            return
        time.sleep(0.003)


def act(session, draw):
    approval, chance = session.approval, draw.random()
    if approval.proposal:
        if not session.ledger.why_not_send():
            approval.approve() if approval.verdict().go and chance > 0.15 else approval.reject()
    elif not approval.planning and not approval.why_not_propose():
        approval.propose(Request.checked(**request(draw)))
    elif chance < 0.001 and not approval.why_not_abort():
        approval.abort()
    elif chance < 0.05 and not session.ledger.why_not_send():
        session.ledger.send(draw.choice(session.cluster.names), "Ping", Ping)
    elif chance < 0.06 and not session.keeping.why_not_change():
        session.keeping.change(session.keeping.confirmed.changed(daily_budget_m_s=draw.uniform(1, 2)))
    elif not session.authority.why_not_take() and session.authority.settled:
        session.authority.take()


def at_rest(session):
    ledger, approval = session.ledger, session.approval
    waiting = any(ledger.awaits(each.id) or each.state is CommandState.STARTED for each in ledger.records)
    return session.cluster.link_up and not waiting and not approval.in_flight


class Child:
    def __init__(self, proxy, work, *arguments):
        self.work, self._proxy, self._arguments, self.pid = work, proxy, arguments, None

    def start(self, *more):
        if (pid := os.fork()) == 0:
            try:
                self._proxy.close()
                self.work(*self._arguments, *more)
                os._exit(0)
            except BaseException:
                traceback.print_exc()
                os._exit(1)
        self.pid = pid

    def finished(self):
        pid, status = os.waitpid(self.pid, os.WNOHANG)
        if pid:
            self.pid = None
            assert status == 0, f"{self.work.__name__} failed by itself"
        return bool(pid)

    def kill(self):
        if self.pid and not self.finished():
            os.kill(self.pid, signal.SIGKILL)
            os.waitpid(self.pid, 0)
            self.pid = None


def carry(proxy, seconds):
    until_s = time.monotonic() + seconds
    while time.monotonic() < until_s:
        proxy.turn(0.002)


def misbehave(proxy, server, station, draw, approved):
    counts, until_s = Counter(), time.monotonic() + PATIENCE_S
    while time.monotonic() < until_s:
        # On a busy machine, a station that is killed this often would never finish its first plan.
        calm = 1 if approved.exists() else max(1, counts.total() - 15)
        carry(proxy, calm * draw.uniform(0.0, 0.6))
        if approved.exists():
            until_s = min(until_s, time.monotonic() + FAULTY_S)
        fault, ways = draw.choice(FAULTS), draw.choice([{UP}, {DOWN}, {UP, DOWN}])
        counts[fault] += 1
        if fault in ("cut", "outage"):
            proxy.cut()
        proxy.refusing, proxy.splitting = fault == "outage", fault == "splitting"
        proxy.repeating = fault == "repeating"
        proxy.stalled, proxy.losing, proxy.corrupting = (
            ways if fault == each else set() for each in ("stall", "loss", "corruption")
        )
        # A kill falls alone, or in the middle of the fault, when commands are most likely unanswered.
        victim = {"server killed": server, "station killed": station}.get(fault)
        if victim is None and draw.random() < 0.3:
            victim = draw.choice([server, station])
            counts["server killed" if victim is server else "station killed"] += 1
            carry(proxy, draw.uniform(0.0, 0.15))
        if victim:
            victim.kill()
        carry(proxy, draw.choice([0.02, 0.05, 0.1, 0.2, 0.6]))
        if victim:
            victim.start(*[draw.random()] * (victim is station))
        proxy.heal()
    assert approved.exists(), "no plan was ever approved"
    return counts


def trial(seed):
    """Gives counts, or what went wrong. The folder of a trial that fails is kept."""
    folder = Path(tempfile.mkdtemp(prefix=f"faulty-link-{seed}-"))
    try:
        counts = fly(seed, folder)
        counts += judge(folder)
    except Exception as error:
        return f"seed {seed}, in {folder}: {type(error).__name__}: {error}"
    polls = [float(line[5:]) for line in (folder / "witness").read_text().splitlines() if line[:4] == "poll"]
    shutil.rmtree(folder)
    return counts, max(polls)


def fly(seed, folder):
    draw, tls = random.Random(seed), seed % 2 == 0
    os.environ["FORMATION_STATION_ARCHIVES"] = str(folder / "archives")
    make_certificates(folder, (), ["alice"])
    # This process holds the port between the server's lives, so that nothing else can take it.
    with (
        closing(Listener("127.0.0.1", 0, folder / "server.pem" if tls else None)) as listener,
        closing(Proxy(listener.socket.getsockname(), seed)) as proxy,
    ):
        target = Target(address=proxy.address, certificate=str(folder / "alice.pem") if tls else None)
        server, station = Child(proxy, serve, folder, listener), Child(proxy, operate, folder, target)
        try:
            server.start()
            station.start(seed)
            carry(proxy, 0.2)
            counts = misbehave(proxy, server, station, draw, folder / "approved")
            (folder / "finish").touch()
            until_s = time.monotonic() + PATIENCE_S
            while not station.finished():
                assert time.monotonic() < until_s, "the station never came to rest"
                carry(proxy, 0.02)
        finally:
            station.kill()
            server.kill()
    return counts


def judge(folder):
    with closing(StateFile(folder / "state")) as file:
        true_dv_m_s = DurableCluster(SETUP, "built-in", file).cluster.dv_spent_m_s.sum()
    archives = [path for path in (folder / "archives").glob("*.sqlite") if path.stat().st_size]
    # A station that is killed as it makes its first archive leaves an empty one.
    (archive,) = [
        path
        for path in archives
        if audit.rows(path, "PRAGMA user_version") != [(0,)] and audit.rows(path, "SELECT 1 FROM events")
    ]
    lines = (folder / "witness").read_text().splitlines()
    witnessed = {int(line[7:]) for line in lines if line.startswith("answer")}
    counts = Counter(
        frames=audit.audit_telemetry(file.path, archive),
        burns=audit.audit_burns(file.path, archive, SETUP.scenario.names, true_dv_m_s),
        commands=audit.audit_commands(file.path, archive, witnessed),
    )
    ends = "SELECT 'plans ' || decision FROM approvals WHERE decision IN ('approved', 'completed', 'aborted')"
    counts.update(end for (end,) in audit.rows(archive, ends))
    repeats = "SELECT (SELECT count(*) FROM packets WHERE direction = 'up') - count(*) FROM acknowledgements"
    counts["repeats"] = audit.rows(archive, f"{repeats} WHERE state = 'sent'")[0][0]
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("trials", 200), ("first", 1), ("jobs", 3)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    with open_headless(SETUP) as session:
        launch(session, request(random.Random(0)))
        session.advance(700)
    totals, failures, slowest_s = Counter(), [], 0.0
    with multiprocessing.get_context("fork").Pool(options.jobs) as pool:
        for outcome in pool.imap_unordered(trial, range(options.first, options.first + options.trials)):
            if isinstance(outcome, str):
                failures.append(outcome)
                print(outcome, file=sys.stderr, flush=True)
            else:
                totals, slowest_s = totals + outcome[0], max(slowest_s, outcome[1])
    figures = {"trials": options.trials, "failures": failures, "slowest_poll_cpu_ms": round(1000 * slowest_s)}
    print(json.dumps(figures | dict(sorted(totals.items())), indent=2))
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
