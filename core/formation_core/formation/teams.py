"""The team hierarchy (section 3 of Mueller and Thomas)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from formation_core.errors import InputError
from formation_core.formation.entry import Entry, Name


class Team(Entry):
    """Relatives fly about the reference, which is itself a relative of the team above, if there is one."""

    name: Name
    reference: Name
    captain: Name
    relatives: tuple[Name, ...]

    @property
    def members(self) -> tuple[str, ...]:
        return (self.reference, *self.relatives)


@dataclass(frozen=True)
class Hierarchy:
    """Teams that form one tree. Build it with `checked`."""

    teams: tuple[Team, ...]
    free: tuple[str, ...] = ()  # in no team: watched for collisions, but given no goals

    @classmethod
    def flat(cls, names: Sequence[str]) -> "Hierarchy":
        """One team of everybody, about the first spacecraft."""
        return cls((Team(name="Cluster", reference=names[0], captain=names[0], relatives=tuple(names[1:])),))

    @classmethod
    def checked(cls, teams: Sequence[Team], names: Sequence[str], free: Sequence[str] = ()) -> "Hierarchy":
        """The hierarchy of these spacecraft, or InputError with the reason why it is none."""
        if not teams:
            raise InputError("there must be at least one team")
        for name, count in Counter(team.name for team in teams).items():
            if count > 1:
                raise InputError(f"two teams are named {name!r}")
        for team in teams:
            _check_team(team, names)
        for name in free:
            if name not in names or any(name in team.members for team in teams):
                raise InputError(f"{name!r} cannot fly free: it is in a team, or not in the cluster")
        _check_tree(teams, [name for name in names if name not in free])
        return cls(tuple(teams), tuple(dict.fromkeys(free)))

    @property
    def names(self) -> tuple[str, ...]:
        return (self.reference, *(name for team in self.teams for name in team.relatives), *self.free)

    @cached_property
    def reference(self) -> str:
        """The cluster reference: the one spacecraft that is nobody's relative."""
        return next(team.reference for team in self.teams if self.team_of(team.reference) is None)

    def team(self, name: str) -> Team:
        for team in self.teams:
            if team.name == name:
                return team
        known = ", ".join(team.name for team in self.teams)
        raise InputError(f"there is no team named {name!r}; the teams are {known}")

    def team_of(self, spacecraft: str) -> Team | None:
        """The team in which a spacecraft is a relative."""
        return next((team for team in self.teams if spacecraft in team.relatives), None)

    def teams_with(self, spacecraft: str) -> tuple[Team, ...]:
        return tuple(team for team in self.teams if spacecraft in team.members)

    def teams_under(self, spacecraft: str) -> tuple[Team, ...]:
        return tuple(team for team in self.teams if team.reference == spacecraft)


def _check_team(team: Team, names: Sequence[str]) -> None:
    for member in (*team.members, team.captain):
        if member not in names:
            raise InputError(f"team {team.name!r} names {member!r}, which is not in the cluster")
    if not team.relatives:
        raise InputError(f"team {team.name!r} has no relatives")
    if team.reference in team.relatives:
        raise InputError(f"a cycle: {team.reference!r} is both reference and relative of team {team.name!r}")
    for member, count in Counter(team.relatives).items():
        if count > 1:
            raise InputError(f"team {team.name!r} lists {member!r} twice")
    if team.captain not in team.members:
        raise InputError(f"the captain of team {team.name!r}, {team.captain!r}, is not one of its members")


def _check_tree(teams: Sequence[Team], names: Sequence[str]) -> None:
    parent: dict[str, Team] = {}
    for team in teams:
        for relative in team.relatives:
            if (other := parent.setdefault(relative, team)) is not team:
                raise InputError(f"{relative!r} has two parents: teams {other.name!r} and {team.name!r}")
    for name in names:
        chain = [name]
        while chain[-1] in parent:
            above = parent[chain[-1]].reference
            if above in chain:
                loop = " → ".join([*chain[chain.index(above) :], above])
                raise InputError(f"a cycle: each flies about the next in {loop}")
            chain.append(above)
    references = {team.reference for team in teams}
    roots = [name for name in names if name not in parent]
    for name in roots:
        if name not in references:
            raise InputError(f"{name!r} is an orphan: it is in no team")
    if len(roots) > 1:
        orphan = next(team for team in teams if team.reference == roots[1])
        raise InputError(
            f"team {orphan.name!r} is an orphan: its reference {roots[1]!r} is not linked to {roots[0]!r}"
        )
