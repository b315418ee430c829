"""A flight in the order of time: what happened, beside what the operator did, and how fast."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from formation_core.scenario.model import FAULT_KINDS, Fault
from formation_station.archive.records import AlarmChange, CommandRecord, Event, Severity
from formation_station.ops.journal import Deed
from formation_station.ops.known.cluster import listed
from formation_station.ops.uplink.ledger import WHOLE_CLUSTER

URGENT = ("serious", "critical")
_ASKS_ONLY = "Report now"


@dataclass(frozen=True)
class Moment:
    t_s: float
    kind: Literal["fault", "alarm", "event", "action"]  # only an action is the operator's
    severity: Severity
    text: str
    after_s: float | None = None  # of an action: since the alarm that it answered


@dataclass(frozen=True)
class Response:
    """An alarm waits until it is answered, or clears, or the flight ends."""

    raised: AlarmChange
    waited_s: float
    answer: str  # empty if there was none

    @property
    def alarm(self) -> str:
        return _about(self.raised)


def responses(
    changes: Sequence[AlarmChange],
    events: Iterable[Event],
    commands: Iterable[CommandRecord],
    deeds: Iterable[Deed],
    end_s: float,
) -> list[Response]:
    """An answer acknowledges or shelves the alarm, or commands its spacecraft or the whole cluster."""
    acted_s = {event.t_s for event in events if event.source == "operator"}  # the station commands too
    sent = (each for each in commands if each.sent_s in acted_s and each.title != _ASKS_ONLY)
    orders = [(each.sent_s, each.spacecraft, each.title) for each in sent]
    # Choosing to carry on sends nothing, but decides for the whole cluster as an abort does.
    orders += [(each.t_s, WHOLE_CLUSTER, "Carry on") for each in deeds if each.kind == "carry-on"]
    orders.sort(key=lambda order: order[0])
    found = []
    for at, raised in enumerate(changes):
        if raised.change != "raised":
            continue
        later = (changes[index] for index in range(at + 1, len(changes)))
        own = next((each for each in later if _same_alarm(each, raised)), None)
        until_s, answer = (own.t_s, own.change.capitalize() if own.name else "") if own else (end_s, "")
        for sent_s, spacecraft, title in orders:
            concerned = raised.spacecraft is None or spacecraft in (raised.spacecraft, WHOLE_CLUSTER)
            if concerned and raised.t_s <= sent_s <= until_s:
                until_s, answer = sent_s, title
                break
        found.append(Response(raised, until_s - raised.t_s, answer))
    return found


def timeline(
    faults: Iterable[Fault], events: Iterable[Event], answers: Sequence[Response], end_s: float
) -> list[Moment]:
    """Within one moment, the cause comes before the alarm, and that before the answer."""
    moments = [*_faults(faults, end_s)]
    for event in events:
        if event.source in ("operator", "note"):
            moments.append(Moment(event.t_s, "action", "info", event.text))
        elif event.source != "alarm" and (event.severity in URGENT or event.text.startswith("Plan ")):
            text = f"{event.spacecraft}: {event.text}" if event.spacecraft else event.text
            moments.append(Moment(event.t_s, "event", event.severity, text))
    actions = []
    for each in answers:
        raised = each.raised
        unanswered = "" if each.answer else " (not answered)"
        moments.append(Moment(raised.t_s, "alarm", raised.severity, f"Alarm: {each.alarm}{unanswered}"))
        if each.answer:
            text = f"{each.answer}, in answer to “{each.alarm}”"
            actions.append(Moment(raised.t_s + each.waited_s, "action", "info", text, each.waited_s))
    return sorted([*moments, *actions], key=lambda moment: moment.t_s)


def _faults(faults: Iterable[Fault], end_s: float) -> Iterator[Moment]:
    for fault in faults:
        name = f"{fault.kind} fault on {fault.spacecraft}"
        effect = FAULT_KINDS[fault.kind].partition(", or with")[0].lower()
        if fault.strength:
            effect = f"only {fault.strength:.0%} is left"
        others = f" ({listed(list(fault.others))})" if fault.others else ""
        yield Moment(fault.at_s, "fault", "critical", f"{name[0].upper()}{name[1:]}: {effect}{others}")
        if fault.until_s is not None and fault.until_s <= end_s:
            yield Moment(fault.until_s, "fault", "info", f"The {name} ends")


def _about(change: AlarmChange) -> str:
    return f"{change.cause}: {change.spacecraft}" if change.spacecraft else change.cause


def _same_alarm(one: AlarmChange, other: AlarmChange) -> bool:
    return one.spacecraft == other.spacecraft and _family(one.cause) == _family(other.cause)


def _family(cause: str) -> str:
    """A close approach's words change as it comes nearer."""
    return "approach" if cause.startswith(("Keep-out breach", "Collision risk")) else cause
