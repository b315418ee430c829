"""What a newcomer tries first must be go, under the usual safety limits."""

import dataclasses

import pytest

from formation_core.scenario.model import Command
from formation_station.files.loading import load_setup
from formation_station.files.scenarios.bundled import BUNDLED_KEYS, OPENING, SELF_FLYING_KEYS
from formation_station.studies.preview import preview
from tests.shared_files import shared_file

HELD_BY_A_LAW = ("ring", "decentralized-lqg")  # with no commands; tests/core/onboard/test_laws.py flies them


def commanded(setup, **request):
    scenario = setup.scenario.model_copy(update={"commands": (Command(lead_s=600, **request),)})
    return dataclasses.replace(setup, scenario=scenario)


def assert_go(setup):
    assert setup.scenario.safety.keep_out_m >= 20
    assert setup.scenario.safety.pc_limit == 1e-4
    assert preview(setup).as_json()["reasons"] == []


FLOWN_IN_FULL = SELF_FLYING_KEYS  # in studies/test_demonstrations.py
BENCHMARKED = "hundred"  # in benchmarks/speed


@pytest.mark.parametrize(
    "key", [key for key in BUNDLED_KEYS if key not in (OPENING, *HELD_BY_A_LAW, *FLOWN_IN_FULL, BENCHMARKED)]
)
def test_the_first_command_is_go(key):
    assert_go(load_setup(key))


def test_the_opening_cluster_can_open_into_a_circle():
    setup = load_setup(OPENING)
    assert setup.scenario.world.errors
    assert not setup.scenario.commands
    assert_go(commanded(setup, window_s=17200, formation={"type": "projected-circle", "size_m": 1000}))


def test_a_pair_from_element_sets_can_widen_its_helix():
    setup = load_setup(shared_file("data/tle/terrasar_tandem_2026-03.tle"))
    assert_go(commanded(setup, window_s=17200, formation={"type": "helix", "size_m": 600}))
