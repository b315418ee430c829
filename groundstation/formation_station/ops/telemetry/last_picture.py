"""Keeps the packets that describe the cluster as it last was, so that a station can reopen without it."""

from formation_core.messages import telemetry as tm
from formation_core.messages.codec import Packet, StreamDecoder
from formation_core.messages.link import ScheduleReport
from formation_station.archive.standing import Standing

_PREFIX = "packet "


class LastPicture:
    """The kinds of packet in a greeting are those that tell a state. Housekeeping is kept frame by frame."""

    def __init__(self, standing: Standing) -> None:
        self._standing = standing
        self._frame: dict[str, Packet] = {}
        self._unsaved: dict[str, Packet] = {}
        self._kinds: set[type] = {ScheduleReport, *(type(each.message) for each in self.packets())}

    def packets(self) -> list[Packet]:
        """In the order of a greeting."""
        packets = StreamDecoder().feed(b"".join(self._standing.starting_with(_PREFIX)))
        places = {tm.ClusterDescription: 0, tm.SpacecraftDescription: 1, tm.ClusterTime: 3}
        return sorted(packets, key=lambda packet: places.get(type(packet.message), 2))

    def overhear(self, packet: Packet, greeting: bool) -> None:
        message = packet.message
        if greeting and not isinstance(message, tm.Event | tm.Verification):
            self._kinds.add(type(message))
        key = f"{_PREFIX}{type(message).__name__} {message.apid}"
        if isinstance(message, tm.Housekeeping):
            self._frame[key] = packet
        elif isinstance(message, tm.ClusterTime):
            if message.frame_complete:
                self._unsaved, self._frame = self._unsaved | self._frame | {key: packet}, {}
        elif type(message) in self._kinds:
            self._unsaved[key] = packet

    def save(self) -> None:
        for key, packet in self._unsaved.items():
            message = packet.message
            bulk_s = message.t_s if isinstance(message, tm.Housekeeping | tm.ClusterTime) else None
            self._standing.put(key, packet.raw, bulk_s)
        self._unsaved = {}
