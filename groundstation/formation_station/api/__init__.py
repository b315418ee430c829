"""The public Python interface. docs/python.md has examples; other modules may change without notice."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from formation_core.errors import InputError, UnreachableError
from formation_core.planning.proposal import Proposal
from formation_station.api.campaigns import campaign, rerun, save_report
from formation_station.api.live_station import LiveStation
from formation_station.api.mission import MissionStation
from formation_station.api.orbits import export_orbits, read_goals, read_orbits
from formation_station.api.replay import Replay
from formation_station.api.scenario import Scenario
from formation_station.api.station import Rehearsal, Station
from formation_station.files.loading import load_setup
from formation_station.ops.outside.conjunction_report import ConjunctionReport
from formation_station.ops.outside.conjunctions import assess_cdm
from formation_station.ops.refusal import RefusedError
from formation_station.ops.rehearsal.debrief import Debrief
from formation_station.ops.telemetry.channels import CHANNELS
from formation_station.studies import compare as _compare
from formation_station.studies import preview as _preview
from formation_station.studies import run as _run
from formation_station.studies.campaigns.figures import CampaignResult
from formation_station.studies.compare import Comparison
from formation_station.studies.preview import PreviewResult
from formation_station.studies.run import RunResult

__all__ = [
    "CHANNELS",
    "CampaignResult",
    "Comparison",
    "ConjunctionReport",
    "Debrief",
    "InputError",
    "LiveStation",
    "MissionStation",
    "PreviewResult",
    "Proposal",
    "RefusedError",
    "Rehearsal",
    "Replay",
    "RunResult",
    "Scenario",
    "Station",
    "UnreachableError",
    "assess_cdm",
    "campaign",
    "compare",
    "export_orbits",
    "preview",
    "read_goals",
    "read_orbits",
    "rerun",
    "run",
    "save_report",
]


def run(
    scenario: Path | str, *, seed: int | None = None, truth: Path | str | None = None, every_s: float = 10.0
) -> RunResult:
    """As `groundstation run`. A scenario is a file, a bundled scenario's name, or an orbit file."""
    return _run.run(load_setup(scenario, seed), truth, every_s)


def preview(scenario: Path | str) -> PreviewResult:
    """As `groundstation plan`."""
    return _preview.preview(load_setup(scenario))


def compare(
    scenario: Path | str,
    laws: Sequence[str | dict[str, Any]],
    *,
    causes: bool = False,
    duration_s: float | None = None,
    coordination: str | None = None,
    seed: int | None = None,
) -> Comparison:
    """As `groundstation compare`. A law is a name, or the keys of `[keeping]` to change."""
    setup = load_setup(scenario, seed)
    return _compare.compare(setup, laws, causes=causes, duration_s=duration_s, coordination=coordination)
