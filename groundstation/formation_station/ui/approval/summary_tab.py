"""The headline figures and the checklist."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from formation_core.planning.proposal import Proposal
from formation_core.safety.risk import ASSURANCE_SIGMAS, probability_text
from formation_core.safety.verdict import Check, Verdict
from formation_station.ui.approval.figures import Figures
from formation_station.ui.approval.origin_box import OriginBox
from formation_station.ui.approval.risks import failure_status, failure_text, stall_distance, stop_text
from formation_station.ui.approval.safety import basis
from formation_station.ui.approval.tab import Tab, scrolled
from formation_station.ui.approval.wording import excess
from formation_station.ui.context import Context
from formation_station.ui.status import OUTCOME_STATUS, Status
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import SHAPE_PIXELS, StatusBadge
from formation_station.ui.widgets.controls import rule
from formation_station.ui.widgets.row_plots import span_s
from formation_station.ui.widgets.text import Label

TITLES = {
    "separation": "Least separation",
    "pc": "Collision probability",
    "passive": "If a thruster stops",
    "dv": "Delta-v",
    "bound": "Above the bound",
    "safety": "Cost of safety",
    "trims": "Trim budget",
    "assumed": "Assumes",
    "first_burn": "First burn",
}
WORST_FIRST = ("no-go", "caution", "off", "go")


class CheckRow(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.badge = StatusBadge(role="strong")
        self.outcome = Label(role="caption")
        self.detail = Label(role="muted", wrap=True)
        self.detail.setIndent(SHAPE_PIXELS + 6)
        self.detail.setMinimumWidth(1)
        self.detail.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        top = QHBoxLayout()
        top.addWidget(self.badge, 1)
        top.addWidget(self.outcome)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 6, 0)
        column.setSpacing(1)
        column.addLayout(top)
        column.addWidget(self.detail)

    def show_check(self, check: Check) -> None:
        self.badge.set(OUTCOME_STATUS[check.outcome], check.name[:1].upper() + check.name[1:])
        self.outcome.setText(check.outcome.upper())
        self.detail.setText(check.detail)


class Checklist(QWidget):
    """What stops the plan comes first."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[CheckRow] = []
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 2, 0, 2)
        self._column.setSpacing(8)

    def show_verdict(self, verdict: Verdict) -> None:
        while len(self.rows) < len(verdict.checks):
            self.rows.append(CheckRow())
            self._column.addWidget(self.rows[-1])
            self.rows[-1].show()
        while len(self.rows) > len(verdict.checks):
            spare = self.rows.pop()
            spare.hide()
            spare.deleteLater()
        checks = sorted(verdict.checks, key=lambda check: WORST_FIRST.index(check.outcome))
        for row, check in zip(self.rows, checks, strict=True):
            row.show_check(check)
        self._column.activate()


class SummaryTab(Tab):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.verdict: Verdict | None = None  # as it stands now, where that differs from the proposal's
        self.origin = OriginBox()
        self.figures = Figures(TITLES)
        self.checklist = Checklist()
        self.method = Label(role="caption", wrap=True)
        self.method.setContentsMargins(2, 0, 0, 0)
        sheet = QWidget()
        column = QVBoxLayout(sheet)
        column.setContentsMargins(0, 0, 0, 0)
        for part in (self.origin, self.figures, self.method, rule(), self.checklist):
            column.addWidget(part)
        column.addStretch()
        self.column.addWidget(scrolled(sheet))

    def draw(self, proposal: Proposal) -> None:
        self.origin.show_proposal(proposal)
        self._draw_costs(proposal)
        self._draw_risks(proposal)
        self._draw_basis(proposal)

    def _draw_costs(self, proposal: Proposal) -> None:
        plan, bound_m_s = proposal.plan, proposal.lower_bound_m_s
        burns = formats.counted(sum(len(part.burns) for part in plan.maneuvers), "burn")
        self.figures["dv"].set(
            formats.delta_v(plan.dv_m_s),
            f"{burns}, {len(plan.maneuvers)} craft",
            "The planned burns of all spacecraft, without trims",
        )
        extra_m_s = proposal.safety_dv_m_s
        self.figures["safety"].set(
            formats.delta_v(extra_m_s) if extra_m_s else "none",
            f"{excess(plan.dv_m_s, plan.dv_m_s - extra_m_s)} more" if extra_m_s else "no detour",
            "Delta-v over the cheapest plan, spent on keeping clear",
        )
        self.figures["bound"].set(
            excess(plan.dv_m_s, bound_m_s),
            f"bound {formats.delta_v(bound_m_s)}",
            f"The proven lower bound is {formats.delta_v(bound_m_s)}: no plan takes these spacecraft to "
            "these targets in this window for less. Thruster limits and keeping clear can add to it.",
        )
        expected_m_s = sum(outlook.expected_trim_m_s for outlook in proposal.outlooks)
        self.figures["trims"].set(
            formats.delta_v(sum(part.trim_budget_m_s for part in plan.maneuvers)),
            f"{formats.delta_v(expected_m_s)} expected",
            "Approving the plan lets the spacecraft spend up to this much on correcting their errors",
        )

    def _draw_risks(self, proposal: Proposal) -> None:
        survey, names, limits = proposal.survey, proposal.prediction.names, proposal.snapshot.limits
        closest = survey.closest
        pair = f"{names[closest.first]} – {names[closest.second]}"
        self.figures["separation"].set(
            formats.length(closest.least_m),
            pair,
            f"{pair} at {self.utc(closest.least_at_s)}. With {ASSURANCE_SIGMAS:g} σ of error taken off, the "
            f"least is {formats.length(closest.assured_m)}.",
            _status_of(proposal, "Separation"),
        )
        start_s, end_s = span_s(proposal)
        meaning = f"That any pair collides in the {formats.duration(end_s - start_s)} that are predicted"
        limit = f"The limit is {probability_text(limits.pc_limit)}" if limits.keep_out_m else "Not checked"
        bound = f"ellipsoids {probability_text(survey.ellipsoid_bound)}"
        tip = f"{meaning}. {limit}.\n\nThe ellipsoid bound is from {basis.ELLIPSOID_METHOD}"
        self.figures["pc"].set(
            probability_text(survey.pc), bound, tip, _status_of(proposal, "Collision probability")
        )
        text = f"Probability method: {survey.method}."
        if idle := proposal.idle:
            least = formats.length(idle.closest.least_m)
            text += f"\nDoing nothing: least separation {least}, probability {probability_text(idle.pc)}."
        self.method.setText(text)

    def _draw_basis(self, proposal: Proposal) -> None:
        snapshot, figure = proposal.snapshot, self.figures["passive"]
        if worst := proposal.passive.worst:
            tip = f"{failure_text(worst, snapshot.names)}, it comes this near {snapshot.names[worst.other]}"
            figure.set(
                stall_distance(worst),
                f"{snapshot.names[worst.spacecraft]}, {stop_text(worst)}",
                tip,
                failure_status(worst, snapshot.limits),
            )
        else:
            figure.set("no burns", "", "Nobody burns, so no thruster can stop")
        lines = "\n".join(f"{line.title}: {line.value}" for line in basis.assumptions(snapshot))
        errors = "errors on" if snapshot.world.errors else "no errors"
        self.figures["assumed"].set(errors, basis.forces_text(snapshot), f"{lines}\n\nSee Safety, Methods.")

    def update_live(self, proposal: Proposal) -> None:
        self.checklist.show_verdict(self.verdict or proposal.verdict)
        first_s, figure = proposal.plan.first_burn_s, self.figures["first_burn"]
        if not math.isfinite(first_s):
            figure.set("none", "no burn is needed", "Every spacecraft is already on its target")
        elif session := self.context.session:
            left_s = round(first_s - session.cluster.now_s)
            figure.set(
                f"in {formats.duration(left_s)}" if left_s > 0 else "past",
                f"{self.short_time(first_s)} UTC",
                f"{self.utc(first_s)}. The plan must be approved and on board by then.",
            )


def _status_of(proposal: Proposal, name: str) -> Status:
    outcomes = (check.outcome for check in proposal.verdict.checks if check.name == name)
    return OUTCOME_STATUS[next(outcomes, "off")]
