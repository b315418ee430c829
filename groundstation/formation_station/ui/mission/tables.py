"""The rows of the Mission panel's three tables."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from formation_station.ops.known.status import position_sigma_m
from formation_station.ops.mission.handover import HandedFlight
from formation_station.ops.mission.picture import IN_USE
from formation_station.ops.mission.reconciling import Outcome
from formation_station.ops.mission.session import MissionSession
from formation_station.ops.plans.flight import FlightState
from formation_station.ui.status import SEVERITY_STATUS, Status, status_icon
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.list_table import list_table
from formation_station.ui.widgets.text import tooltip

ORBITS = {
    "Spacecraft": "As its orbit files name it",
    "Age": "Since its orbit was determined",
    "1σ now": "Of position, root sum square, grown to the present",
    "Covariance": "The file's own, or the mission's assumed error",
    "File": "That is in use",
}
FILES = {"File": "The newest first", "Outcome": "What became of it", "Detail": "What it holds, or why not"}
BURNS = {
    "Plan and spacecraft": "The latest plan first. Open a row for its burns",
    "Planned": "Delta-v",
    "Achieved": "Delta-v along the planned direction, estimated from the orbit file after the burn, ± 1σ",
    "Miss": "The greatest distance from the goal path in the orbit after arrival, ± 1σ",
    "Result": "Against the mission's goal tolerance",
}


@dataclass(frozen=True)
class Row:
    status: Status | None
    cells: tuple[str, ...]
    rows: tuple["Row", ...] = ()


def table_of(columns: dict[str, str]) -> QTreeWidget:
    table = list_table(columns)
    for place, tip in enumerate(columns.values()):
        table.headerItem().setToolTip(place, tooltip(tip))
    return table


def fill(parent: QTreeWidgetItem, rows: Sequence[Row]) -> None:
    """In place, so that what is selected, open or scrolled to stays so."""
    while parent.childCount() > len(rows):
        parent.takeChild(parent.childCount() - 1)
    for place, row in enumerate(rows):
        item = parent.child(place) if place < parent.childCount() else QTreeWidgetItem(parent)
        assert item is not None
        if row.status is not None:
            item.setIcon(0, status_icon(row.status))
        for column, text in enumerate(row.cells):
            item.setText(column, text)
            item.setToolTip(column, tooltip(text))
        fill(item, row.rows)


def orbit_rows(session: MissionSession) -> Iterator[Row]:
    for name, report in zip(session.cluster.names, session.cluster.reports, strict=True):
        solution, age_s = session.picture.track(name).solution, session.age_s(name)
        cells = (
            name,
            formats.duration(60 * math.floor(age_s / 60)),
            formats.length(position_sigma_m(report) if report else None),
            "assumed" if solution.stated_covariance is None else "stated",
            f"{solution.source.path.name} ({solution.source.kind})",
        )
        yield Row(Status.SERIOUS if age_s > session.mission.greatest_age_s else Status.NORMAL, cells)


def file_rows(session: MissionSession) -> Iterator[Row]:
    for note in session.picture.notes:
        status = Status.NORMAL if note.outcome == IN_USE else SEVERITY_STATUS[note.severity]
        yield Row(status, (note.name, note.outcome, note.detail))


def burn_rows(session: MissionSession) -> Iterator[Row]:
    for flight in reversed(session.plans):
        yield from (_outcome_row(session, flight, each) for each in flight.outcomes)


def _outcome_row(session: MissionSession, flight: HandedFlight, outcome: Outcome) -> Row:
    miss = f"{formats.length(outcome.miss_m)} ± {formats.length(outcome.miss_sigma_m)}"
    if flight.state is FlightState.ABORTED:
        status, result, miss = Status.SERIOUS, "called off", formats.UNKNOWN
    elif not outcome.settled:
        status, result = Status.STANDBY, "expected; awaits a file"
    else:
        status, result = (
            (Status.NORMAL, "goal reached") if outcome.reached else (Status.CAUTION, "goal missed")
        )
    burns = (
        Row(
            None,
            (
                session.cluster.utc_text(burn.start_s),
                formats.delta_v(burn.planned_m_s),
                formats.delta_v(burn.achieved_m_s)
                + (f" ± {formats.delta_v(burn.sigma_m_s)}" if burn.sigma_m_s else ""),
            ),
        )
        for burn in outcome.burns
    )
    costs = formats.delta_v(outcome.planned_m_s), formats.delta_v(outcome.achieved_m_s)
    return Row(status, (f"{flight.number}: {outcome.spacecraft}", *costs, miss, result), tuple(burns))
