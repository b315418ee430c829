"""Each alarm's life: raised, acknowledged or shelved, and cleared. All of it goes on record."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from formation_core.astro.constants import DAY_S
from formation_core.errors import InputError
from formation_station.archive.packing import pack
from formation_station.archive.records import AlarmChange, AlarmVerb, Severity
from formation_station.archive.store import Archive
from formation_station.ops.alarms.causes import Alarm, rank
from formation_station.ops.changes import Change, Changes
from formation_station.ops.journal import Journal
from formation_station.ops.known.cluster import KnownCluster, listed
from formation_station.ops.recovery.monitor import time_text
from formation_station.ops.refusal import refuse_if

SHORTEST_SHELF_S, LONGEST_SHELF_S = 60.0, DAY_S
_KEY = "alarms"

Identity = tuple[str, str | None]


@dataclass(frozen=True)
class AlarmEntry:
    """One alarm on one spacecraft, or with None on the station or the whole cluster."""

    key: str
    spacecraft: str | None
    severity: Severity
    cause: str
    raised_s: float
    cleared_s: float | None = None
    acknowledged_by: str = ""
    shelved_until_s: float | None = None

    @property
    def identity(self) -> Identity:
        return self.key, self.spacecraft

    @property
    def shelved(self) -> bool:
        return self.shelved_until_s is not None

    @property
    def standing(self) -> bool:
        return self.cleared_s is None and not self.shelved

    @property
    def unseen(self) -> bool:
        return not self.acknowledged_by and not self.shelved


@dataclass(frozen=True)
class _Alarms:
    entries: tuple[AlarmEntry, ...]
    notices: tuple[Alarm, ...]


class AlarmBoard:
    """An alarm stays until it has both cleared and been acknowledged, so that a passing one is not missed."""

    def __init__(
        self,
        archive: Archive,
        cluster: KnownCluster,
        journal: Journal,
        changes: Changes,
        stopwatch: Callable[[], float],
    ) -> None:
        self._archive, self._cluster, self._journal, self._changes = archive, cluster, journal, changes
        self._stopwatch, self._looked_s = stopwatch, stopwatch()
        self._entries: dict[Identity, AlarmEntry] = {}
        self._notices: tuple[Alarm, ...] = ()  # no alarms, but reasons not to say that all is well
        self._unheard_s: dict[Identity, float] = {}  # of each shelf, spent while the cluster's clock stood
        self._stored = _Alarms((), ())
        self.recall()

    @property
    def entries(self) -> list[AlarmEntry]:
        """Those that stand come first, and of them the worst."""
        return sorted(
            self._entries.values(),
            key=lambda each: (not each.standing, not each.shelved, -rank(each.severity)),
        )

    def standing(self) -> list[Alarm]:
        """What is wrong and not shelved, the worst first, with each cause once."""
        groups = _grouped(each for each in self.entries if each.standing)
        return [Alarm(*kind, tuple(names)) for kind, names in groups.items()] + list(self._notices)

    def by_team(self) -> dict[str, list[AlarmEntry]]:
        """Each team's alarms, with those of the teams below it."""
        teams, entries = self._cluster.hierarchy.teams, self.entries

        def members(team: int) -> set[str]:
            below = (at for at, other in enumerate(teams) if other.reference in teams[team].relatives)
            return set(teams[team].members).union(*map(members, below))

        within = {team.name: members(at) for at, team in enumerate(teams)}
        return {
            team: [each for each in entries if each.spacecraft in names] for team, names in within.items()
        }

    def why_not_handle(self) -> str | None:
        return self._cluster.why_read_only

    def acknowledge(self, entries: Iterable[AlarmEntry], name: str) -> None:
        fresh = [each for each in self._present(entries) if not each.acknowledged_by]
        if fresh:
            self._journal.did("acknowledge")
        self._change("acknowledged", [replace(each, acknowledged_by=name) for each in fresh], name)
        self._settle()

    def shelve(self, entries: Iterable[AlarmEntry], seconds: float, name: str) -> None:
        """They come back, unacknowledged, when the time is up or if they get worse."""
        if not SHORTEST_SHELF_S <= seconds <= LONGEST_SHELF_S:
            raise InputError(
                f"an alarm is shelved for {SHORTEST_SHELF_S:g} to {LONGEST_SHELF_S:g} s, not {seconds:g}"
            )
        shelved = [
            replace(each, shelved_until_s=self._cluster.t_s + seconds) for each in self._present(entries)
        ]
        self._unheard_s |= {each.identity: 0.0 for each in shelved}
        self._change("shelved", shelved, name, f" for {time_text(seconds)}")
        self._settle()

    def unshelve(self, entries: Iterable[AlarmEntry], name: str) -> None:
        self._bring_back([each for each in self._present(entries) if each.shelved], name)
        self._settle()

    def update(self, found: list[Alarm]) -> None:
        """`found` is all that is wrong now."""
        t_s = self._cluster.t_s
        self._notices = tuple(alarm for alarm in found if alarm.severity == "info")
        now = {
            (alarm.key or alarm.cause, name): alarm
            for alarm in reversed(found)
            for name in alarm.spacecraft or (None,)
            if alarm.severity != "info"
        }
        raised = []
        for identity, alarm in now.items():
            old = self._entries.get(identity)
            worse = old is None or rank(alarm.severity) > rank(old.severity)
            if old and not worse and old.cleared_s is None:
                self._entries[identity] = replace(old, cause=alarm.cause, severity=alarm.severity)
            else:
                shelf_s = old.shelved_until_s if old and not worse else None
                raised.append(
                    AlarmEntry(*identity, alarm.severity, alarm.cause, t_s, shelved_until_s=shelf_s)
                )
        self._record("raised", raised)
        self._log("raised", [each for each in raised if not now[each.identity].logged])
        gone = (
            each for each in self._entries.values() if each.identity not in now and each.cleared_s is None
        )
        self._change("cleared", [replace(each, cleared_s=t_s) for each in gone if self._can_clear(each)])
        self._end_shelves()
        self._settle()

    def recall(self) -> None:
        """Take them as the archive has them."""
        stored = self._archive.recall(_KEY, _Alarms) or _Alarms((), ())
        if stored != self._stored:
            self._stored, self._notices = stored, stored.notices
            self._entries = {each.identity: each for each in stored.entries}
            self._changes.mark(Change.ALARMS)

    def _can_clear(self, entry: AlarmEntry) -> bool:
        """Silence is no sign that a spacecraft's trouble is over."""
        if entry.spacecraft is None or not self._cluster.ready:
            return entry.spacecraft is None
        status = self._cluster.status(entry.spacecraft)
        return not status.stale and self._cluster.t_s - status.age_s >= self._cluster.frame_s

    def _end_shelves(self) -> None:
        looked_s, over = self._stopwatch(), []
        unheard_s, self._looked_s = 0 if self._cluster.link_up else looked_s - self._looked_s, looked_s
        for identity, entry in self._entries.items():
            if entry.shelved_until_s is not None:
                self._unheard_s[identity] = self._unheard_s.get(identity, 0) + unheard_s
                if self._cluster.t_s + self._unheard_s[identity] >= entry.shelved_until_s:
                    over.append(entry)
        self._bring_back(over)

    def _bring_back(self, entries: list[AlarmEntry], name: str = "") -> None:
        self._change(
            "unshelved", [replace(each, shelved_until_s=None, acknowledged_by="") for each in entries], name
        )

    def _present(self, entries: Iterable[AlarmEntry]) -> list[AlarmEntry]:
        refuse_if(self.why_not_handle())
        wanted = {each.identity for each in entries}
        return [each for each in self._entries.values() if each.identity in wanted]

    def _change(self, verb: AlarmVerb, entries: list[AlarmEntry], name: str = "", detail: str = "") -> None:
        self._record(verb, entries, name)
        self._log(verb, entries, name, detail)

    def _record(self, verb: AlarmVerb, entries: list[AlarmEntry], name: str = "") -> None:
        for each in entries:
            self._entries[each.identity] = each
            change = AlarmChange(self._cluster.t_s, verb, each.severity, each.cause, each.spacecraft, name)
            self._archive.add_alarm_change(change)

    def _log(self, verb: AlarmVerb, entries: list[AlarmEntry], name: str = "", detail: str = "") -> None:
        for (severity, cause), names in _grouped(entries).items():
            whom, by = f" ({listed(names)})" if len(names) > 1 else "", f" by {name}" if name else ""
            text, about = f"Alarm {verb}{detail}{by}: {cause}{whom}", names[0] if len(names) == 1 else None
            self._journal.alarm(text, severity if verb == "raised" else "info", about)

    def _settle(self) -> None:
        done = (each for each in self._entries.values() if each.cleared_s is not None and not each.shelved)
        for entry in [each for each in done if each.acknowledged_by]:
            del self._entries[entry.identity]
        if (stored := _Alarms(tuple(self._entries.values()), self._notices)) != self._stored:
            self._stored = stored
            self._archive.set_state(_KEY, self._cluster.t_s, pack(stored))
            self._changes.mark(Change.ALARMS)


def _grouped(entries: Iterable[AlarmEntry]) -> dict[tuple[Severity, str], list[str]]:
    groups: dict[tuple[Severity, str], list[str]] = defaultdict(list)
    for each in entries:
        groups[each.severity, each.cause] += [each.spacecraft] if each.spacecraft else []
    return groups
