"""A row of figures for each compared law."""

import math
from collections.abc import Callable

from PySide6.QtGui import QIcon

from formation_station.ops.laws.checks import LAW_TITLES
from formation_station.ops.laws.comparison import Trial
from formation_station.ops.work.jobs import JobState
from formation_station.ui.laws.compare_plots import law_color
from formation_station.ui.status import Status, status_icon
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.table import Column, Table, swatch

_LONGEST_OUTCOME = 58


def outcome(trial: Trial) -> tuple[Status, str]:
    if result := trial.result:
        if result.refusal:
            return Status.OFF, f"Does not suit: {result.refusal.removeprefix(f'{trial.keeping.law}: ')}"
        if math.isnan(result.rms_error_m):
            return Status.CAUTION, result.trouble or "Nobody held a goal"
        return (Status.SERIOUS, result.trouble) if result.trouble else (Status.NORMAL, "Flown to the end")
    if trial.flight.error:
        return Status.SERIOUS, f"Failed: {trial.flight.error}"
    return (
        (Status.STANDBY, "Not flown yet")
        if trial.flight.state is JobState.RUNNING
        else (Status.OFF, "Cancelled")
    )


def compare_table() -> Table:
    columns = [
        Column("Law", "Its colour in the plots", lambda trial: LAW_TITLES[trial.keeping.law], icon=_swatch),
        _figure("RMS error", "True distance from the goals, over the flight", "rms_error_m", formats.length),
        _figure("2nd half", "The RMS error in the flight's second half", "settled_error_m", formats.length),
        _figure("Final", "The worst spacecraft's error at the end", "final_error_m", formats.length),
        _figure("Delta-v", "Spent by all, maneuvers included", "dv_m_s", formats.delta_v),
        _figure("Peak thrust", "The greatest mean over 10 s, of any spacecraft", "peak_thrust_n", _force),
        _figure("Fuel spread", "The most delta-v spent, less the least", "fuel_spread_m_s", formats.delta_v),
        _figure("Crosslink", "Sent by all, beacons included", "crosslink_bytes", _size),
        Column(
            "Outcome",
            "Choose a row to read it whole",
            _brief_outcome,
            icon=lambda trial: status_icon(outcome(trial)[0]),
            detail=lambda trial: outcome(trial)[1],
        ),
    ]
    return Table("Compared laws", columns)


def _figure(title: str, tip: str, key: str, text: Callable[[float], str]) -> Column:
    def value(trial: Trial) -> float:
        figure: float = getattr(trial.result, key, math.nan)
        return math.inf if math.isnan(figure) else figure  # which shows as a dash, and sorts last

    return Column(title, tip, lambda trial: text(value(trial)), value)


def _brief_outcome(trial: Trial) -> str:
    text = outcome(trial)[1]
    return text if len(text) <= _LONGEST_OUTCOME else f"{text[:_LONGEST_OUTCOME]}…"


def _swatch(trial: Trial) -> QIcon:
    return swatch(law_color(trial.keeping.law))


def _force(newtons: float) -> str:
    if not math.isfinite(newtons):
        return formats.UNKNOWN
    return (
        f"{formats.significant(newtons)} N" if newtons >= 0.1 else f"{formats.significant(1000 * newtons)} mN"
    )


def _size(count: float) -> str:
    return f"{count / 1000:,.0f} kB" if math.isfinite(count) else formats.UNKNOWN
