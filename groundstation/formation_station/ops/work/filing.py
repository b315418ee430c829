"""A proposal's forms for the archive. For a hundred spacecraft they take a second, so workers make them."""

import json
from typing import NamedTuple
from weakref import WeakKeyDictionary

from formation_core.planning.proposal import AbortOption, Proposal
from formation_station.archive.packing import pack
from formation_station.ops import signing
from formation_station.ops.work.plan_json import proposal_json


class Filing(NamedTuple):
    digest: str
    summary: str  # JSON
    packed: bytes


_READY: WeakKeyDictionary[Proposal, Filing] = WeakKeyDictionary()


def filings_in(outcome: object) -> list[tuple[Proposal, Filing]]:
    """Of a job's outcome that is a proposal, or one or more ways on from a plan."""
    parts = outcome if isinstance(outcome, tuple) else (outcome,)
    found = (part.proposal if isinstance(part, AbortOption) else part for part in parts)
    return [(each, filing_of(each)) for each in found if isinstance(each, Proposal)]


def keep_filing(proposal: Proposal, filing: Filing) -> None:
    """One that another process made of this very proposal."""
    _READY[proposal] = filing
    signing.DIGESTS[proposal] = filing.digest


def filing_of(proposal: Proposal) -> Filing:
    return _READY.pop(proposal, None) or Filing(
        signing.digest(proposal), json.dumps(proposal_json(proposal)), pack(proposal)
    )
