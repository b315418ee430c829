"""A scenario's actions, judged by what the cluster then reports."""

import pytest

from formation_core.errors import InputError
from formation_core.messages.telemetry import Fitness
from formation_core.scenario.actions import ACTION_KINDS
from formation_station.files.loading import load_setup
from formation_station.files.scenarios.bundled import bundled_path
from formation_station.ops.rehearsal.actions import HANDLERS
from formation_station.studies.headless import open_headless
from formation_station.studies.run import run
from tests.station.small_cluster import MOVE, small_setup


def act(at_s, kind, **keys):
    return {"at_s": at_s, "kind": kind, **keys}


def test_every_kind_has_a_handler():
    assert set(HANDLERS) == set(ACTION_KINDS)


def test_each_kind_takes_effect_at_its_time_and_in_order():
    team = small_setup().hierarchy.teams[0].name
    setup = small_setup(
        duration_s=2000,
        actions=[
            act(600, "safe-mode", on=True),
            act(0, "keeping", values={"deadband_m": 30}),
            act(0, "keeping", values={"daily_budget_m_s": 0.5}),
            act(0, "avoidance", values={"enabled": False}),
            act(0, "set-parameters", values={"beacon_period_s": 30}),
            act(0, "rollover", role="captain", spacecraft="ahead"),
            act(0, "rollover", role="supervisor", spacecraft="ahead"),
            act(100, "leave", spacecraft="behind"),
            act(200, "join", spacecraft="behind", team=team),
            act(200, "confirm-thruster", spacecraft="behind", works=False),
            act(300, "form-teams", size=2),
        ],
    )
    with open_headless(setup) as session:
        cluster = session.cluster
        session.actions.schedule(setup.scenario.actions)
        session.advance(190)
        assert (cluster.keeping.deadband_m, cluster.keeping.daily_budget_m_s) == (30, 0.5)
        assert (cluster.avoidance.enabled, cluster.safe_mode) == (False, False)
        assert (cluster.hierarchy.team(team).captain, cluster.supervisor) == ("ahead", "ahead")
        assert cluster.hierarchy.free == ("behind",)
        assert session.software.parameters("behind").beacon_period_s == 30
        session.advance(500)
        assert (len(cluster.hierarchy.teams), cluster.hierarchy.free, cluster.safe_mode) == (2, (), True)
        assert cluster.status("behind").report.fitness is Fitness.CONFIRMED_DEAD
        assert [result.problem for result in session.actions.results] == [""] * 11


@pytest.mark.parametrize("planned_by", ["ground", "onboard"])
def test_an_abort_stops_a_plan_or_its_planning(planned_by):
    commands = [MOVE | {"planned_by": planned_by}]
    result = run(small_setup(duration_s=7000, commands=commands, actions=[act(20, "abort")]))
    assert (result.exit_status, result.dv_m_s, result.actions[0].problem) == (1, 0, "")


def test_a_refused_action_fails_the_run_and_says_why():
    actions = [act(100, "rollover", role="reference", spacecraft="ahead")]
    result = run(small_setup(commands=[MOVE], actions=actions))
    assert result.exit_status == 1
    assert "while a plan is in flight" in result.as_json()["actions"][0]["reason"]


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ('kind = "dance"', "kind: should be one of rollover, join"),
        ('kind = "join"\nspacecraft = "Athos"', "team: is missing; join needs spacecraft and team"),
        ('kind = "join"\nspacecraft = "Athos"\nteam = "Z"', "there is no team named 'Z'"),
        ('kind = "leave"\nspacecraft = "Planchet"', "there is no spacecraft named 'Planchet'"),
        ('kind = "abort"\nsize = 3', "size: is not for kind = 'abort'"),
        ('kind = "abort"\nat_s = 1e6', "after the scenario's end"),
        ('kind = "keeping"\nvalues = { deadbend_m = 3 }', "did you mean 'deadband_m'"),
        ('kind = "set-parameters"\nvalues = { beacon_period_s = 1 }', "greater than or equal to 10"),
    ],
)
def test_a_bad_action_is_named_with_its_place(tmp_path, keys, named):
    path = tmp_path / "bad.toml"
    path.write_text(f"{bundled_path('techsat-keeping').read_text()}\n[[actions]]\n{keys}\n")
    with pytest.raises(InputError, match=r", line \d+: actions\[1\]") as raised:
        load_setup(path)
    assert named in str(raised.value)
