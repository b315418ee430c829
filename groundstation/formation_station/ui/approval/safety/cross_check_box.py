"""Runs the Monte Carlo cross-check, and shows its interval beside the preview's figure."""

from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from formation_core.planning.proposal import Proposal
from formation_core.safety.findings import CrossCheck
from formation_station.ops.plans.cross_check import cross_check_text
from formation_station.ui.context import Context
from formation_station.ui.status import Status
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import button, set_available, thin_progress_bar
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import Label

RADIUS_TIP = (
    "The distance that counts as a collision. Empty takes the real hard bodies. A safe plan then has no "
    "hits, so set it near the least separation to test the method."
)


class CrossCheckBox(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._proposal: Proposal | None = None
        self.runs = NumberField(
            "",
            10_000,
            tip="How many random flights to simulate. More can check a smaller probability",
            minimum=1,
            maximum=1e7,
            step=1000,
            integer=True,
        )
        self.radius = NumberField("m", None, tip=RADIUS_TIP, minimum=0.01, maximum=1e5, optional=True)
        self.radius.setPlaceholderText("real")
        self.run_button = button("Run")
        self.run_button.clicked.connect(self._run_or_cancel)
        self.progress = thin_progress_bar()
        self.outcome = StatusBadge(wrap=True)
        self.method = Label(role="caption", wrap=True)
        row = QHBoxLayout()
        for title, field in (("Runs", self.runs), ("Radius", self.radius)):
            field.edited.connect(self._refresh)
            field.setAccessibleName(title)
            row.addWidget(Label(title, "muted"))
            row.addWidget(field, 1)
        row.addWidget(self.run_button)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 2, 0, 0)
        column.setSpacing(4)
        column.addLayout(row)
        for part in (self.progress, self.outcome, self.method):
            column.addWidget(part)

    def follow(self, proposal: Proposal) -> None:
        self._proposal = proposal
        self._refresh()

    def _refresh(self) -> None:
        if (session := self._context.session) is None:
            return
        checker = session.cross_check
        ours = checker.proposal is self._proposal
        progress, result, error = (checker.progress, checker.result, checker.error) if ours else (None,) * 3
        decided = None if session.approval.proposal is self._proposal else "This plan has been decided."
        self.run_button.setText("Cancel" if progress else "Run")
        why_not = None if progress else decided or self.runs.error or self.radius.error
        set_available(self.run_button, "Fly the plan many times with drawn errors", why_not)
        self.progress.setVisible(progress is not None)
        self.progress.setValue(round(100 * progress[0]) if progress else 0)
        self.method.setVisible(result is not None)
        if progress:
            self.outcome.set(Status.STANDBY, progress[1])
        elif error:
            self.outcome.set(Status.SERIOUS, str(error))
        elif result:
            self.outcome.set(*outcome(result))
            self.method.setText(f"{result.keep_out_breaches:,} runs break the keep-out. {result.method}.")
        else:
            self.outcome.set(Status.OFF, "Not run")

    def _run_or_cancel(self) -> None:
        if session := self._context.session:
            if session.cross_check.progress:
                session.cross_check.cancel()
            elif (runs := self.runs.value()) and not session.cross_check.why_not_start():
                session.cross_check.start(int(runs), self.radius.value())
            self._refresh()


def outcome(found: CrossCheck) -> tuple[Status, str]:
    """No hits agree with any small figure, and so confirm none."""
    if found.agrees:
        status = Status.NORMAL if found.hits else Status.OFF
    else:
        status = Status.SERIOUS if found.predicted_pc < found.pc else Status.CAUTION
    return status, cross_check_text(found)
