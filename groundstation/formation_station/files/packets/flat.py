"""Each packet of the table as a flat list of fields: what the XTCE and the interface document share."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Literal, get_args

from formation_core.messages.addresses import CLUSTER_APID, FIRST_SPACECRAFT_APID
from formation_core.messages.fields import JSON_VERSION, Column, Json, Maybe, Records, Scalar, Tail, Text
from formation_core.messages.layout import PacketType

Form = Literal["unsigned", "signed", "float", "flag", "time", "text", "bytes"]

TIME_STEP_S = 2.0**-16


@dataclass(frozen=True)
class Flat:
    """A tail has a `count`, the field that says how many items it has, and `bits` is then one item's."""

    name: str
    bits: int
    meaning: str
    form: Form = "unsigned"
    unit: str = ""
    value: int | None = None  # where it never varies
    labels: Mapping[int, str] = field(default_factory=dict)
    count: str = ""
    record: tuple["Flat", ...] = ()


def _primary_header(is_command: bool, counts: str) -> tuple[Flat, ...]:
    addresses = f"{CLUSTER_APID} is the cluster; {FIRST_SPACECRAFT_APID} + k is spacecraft k, counted from 0"
    return (
        Flat("version", 3, "Space packet version", value=0),
        Flat("is_command", 1, "Packet type", value=int(is_command)),
        Flat("has_secondary_header", 1, "A PUS header follows", value=1),
        Flat("apid", 11, addresses),
        Flat("sequence_flags", 2, "Unsegmented", value=3),
        Flat("sequence_count", 14, counts),
        Flat("packet_length", 16, "Bytes in the whole packet, less 7"),
        Flat("pus_version", 4, "PUS-C", value=2),
    )


_TYPE = (Flat("service", 8, "PUS service"), Flat("subtype", 8, "PUS message subtype"))
TELEMETRY_HEADER = (
    *_primary_header(False, "Counts the packets of this APID"),
    Flat("time_status", 4, "Time reference status", value=0),
    *_TYPE,
    Flat("type_count", 16, "Counts the packets of this type and APID"),
    Flat("destination", 16, "Destination id", value=0),
    Flat("time_preamble", 8, "CUC, with four bytes of seconds and two of fraction", value=0x1E),
    Flat("time", 48, "TAI since 1958-01-01, in steps of 1/65536 s", "time", "s"),
)
COMMAND_HEADER = (
    *_primary_header(True, "The low 14 bits of the command's id"),
    Flat("acknowledge", 4, "Report acceptance and completion", value=0b1001),
    *_TYPE,
    Flat("source", 16, "Source id", value=0),
)
CRC = Flat("crc", 16, "CRC-16/CCITT-FALSE of all that comes before")


def data_fields(kind: PacketType) -> tuple[Flat, ...]:
    """All that lies between the header and the CRC."""
    values, labels = dict(kind.constants), _labels(kind)
    fixed = [
        replace(_flat(column), value=values.get(column), labels=labels.get(column, {}))
        for column in kind.columns
    ]
    counts = fixed[len(fixed) - len(kind.tails) :]
    return (*fixed, *(_tail(tail, count.name) for tail, count in zip(kind.tails, counts, strict=True)))


def _flat(column: Column) -> Flat:
    forms: dict[Form, str] = {"unsigned": "BHILQ", "signed": "bhilq", "float": "fd", "flag": "?"}
    form: Form = next((form for form, codes in forms.items() if column.code in codes), "bytes")
    return Flat(column.name, 8 * struct.calcsize(f">{column.code}"), column.meaning, form, column.unit)


def _labels(kind: PacketType) -> dict[Column, dict[int, str]]:
    present = (each.field if isinstance(each, Maybe) else each for each in kind.fixed)
    return {
        each.column: {member.value: member.name for member in each.convert}
        for each in present
        if isinstance(each, Scalar) and isinstance(each.convert, type) and issubclass(each.convert, Enum)
    }


def _tail(tail: Tail, count: str) -> Flat:
    flat = Flat(tail.attribute, 8 * tail.item_size, tail.meaning, "bytes", count=count)
    if isinstance(tail, Json):
        return replace(flat, form="text", meaning=f"{tail.meaning}. {_json_form(tail)}")
    if isinstance(tail, Records):
        return replace(flat, record=tuple(map(_flat, tail.columns)))
    return replace(flat, form="text") if isinstance(tail, Text) else flat


def _json_form(tail: Json) -> str:
    models = (tail.model, *get_args(tail.model))
    keys = next((model.model_fields for model in models if hasattr(model, "model_fields")), ())
    return f"JSON, version {JSON_VERSION}" + (f", with the keys {', '.join(keys)}" if keys else "")
