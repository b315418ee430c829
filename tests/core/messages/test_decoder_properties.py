"""What holds for any bytes, and for every row of the table."""

import math
from binascii import crc_hqx
from itertools import pairwise
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from formation_core.messages.codec import MAX_PACKET_BYTES, StreamDecoder, packet_type
from tests.core.messages.test_codec import MESSAGES, encode

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)

SOUND = [encode(message) for message in MESSAGES]
sound = st.sampled_from(SOUND)
# The starts of a NaN and of an infinity, broken JSON, and extremes.
AWKWARD = [b"\x7f\xf8", b"\xff\xf0", b'"', b"[", b"-", b"\x00", bytes(8), b"\xff" * 8]


def with_crc(packet):
    return bytes(packet) + crc_hqx(packet, 0xFFFF).to_bytes(2)


def forge(original, random):
    """Altered and then given a right CRC, so that the checks behind the CRC are reached."""
    packet = bytearray(original[:-2])
    for _ in range(random.randint(1, 3)):
        at = random.randrange(len(packet))
        patch = random.choice([random.randbytes(random.randint(1, 8)), random.choice(AWKWARD)])
        packet[at : at + len(patch)] = patch[: len(packet) - at]
    return with_crc(packet)


forged = st.builds(forge, sound, st.integers().map(Random))


@st.composite
def cut(draw):
    packet = draw(sound)
    return packet[: draw(st.integers(0, len(packet) - 1))]


streams = st.lists(sound | forged | cut() | st.binary(max_size=60), max_size=8).map(b"".join)


def decode(*pieces):
    decoder = StreamDecoder()
    return [packet for piece in pieces for packet in decoder.feed(piece)], decoder


@seeded
@given(streams)
def test_every_byte_is_in_a_sound_packet_or_skipped_or_waiting(stream):
    packets, decoder = decode(stream)
    assert sum(len(packet.raw) for packet in packets) + decoder.skipped_bytes + decoder.waiting_bytes == len(
        stream
    )
    at = 0
    for packet in packets:
        at = stream.index(packet.raw, at) + len(packet.raw)
        assert with_crc(packet.raw[:-2]) == packet.raw
        assert int.from_bytes(packet.raw[4:6]) + 7 == len(packet.raw)


@seeded
@given(streams, st.data())
def test_how_a_stream_is_split_changes_nothing(stream, data):
    cuts = sorted(data.draw(st.lists(st.integers(0, len(stream)), max_size=12)))
    pieces = [stream[start:end] for start, end in pairwise([0, *cuts, len(stream)])]
    assert decode(*pieces)[0] == decode(stream)[0]


@settings(seeded, max_examples=25)
@given(streams, sound)
def test_nothing_blocks_the_stream_for_longer_than_the_longest_packet(junk, packet):
    # Two of the same in a row can only be the decoder back in step.
    packets, decoder = decode(junk, packet * (MAX_PACKET_BYTES // len(packet) + 3))
    assert [each.raw for each in packets[-2:]] == [packet] * 2
    assert decoder.waiting_bytes == 0


@pytest.mark.parametrize("original", SOUND, ids=[packet_type(message).name for message in MESSAGES])
def test_whatever_is_accepted_is_finite_and_makes_a_round_trip(original):
    random = Random(0)
    packets = [packet for _ in range(200) for packet in decode(forge(original, random))[0]]
    assert packets
    for packet in packets:
        message, kind = packet.message, packet_type(packet.message)
        packed = kind.pack(message)
        assert all(map(math.isfinite, kind.layout.unpack_from(packed)))
        assert kind.unpack(message.apid, packed) == message
