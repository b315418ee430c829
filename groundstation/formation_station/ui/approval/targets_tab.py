"""Who takes which target, and what the other choices would have cost."""

from dataclasses import dataclass

from PySide6.QtWidgets import QCheckBox

from formation_core.formation.geometry import TECHSAT_TYPES, techsat_type
from formation_core.formation.goals import Formation
from formation_core.planning.proposal import Assignment, Proposal
from formation_station.ops.known.cluster import listed
from formation_station.ui.approval.cost_matrix import CostMatrix
from formation_station.ui.approval.tab import Halves, Tab, in_a_row, stacked
from formation_station.ui.context import Context
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.table import Column, Table
from formation_station.ui.widgets.text import ElidedLabel, Label, set_tooltip

WEIGHT_TIP = "A spacecraft's delta-v counts by this weight: its fuel fraction to the minus fuel exponent"


@dataclass(frozen=True)
class Posting:
    """One spacecraft's row of the assignment."""

    spacecraft: str
    weight: float
    target: str = "stays"
    kind: str = formats.UNKNOWN
    elements: str = "It is given no target, and goes on as it is"
    dv_m_s: float = 0.0


def postings(assignment: Assignment) -> list[Posting]:
    found = []
    for row, (name, column) in enumerate(zip(assignment.spacecraft, assignment.chosen, strict=True)):
        weight = float(assignment.weights[row])
        if column is None:
            found.append(Posting(name, weight))
            continue
        elements, label = assignment.elements[column], assignment.targets[column]
        listing = ", ".join(f"{value:z.1f}" for value in elements)
        detail = f"{label}\nδa, δλ, δex, δey, δix, δiy: {listing} m"
        dv_m_s = float(assignment.dv_m_s[row, column])
        found.append(Posting(name, weight, label, techsat_type(elements), detail, dv_m_s))
    return found


def _orientation(formation: Formation) -> str:
    settled = [
        f"{formation.side}" if formation.side else "",
        f"tilted {formation.tilt}" if formation.tilt else "",
        f"phase {formation.phase_deg:z.0f}°" if formation.phase_deg is not None else "",
        f"turned {', '.join(f'{angle:z.0f}°' for angle in formation.angles_deg)}"
        if formation.angles_deg
        else "",
    ]
    return f" {', '.join(filter(None, settled)).capitalize()}." if any(settled) else ""


def assignment_note(proposal: Proposal) -> str:
    assignment = proposal.assignment
    if not proposal.request.is_for_goals:
        return "Nothing was assigned: the request names who burns."
    method = proposal.request.assignment.capitalize()
    note = f"{method} assignment, about {formats.delta_v(assignment.total_dv_m_s)}."
    if assignment.formation:
        note += _orientation(assignment.formation)
    empty = [label for column, label in enumerate(assignment.targets) if column not in assignment.chosen]
    return f"{note} Left empty: {listed(empty, 3)}." if empty else note


class TargetsTab(Tab):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.note = Label(role="caption", wrap=True)
        self.table = Table("Assignment", self._columns())
        self.table.picked.connect(lambda choice: self.context.select(choice.spacecraft))
        self.matrix = CostMatrix()
        self.matrix.clicked.connect(lambda index: self._select_row(index.row()))
        self.matrix_title = ElidedLabel(role="heading")
        set_tooltip(self.matrix_title, "Impulsive estimates. Cheaper is bluer, and × is not allowed.")
        self.weighted = QCheckBox("Weight by fuel")
        set_tooltip(self.weighted, WEIGHT_TIP)
        self.weighted.toggled.connect(self.redraw)
        costs = stacked(in_a_row(self.matrix_title, self.weighted), self.matrix)
        self.column.addWidget(Halves(stacked(self.note, self.table), costs))

    def _columns(self) -> list[Column]:
        return [
            self.craft_column("The spacecraft that could be given a target", lambda row: row.spacecraft),
            Column("Target", "Where it goes", lambda row: row.target, detail=lambda row: row.elements),
            Column(
                "Type",
                "The target's TechSat 21 type",
                lambda row: row.kind,
                detail=lambda row: TECHSAT_TYPES.get(row.kind, ""),
            ),
            Column(
                "Δv", "An impulsive estimate", lambda row: formats.delta_v(row.dv_m_s), lambda row: row.dv_m_s
            ),
            Column("Weight", WEIGHT_TIP, lambda row: formats.significant(row.weight), lambda row: row.weight),
        ]

    def draw(self, proposal: Proposal) -> None:
        self.note.setText(assignment_note(proposal))
        self.table.set_rows(postings(proposal.assignment))
        self.matrix.costs.show(proposal.assignment, weighted=self.weighted.isChecked())
        self.matrix_title.setText(f"Cost of each target in {self.matrix.costs.unit}; chosen are boxed")

    def follow_selection(self, proposal: Proposal) -> None:
        self.table.select(lambda row: row.spacecraft in self.context.selection)
        if choice := self.table.current:
            row = proposal.assignment.spacecraft.index(choice.spacecraft)
            self.matrix.scrollTo(self.matrix.costs.index(row, proposal.assignment.chosen[row] or 0))

    def _select_row(self, row: int) -> None:
        if self.proposal:
            self.context.select(self.proposal.assignment.spacecraft[row])
