"""The packet table as XTCE 1.2 (CCSDS 660.0-B-2), with no aggregates or arrays, which few readers know."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element, indent, tostring

from formation_core.messages.addresses import CLUSTER_APID, apid_of
from formation_core.messages.layout import PacketType
from formation_core.messages.link import LINK_APID, SCHEDULE_APID
from formation_core.messages.link_table import SERVER_TYPES
from formation_core.messages.table import PACKET_TYPES
from formation_core.messages.telemetry import Verification
from formation_station.files.packets.flat import COMMAND_HEADER, CRC, TELEMETRY_HEADER, Flat, data_fields
from formation_station.files.packets.xtce_types import add, add_type

FORMAT = 1
ROOT_CONTAINER = "CCSDSPacket"  # where space_packet_parser starts, unless it is told otherwise

_NAMESPACE = "http://www.omg.org/spec/XTCE/20180204"
_ABOUT = (
    "CCSDS space packets with PUS-C headers. A command's container ends before its CRC-16/CCITT-FALSE: the "
    "sender appends that, and sets packet_length, which is given as if texts and records were empty."
)


def xtce_text(spacecraft: Sequence[str] = (), kinds: Sequence[PacketType] = PACKET_TYPES) -> str:
    """Given the names of a cluster's spacecraft, in order, each has parameters of its own.

    Without them, the file suits any cluster, and `apid` tells whose a packet is.
    """
    system = Element("SpaceSystem", xmlns=_NAMESPACE, name="FormationStation")
    add(system, "LongDescription").text = _ABOUT
    add(system, "Header", version=FORMAT, validationStatus="Working")
    telemetry = _Telemetry(add(system, "TelemetryMetaData"))
    for prefix, address in _sources(spacecraft).items():
        for kind in kinds:
            if not kind.is_command and kind not in SERVER_TYPES:
                telemetry.add_packet(prefix + kind.name, kind, address)
    for kind in kinds:
        if not kind.is_command and kind in SERVER_TYPES:
            telemetry.add_packet(kind.name, kind, {})
        elif spacecraft and kind.message is Verification:
            telemetry.add_packet(f"link-{kind.name}", kind, {"apid": LINK_APID})
            telemetry.add_packet(f"schedule-{kind.name}", kind, {"apid": SCHEDULE_APID})
    commands = add(system, "CommandMetaData")
    types, listed = add(commands, "ArgumentTypeSet"), add(commands, "MetaCommandSet")
    for kind in kinds:
        if kind.is_command:
            _add_command(types, listed, kind)
    indent(system)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(system, encoding="unicode")}\n'


def _sources(spacecraft: Sequence[str]) -> dict[str, dict[str, int]]:
    """What each sender's names start with, and how its packets are told apart."""
    if not spacecraft:
        return {"": {}}
    sources = {"cluster_": {"apid": CLUSTER_APID}}
    for index, name in enumerate(spacecraft):
        prefix = re.sub(r"[^A-Za-z0-9]", "_", name) + "_"
        while prefix in sources:
            prefix += f"{index}_"
        sources[prefix] = {"apid": apid_of(index)}
    return sources


class _Telemetry:
    def __init__(self, parent: Element) -> None:
        self._types, self._parameters = add(parent, "ParameterTypeSet"), add(parent, "ParameterSet")
        self._containers = add(parent, "ContainerSet")
        self._typed: set[str] = set()
        root = add(self._containers, "SequenceContainer", name=ROOT_CONTAINER, abstract=True)
        self._add_entries(root, TELEMETRY_HEADER, "", "")

    def add_packet(self, name: str, kind: PacketType, address: Mapping[str, int]) -> None:
        container = add(self._containers, "SequenceContainer", name=name, shortDescription=kind.meaning)
        self._add_entries(container, (*data_fields(kind), CRC), f"{name}_", f"{kind.name}_")
        base = add(container, "BaseContainer", containerRef=ROOT_CONTAINER)
        tests = add(base, "RestrictionCriteria/ComparisonList")
        wanted = {"is_command": 0, "service": kind.service, "subtype": kind.subtype, **address}
        for parameter, value in wanted.items():
            add(tests, "Comparison", parameterRef=parameter, value=value)

    def _add_entries(self, container: Element, fields: Iterable[Flat], prefix: str, shared: str) -> None:
        """Senders share a field's type, unless its length comes from a parameter of their own."""
        entries = add(container, "EntryList")
        for flat in fields:
            name, type_name = prefix + flat.name, f"{prefix if flat.count else shared}{flat.name}_Type"
            if type_name not in self._typed:
                self._typed.add(type_name)
                add_type(self._types, "Parameter", type_name, flat, prefix + flat.count)
            add(
                self._parameters,
                "Parameter",
                name=name,
                parameterTypeRef=type_name,
                shortDescription=flat.meaning,
            )
            add(entries, "ParameterRefEntry", parameterRef=name)


def _add_command(types: Element, listed: Element, kind: PacketType) -> None:
    numbers = {"service": kind.service, "subtype": kind.subtype}
    fields = [replace(flat, value=numbers.get(flat.name, flat.value)) for flat in COMMAND_HEADER]
    fields += data_fields(kind)
    least_bytes = sum(flat.bits for flat in (*fields, CRC) if not flat.count) // 8
    defaults = {"sequence_count": 0, "packet_length": least_bytes - 7}
    command = add(listed, "MetaCommand", name=kind.name, shortDescription=kind.meaning)
    arguments = add(command, "ArgumentList")
    entries = add(add(command, "CommandContainer", name=kind.name), "EntryList")
    for flat in fields:
        if flat.value is not None:
            digits = flat.value.to_bytes((flat.bits + 7) // 8).hex().upper()
            add(entries, "FixedValueEntry", name=flat.name, binaryValue=digits, sizeInBits=flat.bits)
            continue
        type_name = f"{kind.name}_{flat.name}_Type"
        add_type(types, "Argument", type_name, flat, flat.count)
        argument = add(
            arguments, "Argument", name=flat.name, argumentTypeRef=type_name, shortDescription=flat.meaning
        )
        if flat.name in defaults:
            argument.set("initialValue", str(defaults[flat.name]))
        add(entries, "ArgumentRefEntry", argumentRef=flat.name)
