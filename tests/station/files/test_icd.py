import re
import struct
from pathlib import Path

from formation_station.cli.main import main
from formation_station.files.packets.icd import icd_text
from tests.core.messages.test_codec import EPOCH_TAI_S, HOUSEKEEPING, encode


def test_the_manuals_copy_is_current(tmp_path):
    assert main(["icd", "--output", str(tmp_path / "icd.md")]) == 0
    kept = (Path(__file__).parents[3] / "docs" / "icd.md").read_text(encoding="utf-8")
    current = kept == (tmp_path / "icd.md").read_text(encoding="utf-8")
    assert current, "docs/icd.md is stale. Remake it with: groundstation icd --output docs/icd.md"


def test_its_offsets_and_sizes_are_those_of_a_real_packet():
    text, raw = icd_text(), encode(HOUSEKEEPING)
    sections = re.split(r"^#+ ", text, flags=re.MULTILINE)
    own = "".join(section for section in sections if section.startswith(("Telemetry\n", "Housekeeping\n")))
    at = {name: int(offset) for offset, name in re.findall(r"^\| (\d+) \| `(\w+)`", own, re.MULTILINE)}
    assert struct.unpack_from(">d", raw, at["fuel_kg"]) == (HOUSEKEEPING.fuel_kg,)
    assert struct.unpack_from(">d", raw, at["next_burn_s"]) == (HOUSEKEEPING.next_burn_s,)
    assert int.from_bytes(raw[at["time"] :][:6]) / 65536 == EPOCH_TAI_S + HOUSEKEEPING.t_s
    assert f"{raw[at['mode']]} KEEPING" in own
    assert f"(#housekeeping) | down | 3, 25 | {len(raw)} |" in text
