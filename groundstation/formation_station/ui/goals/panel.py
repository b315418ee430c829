"""The Goals panel: it turns the form into a request, draws it, and hands it to planning."""

from copy import deepcopy

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction, QGuiApplication, QHideEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import QWidget

from formation_core.errors import InputError, UnreachableError
from formation_core.formation.goals import FormationType, Request
from formation_core.formation.sketch import Sketch
from formation_core.formation.trajectories import HillState
from formation_core.planning.proposal import Proposal
from formation_station.ops.changes import Change
from formation_station.ops.session import Session
from formation_station.ui.context import Context
from formation_station.ui.goals.draft import Draft, IncompleteError
from formation_station.ui.goals.footer import Footer
from formation_station.ui.goals.form import column
from formation_station.ui.goals.request_form import RequestForm
from formation_station.ui.goals.scenario_text import command_toml
from formation_station.ui.goals.scope import Scope
from formation_station.ui.goals.typed import FieldError
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import set_available

TYPING_PAUSE_MS = 100
REDRAW_MS = 3000  # how often the sketch may follow the flying cluster
PREVIEW_TIP = "Plan it, and show the plan for approval. Nothing is sent to the cluster (Ctrl+Enter)"
ONBOARD_TIP = "Have the cluster plan it. Nothing burns until you sign in Approval (Ctrl+Enter)"
COPY_TIP = "Copy as scenario TOML"
SHOW_ME, PUT_BACK = "Show me", "Put back what I had typed"
WAITING = "Waiting for the cluster to report."


def _depends_on_time(request: Request) -> bool:
    if request.formation:
        return request.formation.type == "initialize"
    return any(isinstance(goal.trajectory, HillState) for goal in request.goals)


class GoalsPanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._scope: Scope | None = None
        self._draft, self._draft_names = Draft(), tuple[str, ...]()
        self._set_aside: Draft | None = None  # what an offered request replaced
        self._offer: Request | None = None  # one that came before the cluster reported
        self._followed: Request | None = None  # the latest that the approval service has held
        self._proposal: Proposal | None = None
        self._approved: Proposal | None = None
        self._sketch: Sketch | None = None
        self._sketched_s = 0.0
        self._typed = self._flown = self._withdrawn = False
        self.request: Request | None = None
        self.problem: InputError | None = None

        self.form, self.footer = RequestForm(), Footer()
        self.formation_page, self.timing = self.form.formation_page, self.form.timing
        layout = column(self, 0)
        layout.addWidget(self.form, 1)
        layout.addStretch()
        layout.addWidget(self.footer)
        self.preview_action = QAction("Preview the goal", self)
        self.preview_action.setShortcuts([QKeySequence("Ctrl+Return"), QKeySequence("Ctrl+Enter")])
        self.copy_action = QAction(COPY_TIP, self)
        self.addAction(self.preview_action)
        self._pause = QTimer(self, singleShot=True, interval=TYPING_PAUSE_MS)
        self._redraw = QTimer(self, interval=REDRAW_MS)
        self._connect()
        self._on_session()

    def _connect(self) -> None:
        context, footer = self._context, self.footer
        self.form.edited.connect(self._on_edit)
        self.form.own_targets_page.picked.connect(self._context.select)
        self._pause.timeout.connect(self._draw)
        self._redraw.timeout.connect(self._follow_cluster)
        for signal in (self.preview_action.triggered, footer.preview_button.clicked):
            signal.connect(self.preview)
        for signal in (self.copy_action.triggered, footer.copy_button.clicked):
            signal.connect(self._copy)
        footer.cancel_button.clicked.connect(self._cancel)
        footer.remedy_button.clicked.connect(self._remedy)
        context.session_replaced.connect(self._on_session)
        context.changed_lately.connect(self._on_change)
        context.selection_changed.connect(self._on_selection)
        context.request_offered.connect(self._on_offer)

    def menu_actions(self) -> list[QAction | None]:
        return [self.preview_action, self.copy_action]

    def choose_formation(self, kind: FormationType) -> None:
        self.form.set_level("high")
        self.formation_page.choose(kind)

    def preview(self) -> None:
        self._draw()
        if (session := self._context.session) and self.request and not self._why_not_preview():
            self._followed, self._withdrawn, self._flown = self.request, False, False
            session.approval.propose(self.request)
            self._context.show_panel("approval")
            self._show_state()

    def showEvent(self, event: QShowEvent) -> None:
        self._redraw.start()
        self._pause.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._redraw.stop()
        self._context.sketch = None

    @property
    def _session(self) -> Session:
        session = self._context.session
        assert session is not None
        return session

    def _on_session(self) -> None:
        self._scope = self._sketch = self._offer = self._followed = self._set_aside = None
        self.request = self.problem = None
        self._flown = self._withdrawn = False
        self.form.hide()
        self._on_change(Change.NONE)

    def _on_change(self, change: Change) -> None:
        session = self._context.session
        if session and self._scope is None:
            self._begin()
        elif session and self._scope and change & Change.TEAMS:
            self.form.show_scope(self._scope)
            self._read_form()
        if session and self._scope:
            self._follow_approval()
            if change & Change.TELEMETRY and self.form.limits.content.isVisible():
                self.form.limits.show_fuel()
        self._show_state()

    def _begin(self) -> None:
        """Shows the form once the cluster has reported. A restart of the same cluster keeps the draft."""
        cluster = self._session.cluster
        if cluster.orbit is None or cluster.why_no_snapshot():
            return
        if self._draft_names != (names := (cluster.name, *cluster.names)):
            self._draft, self._draft_names, self._typed = Draft(), names, False
        self._scope = Scope(cluster, cluster.orbit, self._draft)
        self.form.limits.show_session(self._session)
        self._show_draft(self._draft)
        self.form.show()
        if self._offer:
            self._load(self._offer)

    def _show_draft(self, draft: Draft) -> None:
        assert self._scope is not None
        self._draft = self._scope.draft = draft
        self.form.show_scope(self._scope)
        self._read_form()

    def _read_form(self) -> None:
        """Cheap enough for each keystroke. The drawing follows when typing pauses."""
        assert self._scope is not None
        try:
            self.request, self.problem = self._scope.request(), None
        except InputError as error:
            self.request, self.problem = None, error
        self._pause.start()

    def _on_edit(self) -> None:
        before = self.request
        self._typed, self._set_aside = True, None
        self._read_form()
        if self.request != before:
            self._withdraw(self.request)
        self._show_state()

    def _withdraw(self, wanted: Request | None) -> None:
        """A proposal for some other goal than the form's must not wait for approval."""
        approval = self._session.approval
        self._flown = False
        if approval.request is not None and approval.request.is_for_goals and approval.request != wanted:
            self._withdrawn = approval.planning or approval.proposal is not None
            self._followed = None
            approval.withdraw()

    def _on_offer(self, request: Request) -> None:
        if not request.is_for_goals:  # it has a dialog of its own
            return
        self._context.show_panel("goals")
        self._offer = request
        if self._scope:
            self._load(request)
            self._withdraw(request)
            self._show_state()

    def _load(self, request: Request) -> None:
        self._offer = None
        if request != self.request:
            if self._typed:
                self._set_aside, self._typed = deepcopy(self._draft), False
            self._draft.load(request)
            self._show_draft(self._draft)

    def _follow_approval(self) -> None:
        """Planning may be started elsewhere, and the form then shows what is being planned."""
        approval = self._session.approval
        if approval.request is not self._followed:
            self._followed = approval.request
            if approval.request is not None and approval.request.is_for_goals:
                self._withdrawn = self._flown = False
                self._load(approval.request)
        if approval.proposal is not self._proposal:
            self._proposal = approval.proposal
            self._pause.start()
        if approval.flight and approval.flight.proposal is not self._approved:
            self._approved, self._flown = approval.flight.proposal, True

    def _draw(self) -> None:
        self._pause.stop()
        if self._scope is None:
            return
        cluster, self._sketch = self._scope.cluster, None
        if self.request is not None:
            try:
                self._sketch, self.problem = self._scope.sketch(self._settled(self.request)), None
            except InputError as error:
                self.problem = error
        self._sketched_s = cluster.t_s
        self._show_state()

    def _settled(self, request: Request) -> Request:
        """With the orientation that planning chose, so that the figures are those of the plan."""
        proposal = self._session.approval.proposal or (self._approved if self._flown else None)
        formation = proposal.assignment.formation if proposal and request.formation else None
        return request.changed(formation=formation) if formation else request

    def _follow_cluster(self) -> None:
        moved = self._scope is not None and self._scope.cluster.t_s > self._sketched_s
        if moved and self.request and _depends_on_time(self.request) and self._sketch_wanted():
            self._draw()

    def _sketch_wanted(self) -> bool:
        """A proposal and a flight have goal paths of their own."""
        session = self._context.session
        return bool(session and self.isVisible() and not self._flown and not session.approval.proposal)

    def _why_not_preview(self) -> str | None:
        if (session := self._context.session) is None or self._scope is None:
            return WAITING if session else "Open a scenario first."
        return session.approval.why_not_propose() or (str(self.problem) if self.problem else None)

    def _show_state(self) -> None:
        session, footer, why_not = self._context.session, self.footer, self._why_not_preview()
        self._context.sketch = self._sketch if self._sketch_wanted() else None
        footer.show_figures(self._sketch, session.cluster if session else None)
        footer.show_progress(session.approval.progress if session else None)
        on_board = self._draft.settings["planned_by"] != "ground"
        for control in (footer.preview_button, self.preview_action):
            set_available(control, ONBOARD_TIP if on_board else PREVIEW_TIP, why_not)
        for copier in (footer.copy_button, self.copy_action):
            set_available(copier, COPY_TIP, None if self.request else why_not)
        footer.say(*self._message(why_not))

    def _message(self, why_not: str | None) -> tuple[str, str, str]:
        """The text, its role, and the label of the button that mends it."""
        if self._scope is None or (session := self._context.session) is None:
            return why_not or "", "muted", ""
        problem, approval = self.problem, session.approval
        if isinstance(problem, FieldError):
            row = self.form.mark(problem)
            place = ", ".join(
                filter(None, (self.form.target_name(problem), row.label.text().strip() if row else ""))
            )
            return f"{place}: {problem}" if place else str(problem), "error", SHOW_ME
        self.form.mark(None)
        restore = PUT_BACK if self._set_aside else ""
        if problem:
            return str(problem), "muted" if isinstance(problem, IncompleteError) else "error", restore
        if approval.error:
            window_s = self._window_that_would_do()
            remedy = f"Preview with a window of {formats.duration(window_s)}" if window_s else restore
            return str(approval.error), "error", remedy
        if why_not:
            return why_not, "muted", restore
        if self._withdrawn:
            return "The goal changed, so its proposal was withdrawn.", "muted", restore
        return self.footer.warning, "error", restore

    def _window_that_would_do(self) -> float | None:
        error = self._session.approval.error
        return error.window_s if isinstance(error, UnreachableError) else None

    def _remedy(self) -> None:
        if isinstance(self.problem, FieldError):
            self.form.reveal(self.problem)
        elif not self.problem and (window_s := self._window_that_would_do()):
            self.timing.set_window(window_s)
            self.preview()
        elif self._set_aside:
            self._show_draft(self._set_aside)
            self._set_aside, self._typed = None, True
            self._withdraw(self.request)
            self._show_state()

    def _cancel(self) -> None:
        if (session := self._context.session) and session.approval.planning:
            session.approval.cancel()
        self._show_state()

    def _copy(self) -> None:
        if self.request and self._scope:
            QGuiApplication.clipboard().setText(command_toml(self.request, self._scope.cluster.t_s))
            self._context.notify("The command is on the clipboard, as scenario TOML")

    def _on_selection(self) -> None:
        if self._scope and self._draft.autonomy == "low":
            self.form.own_targets_page.follow(self._context.selection)
