"""Messages to CCSDS space packets (133.0-B-2) with PUS-C headers (ECSS-E-ST-70-41C), and back."""

import struct
from binascii import crc_hqx
from collections import Counter
from dataclasses import dataclass

from formation_core.errors import InputError
from formation_core.messages.commands import Command
from formation_core.messages.layout import Message, PacketType
from formation_core.messages.table import PACKET_TYPES
from formation_core.messages.telemetry import Telemetry

MAX_PACKET_BYTES = 65542

_PRIMARY_BYTES = 6
_CRC_BYTES = 2
_COMMAND_ID_BITS = 0x1800  # version 0, telecommand, with a secondary header
_TELEMETRY_ID_BITS = 0x0800
_APID_MASK = 0x07FF
_UNSEGMENTED = 0xC000
_COUNT_MASK = 0x3FFF
_PUS_C = 0x20
_ACKNOWLEDGE = 0b1001  # acceptance and completion
_CUC_PREAMBLE = 0x1E  # TAI since 1958, four bytes of seconds and two of fraction

_COMMON_HEADER = struct.Struct(">HHHBBB")
_COMMAND_HEADER = struct.Struct(">HHHBBBH")
_TELEMETRY_HEADER = struct.Struct(">HHHBBBHHBIH")

_BY_NUMBER = {(kind.is_command, kind.service, kind.subtype): kind for kind in PACKET_TYPES}
_BY_MESSAGE = {
    kind.message: [other for other in PACKET_TYPES if other.message is kind.message] for kind in PACKET_TYPES
}


def packet_type(message: Message) -> PacketType:
    for kind in _BY_MESSAGE[type(message)]:
        if kind.implied is None or getattr(message, kind.implied[0]) == kind.implied[1]:
            return kind
    raise ValueError(f"no packet carries {message}")


def request_id(command: Command) -> int:
    """The first four bytes of a command's packet. Its sequence count is the low end of its id."""
    return (_COMMAND_ID_BITS | command.apid) << 16 | _UNSEGMENTED | command.command_id & _COUNT_MASK


def encode_command(command: Command) -> bytes:
    """Raises InputError for a command that does not fit in a packet."""
    kind = packet_type(command)
    data, length = _data_and_length(kind, command, _COMMAND_HEADER)
    identity, sequence = divmod(request_id(command), 1 << 16)
    numbers = (_PUS_C | _ACKNOWLEDGE, kind.service, kind.subtype)
    return _with_crc(_COMMAND_HEADER.pack(identity, sequence, length, *numbers, 0) + data)


class TelemetryEncoder:
    """Counts the packets of each APID and of each type, and stamps them with TAI."""

    def __init__(self, epoch_tai_s: float) -> None:
        self._epoch_tai_s = epoch_tai_s
        self._counts: Counter[tuple[int, ...]] = Counter()

    def encode(self, message: Telemetry) -> bytes:
        kind = packet_type(message)
        data, length = _data_and_length(kind, message, _TELEMETRY_HEADER)
        seconds, fraction = divmod(round((self._epoch_tai_s + message.t_s) * 65536), 65536)
        header = _TELEMETRY_HEADER.pack(
            _TELEMETRY_ID_BITS | message.apid,
            _UNSEGMENTED | self._next(message.apid) & _COUNT_MASK,
            length,
            _PUS_C,
            kind.service,
            kind.subtype,
            self._next(message.apid, kind.service, kind.subtype) & 0xFFFF,
            0,
            _CUC_PREAMBLE,
            seconds & 0xFFFFFFFF,
            fraction,
        )
        return _with_crc(header + data)

    def _next(self, *key: int) -> int:
        count = self._counts[key]
        self._counts[key] = count + 1
        return count


def _data_and_length(kind: PacketType, message: Message, header: struct.Struct) -> tuple[bytes, int]:
    try:
        data = kind.pack(message)
    except struct.error as error:
        raise InputError(f"{kind.name} does not fit in a packet: {error}") from None
    size = header.size + len(data) + _CRC_BYTES
    if size > MAX_PACKET_BYTES:
        raise InputError(f"{kind.name} takes {size} bytes, and a packet holds at most {MAX_PACKET_BYTES}")
    return data, size - _PRIMARY_BYTES - 1


def _with_crc(packet: bytes) -> bytes:
    return packet + crc_hqx(packet, 0xFFFF).to_bytes(_CRC_BYTES)


@dataclass(frozen=True)
class Packet:
    message: Message
    raw: bytes


class StreamDecoder:
    """Bytes in, packets out. It skips what is corrupt or unknown, and never holds more than one packet."""

    def __init__(self) -> None:
        self._buffer = bytearray()
        self.skipped_bytes = 0

    @property
    def waiting_bytes(self) -> int:
        return len(self._buffer)

    def feed(self, data: bytes) -> list[Packet]:
        self._buffer += data
        packets = []
        at = 0
        while len(self._buffer) - at >= _COMMON_HEADER.size:
            try:
                packet = self._read(at)
            except (ValueError, RecursionError):
                at += 1
                self.skipped_bytes += 1
                continue
            if packet is None:
                break
            packets.append(packet)
            at += len(packet.raw)
        del self._buffer[:at]
        return packets

    def _read(self, at: int) -> Packet | None:
        """The packet that starts here, None if it is not all here yet, or ValueError if there is none."""
        buffer = self._buffer
        identity, sequence, length, version, service, subtype = _COMMON_HEADER.unpack_from(buffer, at)
        bits = identity & ~_APID_MASK
        kind = _BY_NUMBER.get((bits == _COMMAND_ID_BITS, service, subtype))
        if kind is None or bits not in (_COMMAND_ID_BITS, _TELEMETRY_ID_BITS):
            raise ValueError("unknown packet")
        if sequence < _UNSEGMENTED or version & 0xF0 != _PUS_C:
            raise ValueError("not a whole PUS-C packet")
        header = (_COMMAND_HEADER if kind.is_command else _TELEMETRY_HEADER).size
        if len(buffer) < at + header + kind.layout.size:
            return None
        size = _PRIMARY_BYTES + length + 1
        # Checked before waiting for the rest, so that a corrupt length does not hold up the stream.
        if size != header + kind.size(buffer, at + header) + _CRC_BYTES:
            raise ValueError("wrong length")
        if len(buffer) < at + size:
            return None
        raw = bytes(buffer[at : at + size])
        if crc_hqx(raw, 0xFFFF):
            raise ValueError("wrong CRC")
        return Packet(kind.unpack(identity & _APID_MASK, raw[header:-_CRC_BYTES]), raw)
