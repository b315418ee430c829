"""The events of a flight so far, from which a trigger gets its time."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from formation_core.scenario.triggers import GROUND_ALARM, Timed, Trigger


@dataclass
class _Plan:
    number: int
    approved_s: float
    burns_s: dict[str, list[float]] = field(default_factory=dict)
    ended_s: dict[str, float] = field(default_factory=dict)


@dataclass
class Cues:
    """The simulator keeps one for faults, and the station one for commands and actions."""

    plans: dict[int, _Plan] = field(default_factory=dict)
    alarms: list[tuple[float, str, str]] = field(default_factory=list)

    def armed(self, t_s: float, plan_id: int, name: str, burns_s: Iterable[float]) -> None:
        self.plans.setdefault(plan_id, _Plan(len(self.plans) + 1, t_s)).burns_s[name] = sorted(burns_s)

    def ended(self, t_s: float, plan_id: int, name: str) -> None:
        """One spacecraft's part is over, whether flown or aborted."""
        if (plan := self.plans.get(plan_id)) and name in plan.burns_s:
            plan.ended_s.setdefault(name, t_s)

    def alarmed(self, t_s: float, alarm: str, name: str) -> None:
        self.alarms.append((t_s, alarm, name))

    def time_of(self, timed: Timed) -> float:
        """Infinite until its event has happened, or is a burn of a plan in flight."""
        if timed.when is None:
            return timed.at_s
        times_s = (t_s for t_s in self._events_s(timed.when) if t_s >= timed.at_s)
        return next(times_s, math.inf) + timed.when.offset_s

    def _events_s(self, when: Trigger) -> Iterator[float]:
        if when.event == "alarm":
            for t_s, alarm, name in self.alarms:
                wanted = alarm == when.alarm if when.alarm else alarm != GROUND_ALARM
                if wanted and when.spacecraft in (None, name):
                    yield t_s
            return
        for plan in self.plans.values():
            if when.plan not in (None, plan.number):
                continue
            if when.event == "plan-approved":
                yield plan.approved_s
            elif when.event != "plan-ended":
                yield from _burn_s(plan, when)
            elif len(plan.ended_s) == len(plan.burns_s):
                yield max(plan.ended_s.values())


def _burn_s(plan: _Plan, when: Trigger) -> list[float]:
    """Empty where the plan has no such burn, or was aborted before it."""
    parts = ((name, times_s) for name, times_s in plan.burns_s.items() if when.spacecraft in (None, name))
    burns = sorted((t_s, name) for name, times_s in parts for t_s in times_s)
    chosen = burns[-1:] if when.event == "last-burn" else burns[(when.number or 1) - 1 :][:1]
    return [t_s for t_s, name in chosen if t_s < plan.ended_s.get(name, math.inf)]
