"""Other people's readers, given our XTCE and nothing else. The samples cover every row of the table."""

import io
import re
from binascii import crc_hqx
from dataclasses import replace
from enum import Enum
from importlib.resources import files

import pytest
import space_packet_parser as spp
from lxml import etree

from formation_core.messages import telemetry as tm
from formation_core.messages.codec import StreamDecoder, packet_type
from formation_core.messages.fields import Column, Maybe, Records, Scalar, Text, layout_of
from formation_core.messages.table import PACKET_TYPES
from formation_station.cli.main import main
from formation_station.files.loading import load_setup
from formation_station.files.packets.xtce import xtce_text
from formation_station.host.lockstep import LockStepHost
from tests.core.messages.test_codec import EPOCH_TAI_S, MESSAGES, encode

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # how the parser reports bits left over

TELEMETRY_TYPES = [kind for kind in PACKET_TYPES if not kind.is_command]
COMMAND_TYPES = [kind for kind in PACKET_TYPES if kind.is_command]
AWKWARD_NAMES = ["a b", "a.b", "cluster", "<Pörthos>", "7"]


def load(text):
    return spp.xtce.definitions.XtcePacketDefinition.from_xtce(io.BytesIO(text.encode()))


def samples(kind):
    found = [message for message in MESSAGES if packet_type(message) is kind]
    assert found, f"add a {kind.name} to the samples in tests/core/messages/test_codec.py"
    return found


def flat_values(kind, message):
    """What the message says, by field."""
    values = {column.name: value for column, value in kind.constants}
    for field in kind.fixed:
        numbers = field.flatten(getattr(message, field.attribute))
        values |= {column.name: number for column, number in zip(field.columns, numbers, strict=True)}
    for tail in kind.tails:
        data = tail.pack(getattr(message, tail.attribute))
        values[f"{tail.attribute}_count"] = len(data) // tail.item_size
        values[tail.attribute] = data.decode() if isinstance(tail, Text) else data
    return values


def labelled(values):
    return {name: value.name if isinstance(value, Enum) else value for name, value in values.items()}


def own_fields(packet, prefix):
    return {name.removeprefix(prefix): value for name, value in packet.items() if name.startswith(prefix)}


@pytest.fixture(scope="module")
def definition():
    return load(xtce_text())


@pytest.mark.parametrize("kind", TELEMETRY_TYPES, ids=lambda kind: kind.name)
def test_space_packet_parser_decodes_every_telemetry_type(kind, definition):
    for message in samples(kind):
        raw = encode(message)
        packet = definition.parse_bytes(raw)
        expected = labelled(flat_values(kind, message)) | {"crc": crc_hqx(raw[:-2], 0xFFFF)}
        assert own_fields(packet, f"{kind.name}_") == expected
        assert (packet["apid"], packet["packet_length"]) == (message.apid, len(raw) - 7)
        assert packet["time"] == pytest.approx(EPOCH_TAI_S + message.t_s, abs=1e-5, rel=0)
    for column in kind.columns:
        parameter = definition.parameters[f"{kind.name}_{column.name}"]
        assert (parameter.parameter_type.unit or "") == column.unit
        assert parameter.short_description == column.meaning


def test_it_follows_a_simulated_cluster_spacecraft_by_spacecraft(capsysbinary):
    assert main(["xtce", "line-to-ellipse"]) == 0
    definition, setup = load(capsysbinary.readouterr().out.decode()), load_setup("line-to-ellipse")
    host = LockStepHost(setup)
    for _ in range(6):
        host.step()
    stream, latest = host.link.receive(), {}
    packets = [definition.parse_bytes(raw) for raw in spp.ccsds_generator(stream)]
    assert len(packets) == len(StreamDecoder().feed(stream))
    for packet in packets:
        latest |= packet
    assert latest["cluster_ClusterDescription_name"] == setup.scenario.name
    assert latest["time"] == setup.epoch_tai_s + 60
    for name, state in zip(setup.scenario.names, host.cluster.true_states(60), strict=True):
        decoded = [latest[f"{name}_Housekeeping_{axis}"] for axis in ("x", "y", "z", "vx", "vy", "vz")]
        assert decoded == pytest.approx(state, abs=0.5, rel=0)


def test_spacecraft_with_awkward_names_stay_apart():
    definition = load(xtce_text(AWKWARD_NAMES))
    packets = [definition.parse_bytes(encode(tm.Pong(apid, 1.0))) for apid in range(0xFF, 0x105)]
    prefixes = [list(packet)[-1].removesuffix("_Pong_crc") for packet in packets]
    assert prefixes == ["cluster", "a_b", "a_b_1", "cluster_2", "_P_rthos_", "7"]


def test_kinds_of_field_that_no_packet_has_yet_are_decoded_too():
    pong, columns = packet_type(tm.Pong(1, 0.0)), (Column("a", "d"), Column("b", "d"))
    kind = replace(
        pong,
        fixed=(Scalar(Column("n", "h")), Scalar(Column("f", "f")), Maybe(Scalar(Column("m", "B"), tm.Mode))),
        tails=(Records("rows", "", columns, tuple, tuple),),
    )
    rows = layout_of(columns).pack(1, 2) * 3
    raw = bytearray(encode(tm.Pong(1, 0.0))[:20] + kind.layout.pack(-5, 0.25, 1, 3, 3) + rows + b"\0\0")
    raw[4:6] = (len(raw) - 7).to_bytes(2)
    decoded = own_fields(load(xtce_text(kinds=[kind])).parse_bytes(bytes(raw)), "Pong_")
    assert list(decoded.values()) == [-5, 0.25, True, "MANEUVERING", 3, rows, 0]


@pytest.mark.parametrize("names", [(), AWKWARD_NAMES], ids=["any cluster", "one cluster"])
def test_it_is_valid_against_the_schema(names):
    schema = files("space_packet_parser").joinpath("xtce/schemas/SpaceSystem.xsd").read_bytes()
    # Its one import is on the web, for an attribute that is not used here.
    schema = re.sub(rb'<import [^>]*/>|<attribute ref="xml:base"\s*/>', b"", schema)
    etree.XMLSchema(etree.XML(schema)).assertValid(etree.XML(xtce_text(names).encode()))


@pytest.mark.parametrize("kind", COMMAND_TYPES, ids=lambda kind: kind.name)
def test_a_command_built_from_the_xtce_has_the_codecs_bytes(kind):
    root = etree.XML(xtce_text().encode())
    command = root.find(f".//{{*}}MetaCommand[@name='{kind.name}']")
    for message in samples(kind):
        raw = encode(message)
        given = {"apid": message.apid, "sequence_count": message.command_id % 2**14}
        given |= flat_values(kind, message) | ({"packet_length": len(raw) - 7} if kind.tails else {})
        bits = "".join(entry_bits(root, command, entry, given) for entry in command.find(".//{*}EntryList"))
        assert bits == as_bits(raw[:-2])


def as_bits(data):
    return "".join(f"{byte:08b}" for byte in data)


def entry_bits(root, command, entry, given):
    if entry.get("binaryValue"):
        return f"{int(entry.get('binaryValue'), 16):0{entry.get('sizeInBits')}b}"
    argument = command.find(f".//{{*}}Argument[@name='{entry.get('argumentRef')}']")
    value = (
        given[argument.get("name")] if argument.get("name") in given else int(argument.get("initialValue"))
    )
    declared = root.find(f".//{{*}}ArgumentTypeSet/*[@name='{argument.get('argumentTypeRef')}']")
    if (number := declared.find("{*}IntegerDataEncoding")) is not None:
        size = int(number.get("sizeInBits"))
        return f"{value % 2**size:0{size}b}"
    if (number := declared.find("{*}FloatDataEncoding")) is not None:
        return as_bits(layout_of([Column("", {"32": "f", "64": "d"}[number.get("sizeInBits")])]).pack(value))
    count = given[declared.find(".//{*}ArgumentInstanceRef").get("argumentRef")]
    size = count * int(declared.find(".//{*}LinearAdjustment").get("slope"))
    return as_bits(value.encode() if isinstance(value, str) else value)[:size].ljust(size, "0")


def test_the_command_refuses_a_bad_place_and_loses_nothing(tmp_path, capsys):
    scenario = tmp_path / "mine.toml"
    scenario.write_text("precious")
    for arguments, cause in (
        (["-o", tmp_path / "none" / "x.xml"], "cannot be written: No such file"),
        (["-o", tmp_path], "cannot be written"),
        ([scenario, "-o", scenario], "is the scenario itself"),
        (["no-such-scenario", "-o", scenario], "no-such-scenario"),
    ):
        assert main(["xtce", *map(str, arguments)]) == 2
        assert cause in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]
