"""Named drafts: keep them, compare them, and fly them one after another."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from formation_core.errors import InputError
from formation_core.formation.goals import Request
from formation_station.ops.plans.drafts import DraftPreview
from formation_station.ops.session import Session
from formation_station.ui.approval.wording import request_text
from formation_station.ui.by_hand.acting import ActingDialog, paths_of
from formation_station.ui.by_hand.previews import PLANES, PathPlots, previews_table, verdict_of
from formation_station.ui.context import Context
from formation_station.ui.widgets.controls import Choice, button, row_of, set_available
from formation_station.ui.widgets.table import ROW_PIXELS
from formation_station.ui.widgets.text import ElidedLabel, Label, confirm, set_tooltip, tooltip

_HOW = "Tick drafts in the order in which they would fly."
_NAME = Qt.ItemDataRole.UserRole


class DraftsDialog(ActingDialog):
    """`sources` give the requests that can be saved, by where they come from."""

    def __init__(
        self, context: Context, parent: QWidget, sources: Mapping[str, Callable[[], Request | None]]
    ) -> None:
        super().__init__(context, parent, "Draft plans", QSize(1060, 620))
        self._sources = sources
        self.ticked: list[str] = []
        self._drawn: object = None
        self.source = Choice("What the new draft is taken from")
        self.source.addItems(list(sources))
        self.name = QLineEdit(placeholderText="Name", maxLength=64)
        self.name.setAccessibleName("Name")
        set_tooltip(self.name, "For a new draft, or a new name for the one that is picked")
        self.list = QListWidget()
        self.list.setAccessibleName("Drafts")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.order, self.chain = Label(_HOW, "caption", wrap=True), Label(role="strong", wrap=True)
        self.save_button, self.rename_button = button("Save"), button("Rename")
        self.open_button, self.delete_button = button("Open"), button("Delete")
        self.compare_button, self.sequence_button = button("Compare"), button("Preview as a chain")
        self.fly_button, self.end_button = button("", role="primary"), button("End the chain")
        self.status, self.detail = ElidedLabel(role="muted"), Label(role="caption", wrap=True)
        self.plane = Choice("The axis that the paths are drawn against")
        self.plane.addItems(list(PLANES))
        self.table, self.paths = previews_table(), PathPlots(context)
        self._lay_out()
        self.list.itemChanged.connect(self._on_tick)
        self.list.currentRowChanged.connect(self.refresh)
        self.name.textEdited.connect(self.refresh)
        self.name.returnPressed.connect(self.save_button.click)
        self.table.picked.connect(self._on_pick)
        self.plane.activated.connect(self._redraw)
        for each, act in (
            (self.save_button, self._save),
            (self.rename_button, self._rename),
            (self.delete_button, self._delete),
            (self.open_button, self._open),
            (self.compare_button, lambda session: session.drafts.preview(self.ticked)),
            (self.sequence_button, lambda session: session.drafts.preview(self.ticked, chained=True)),
            (self.fly_button, self._fly),
            (self.end_button, lambda session: session.chain.end()),
        ):
            each.clicked.connect(partial(lambda act, _=False: self.act(act), act))
        context.theme_changed.connect(self._redraw)

    def present(self, source: str = "") -> None:
        self.bring_up()
        self.act(self._list)
        if source:
            self.source.setCurrentText(source)
            self.name.setFocus()

    def refresh(self) -> None:
        if (session := self.context.session) is None:
            return
        drafts, chain = session.drafts, session.chain
        unnamed = None if self.name.text().strip() else "Type a name first."
        unpicked = None if self._picked else "Pick a draft."
        why_not_preview = drafts.why_not_preview(self.ticked)
        self.fly_button.setText("Fly the chain…" if len(self.ticked) > 1 else "Take to approval…")
        for each, tip, why_not in (
            (self.save_button, "Keep it under this name, also across restarts", unnamed),
            (self.rename_button, "Give the picked draft this name", unpicked or unnamed),
            (self.open_button, "Put it in its form, to be changed", unpicked),
            (self.delete_button, "Forget the picked draft", unpicked),
            (self.compare_button, "Preview each from the present state", why_not_preview),
            (self.sequence_button, "Preview each from where the one before it ends", why_not_preview),
            (
                self.fly_button,
                "Each is planned afresh in its turn, to be signed",
                chain.why_not_start(self.ticked),
            ),
            (self.end_button, "Nothing follows the present step, which is not stopped", chain.why_not_end()),
        ):
            set_available(each, tip, why_not)
        self.end_button.setVisible(bool(chain.steps))
        self.chain.setText(chain.text)
        self.order.setText(" → ".join(self.ticked) or _HOW)
        self.status.setText(_status(session))
        if drafts.work.result is not self._drawn:
            self._redraw()

    @property
    def _picked(self) -> str:
        return str(self.list.currentItem().data(_NAME)) if self.list.currentRow() >= 0 else ""

    def _redraw(self) -> None:
        if session := self.context.session:
            self._drawn, previews = session.drafts.work.result, session.drafts.previews
            self.table.set_rows(previews)
            self.table.setFixedHeight(ROW_PIXELS * max(len(previews), 2) + 44)
            self.paths.draw(previews, self.plane.currentText())
            self.detail.setText("Pick a row for its reasons, and its paths in the 3-D view." * bool(previews))
            self.context.what_if = None

    def _on_pick(self, preview: DraftPreview) -> None:
        self.detail.setText(f"{preview.name}: {verdict_of(preview)[2]}")
        self.context.what_if = (
            paths_of(f"Draft {preview.name}", preview.proposal) if preview.proposal else None
        )

    def _list(self, session: Session, pick: str = "") -> None:
        ticked, self.ticked = self.ticked, []
        self.list.clear()
        kept = session.drafts.read()
        self.ticked = [name for name in ticked if name in kept]
        for name, request in kept.items():
            item = QListWidgetItem(f"{name}\n{request_text(request)}")
            item.setData(_NAME, name)
            item.setToolTip(tooltip(item.text()))
            item.setCheckState(Qt.CheckState.Checked if name in self.ticked else Qt.CheckState.Unchecked)
            self.list.addItem(item)
            if name == pick:
                self.list.setCurrentItem(item)

    def _on_tick(self, item: QListWidgetItem) -> None:
        self.ticked = [name for name in self.ticked if name != item.data(_NAME)]
        if item.checkState() is Qt.CheckState.Checked:
            self.ticked.append(item.data(_NAME))
        self.refresh()

    def _save(self, session: Session) -> None:
        source, name = self.source.currentText(), self.name.text().strip()
        if (request := self._sources[source]()) is None:
            raise InputError(f"{source}: there is nothing complete to save.")
        taken = name in session.drafts.read()
        if not taken or confirm(self, "Replace the draft?", f"There is already one named {name}.", "Replace"):
            name = session.drafts.save(name, request, replace=taken)
            self.ticked = list(dict.fromkeys([*self.ticked, name]))
            self.name.clear()
            self._list(session, name)

    def _rename(self, session: Session) -> None:
        old = self._picked
        new = session.drafts.rename(old, self.name.text())
        self.ticked = [new if name == old else name for name in self.ticked]
        self.name.clear()
        self._list(session, new)

    def _delete(self, session: Session) -> None:
        if confirm(self, "Delete the draft?", f"{self._picked} cannot be brought back.", "Delete"):
            session.drafts.delete(self._picked)
            self._list(session)

    def _open(self, session: Session) -> None:
        (request,) = session.drafts.requests([self._picked])
        self.hide()
        self.context.request_offered.emit(request)

    def _fly(self, session: Session) -> None:
        session.chain.start(self.ticked)
        self.hide()

    def hideEvent(self, event: QHideEvent) -> None:
        self.context.what_if = None

    def _lay_out(self) -> None:
        side = QWidget()
        side.setFixedWidth(300)
        left, right, both = QVBoxLayout(side), QVBoxLayout(), QHBoxLayout()
        left.setContentsMargins(0, 0, 6, 0)
        left.addWidget(Label("New draft, from", "heading"))
        left.addWidget(self.source)
        left.addLayout(row_of(self.name, self.save_button))
        left.addWidget(self.list, 1)
        left.addLayout(row_of(self.open_button, self.rename_button, self.delete_button))
        left.addWidget(self.order)
        top = row_of(self.compare_button, self.sequence_button)
        top.addWidget(self.status, 1)
        top.addWidget(self.plane)
        right.addLayout(top)
        for part in (self.table, self.detail, self.paths):
            right.addWidget(part, part is self.paths)
        both.addWidget(side)
        both.addLayout(right, 1)
        bottom = row_of(self.end_button, self.fly_button)
        bottom.insertWidget(0, self.chain, 1)
        column = QVBoxLayout(self)
        column.addLayout(both, 1)
        column.addWidget(self.problem)
        column.addLayout(bottom)
        self.table.setFixedHeight(2 * ROW_PIXELS + 44)
        self.paths.draw([], self.plane.currentText())


def _status(session: Session) -> str:
    drafts, work = session.drafts, session.drafts.work
    if work.progress:
        return f"{work.progress[0]:.0%}: {work.progress[1]}"
    if not work.result or work.snapshot is None:
        return str(work.error or "")
    start = session.cluster.utc_text(work.snapshot.t_s)[11:19]
    return f"One after another, from {start} UTC" if drafts.chained else f"Each from {start} UTC"
