"""Now and then, the packets that tell all that is known of the cluster. A replay seeks from one of them."""

import math
import zlib
from collections import deque

from formation_core.messages import telemetry as tm
from formation_core.messages.autonomy import CrosslinkTrace, ModuleTelemetry
from formation_core.messages.codec import Packet
from formation_core.messages.network import GroundTime
from formation_station.archive.store import Archive
from formation_station.ops.telemetry.message_flow import KEPT_S, KEPT_TRACES

KEY = "keyframe"
PERIOD_S = 1800.0

_NEWS = (tm.Verification, tm.Event, tm.BurnReport, tm.Pong)  # these tell of a moment, not of a state


class Keyframes:
    """A keyframe reads as a greeting: descriptions and settings, then frames of housekeeping."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._settings: dict[tuple[object, ...], bytes] = {}
        self._traces: deque[tuple[float, bytes]] = deque(maxlen=KEPT_TRACES)
        self._reports: dict[int, tuple[float, bytes]] = {}
        # The last frame that each spacecraft was in, which gives a silent one its last known position.
        self._frames: dict[int, tuple[float, bytes]] = {}
        self._due_s = math.inf
        self._unheard_s = -math.inf  # a frame from before this was stored, and was not known at its time

    def hear(self, packet: Packet) -> None:
        message = packet.message
        if isinstance(message, tm.Housekeeping):
            self._reports[message.apid] = message.t_s, packet.raw
        elif isinstance(message, GroundTime):
            self._unheard_s = message.t_s
        elif isinstance(message, tm.ClusterTime):
            if message.frame_complete:
                self._close_frame(message.t_s, packet.raw)
        elif isinstance(message, CrosslinkTrace):
            self._traces.append((message.t_s, packet.raw))
        elif isinstance(message, ModuleTelemetry):
            self._settings[ModuleTelemetry, message.apid, message.slot] = packet.raw
        elif isinstance(message, tm.Telemetry) and not isinstance(message, _NEWS):
            if isinstance(message, tm.ClusterDescription):
                self._settings, self._due_s = {}, -math.inf
            self._settings[type(message), message.apid] = packet.raw

    def _close_frame(self, t_s: float, tick: bytes) -> None:
        heard = {apid: raw for apid, (own_s, raw) in self._reports.items() if own_s == t_s}
        self._frames |= dict.fromkeys(heard, (t_s, b"".join([*heard.values(), tick])))
        if t_s >= self._due_s and t_s > self._unheard_s:
            self._due_s = t_s + PERIOD_S
            earlier = (frame for own_s, frame in sorted(set(self._frames.values())) if own_s < t_s)
            latest = (raw for _, raw in self._reports.values())
            traces = (raw for own_s, raw in self._traces if t_s - KEPT_S <= own_s < t_s)
            packets = b"".join([*self._settings.values(), *earlier, *latest, tick, *traces])
            self._archive.set_state(KEY, t_s, zlib.compress(packets))
