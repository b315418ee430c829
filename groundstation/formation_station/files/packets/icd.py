"""The interface control document: every field of every packet, in Markdown."""

from collections.abc import Iterable, Iterator, Sequence

from formation_core.messages.codec import MAX_PACKET_BYTES
from formation_core.messages.fields import JSON_VERSION
from formation_core.messages.layout import PacketType
from formation_core.messages.table import PACKET_TYPES
from formation_station.files.packets.flat import COMMAND_HEADER, CRC, TELEMETRY_HEADER, Flat, data_fields

_OPENING = f"""# Interface control document

Made from the packet table by `groundstation icd --output docs/icd.md`. Edit the table, not this page.

Packets are CCSDS space packets (133.0-B-2) with PUS-C headers (ECSS-E-ST-70-41C), sent back to back. Each is
a header, its data and two bytes of CRC-16/CCITT-FALSE, and holds at most {MAX_PACKET_BYTES:,} bytes.

- Numbers are big-endian: u is unsigned, i is signed and f is IEEE 754, with the size in bits. All are finite.
- A flag is one byte, 0 or 1. After a `has_` flag of 0, the fields that it names are zeros.
- Text is UTF-8. JSON is `{{"version": {JSON_VERSION}, "value": ...}}`, where the value has the listed keys
  or is a list of objects that have them.
- Times in seconds count from the cluster's epoch, unless their meaning says otherwise.
- Offsets are bytes from the start of the packet or record; 6.4 is bit 4 of byte 6, from the most significant.
"""
_LETTERS = {"unsigned": "u", "time": "u", "signed": "i", "float": "f"}


def icd_text(kinds: Sequence[PacketType] = PACKET_TYPES) -> str:
    ordered = sorted(kinds, key=lambda kind: (not kind.is_command, kind.service, kind.subtype))
    index = _table(("Packet", "Direction", "Service, subtype", "Bytes", "Meaning"), map(_summary, ordered))
    parts = [_OPENING.rstrip(), "## Packets", index]
    for title, header in (("Commands", COMMAND_HEADER), ("Telemetry", TELEMETRY_HEADER)):
        parts += [f"## {title}", "Each starts with this header.", _fields(header)]
        for kind in ordered:
            if _header(kind) is header:
                parts += _section(kind)
    return "\n\n".join(parts) + "\n"


def _header(kind: PacketType) -> tuple[Flat, ...]:
    return COMMAND_HEADER if kind.is_command else TELEMETRY_HEADER


def _bits(fields: Iterable[Flat]) -> int:
    return sum(flat.bits for flat in fields if not flat.count)


def _summary(kind: PacketType) -> tuple[str, ...]:
    least = _bits((*_header(kind), *data_fields(kind), CRC)) // 8
    link, direction = f"[{kind.name}](#{kind.name.lower()})", "up" if kind.is_command else "down"
    size = f"{least} or more" if kind.tails else str(least)
    return link, direction, f"{kind.service}, {kind.subtype}", size, kind.meaning


def _section(kind: PacketType) -> Iterator[str]:
    fields = data_fields(kind)
    yield f"### {kind.name}"
    yield f"Service {kind.service}, subtype {kind.subtype}. {kind.meaning}"
    yield _fields(fields, _bits(_header(kind)))
    for flat in fields:
        if flat.record:
            yield f"Each record of `{flat.name}`:"
            yield _fields(flat.record)


def _fields(fields: Iterable[Flat], first_bit: int = 0) -> str:
    rows = []
    at: int | None = first_bit
    for flat in fields:
        offset = "next" if at is None else f"{at // 8}.{at % 8}".removesuffix(".0")
        rows.append((offset, f"`{flat.name}`", _type(flat), flat.unit, _meaning(flat)))
        at = None if at is None or flat.count else at + flat.bits
    return _table(("Offset", "Field", "Type", "Unit", "Meaning"), rows)


def _type(flat: Flat) -> str:
    if flat.count:
        items = f"records of {flat.bits // 8} bytes" if flat.bits > 8 else "bytes"
        return f"`{flat.count}` {items}" + (" of text" if flat.form == "text" else "")
    if flat.form == "bytes":
        return f"{flat.bits // 8} bytes"
    return "flag" if flat.form == "flag" else f"{_LETTERS[flat.form]}{flat.bits}"


def _meaning(flat: Flat) -> str:
    if flat.value is not None:
        return f"{flat.meaning}. Always {flat.value}"
    labels = ", ".join(f"{value} {label}" for value, label in flat.labels.items())
    return f"{flat.meaning}: {labels}" if labels else flat.meaning


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(cell.replace('|', '&#124;') for cell in row)} |" for row in (headings, *rows)]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])
