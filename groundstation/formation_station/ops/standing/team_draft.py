"""A hierarchy that is being edited. It is always valid: an edit that would break it raises InputError."""

from collections.abc import Iterable, Sequence
from itertools import count
from typing import TypeVar

from formation_core.errors import InputError
from formation_core.formation.teams import Hierarchy, Team

Value = TypeVar("Value")


class TeamDraft:
    """Edits on top of what the cluster has confirmed, with undo and redo. Nothing here is sent."""

    def __init__(self, confirmed: Hierarchy, names: Sequence[str]) -> None:
        self.confirmed = self.hierarchy = confirmed
        self.names = tuple(names)
        self.overtaken = False  # the last edits did not fit a change that the cluster made
        self._done: list[tuple[str, Hierarchy]] = []
        self._undone: list[tuple[str, Hierarchy]] = []

    @property
    def modified(self) -> bool:
        return _essence(self.hierarchy.teams) != _essence(self.confirmed.teams)

    @property
    def undo_text(self) -> str | None:
        return self._done[-1][0] if self._done else None

    @property
    def redo_text(self) -> str | None:
        return self._undone[-1][0] if self._undone else None

    def follow(self, confirmed: Hierarchy) -> None:
        """Take note of what the cluster now flies. Edits that were not applied are kept where they fit."""
        if not self.modified:
            self.hierarchy = confirmed
        elif confirmed != self.confirmed:
            try:
                teams = _merged(self.confirmed.teams, self.hierarchy.teams, confirmed.teams)
                self.hierarchy = self._checked(teams, confirmed.free)
            except InputError:
                self._commit("follow the cluster", confirmed.teams, confirmed.free)
                self.overtaken = True
        self.confirmed = confirmed

    def undo(self) -> None:
        self._step(self._done, self._undone)

    def redo(self) -> None:
        self._step(self._undone, self._done)

    def revert(self) -> None:
        self._commit("revert to the confirmed teams", self.confirmed.teams, self.confirmed.free)

    def free_name(self) -> str:
        taken = {team.name for team in self.hierarchy.teams}
        return next(name for number in count(len(taken) + 1) if (name := f"Team {number}") not in taken)

    def create(self, name: str, reference: str, relatives: Sequence[str]) -> None:
        """A new team, whose relatives leave the teams that they were in."""
        team = Team.checked(name=name, reference=reference, captain=reference, relatives=tuple(relatives))
        self._commit(f"create {team.name}", [*_without(self.hierarchy.teams, relatives), team])

    def rename(self, name: str, new_name: str) -> None:
        self._replace(f"rename {name}", self.hierarchy.team(name).changed(name=new_name), name)

    def dissolve(self, name: str) -> None:
        """Its relatives join the team above it or, at the top, another team with the same reference."""
        team = self.hierarchy.team(name)
        beside = [other for other in self.hierarchy.teams_under(team.reference) if other is not team]
        heir = self.hierarchy.team_of(team.reference) or next(iter(beside), None)
        if heir is None:
            raise InputError(f"team {name!r} is at the top: without it, its members would be orphans")
        self._commit(f"dissolve {name}", self._moved(team.relatives, heir))

    def move(self, spacecraft: Sequence[str], team_name: str) -> None:
        """Make them relatives of a team. Teams beneath them go along; a team left empty is dissolved."""
        teams = self._moved(spacecraft, self.hierarchy.team(team_name))
        self._commit(f"move {', '.join(spacecraft)} to {team_name}", teams)

    def set_captain(self, team_name: str, spacecraft: str) -> None:
        team = self.hierarchy.team(team_name).changed(captain=spacecraft)
        self._replace(f"make {spacecraft} captain of {team_name}", team, team_name)

    def set_reference(self, team_name: str, spacecraft: str) -> None:
        """A relative swaps places with the old reference. An outsider takes the whole team beneath it."""
        team = self.hierarchy.team(team_name)
        old, text = team.reference, f"make {spacecraft} reference of {team_name}"
        if spacecraft in team.relatives:
            swapped = team.changed(reference=spacecraft, relatives=_swap(team.relatives, spacecraft, old))
            teams = {other.name: other for other in self.hierarchy.teams} | {team_name: swapped}
            if above := self.hierarchy.team_of(old):
                teams[above.name] = above.changed(
                    relatives=_swap(above.relatives, old, spacecraft),
                    captain=spacecraft if above.captain == old else above.captain,
                )
            self._commit(text, list(teams.values()))
        else:
            captain = spacecraft if team.captain == old else team.captain
            self._replace(text, team.changed(reference=spacecraft, captain=captain), team_name)

    def is_changed(self, team: Team, spacecraft: str | None = None) -> bool:
        """Whether a team of the draft, or one member's place in it, differs from the confirmed one."""
        old = next((other for other in self.confirmed.teams if other.name == team.name), None)
        if old is None:
            return True
        if spacecraft is None:
            return _essence([old]) != _essence([team])
        return spacecraft not in old.members or roles(old, spacecraft) != roles(team, spacecraft)

    def _moved(self, spacecraft: Sequence[str], to: Team) -> list[Team]:
        joining = [name for name in spacecraft if name not in to.relatives]
        joined = to.changed(relatives=(*to.relatives, *joining))
        return [
            kept
            for team in self.hierarchy.teams
            for kept in ([joined] if team is to else _without([team], joining))
        ]

    def _replace(self, text: str, team: Team, name: str) -> None:
        self._commit(text, [team if other.name == name else other for other in self.hierarchy.teams])

    def _checked(self, teams: Sequence[Team], free: Sequence[str]) -> Hierarchy:
        seated = {name for team in teams for name in team.members}
        return Hierarchy.checked(teams, self.names, [name for name in free if name not in seated])

    def _commit(self, text: str, teams: Sequence[Team], free: Sequence[str] | None = None) -> None:
        hierarchy = self._checked(teams, self.hierarchy.free if free is None else free)
        self.overtaken = False
        if hierarchy != self.hierarchy:
            self._done.append((text, self.hierarchy))
            self._undone.clear()
            self.hierarchy = hierarchy

    def _step(self, source: list[tuple[str, Hierarchy]], sink: list[tuple[str, Hierarchy]]) -> None:
        if source:
            self.overtaken = False
            text, hierarchy = source.pop()
            sink.append((text, self.hierarchy))
            self.hierarchy = hierarchy


def roles(team: Team, spacecraft: str) -> tuple[str, ...]:
    """Which of "reference" and "captain" a member is."""
    holders = {"reference": team.reference, "captain": team.captain}
    return tuple(role for role, holder in holders.items() if holder == spacecraft)


def _merged(base: Sequence[Team], edited: Sequence[Team], flown: Sequence[Team]) -> list[Team]:
    """Both sets of changes to `base`. Raises InputError where they disagree."""
    versions = [{team.name: team for team in teams} for teams in (base, edited, flown)]
    merged = []
    for name in versions[1] | versions[2]:
        old, mine, theirs = (version.get(name) for version in versions)
        if old and mine and theirs:
            keys = ("reference", "captain", "relatives")
            merged.append(
                old.changed(**{k: _pick(*(getattr(t, k) for t in (old, mine, theirs))) for k in keys})
            )
        elif team := _pick(old, mine, theirs):
            merged.append(team)
    return merged


def _pick(old: Value, mine: Value, theirs: Value) -> Value:
    if mine != theirs and old not in (mine, theirs):
        raise InputError("the cluster has changed the same team")
    return theirs if mine == old else mine


def _essence(teams: Iterable[Team]) -> set[tuple[str, str, str, frozenset[str]]]:
    """The teams, without regard to any order."""
    return {(team.name, team.reference, team.captain, frozenset(team.relatives)) for team in teams}


def _swap(names: Sequence[str], old: str, new: str) -> tuple[str, ...]:
    return tuple(new if name == old else name for name in names)


def _without(teams: Iterable[Team], leaving: Sequence[str]) -> list[Team]:
    """The teams after some relatives have left. A captain who leaves hands over to the reference."""
    kept = []
    for team in teams:
        if staying := tuple(name for name in team.relatives if name not in leaving):
            captain = team.captain if team.captain in staying else team.reference
            kept.append(team.changed(relatives=staying, captain=captain))
    return kept
