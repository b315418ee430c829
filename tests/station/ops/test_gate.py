"""Who may sign what, for how long, and what is kept of it."""

import math
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from formation_core.formation.teams import Hierarchy, Team
from formation_station.ops import signing
from formation_station.ops.plans.flight import FlightState
from formation_station.ops.refusal import RefusedError
from formation_station.ops.signing import Terms
from formation_station.studies.headless import HeadlessSession, open_headless
from tests.station.small_cluster import CLOSE_IN, MOVE, fault, launch, log_of, propose, signed, small_setup

REASON = "Inspection pass, agreed with the mission director"
TWO = Terms(second_approver=True)


class LiveSession(HeadlessSession):
    mode = "LIVE"


@pytest.fixture
def session():
    with open_headless(small_setup()) as opened:
        yield opened


def loads(session):
    return [each for each in session.ledger.records if each.title.startswith("Load")]


def test_the_digest_changes_with_any_burn_limit_or_spacecraft(session):
    proposal = propose(session)
    snapshot, (part, *others) = proposal.snapshot, proposal.plan.maneuvers
    burns = (replace(part.burns[0], start_s=part.burns[0].start_s + 1e-6), *part.burns[1:])
    wider = replace(snapshot.members[0], spacecraft=snapshot.members[0].spacecraft.changed(radius_m=2))
    variants = [
        proposal,
        replace(proposal, plan=replace(proposal.plan, maneuvers=(replace(part, burns=burns), *others))),
        replace(proposal, snapshot=replace(snapshot, limits=snapshot.limits.changed(pc_limit=1e-5))),
        replace(proposal, snapshot=replace(snapshot, members=(wider, *snapshot.members[1:]))),
    ]
    assert len({signing.digest(each) for each in variants}) == 4
    assert signing.digest(propose(session)) == signing.digest(proposal)


def test_a_second_approver_must_be_someone_else_and_both_are_in_the_archive(tmp_path):
    with open_headless(small_setup(), tmp_path / "a.sqlite") as session:
        session.rules.set_terms(TWO)
        digest = signing.digest(propose(session))
        session.approval.approve("Zoë One")
        for same in ("zoe  one", "ZOË-ONE.", " "):
            with pytest.raises(RefusedError, match=r"someone else|Type the name"):
                session.approval.approve(same)
        assert not loads(session)
        session.approval.approve("Two")
        session.poll()
        assert session.approval.flight.state is FlightState.FLYING
    with closing(sqlite3.connect(tmp_path / "a.sqlite")) as archive:
        rows = archive.execute("SELECT decision, name, digest FROM approvals WHERE plan = 1").fetchall()
    assert rows[1:4] == [
        ("signed", "Zoë One", digest),
        ("signed", "Two", digest),
        ("approved", "Zoë One and Two", digest),
    ]


def test_a_signature_expires_so_that_a_late_second_one_releases_nothing(session):
    session.rules.set_terms(TWO.changed(valid_s=60))
    propose(session)
    session.approval.approve("One")
    session.advance(70)
    assert "The signature of One on plan 1 is void. It has expired." in log_of(session)
    session.approval.approve("Two")
    assert not loads(session)
    assert [each.name for each in session.approval.signatures] == ["Two"]


EDITS = {
    "request": lambda session: propose(session, MOVE | {"window_s": 7100}),
    "limits": lambda session: session.rules.set_limits(session.rules.limits.changed(keep_out_m=60)),
    "terms": lambda session: session.rules.set_terms(TWO.changed(valid_s=900)),
    "assumptions": lambda session: session.assumptions.change(["ahead"], fuel_reserve_kg=1),
    "teams": lambda session: session.teams.apply(
        Hierarchy((Team(name="B", reference="ref", captain="behind", relatives=("ahead", "behind")),))
    ),
}


@pytest.mark.parametrize("edit", EDITS)
def test_any_edit_voids_a_signature(session, edit):
    session.rules.set_terms(TWO)
    propose(session)
    session.approval.approve("One")
    EDITS[edit](session)
    assert ("void", "One") in signed(session)
    if session.approval.proposal is None:
        propose(session)
    session.approval.approve("Two")
    assert not loads(session)


def test_a_signature_is_void_once_the_cluster_leaves_the_tolerance(session):
    session.rules.set_terms(TWO)
    propose(session)
    session.approval.approve("One")
    pushed = session.cluster.reports[1]
    session.cluster.reports[1] = replace(pushed, state=(*pushed.state[:5], pushed.state[5] + 0.02))
    with pytest.raises(RefusedError, match=r"cannot be overridden.*the tolerance is"):
        session.approval.approve("Two", REASON)
    session.cluster.reports[1] = pushed
    session.approval.approve("Two")
    assert ("void", "One") in signed(session)
    assert not loads(session)


def test_an_override_takes_a_reason_and_is_logged_as_serious(session):
    propose(session, CLOSE_IN)
    for reason in (None, "", "ok" + " " * 20):
        with pytest.raises(RefusedError, match=r"no-go|takes a reason"):
            session.approval.approve("One", reason)
    session.approval.approve("One", REASON)
    session.poll()
    assert session.approval.flight.state is FlightState.FLYING
    line = next(line for line in session.history.decisions() if line.decision == "overridden")
    assert (line.name, line.detail) == ("One", f"Overrides separation. Reason: {REASON}")
    assert [event.severity for event in session.history.events() if REASON in event.text] == ["serious"]


def test_an_override_does_not_cover_what_goes_wrong_after_it():
    with open_headless(small_setup(faults=[fault("navigation", 0)])) as session:
        session.rules.set_terms(TWO)
        propose(session, CLOSE_IN | {"lead_s": 600})
        session.approval.approve("One", REASON)
        session.advance(400)
        assert "One on plan 1 is void. The last fix of behind" in log_of(session)


@pytest.mark.parametrize(("faults", "wait_s"), [([fault("power", 10)], 70), ([], 6000)])
def test_a_plan_that_would_be_refused_or_is_late_cannot_be_overridden(faults, wait_s):
    with open_headless(small_setup(faults=faults)) as session:
        propose(session)
        session.advance(wait_s)
        with pytest.raises(RefusedError, match="cannot be overridden"):
            session.approval.approve("One", REASON)
        assert not loads(session)


def test_what_could_not_be_computed_is_no_go_and_cannot_be_overridden(session, monkeypatch):
    proposal = propose(session)
    pairs = (replace(proposal.survey.pairs[0], pc=math.nan), *proposal.survey.pairs[1:])
    session.approval.proposal = replace(proposal, survey=replace(proposal.survey, pairs=pairs))
    assert "could not be computed" in session.approval.why_not_approve("One", REASON)
    session.approval.proposal = proposal
    monkeypatch.setattr(signing, "release_check", lambda *_: 1 / 0)
    assert "could not be compared" in session.approval.why_not_approve("One", REASON)


def test_new_limits_judge_the_next_plan(session):
    assert propose(session).verdict.go
    session.rules.set_limits(session.rules.limits.changed(keep_out_m=800))
    assert session.approval.proposal is None
    assert not propose(session, MOVE | {"goals": [{"spacecraft": "ahead", "y0_m": 200}]}).verdict.go
    assert "keep_out_m from 50 to 800" in log_of(session)


@pytest.mark.parametrize("off", [{"keep_out_m": 0}, {"keep_out_m": 0.01}, {"pc_limit": 1}])
def test_only_a_simulation_can_turn_the_gate_off(session, off):
    session.rules.set_limits(session.rules.limits.changed(**off))
    with LiveSession(small_setup()) as live, pytest.raises(RefusedError, match="LIVE cannot turn the gate"):
        live.rules.set_limits(live.rules.limits.changed(**off))
    with LiveSession(small_setup(safety=off)) as live:
        assert (live.rules.limits.keep_out_m, live.rules.limits.pc_limit) == (50, 1e-4)
        assert not propose(live, CLOSE_IN).verdict.go


def test_an_abort_never_waits_for_a_second_approver(session):
    flight = launch(session)
    session.rules.set_terms(TWO)
    session.approval.operator = "One"
    session.abort.choose("stop")
    session.poll()
    assert flight.state is FlightState.ABORTED
    assert ("abort ordered", "One") in signed(session)
