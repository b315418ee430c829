"""The alarms of a mission folder, which stand in for those of a link."""

from formation_station.ops.alarms.causes import Alarm
from formation_station.ops.mission.handover import MOVE_FAILED, HandedFlight
from formation_station.ops.mission.inbox import MOST_FILES, Inbox
from formation_station.ops.mission.picture import REFUSED, Picture
from formation_station.ops.plans.flight import FlightState


def folder_alarms(
    inbox: Inbox, picture: Picture, flight: HandedFlight | None, too_old: tuple[str, ...], *, unsaved: bool
) -> list[Alarm]:
    found = [Alarm("critical", "The mission's record cannot be written")] if unsaved else []
    found += [Alarm("serious", "The mission folder cannot be read")] if inbox.failure else []
    if too_old:
        found.append(Alarm("serious", "Orbit file too old", too_old))
    if any(note.outcome == REFUSED for note in picture.notes):
        found.append(Alarm("caution", "An orbit file was refused", logged=True))
    if inbox.left_out:
        found.append(Alarm("caution", f"Only the newest {MOST_FILES} files are read"))
    if flight and flight.state is FlightState.COMPLETED and flight.missed:
        off_goal = Alarm("caution", "Off its goal", tuple(flight.missed))
        found.append(Alarm("serious", MOVE_FAILED) if flight.move_failure else off_goal)
    return found
