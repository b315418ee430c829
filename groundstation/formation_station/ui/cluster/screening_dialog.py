"""Screens an object of any orbit file against the cluster, with its plan or without."""

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QDialog, QFileDialog, QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from formation_core.errors import InputError
from formation_core.formation.cluster_move import DEFAULT_OUTSIDE_LIMIT, ClusterMove
from formation_core.safety.outside_risk import Approach, Screening
from formation_core.safety.risk import probability_text
from formation_station.ops.outside.screening import ScreeningDesk, ScreeningRequest
from formation_station.ops.work.jobs import Runner
from formation_station.ui.context import POLL_MS, Context
from formation_station.ui.status import Status
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import button, set_available
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.table import Column, Table, swatch
from formation_station.ui.widgets.text import Label, set_tooltip

RED_PC = 1e-4
INVITATION = "Choose the outside object's orbit file: an OEM, OPM, OMM, TLE or CDM."


class ScreeningDialog(QDialog):
    """Owns the runner, and closes it with itself. An edit drops the answer, which would be stale."""

    avoidance_wanted = Signal(object)  # a ClusterMove

    def __init__(self, context: Context, runner: Runner, parent: QWidget | None = None) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Screen an outside object")
        self._context, self.desk = context, ScreeningDesk(runner)
        self.file = QLineEdit(placeholderText="Orbit file")
        self.object = QLineEdit(placeholderText="Name or number, if the file holds several")
        set_tooltip(self.file, INVITATION)
        set_tooltip(self.object, "Which object in the file. Leave it empty if there is only one")
        self.browse_button = button("Browse…", icon="folder-open-outline")
        self.radius = NumberField(
            "m",
            5,
            tip="The outside object's radius. Each spacecraft's own is added to it",
            minimum=0,
            maximum=5000,
        )
        self.span = NumberField("s", 86400, tip="How far ahead to look, such as 2 d", minimum=60, step=3600)
        self.within = NumberField(
            "m", 10_000, tip="Approaches nearer than this are listed", minimum=1, step=1000
        )
        self.with_plan = QCheckBox("With the plan")
        self.with_plan.setChecked(True)
        set_tooltip(
            self.with_plan,
            "Count on the burns of the open proposal or the plan in flight. Otherwise all coast",
        )
        self.screen_button = button("Screen", role="primary")
        self.avoid_button = button("Plan avoidance…")
        self.finding, self.notes = StatusBadge(Status.STANDBY, wrap=True), Label(role="muted", wrap=True)
        self.table = Table("Closest approaches", self._columns())
        self._polling = QTimer(self, interval=POLL_MS)
        self._lay_out()
        self._connect()
        self._refresh()
        self.resize(900, 500)

    def _columns(self) -> list[Column]:
        def part(axis: int, title: str) -> Column:
            tip = "The object from the spacecraft, along the spacecraft's own axes"
            return Column(
                title, tip, lambda row: formats.length(row.miss_rtn_m[axis]), lambda row: row.miss_rtn_m[axis]
            )

        return [
            Column(
                "Craft",
                "The member",
                lambda row: row.spacecraft,
                icon=lambda row: swatch(self._context.color_of(row.spacecraft)),
            ),
            Column("Time, UTC", "Of closest approach", lambda row: self._utc(row.t_s), lambda row: row.t_s),
            Column(
                "Miss", "The least distance", lambda row: formats.length(row.miss_m), lambda row: row.miss_m
            ),
            *(part(axis, title) for axis, title in enumerate(("Radial", "Along-track", "Normal"))),
            Column(
                "Speed",
                "Relative",
                lambda row: f"{formats.length(row.speed_m_s)}/s",
                lambda row: row.speed_m_s,
            ),
            Column(
                "Probability",
                "From the file's covariance and the cluster's own errors",
                lambda row: "no covariance" if row.pc is None else probability_text(row.pc),
                lambda row: row.pc or 0.0,
            ),
        ]

    def _lay_out(self) -> None:
        source, terms, bottom = QHBoxLayout(), QHBoxLayout(), QHBoxLayout()
        for part, stretch in ((self.file, 3), (self.browse_button, 0), (self.object, 2)):
            source.addWidget(part, stretch)
        for title, field in (("Its radius", self.radius), ("Span", self.span), ("Within", self.within)):
            field.setFixedWidth(104)
            terms.addWidget(Label(title))
            terms.addWidget(field)
            terms.addSpacing(8)
        terms.addWidget(self.with_plan)
        terms.addStretch()
        terms.addWidget(self.screen_button)
        bottom.addWidget(self.notes, 1)
        bottom.addWidget(self.avoid_button, alignment=Qt.AlignmentFlag.AlignBottom)
        column = QVBoxLayout(self)
        column.setSpacing(10)
        column.addLayout(source)
        column.addLayout(terms)
        column.addWidget(self.finding)
        column.addWidget(self.table, 1)
        column.addLayout(bottom)
        self.screen_button.setDefault(True)

    def _connect(self) -> None:
        edits = self.file.textChanged, self.object.textChanged, self.with_plan.toggled
        for signal in (*edits, self.radius.edited, self.span.edited, self.within.edited):
            signal.connect(self._on_edit)
        self._context.session_replaced.connect(self._on_edit)
        self.browse_button.clicked.connect(self._browse)
        self.screen_button.clicked.connect(self._screen)
        self.avoid_button.clicked.connect(self._avoid)
        self.table.picked.connect(self._offer_avoidance)
        self._polling.timeout.connect(self.poll)
        self._polling.start()

    def poll(self) -> None:
        if self.desk.poll() or self.desk.progress:
            self._refresh()

    def _browse(self) -> None:
        if path := QFileDialog.getOpenFileName(self, "Choose an orbit file", self.file.text())[0]:
            self.file.setText(path)

    def _on_edit(self) -> None:
        self.desk.clear()
        self._refresh()

    def _why_not_screen(self) -> str | None:
        fields = ("Its radius", self.radius), ("Span", self.span), ("Within", self.within)
        return (
            (None if self._context.session else "No cluster is open.")
            or (None if self.file.text().strip() else INVITATION)
            or next((f"{name}: {field.error}." for name, field in fields if field.error), None)
        )

    def _screen(self) -> None:
        if (session := self._context.session) is None:
            return
        names = {"file": self.file.text().strip(), "object": self.object.text().strip() or None}
        sizes = {
            "radius_m": self.radius.value(),
            "span_s": self.span.value(),
            "within_m": self.within.value(),
        }
        try:
            self.desk.start(
                session, ScreeningRequest.checked(**names, **sizes), with_plan=self.with_plan.isChecked()
            )
        except InputError as error:
            self.finding.set(Status.SERIOUS, str(error))
        else:
            self._refresh()

    def _refresh(self) -> None:
        desk, why_not = self.desk, self._why_not_screen()
        set_available(self.screen_button, "Find every member's closest approaches", why_not)
        self.table.set_rows(desk.result.approaches if desk.result else ())
        self.notes.setText(" ".join(desk.result.notes) if desk.result else "")
        if desk.result:
            self.finding.set(*self._finding(desk.result))
            worst = max(desk.result.approaches, key=lambda each: each.pc or 0.0)
            self.table.select(lambda row: row is worst)
        elif desk.error:
            self.finding.set(Status.SERIOUS, str(desk.error))
        elif desk.progress:
            self.finding.set(Status.STANDBY, f"{desk.progress[1]}… {desk.progress[0]:.0%}")
        else:
            self.finding.set(Status.STANDBY, why_not or "Ready to screen.")
        self._offer_avoidance()

    def _finding(self, found: Screening) -> tuple[Status, str]:
        closest, pcs = found.approaches[0], [each.pc for each in found.approaches if each.pc is not None]
        text = (
            f"{'With the plan' if found.of_plan else 'Coasting'}, until {self._utc(found.until_s)} UTC: "
            f"{found.name} comes within {formats.length(closest.miss_m)} of {closest.spacecraft}. "
        )
        if found.found > len(found.approaches):
            text += f"The closest {len(found.approaches)} of {found.found} approaches are listed. "
        if len(pcs) < len(found.approaches):
            return Status.CAUTION, f"{text}The probability is not known."
        status = Status.NORMAL if max(pcs) < DEFAULT_OUTSIDE_LIMIT else Status.CAUTION
        status = Status.CRITICAL if max(pcs) >= RED_PC else status
        return status, f"{text}The highest probability is {probability_text(max(pcs))}."

    def _offer_avoidance(self) -> None:
        chosen: Approach | None = self.table.current
        if chosen is None or self.desk.result is None:
            why_not = "Screen an object, and choose one of its approaches."
        elif chosen.conjunction is None:
            why_not = "Without a covariance there is no probability to bring down."
        elif self.desk.result.of_plan:
            why_not = "An avoidance starts from the coasting cluster: screen it without the plan."
        else:
            why_not = None
        set_available(self.avoid_button, "Move the whole cluster clear of the chosen approach", why_not)

    def _avoid(self) -> None:
        chosen, session, found = self.table.current, self._context.session, self.desk.result
        if chosen and session and found:
            own_m = session.cluster.snapshot().member(chosen.spacecraft).spacecraft.radius_m
            self.avoidance_wanted.emit(
                ClusterMove(conjunction=chosen.conjunction, hbr_m=found.radius_m + own_m)
            )

    def _utc(self, t_s: float) -> str:
        session = self._context.session
        return session.cluster.utc_text(t_s)[:19].replace("T", " ") if session else formats.UNKNOWN

    def done(self, result: int) -> None:
        self._polling.stop()
        self.desk.close()
        super().done(result)
