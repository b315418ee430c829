import json
import zlib
from dataclasses import fields, is_dataclass

import numpy as np
import pytest

from formation_core.errors import InputError
from formation_core.formation.plan import Plan
from formation_core.planning.proposal import Proposal
from formation_station.archive.packing import pack, unpack
from formation_station.ops.signing import digest
from formation_station.ops.work.plan_json import proposal_json
from formation_station.studies.headless import open_headless
from tests.station.small_cluster import MOVE, propose, small_setup

RING = {"window_s": 9000, "formation": {"type": "projected-circle", "size_m": 400}}


def assert_same(one, other):
    assert type(one) is type(other)
    if is_dataclass(one):
        for field in fields(one):
            assert_same(getattr(one, field.name), getattr(other, field.name))
    elif isinstance(one, tuple):
        for pair in zip(one, other, strict=True):
            assert_same(*pair)
    elif isinstance(one, np.ndarray):
        np.testing.assert_array_equal(one, other, strict=True)
    else:
        assert repr(one) == repr(other)


@pytest.mark.parametrize("request_", [MOVE, RING])
def test_a_stored_proposal_comes_back_whole_with_its_digest(request_):
    with open_headless(small_setup(world={"gravity": "j2", "errors": True})) as session:
        made = propose(session, request_)
        stored = session.archive.proposal(1)
        with pytest.raises(InputError, match="holds no plan 2"):
            session.archive.proposal(2)
    assert_same(made, stored)
    assert digest(stored) == digest(made)
    assert proposal_json(stored) == proposal_json(made)


def document(version=1, value=None):
    return zlib.compress(json.dumps({"version": version, "value": value}).encode())


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"not zlib", "header"),
        (pack(Plan(0, 1, "a", ()))[:-5], "cut short"),
        (pack(Plan(0, 1, "a", ())), "it is a Plan"),
        (document(version=2), "version 2"),
        (document(value={"type": "Path", "fields": {}}), "Path"),
        (document(value={"dtype": "O", "shape": [1], "bytes": [0, 8]}), "OBJECT|object"),
    ],
)
def test_what_is_not_a_stored_proposal_is_refused(data, cause):
    with pytest.raises(InputError, match=f"stored proposal cannot be read: .*({cause})"):
        unpack(data, Proposal)
