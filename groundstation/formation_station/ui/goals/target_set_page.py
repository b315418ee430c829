"""Medium autonomy: a set of targets, which guidance assigns."""

from copy import deepcopy

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QWidget

from formation_station.ui.goals.form import Form, Row, column, fill
from formation_station.ui.goals.scope import Scope
from formation_station.ui.goals.target_draft import TargetDraft
from formation_station.ui.goals.target_editor import TargetEditor
from formation_station.ui.goals.target_list import NameList, TargetList
from formation_station.ui.goals.typed import FieldError
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import set_available, tool_button
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import ElidedLabel

MAX_TARGETS = 200
ANYONE, SOME = 0, 1  # the choices before the spacecraft's names
FREE_PHASE_TIP = "Let the planner slide the target along its path to where it costs least"


def _slots(target: TargetDraft) -> int:
    slots = target.values["slots"]
    return max(slots, 1) if isinstance(slots, int) and not target.values["spacecraft"] else 1


def _title(place: int, target: TargetDraft) -> str:
    values = target.values
    parts = [f"#{place + 1}  {values['spacecraft'] or formats.counted(_slots(target), 'slot')}"]
    if values["free_phase"]:
        parts.append("free")
    if values["only"]:
        parts.append(f"only {', '.join(values['only'])}")
    return ", ".join(parts)


class TargetSetPage(QWidget):
    edited = Signal()
    scope: Scope

    def __init__(self) -> None:
        super().__init__()
        self.list = TargetList("Target")
        self.count = ElidedLabel("", "caption")
        self.add_button = tool_button("plus", "", text="Add")
        self.copy_button = tool_button("content-duplicate", "Duplicate this target")
        self.remove_button = tool_button("trash-can-outline", "Remove this target")
        self.editor = TargetEditor()
        self.form = Form()
        slots = NumberField(tip="How many targets, equally phased along this path", integer=True)
        self.slots_field = self.form.add_number("slots", "Slots", slots)
        self.free_phase = self.form.add_check("free_phase", "Phase", "Free", FREE_PHASE_TIP)
        self.taker = self.form.add_choice("taker", "Taken by", "Which spacecraft may take this target")
        self.names = self.form.add("only", "", NameList())

        tools = QHBoxLayout()
        tools.setSpacing(2)
        tools.addWidget(self.count, 1)
        for tool in (self.add_button, self.copy_button, self.remove_button):
            tools.addWidget(tool)
        layout = column(self)
        layout.addLayout(tools)
        for widget in (self.list, self.editor, self.form):
            layout.addWidget(widget)

        self.list.currentItemChanged.connect(self._show_target)
        self.add_button.clicked.connect(self._add)
        self.copy_button.clicked.connect(lambda: self._append(deepcopy(self.editor.target)))
        self.remove_button.clicked.connect(self._remove)
        self.editor.edited.connect(self._on_edit)
        self.editor.converted.connect(self._on_edit)
        self.form.edited.connect(self._on_setting)
        self.names.edited.connect(lambda: self._on_setting("taker"))

    @property
    def _targets(self) -> list[TargetDraft]:
        return self.scope.draft.targets

    def show_scope(self, scope: Scope, current: int | None = None) -> None:
        self.scope = scope
        self.list.reset_rows(len(self._targets), self.list.place if current is None else current)
        for place in range(len(self._targets)):
            self._describe(place)
        full = f"The most is {MAX_TARGETS} targets" if len(self._targets) >= MAX_TARGETS else None
        empty = None if self._targets else "There is no target"
        set_available(self.add_button, "Add a target, with a slot for each spacecraft that has none", full)
        set_available(self.copy_button, "Duplicate this target", full or empty)
        set_available(self.remove_button, "Remove this target", empty)
        for widget in (self.list, self.editor, self.form):
            widget.setVisible(bool(self._targets))
        self._show_count()
        self._show_target()

    def mark(self, error: FieldError | None) -> Row | None:
        if not self._targets:
            return None
        if error is not None and error.target != self.list.place:
            error = None
        key = {"spacecraft": "taker"}.get(error.key, error.key) if error else None
        in_form = self.form.mark(key, str(error))
        return self.editor.mark(error) or in_form

    def go_to(self, place: int) -> None:
        self.list.setCurrentItem(self.list.row(place))

    def _show_target(self) -> None:
        if not self._targets:
            return
        target = self._targets[self.list.place]
        self.editor.show_target(self.scope, target)
        named, only = target.values["spacecraft"], target.values["only"]
        names = dict.fromkeys([*self.scope.relatives, *([named] if named else [])])
        fill(
            self.taker, [("Any spacecraft", ANYONE), ("One of these", SOME), *zip(names, names, strict=True)]
        )
        target.values["taker"] = named or (ANYONE if only is None else SOME)
        self.names.show_names(self.scope.relatives, only or ())
        self.form.bind(target.values)
        self._show_restriction()

    def _show_restriction(self) -> None:
        values = self.editor.target.values
        self.form.set_shown("only", values["only"] is not None)
        self.form.set_shown("slots", values["spacecraft"] is None)

    def _on_setting(self, key: str) -> None:
        values = self.editor.target.values
        if key == "taker":
            values["spacecraft"] = values["taker"] if isinstance(values["taker"], str) else None
            values["only"] = self.names.ticked() if values["taker"] == SOME else None
            self._show_restriction()
        self._on_edit()

    def _on_edit(self) -> None:
        self._describe(self.list.place)
        self.editor.show_kind()
        self._show_count()
        self.edited.emit()

    def _describe(self, place: int) -> None:
        self.list.describe(place, _title(place, self._targets[place]), self.scope, self._targets[place])

    def _show_count(self) -> None:
        slots = formats.counted(sum(map(_slots, self._targets)), "slot")
        self.count.setText(f"{slots} for {len(self.scope.relatives)} spacecraft")

    def _add(self) -> None:
        unplaced = len(self.scope.relatives) - sum(map(_slots, self._targets))
        self._append(self.scope.new_ring(max(1, unplaced), len(self._targets) + 1))

    def _append(self, target: TargetDraft) -> None:
        self._targets.append(target)
        self.show_scope(self.scope, len(self._targets) - 1)
        self.edited.emit()

    def _remove(self) -> None:
        del self._targets[self.list.place]
        self.show_scope(self.scope)
        self.edited.emit()
