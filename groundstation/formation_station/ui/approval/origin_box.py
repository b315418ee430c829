"""For a plan made on board: who made it, its figures beside the ground's, and what the ground changed."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout

from formation_core.planning.proposal import Origin, Proposal
from formation_core.safety.risk import ASSURANCE_SIGMAS, probability_text
from formation_station.ops.known.cluster import listed
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.text import ElidedLabel, Label, set_tooltip

COLUMNS = {
    "Delta-v": "The planned burns of all spacecraft, without trims",
    "Assured": f"The least separation, with {ASSURANCE_SIGMAS:g} σ of error taken off",
    "Probability": "That any pair collides",
}


class OriginBox(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.title = ElidedLabel(role="strong")
        self.cluster, self.ground = ([Label() for _ in COLUMNS] for _ in range(2))
        self.changes = Label(role="muted", wrap=True)
        self.changes.setMinimumWidth(1)
        headings = [Label(title, "caption") for title in COLUMNS]
        grid = QGridLayout(self)
        grid.setContentsMargins(10, 6, 10, 7)
        grid.setVerticalSpacing(2)
        grid.addWidget(self.title, 0, 0, 1, 4)
        rows = {"": headings, "On board": self.cluster, "Ground": self.ground}
        for row, (name, cells) in enumerate(rows.items(), start=1):
            grid.addWidget(Label(name, "muted"), row, 0)
            for place, (cell, tip) in enumerate(zip(cells, COLUMNS.values(), strict=True), start=1):
                set_tooltip(cell, tip)
                grid.addWidget(cell, row, place, Qt.AlignmentFlag.AlignRight)
        grid.addWidget(self.changes, 4, 0, 1, 4)

    def show_proposal(self, proposal: Proposal) -> None:
        self.setVisible(proposal.origin is not None)
        if (origin := proposal.origin) is None:
            return
        role = "supervisor" if proposal.request.planned_by == "supervisor" else "captain"
        self.title.setText(f"Planned on board, under {role} {origin.leader}")
        assured_m = min(pair.assured_m for pair in proposal.survey.pairs)
        for cells, (dv_m_s, least_m, pc) in (
            (self.cluster, (origin.dv_m_s, origin.assured_m, origin.pc)),
            (self.ground, (proposal.plan.dv_m_s, assured_m, proposal.survey.pc)),
        ):
            texts = formats.delta_v(dv_m_s), formats.length(least_m), probability_text(pc)
            for cell, text in zip(cells, texts, strict=True):
                cell.setText(text)
        self.changes.setText(_changes(origin))


def _changes(origin: Origin) -> str:
    if origin.started:
        return "Started inside its envelope. The ground has only surveyed it."
    sentences = []
    if origin.objection:
        lead = "Outside its envelope, so not started" if origin.outside_envelope else "The cluster objected"
        sentences.append(f"{lead}. {origin.objection}")
    if origin.planned_again:
        sentences.append(f"The ground planned {listed([*origin.planned_again])} again, from newer states.")
    repaired = f"The ground repaired it, changing the burns of {listed([*origin.repaired])}."
    return " ".join([*sentences, repaired if origin.repaired else "The ground made no repair."])
