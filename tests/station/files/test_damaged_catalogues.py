"""One damaged record does not cost a whole catalogue, and is never passed over in silence."""

import json
import pickle

import pytest
from sgp4.io import fix_checksum

from formation_core.errors import InputError
from formation_station.cli.main import main
from formation_station.files.loading import setup_from_objects
from formation_station.files.orbits.objects import find_object
from formation_station.ops.outside.orbit_reading import read_all
from formation_station.ui.start.orbit_dialog import OrbitDialog

FIRST = "1 {:05d}U 26001A   26086.50000000  .00001000  00000-0  50000-4 0  999"
SECOND = "2 {:05d}  97.4000  90.0000 0002000  80.0000 {:8.4f} 15.19000000 1000"


def tle(count):
    sets = [
        [f"SAT {k}", fix_checksum(FIRST.format(k)), fix_checksum(SECOND.format(k, k / 100))]
        for k in range(1, count + 1)
    ]
    sets[2][2] = sets[2][2].replace("97.4", "97.5")
    return "\n".join(line for own in sets for line in own)


def omm(count):
    angles = dict.fromkeys(("INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY"), 50)
    shared = angles | {"EPOCH": "2026-03-27T12:00:00", "ECCENTRICITY": 0.001, "BSTAR": 0}
    return json.dumps(
        [shared | {"OBJECT_NAME": f"SAT {k}", "MEAN_MOTION": 15 * (k != 3)} for k in range(1, count + 1)]
    )


@pytest.mark.parametrize("form", [tle, omm])
def test_only_a_catalogue_is_read_without_its_damaged_record(form, tmp_path, capsys, qtbot):
    (path := tmp_path / "catalogue.txt").write_text(form(101))
    assert main(["states", str(path), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert [each["name"] for each in answer["objects"]] == [f"SAT {k}" for k in range(1, 102) if k != 3]
    assert ["SAT 3" in each for each in answer["left_out"]] == [True]
    objects = pickle.loads(pickle.dumps(read_all([str(path)])))
    with pytest.raises(InputError, match=r"damaged record.*SAT 3"):
        find_object(objects, "SAT 3", objects[0].epoch)
    qtbot.addWidget(dialog := OrbitDialog(objects, None))
    assert "SAT 3" in dialog.damage.text()

    path.write_text(form(100))
    with pytest.raises(InputError, match="SAT 3"):
        read_all([str(path)])


def test_a_cluster_keeps_the_identifiers_of_its_files(tmp_path):
    (path := tmp_path / "catalogue.tle").write_text(tle(101))
    setup = setup_from_objects(read_all([str(path)])[:2], "pair")
    assert [craft.identifier for craft in setup.spacecraft] == ["2026-001A"] * 2
