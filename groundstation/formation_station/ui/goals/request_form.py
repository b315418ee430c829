"""The whole form: the level of autonomy, its page, the timing and the folded settings."""

from contextlib import suppress

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QButtonGroup, QHBoxLayout, QScrollArea, QSizePolicy, QVBoxLayout, QWidget

from formation_core.errors import InputError
from formation_core.formation.goals import Autonomy
from formation_station.ui.goals.form import Form, Note, Row, column, fill
from formation_station.ui.goals.formation_page import FormationPage
from formation_station.ui.goals.limits import Limits
from formation_station.ui.goals.own_targets_page import OwnTargetsPage
from formation_station.ui.goals.planned_by import PlannedBy
from formation_station.ui.goals.planner_options import PlannerOptions
from formation_station.ui.goals.scope import Scope
from formation_station.ui.goals.target_set_page import TargetSetPage
from formation_station.ui.goals.timing import Timing
from formation_station.ui.goals.typed import FieldError
from formation_station.ui.widgets.controls import button, rule, tool_button

LAYOUT_MS = 30
LEVELS: dict[Autonomy, tuple[str, str]] = {
    "high": ("Formation", "High autonomy: name a formation and its size."),
    "medium": ("Target set", "Medium autonomy: guidance assigns your targets."),
    "low": ("One by one", "Low autonomy: give each spacecraft its target."),
}


class RequestForm(QWidget):
    edited = Signal()
    scope: Scope

    def __init__(self) -> None:
        super().__init__()
        self.level_buttons = {level: button(title, tip) for level, (title, tip) in LEVELS.items()}
        self.table_button = tool_button(
            "table-arrow-left", "Goals from a CSV file, or pasted from a spreadsheet"
        )
        self.explanation = Note()
        self.whom = Form()
        self.team_choice = self.whom.add_choice(
            "team", "For", "The whole cluster or one team: who moves, and about which reference"
        )
        self.formation_page = FormationPage()
        self.target_set_page = TargetSetPage()
        self.own_targets_page = OwnTargetsPage()
        self.timing = Timing()
        self.planned_by = PlannedBy()
        self.options = PlannerOptions()
        self.limits = Limits()
        self._pages: dict[Autonomy, FormationPage | TargetSetPage | OwnTargetsPage] = {
            "high": self.formation_page,
            "medium": self.target_set_page,
            "low": self.own_targets_page,
        }
        self._lay_out()
        for part in (*self._pages.values(), self.timing, self.planned_by):
            part.edited.connect(self.edited)
        self.planned_by.envelope_box.clicked.connect(lambda: self.bring_into_sight(self.planned_by))
        self.table_button.clicked.connect(self._ask_for_table)
        self.options.edited.connect(self._on_option)
        self.whom.edited.connect(self._rearranged)
        for fold in (self.options, self.limits):
            fold.toggle.clicked.connect(lambda _=False, fold=fold: self.bring_into_sight(fold))

    def _lay_out(self) -> None:
        levels, group = QHBoxLayout(), QButtonGroup(self)
        levels.setContentsMargins(10, 6, 10, 2)
        levels.setSpacing(4)
        for level, choice in self.level_buttons.items():
            choice.setCheckable(True)
            choice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            choice.clicked.connect(lambda _=False, level=level: self.set_level(level))
            group.addButton(choice)
            levels.addWidget(choice)
        heading = QHBoxLayout()
        heading.addWidget(self.explanation, 1)
        heading.addWidget(self.table_button)
        content = QWidget()
        parts = QVBoxLayout(content)
        parts.setContentsMargins(10, 2, 10, 6)
        parts.addLayout(heading)
        for part in (self.whom, *self._pages.values(), rule(), self.timing):
            parts.addWidget(part)
        for part in (self.planned_by, rule(), self.options, self.limits):
            parts.addWidget(part)
        parts.addStretch()
        self.scroller = QScrollArea(widgetResizable=True)
        self.scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.scroller.setWidget(content)
        layout = column(self, 2)
        layout.addLayout(levels)
        layout.addWidget(self.scroller)
        layout.addWidget(rule())

    def show_scope(self, scope: Scope) -> None:
        self.scope, self._natural_form = scope, scope.natural_form
        level = scope.draft.autonomy
        self.level_buttons[level].setChecked(True)
        self.explanation.say(LEVELS[level][1])
        self._show_teams()
        for other, page in self._pages.items():
            if other != level:
                page.hide()
        for part in (self._pages[level], self.timing, self.planned_by, self.options):
            part.show_scope(scope)
        self._pages[level].show()

    def set_level(self, level: Autonomy) -> None:
        draft = self.scope.draft
        draft.autonomy = level
        if level == "medium" and not draft.targets:
            draft.targets.append(self.scope.new_ring(len(self.scope.relatives), 1))
        self._rearranged()

    def mark(self, error: FieldError | None) -> Row | None:
        """Shows the error beside its cause. Gives the row, unless it is in a target that is not shown."""
        general = error.key if error and error.target is None else None
        forms = self.whom, self.timing.form, self.planned_by.form, self.options.form
        rows = [form.mark(general, str(error)) for form in forms]
        return next(filter(None, [self._pages[self.scope.draft.autonomy].mark(error), *rows]), None)

    def target_name(self, error: FieldError) -> str:
        if error.target is None:
            return ""
        low = self.scope.draft.autonomy == "low"
        return self.scope.relatives[error.target] if low else f"Target {error.target + 1}"

    def reveal(self, error: FieldError) -> None:
        """Brings the cause into sight and gives it the focus."""
        page = self._pages[self.scope.draft.autonomy]
        if error.target is not None and not isinstance(page, FormationPage):
            page.go_to(error.target)
        if row := self.mark(error):
            if self.options.isAncestorOf(row.widget):
                self.options.set_open(True)
            row.control.setFocus()
            self.bring_into_sight(row.widget)

    def bring_into_sight(self, widget: QWidget) -> None:
        # Later, once the layout has made room for what has just been shown.
        QTimer.singleShot(LAYOUT_MS, widget, lambda: self.scroller.ensureWidgetVisible(widget, 0, 8))

    def _show_teams(self) -> None:
        cluster, chosen = self.scope.cluster, self.scope.draft.settings["team"]
        teams = cluster.hierarchy.teams
        options = [("The whole cluster", None), *((f"Team {team.name}", team.name) for team in teams)]
        fill(self.team_choice, [*options, *([(f"Team {chosen}", chosen)] if self.scope.team_gone else [])])
        self.whom.bind(self.scope.draft.settings)
        about = f"{len(self.scope.relatives)} spacecraft about {self.scope.reference}"
        self.whom.set_hint("team", about)
        self.whom.setVisible(len(teams) > 1 or chosen is not None)

    def _ask_for_table(self) -> None:
        from formation_station.ui.goals.goal_table import goal_table

        goal_table(self, self.scope, self._rearranged).open()

    def _rearranged(self) -> None:
        self.show_scope(self.scope)
        self.edited.emit()

    def _on_option(self, key: str) -> None:
        scope = self.scope
        if key == "eccentricity_tolerance":
            before, self._natural_form = self._natural_form, scope.natural_form
            for target in (*scope.draft.targets, *scope.draft.own_targets.values()):
                if target.form is before and before is not self._natural_form:
                    with suppress(InputError):  # a target with an error stays as it was typed
                        target.switch_form(self._natural_form, scope.orbit, scope.draft.tolerance)
            self._pages[scope.draft.autonomy].show_scope(scope)
        self.edited.emit()
