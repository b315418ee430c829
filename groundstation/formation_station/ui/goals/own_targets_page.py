"""Low autonomy: a target for each spacecraft, starting from the path that it flies now."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QTreeWidgetItem, QWidget

from formation_core.formation.trajectories import Trajectory
from formation_station.ui.goals.form import Form, Row, column
from formation_station.ui.goals.scope import Scope
from formation_station.ui.goals.target_editor import TargetEditor
from formation_station.ui.goals.target_list import TargetList, check_state
from formation_station.ui.goals.target_set_page import FREE_PHASE_TIP
from formation_station.ui.goals.typed import FieldError
from formation_station.ui.widgets.controls import tool_button
from formation_station.ui.widgets.text import ElidedLabel


class OwnTargetsPage(QWidget):
    """A spacecraft gets a target when it is ticked or edited. `picked` names the one that was clicked."""

    edited = Signal()
    picked = Signal(str)
    scope: Scope

    def __init__(self) -> None:
        super().__init__()
        self._names: tuple[str, ...] = ()
        self._form: type[Trajectory] | None = None  # the one that the operator last switched to
        self.list = TargetList("Spacecraft")
        self.count = ElidedLabel("", "caption")
        self.all_button = tool_button(
            "checkbox-multiple-marked-outline", "Tick all that are listed, or none if they are all ticked"
        )
        self.present_button = tool_button(
            "crosshairs-gps", "Fill in the path that this spacecraft flies now", text="Present path"
        )
        self.editor = TargetEditor()
        self.form = Form()
        self.form.add_check("free_phase", "Phase", "Free", FREE_PHASE_TIP)

        tools = QHBoxLayout()
        tools.setSpacing(2)
        tools.addWidget(self.count, 1)
        tools.addWidget(self.present_button)
        tools.addWidget(self.all_button)
        layout = column(self)
        layout.addLayout(tools)
        for widget in (self.list, self.editor, self.form):
            layout.addWidget(widget)

        self.list.currentItemChanged.connect(self._on_pick)
        self.list.itemChanged.connect(self._on_tick)
        self.all_button.clicked.connect(self._tick_all)
        self.present_button.clicked.connect(self._take_present_path)
        self.editor.edited.connect(self._on_edit)
        self.editor.converted.connect(self._on_conversion)
        self.form.edited.connect(self._on_edit)

    def show_scope(self, scope: Scope) -> None:
        self.scope, self._names = scope, scope.relatives
        self.list.reset_rows(len(self._names), self.list.place)
        for place in range(len(self._names)):
            self._describe(place)
        self._show_count()
        self._show_target()

    def mark(self, error: FieldError | None) -> Row | None:
        return self.editor.mark(error if error and error.target == self.list.place else None)

    def go_to(self, place: int) -> None:
        self.list.setCurrentItem(self.list.row(place))

    def follow(self, selection: tuple[str, ...]) -> None:
        if len(selection) == 1 and selection[0] in self._names:
            self.go_to(self._names.index(selection[0]))

    def _wanted(self, name: str) -> bool:
        target = self.scope.draft.own_targets.get(name)
        return target is not None and target.wanted

    def _show_target(self) -> None:
        name = self._names[self.list.place]
        target = self.scope.draft.own_targets.get(name) or self.scope.present_target(name, self._form)
        self.editor.show_target(self.scope, target)
        self.form.bind(target.values)

    def _describe(self, place: int) -> None:
        name = self._names[place]
        target = self.scope.draft.own_targets[name] if self._wanted(name) else None
        self.list.describe(place, name, self.scope, target)
        with QSignalBlocker(self.list):
            self.list.row(place).setCheckState(0, check_state(target is not None))

    def _show_count(self) -> None:
        self.count.setText(f"{sum(map(self._wanted, self._names))} of {len(self._names)} will move")

    def _want(self, place: int, wanted: bool) -> None:
        name, targets = self._names[place], self.scope.draft.own_targets
        if name not in targets:
            targets[name] = (
                self.editor.target
                if place == self.list.place
                else self.scope.present_target(name, self._form)
            )
        targets[name].wanted = wanted
        self._describe(place)

    def _on_pick(self) -> None:
        self._show_target()
        self.picked.emit(self._names[self.list.place])

    def _on_tick(self, item: QTreeWidgetItem) -> None:
        self._want(self.list.indexOfTopLevelItem(item), item.checkState(0) == Qt.CheckState.Checked)
        self._announce()

    def _tick_all(self) -> None:
        listed = [place for place in range(len(self._names)) if not self.list.row(place).isHidden()]
        wanted = not all(self._wanted(self._names[place]) for place in listed)
        for place in listed:
            self._want(place, wanted)
        self._announce()

    def _take_present_path(self) -> None:
        name = self._names[self.list.place]
        self.scope.draft.own_targets[name] = self.scope.present_target(name, self.editor.target.form)
        self._show_target()
        self._on_edit()

    def _on_conversion(self) -> None:
        """Looking at a spacecraft's path in another form does not make it move."""
        self._form = self.editor.target.form
        self._describe(self.list.place)
        self._announce()

    def _on_edit(self) -> None:
        self._want(self.list.place, True)
        self.editor.show_kind()
        self._announce()

    def _announce(self) -> None:
        self._show_count()
        self.edited.emit()
