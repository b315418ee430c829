import random

import pytest

from formation_core.errors import InputError
from formation_core.formation.reorganizing import with_captain, without
from formation_core.formation.teams import Hierarchy
from formation_station.ops.standing.team_draft import TeamDraft

NAMES = tuple("ABCDEF")


@pytest.fixture
def draft():
    """A leads B and C; C leads D and E, with D as captain; E leads F."""
    draft = TeamDraft(Hierarchy.flat(NAMES), NAMES)
    draft.create("Wing", "C", ["D", "E", "F"])
    draft.create("Tip", "E", ["F"])
    draft.set_captain("Wing", "D")
    return TeamDraft(draft.hierarchy, NAMES)


def outline(draft):
    return {
        t.name: f"{t.reference}:{''.join(sorted(t.relatives))}*{t.captain}" for t in draft.hierarchy.teams
    }


def test_new_teams_take_their_relatives_from_the_old_ones(draft):
    assert outline(draft) == {"Cluster": "A:BC*A", "Wing": "C:DE*D", "Tip": "E:F*E"}


def test_a_captain_who_leaves_hands_over_and_an_empty_team_goes(draft):
    draft.move(["D", "F"], "Cluster")
    assert outline(draft) == {"Cluster": "A:BCDF*A", "Wing": "C:E*C"}


def test_a_dissolved_team_joins_the_one_above_and_keeps_those_beneath(draft):
    draft.dissolve("Wing")
    assert outline(draft) == {"Cluster": "A:BCDE*A", "Tip": "E:F*E"}


def test_a_relative_made_reference_takes_the_old_one_s_seat_above(draft):
    draft.set_reference("Wing", "D")
    assert outline(draft) == {"Cluster": "A:BD*A", "Wing": "D:CE*D", "Tip": "E:F*E"}


def test_an_outsider_made_reference_takes_the_team_along(draft):
    draft.set_reference("Tip", "B")
    assert outline(draft)["Tip"] == "B:F*B"


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        (lambda d: d.move(["C"], "Tip"), "cycle.*C → E → C"),
        (lambda d: d.move(["A"], "Wing"), "cycle"),
        (lambda d: d.move(["Z"], "Wing"), "'Z', which is not in the cluster"),
        (lambda d: d.set_reference("Wing", "F"), "cycle"),
        (lambda d: d.dissolve("Cluster"), "orphans"),
        (lambda d: d.rename("Tip", " Wing "), "two teams are named 'Wing'"),
        (lambda d: d.rename("Tip", " "), "cannot be empty"),
        (lambda d: d.create("Lone", "B", []), "no relatives"),
        (lambda d: d.set_captain("Tip", "A"), "not one of its members"),
    ],
)
def test_a_refused_edit_gives_the_reason_and_changes_nothing(draft, edit, reason):
    with pytest.raises(InputError, match=reason):
        edit(draft)
    assert (draft.hierarchy, draft.undo_text) == (draft.confirmed, None)


def test_an_election_reaches_a_draft_that_has_other_edits(draft):
    draft.move(["B"], "Wing")
    draft.follow(with_captain(draft.confirmed, "Wing", "E"))
    assert outline(draft) == {"Cluster": "A:C*A", "Wing": "C:BDE*E", "Tip": "E:F*E"}
    assert not draft.overtaken


def test_free_spacecraft_stay_free_until_they_are_moved(draft):
    draft.follow(without(draft.confirmed, "B"))
    draft.rename("Tip", "End")
    assert draft.hierarchy.free == ("B",)
    draft.move(["B"], "End")
    assert draft.hierarchy.free == ()
    draft.revert()
    assert draft.hierarchy == draft.confirmed


def test_edits_that_do_not_fit_the_clusters_news_give_way_and_can_be_recalled(draft):
    flat, nested = Hierarchy.flat(NAMES), draft.confirmed
    draft.follow(flat)
    assert draft.hierarchy == flat
    draft.rename("Cluster", "Mine")
    draft.follow(nested)
    assert draft.overtaken
    assert not draft.modified
    draft.undo()
    assert list(outline(draft)) == ["Mine"]


@pytest.mark.parametrize("seed", range(5))
def test_any_edits_leave_one_tree_and_can_be_undone_and_redone(draft, seed):
    rng, states = random.Random(seed), [draft.hierarchy]
    for _ in range(60):
        team, (one, *some) = rng.choice(draft.hierarchy.teams).name, rng.sample(NAMES, rng.randint(2, 3))
        edit, *arguments = rng.choice(
            [
                (draft.create, draft.free_name(), one, some),
                (draft.move, some, team),
                (draft.dissolve, team),
                (draft.set_reference, team, one),
                (draft.set_captain, team, one),
            ]
        )
        try:
            edit(*arguments)
        except InputError:
            assert draft.hierarchy == states[-1]
        reached = [draft.hierarchy.reference]
        for name in reached:
            reached += [r for team in draft.hierarchy.teams if team.reference == name for r in team.relatives]
        assert sorted(reached) == list(NAMES)
        if draft.hierarchy != states[-1]:
            states.append(draft.hierarchy)
    assert len(states) > 10
    for state in states[-2::-1]:
        draft.undo()
        assert draft.hierarchy == state
    for state in states[1:]:
        draft.redo()
        assert draft.hierarchy == state
