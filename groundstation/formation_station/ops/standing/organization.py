"""Commands by which the cluster rearranges itself: rollovers, joining and leaving, and forming teams."""

from collections.abc import Callable
from functools import partial

from formation_core.errors import InputError
from formation_core.formation import reorganizing
from formation_core.formation.teams import Hierarchy
from formation_core.messages.autonomy import FormTeams, JoinTeam, LeaveTeam, Role, Rollover
from formation_station.ops.changes import Change
from formation_station.ops.refusal import refuse_if
from formation_station.ops.standing.settings import TEAMS_CHANGED, PlannedOn
from formation_station.ops.uplink.ledger import CommandMaker


class Organization(PlannedOn[str]):
    """`pending` is the title of the command. Each action returns its number in the ledger."""

    _change = Change.TEAMS

    def why_not_roll_over(self, role: Role, name: str, team: str = "") -> str | None:
        return self._why_not(partial(self._rolled_over, role, name, team))

    def roll_over(self, role: Role, name: str, team: str = "") -> int:
        """Without a team, the one in which it is a relative. Goals are re-expressed, so nobody moves."""
        refuse_if(self.why_not_roll_over(role, name, team))
        team = "" if role is Role.SUPERVISOR else team or self._own_team(name)
        self._journal.did("rollover", role=role.name.lower(), spacecraft=name, team=team or None)
        return self._roll_over(role, name, team)

    def hand_over(self, name: str, team: str) -> str | None:
        """A reference's rollover that is part of a recovery. It says why not, if it cannot be sent."""
        if not (why_not := self.why_not_roll_over(Role.REFERENCE, name, team)):
            self._roll_over(Role.REFERENCE, name, team)
        return why_not

    def _roll_over(self, role: Role, name: str, team: str) -> int:
        title = f"Make {name} {role.name.lower()}" + (f" of {team}" if team else "")
        return self._order(title, partial(Rollover, role=role, spacecraft=name, team=team))

    def why_not_join(self, name: str, team: str) -> str | None:
        def joined(now: Hierarchy) -> Hierarchy:
            if name in now.team(team).members:
                raise InputError(f"{name} is already in {team}")
            return reorganizing.joined(now, team, name)

        return self._why_not(joined)

    def join(self, name: str, team: str) -> int:
        refuse_if(self.why_not_join(name, team))
        self._journal.did("join", spacecraft=name, team=team)
        return self._order(f"Have {name} join {team}", partial(JoinTeam, spacecraft=name, team=team))

    def why_not_leave(self, name: str) -> str | None:
        def left(now: Hierarchy) -> Hierarchy:
            if name in now.free:
                raise InputError(f"{name} already flies free")
            return reorganizing.without(now, name)

        return self._why_not(left)

    def leave(self, name: str) -> int:
        """It flies free: watched for collisions, but given no goals."""
        refuse_if(self.why_not_leave(name))
        self._journal.did("leave", spacecraft=name)
        return self.let_go(name)

    def let_go(self, name: str) -> int:
        """A leave that is part of something else, such as a retirement."""
        return self._order(f"Have {name} leave its team", partial(LeaveTeam, spacecraft=name))

    def why_not_form_teams(self, size: int) -> str | None:
        if size < 2:
            return "A team has at least 2 members."
        if size > (count := len(self._cluster.names)) and self._cluster.ready:
            return f"There are only {count} spacecraft."
        return self._why_not(lambda now: now)

    def form_teams(self, size: int) -> int:
        """The supervisor groups spacecraft on like paths, at most `size` to a team with its reference."""
        refuse_if(self.why_not_form_teams(size))
        self._journal.did("form-teams", size=size)
        return self._order(f"Form teams of up to {size}", partial(FormTeams, size=size))

    def _own_team(self, name: str) -> str:
        now = self._cluster.hierarchy
        return (now.team_of(name) or now.teams_under(name)[0]).name

    def _rolled_over(self, role: Role, name: str, team: str, now: Hierarchy) -> Hierarchy:
        self._cluster.index(name)
        if name in now.free:
            raise InputError(f"{name} is in no team")
        if role is Role.SUPERVISOR:
            if name == self._cluster.supervisor:
                raise InputError(f"{name} is already supervisor")
            return now
        own = now.team(team or self._own_team(name))
        if name == (own.captain if role is Role.CAPTAIN else own.reference):
            raise InputError(f"{name} is already {role.name.lower()} of {own.name}")
        change = reorganizing.with_captain if role is Role.CAPTAIN else reorganizing.with_reference
        return change(now, own.name, name)

    def _why_not(self, change: Callable[[Hierarchy], Hierarchy]) -> str | None:
        return self._why_not_rearrange(change, "Not possible")

    def _order(self, title: str, make: CommandMaker) -> int:
        self._withdraw(TEAMS_CHANGED)
        return self._send(title, title, make)
