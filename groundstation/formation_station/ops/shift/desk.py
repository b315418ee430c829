"""The shift's services, as a session holds them."""

from typing import TYPE_CHECKING

from formation_station.ops.alarms.causes import Alarm
from formation_station.ops.changes import Changes
from formation_station.ops.shift.fuel import Fuel
from formation_station.ops.shift.restraints import Restraints
from formation_station.ops.shift.thrusters import Thrusters

if TYPE_CHECKING:
    from formation_station.ops.session import Session


class Shift:
    def __init__(self, session: "Session", changes: Changes) -> None:
        archive, cluster, ledger, journal = session.archive, session.cluster, session.ledger, session.journal
        self.restraints = Restraints(archive, cluster, ledger, journal, changes)
        self.thrusters = Thrusters(archive, cluster, ledger, journal, session.approval)
        self.fuel = Fuel(archive, cluster, session.history, journal, changes)

    def update(self) -> None:
        self.restraints.update()

    def alarms(self) -> list[Alarm]:
        restraints = self.restraints
        found = (
            Alarm("critical", "Inhibit not confirmed", restraints.overdue),
            Alarm("serious", "Thrust inhibited", restraints.inhibited),
            Alarm("caution", "Fuel is in the escape reserve", self.fuel.in_reserve()),
        )
        return [alarm for alarm in found if alarm.spacecraft]
