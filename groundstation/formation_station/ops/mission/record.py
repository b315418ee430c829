"""A mission's approved plans, decisions and notes. They are kept in its folder, and outlast the station."""

import json
import math
import sqlite3
from collections.abc import Callable, Sequence
from dataclasses import asdict, astuple
from pathlib import Path
from typing import Any

from formation_core.errors import InputError
from formation_core.planning.proposal import Proposal
from formation_station.archive.packing import pack, unpack
from formation_station.archive.records import Decision, EventFilter
from formation_station.archive.store import Archive
from formation_station.files.saving import save_bytes, save_text
from formation_station.files.text import read_text
from formation_station.ops.mission.handover import HandedFlight
from formation_station.ops.mission.reconciling import BurnOutcome, Outcome
from formation_station.ops.plans.flight import Flight
from formation_station.ops.signing import Signature
from formation_station.ops.uplink.ledger import Ledger
from formation_station.ops.work.plan_json import proposal_json

FORMAT = 1
FOLDER = "record"
_LARGEST_BYTES = 200_000_000
_NOTES, _MOST_NOTES = EventFilter(sources=("note",)), 100_000


class Record:
    """It stays locked until `close`, so that two stations never number plans alike."""

    def __init__(self, mission_folder: Path) -> None:
        self.folder = mission_folder / FOLDER
        self._path, self._written = self.folder / "record.json", ""
        self._kept: set[int] = set()
        try:
            self.folder.mkdir(exist_ok=True)
            self._lock = sqlite3.connect(self.folder / "lock", timeout=0)
        except (OSError, sqlite3.Error) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"{self.folder}: the mission's record cannot be kept there: {cause}") from None
        try:
            self._lock.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT;")
        except sqlite3.Error as error:
            self.close()
            busy = error.sqlite_errorcode == sqlite3.SQLITE_BUSY
            cause = (
                "another station has this mission open" if busy else f"its record cannot be locked: {error}"
            )
            raise InputError(f"{mission_folder}: {cause}") from None

    def restore(self, archive: Archive) -> list[tuple[dict[str, Any], Proposal]]:
        """Fills a new archive, and gives the approved plans. A damaged record is refused, and left alone."""
        if not self._path.exists():
            return []
        text = read_text(self._path, _LARGEST_BYTES)
        try:
            stored = json.loads(text)
            if stored["format"] != FORMAT:
                raise InputError(f"its format is {stored['format']!r}, and this station reads {FORMAT}")
            for row in stored["decisions"]:
                archive.add_decision(Decision(**row))
            for note in stored["notes"]:
                archive.add_event(*note)
            plans = [
                (each, unpack(self._plan_path(each["number"]).read_bytes(), Proposal))
                for each in stored["plans"]
            ]
            for saved, proposal in plans:
                archive.add_plan(saved["number"], proposal.plan.made_s, proposal_json(proposal), proposal)
        except (InputError, OSError, ValueError, TypeError, LookupError, RecursionError) as error:
            raise InputError(f"{self._path}: the mission's record cannot be read: {error}") from None
        self._kept = {saved["number"] for saved, _ in plans}
        return plans

    def save(self, archive: Archive, flights: Sequence[HandedFlight]) -> None:
        """Raises InputError."""
        notes = sorted(archive.latest_events(_MOST_NOTES, _NOTES), key=lambda each: each.id)
        stored = {
            "format": FORMAT,
            "plans": [_plain(flight) for flight in flights],
            "decisions": [asdict(each) for each in archive.decisions()],
            "notes": [astuple(each)[1:] for each in notes],
        }
        if (text := json.dumps(stored, indent=1)) != self._written:
            for flight in flights:
                if flight.number not in self._kept:
                    save_bytes(self._plan_path(flight.number), pack(flight.proposal))
                    self._kept.add(flight.number)
            save_text(self._path, text)
            self._written = text

    def close(self) -> None:
        self._lock.close()

    def _plan_path(self, number: int) -> Path:
        return self.folder / f"plan-{number:04d}.plan"


def _plain(flight: HandedFlight) -> dict[str, Any]:
    called_off_s = flight.called_off_s if math.isfinite(flight.called_off_s) else None
    outcomes = [asdict(each) for each in flight.outcomes]
    own = {"exported": flight.exported, "called_off_s": called_off_s, "outcomes": outcomes}
    return {key: value for key, value in flight.standing().items() if not key.startswith("_")} | own


def restored_flight(
    saved: dict[str, Any], proposal: Proposal, ledger: Ledger, on_change: Callable[[Flight], None]
) -> HandedFlight:
    try:
        signatures = tuple(Signature(**each) for each in saved["signatures"])
        blank = HandedFlight(saved["number"], proposal, signatures, ledger, on_change).standing()
        flight = HandedFlight.restored(blank | saved, proposal, ledger, on_change)
        flight.exported = saved["exported"]
        flight.called_off_s = math.inf if saved["called_off_s"] is None else saved["called_off_s"]
        flight.outcomes = tuple(
            Outcome(**each | {"burns": tuple(BurnOutcome(**burn) for burn in each["burns"])})
            for each in saved["outcomes"]
        )
    except (ValueError, TypeError, LookupError) as error:
        raise InputError(
            f"plan {saved['number']} of the mission's record cannot be read: {error!r}"
        ) from None
    return flight
