"""Which orbit solution serves for each spacecraft, and what became of every file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from formation_core.astro.constants import DAY_S
from formation_core.astro.time import tai_from_utc, tt_from_tai
from formation_core.errors import InputError
from formation_core.formation.plan import Burn
from formation_core.formation.settings import World
from formation_station.archive.records import Severity
from formation_station.files.clock import Clock
from formation_station.files.leap_seconds import load_leap_seconds
from formation_station.files.mission_file import REACH_S, Mission
from formation_station.ops.known.cluster import listed
from formation_station.ops.mission.inbox import A_WARNING, Arrival
from formation_station.ops.mission.tracks import ELEMENT_SETS, Solution, Track

IN_USE, REPLACED, LATE, HELD, REFUSED, IGNORED = "in use", "replaced", "late", "held", "refused", "ignored"
_SEVERITIES: dict[str, Severity] = {LATE: "caution", HELD: "caution", REFUSED: "serious"}


@dataclass(frozen=True)
class FileNote:
    name: str
    outcome: str  # "in use", "replaced", "late", "held", "refused" or "ignored"
    detail: str

    @property
    def severity(self) -> Severity:
        return "caution" if self.detail == A_WARNING else _SEVERITIES.get(self.outcome, "info")


class Picture:
    """The latest solution serves, whenever its file came. An element set serves only for want of better."""

    def __init__(self, mission: Mission) -> None:
        self.mission = mission
        self.epoch_tai_s = tai_from_utc(mission.epoch, load_leap_seconds())
        self.clock, self.world = Clock(tt_from_tai(self.epoch_tai_s)), World(gravity=mission.gravity)
        self.forces = self.world.forces(self.clock.epoch_tt_s)
        self.solutions: dict[str, list[Solution]] = {}  # of each spacecraft that has any, the best last
        self.notes: list[FileNote] = []
        self.held_until_s = float("inf")  # when the wall clock reaches the next file
        self._burns: Mapping[str, Sequence[Burn]] = {}
        self._read: dict[Arrival, tuple[list[tuple[str, Solution]], list[str]]] = {}
        self._late: set[Arrival] = set()
        self._tracks: dict[Solution, Track] = {}

    @property
    def missing(self) -> list[str]:
        return [name for name in self.mission.names if name not in self.solutions]

    @property
    def latest(self) -> tuple[Solution, ...]:
        return tuple(self.solutions[name][-1] for name in self.mission.names if name in self.solutions)

    def track(self, name: str, t_s: float = float("inf")) -> Track:
        """Of the best solution that reaches back to that time."""
        own = self.solutions[name]
        solution = next((each for each in reversed(own) if each.span_s[0] <= t_s), own[0])
        if solution not in self._tracks:
            craft = self.mission.spacecraft[self.mission.names.index(name)]
            self._tracks[solution] = Track(
                solution, craft, self._burns.get(name, ()), self.mission, self.forces
            )
        return self._tracks[solution]

    def why_not_at(self, now_s: float) -> str | None:
        """Why the wall clock cannot be the present."""
        for name, own in self.solutions.items():
            if not (past_s := [each.t_s for each in own if each.t_s <= now_s]):
                return f"The orbit files of {name} are dated in the future."
            if now_s - max(past_s) > REACH_S:
                return f"The newest orbit file of {name} is over {REACH_S / DAY_S:g} days old."
        return None

    def count_on(self, burns: Mapping[str, Sequence[Burn]]) -> bool:
        """The approved burns. Whether they are news."""
        if news := burns != self._burns:
            self._burns, self._tracks = burns, {}
        return news

    def take(self, arrivals: Iterable[Arrival], wall_s: float | None) -> None:
        """With no `wall_s`, the files set the time."""
        known, before = self._read, {name: own[-1] for name, own in self.solutions.items()}
        self._read = {each: known.get(each) or self._solutions_in(each) for each in arrivals}
        offered = [pair for found, _ in self._read.values() for pair in found]
        newest_s = {name: each.t_s for name, each in sorted(offered, key=lambda pair: pair[1].t_s)}
        until_s = min(newest_s.values(), default=0.0) + REACH_S if wall_s is None else wall_s
        self.held_until_s = min((s.t_s for _, s in offered if s.t_s > until_s), default=float("inf"))
        self.solutions = {}
        for name, solution in sorted(offered, key=lambda pair: self._rank(pair[1])):
            if solution.t_s <= until_s:
                self.solutions.setdefault(name, []).append(solution)
        # A spacecraft whose files have all been taken away ages on from its last.
        self.solutions = {
            name: [last] for name, last in before.items() if last.t_s <= until_s
        } | self.solutions
        self._tracks = {each: track for each, track in self._tracks.items() if each in self.latest}
        self._late = {
            arrival
            for arrival, (found, _) in self._read.items()
            if arrival in self._late
            or (
                arrival not in known
                and found
                and all(n in before and s.t_s < before[n].t_s for n, s in found)
            )
        }
        self.notes = [self._note(arrival, until_s, wall_s is None) for arrival in reversed(self._read)]

    def _rank(self, solution: Solution) -> tuple[float, float]:
        source = solution.source
        handicap_s = self.mission.greatest_age_s * (source.kind in ELEMENT_SETS)
        return solution.t_s - handicap_s, source.created.timestamp() if source.created else 0.0

    def _solutions_in(self, arrival: Arrival) -> tuple[list[tuple[str, Solution]], list[str]]:
        found, problems = [], [arrival.problem] if arrival.problem else []
        for source in arrival.objects:
            if name := self.mission.named(source.name):
                try:
                    solution = Solution.of(source, self.clock)
                    if solution.t_s < 0:
                        raise InputError(f"the orbit of {name!r} is from before the mission's epoch")
                    solution.state, solution.stated_covariance  # noqa: B018 (so that a bad one fails here)
                except InputError as error:
                    problems.append(str(error)[:1].upper() + str(error)[1:])
                else:
                    found.append((name, solution))
        return found, problems

    def _note(self, arrival: Arrival, until_s: float, by_files: bool) -> FileNote:
        (found, problems), name = self._read[arrival], arrival.name
        used = [(craft, each) for craft, each in found if each in self.latest]
        if problems:
            serves = " What could be read of it before, or beside this, still serves." if used else ""
            return FileNote(
                name, IGNORED if arrival.harmless else REFUSED, f"{problems[0].rstrip('.')}.{serves}"
            )
        if not found:
            strangers = listed(list(dict.fromkeys(each.name for each in arrival.objects)))
            return FileNote(name, IGNORED, f"The mission has no spacecraft named {strangers}.")
        about = listed(list(dict.fromkeys(craft for craft, _ in used or found)))
        about += f" at {self.clock.utc_text(max(each.t_s for _, each in used or found))} UTC."
        if used:
            burns = sum(len(each.source.maneuvers) for _, each in used)
            about += " Its maneuvers count only once they are brought in and approved." if burns else ""
            return FileNote(name, IN_USE, about)
        if any(each.t_s > until_s for _, each in found):
            why = f"over {REACH_S / DAY_S:g} days after another spacecraft's" if by_files else "in the future"
            return FileNote(name, HELD, f"{about} That is {why}.")
        if arrival in self._late:
            return FileNote(name, LATE, f"{about} A newer orbit had come before it, and stays in use.")
        return FileNote(name, REPLACED, about)
