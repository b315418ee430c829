"""What the station has seen happen, for the scenario's commands and actions that wait on an event."""

from typing import TYPE_CHECKING

from formation_core.messages.codec import Packet
from formation_core.messages.telemetry import Event
from formation_core.scenario.cues import Cues
from formation_core.scenario.triggers import GROUND_ALARM, alarm_name
from formation_station.ops.plans.flight import FlightState

if TYPE_CHECKING:
    from formation_station.ops.session import Session


class CueWatch:
    def __init__(self, session: "Session", cues: Cues) -> None:
        self._session, self._cues = session, cues
        self._threatened: set[str] = set()

    def hear(self, packet: Packet) -> None:
        event = packet.message
        if isinstance(event, Event) and (alarm := alarm_name(event.code.name)):
            self._cues.alarmed(event.t_s, alarm, self._session.cluster.name_at(event.apid) or "")

    def update(self) -> None:
        session, cues = self._session, self._cues
        t_s, flight, monitor = session.cluster.t_s, session.approval.flight, session.monitor
        if flight and flight.state in (FlightState.FLYING, FlightState.ARRIVED):
            for part in flight.plan.maneuvers if flight.plan_id not in cues.plans else ():
                cues.armed(t_s, flight.plan_id, part.spacecraft, (burn.start_s for burn in part.burns))
        for plan_id, plan in cues.plans.items():
            if not plan.ended_s and not (flight and flight.plan_id == plan_id and flight.active):
                for name in plan.burns_s:
                    cues.ended(t_s, plan_id, name)
        threatened = {name for threat in monitor.threats for name in monitor.pair(threat)}
        for name in sorted(threatened - self._threatened):
            cues.alarmed(t_s, GROUND_ALARM, name)
        self._threatened = threatened
