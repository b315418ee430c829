"""The ways on from a plan, side by side. One button sends each."""

from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from formation_core.arrays import Array
from formation_core.formation.prediction import Prediction
from formation_core.planning.proposal import AbortKind, AbortOption
from formation_core.safety.verdict import Verdict
from formation_station.ops.plans.cluster_moves import unchecked_outside
from formation_station.ops.recovery.abort import FRESH_S, PASS_ENDING
from formation_station.ops.recovery.words import changes_text, next_lull_s
from formation_station.ops.session import Session
from formation_station.ops.signing import failed
from formation_station.ui.approval.override_dialog import ask_reason, same_risks
from formation_station.ui.approval.recovery.abort_card import AbortCard, verdict_words
from formation_station.ui.approval.summary_tab import Checklist
from formation_station.ui.approval.tab import scrolled
from formation_station.ui.context import Context
from formation_station.ui.status import Status
from formation_station.ui.view3d.what_if import WhatIf
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.badge import StatusBadge
from formation_station.ui.widgets.controls import button, set_available
from formation_station.ui.widgets.text import Label, set_style

KINDS: dict[AbortKind, tuple[str, str]] = {
    "carry-on": ("Carry on", "Fly the rest of the plan. Nothing is sent."),
    "stop": ("Stop now", "Every spacecraft cuts off any burn, drops the plan, and coasts with no goal."),
    "park": ("Park", "Stop now, then fly to a nearby formation that is passively safe."),
    "replan": ("Replan", "Stop now, then fly the others to their goals, clear of whoever drifts."),
}
WHAT_IF = {
    "carry-on": "If the plan carries on",
    "stop": "If all stop now",
    "park": "If all park",
    "replan": "If the others replan",
}


class AbortPage(QWidget):
    decided = Signal(object)  # a function of the session, for the panel to run

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._options: tuple[AbortOption, ...] | None = None
        self._what_if: WhatIf | None = None
        self._verdicts: dict[AbortKind, Verdict | None] = {}
        self.cards = {kind: AbortCard(*words) for kind, words in KINDS.items()}
        self.buttons: dict[AbortKind, QPushButton] = {
            kind: button(title) for kind, (title, _) in KINDS.items()
        }
        self.note = Label(role="muted", wrap=True)
        self.outside = Label(role="error", wrap=True)
        self.hindrance = StatusBadge(wrap=True)
        self.checklist = Checklist()
        for kind, each in self.buttons.items():
            each.clicked.connect(partial(self._choose, kind))
        for card in self.cards.values():
            card.clicked.connect(self._look_closer)
        self._lay_out()
        context.theme_changed.connect(self._redraw)

    def _lay_out(self) -> None:
        cards, buttons, sheet = QHBoxLayout(), QHBoxLayout(), QWidget()
        for kind in KINDS:
            cards.addWidget(self.cards[kind], 1)
            buttons.addWidget(self.buttons[kind], 1)
        inner = QVBoxLayout(sheet)
        inner.setContentsMargins(0, 0, 0, 0)
        inner.addWidget(self.outside)
        inner.addLayout(cards)
        inner.addWidget(self.note)
        inner.addWidget(self.checklist)
        inner.addStretch()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(scrolled(sheet), 1)
        column.addWidget(self.hindrance)
        column.addLayout(buttons)

    @property
    def shown(self) -> AbortKind | None:
        return next((kind for kind, card in self.cards.items() if card.isChecked()), None)

    def refresh(self) -> None:
        session = self._context.session
        if session is None or not self.isVisible():
            return
        abort, outdated = session.abort, session.abort.why_outdated()
        self._verdicts = {kind: abort.verdict(kind) for kind in KINDS}
        if abort.options != self._options:
            self._draw(session)
        advised = abort.advice.kind if abort.advice else None
        for kind, (title, tip) in KINDS.items():
            option, verdict = abort.option(kind), self._verdicts[kind]
            words = (Status.OFF, "None") if option and option.refusal else verdict_words(verdict)
            if option is None and abort.working:
                words = Status.OFF, "Working"
            why_not = abort.why_not_choose(kind, overriding=True, verdict=verdict)
            if why_not == PASS_ENDING:
                words = Status.STANDBY, "Wait"
            self.cards[kind].badge.set(*((Status.OFF, "Outdated") if outdated else words))
            self.buttons[kind].setText(f"{title}…" if self._needs_a_reason(kind) else title)
            set_available(self.buttons[kind], tip, why_not)
            role = "danger" if kind in ("stop", "park") else "primary" if kind == advised else ""
            set_style(self.buttons[kind], "role", role)
        for part in (self.cards["replan"], self.buttons["replan"]):
            part.setVisible(bool(session.approval.flight and session.approval.flight.dropped))
        flight = session.approval.flight
        self.outside.setText(warning := unchecked_outside(flight.proposal) if flight else "")
        self.outside.setVisible(bool(warning))
        self._show_checks()
        self._show_hindrance(session)

    def _show_hindrance(self, session: Session) -> None:
        """A way on that has a plan, and cannot be taken just now, must not look like a dead end."""
        option, cluster = self._option(), session.cluster
        why_not = None
        if option and option.proposal and not session.abort.why_outdated():  # the heading tells of that
            verdict = self._verdicts.get(option.kind)
            why_not = session.abort.why_not_choose(option.kind, overriding=True, verdict=verdict)
        if why_not == PASS_ENDING and (now := cluster.passes.at(cluster.t_s)):
            left = formats.duration(max(0, round(now.end_s - cluster.now_s)))
            why_not = f"Too little of this pass is left. Once it ends, in {left}, you can sign for the next."
        why_not = why_not or _busy_text(session)
        self.hindrance.set(Status.STANDBY, why_not or "")
        self.hindrance.setVisible(bool(why_not))

    def _needs_a_reason(self, kind: AbortKind) -> bool:
        verdict = self._verdicts.get(kind)
        return kind in ("park", "replan") and verdict is not None and not verdict.go

    def _draw(self, session: Session) -> None:
        options, advice, prepared = session.abort.options, session.abort.advice, session.mishaps.prepared
        self._options, advised = options, advice.kind if advice else None
        for kind, card in self.cards.items():
            option = next((each for each in options if each.kind == kind), None)
            foreseen = (
                option and prepared and (kind, self._successor(option)) == (prepared.kind, prepared.reference)
            )
            faults = failed(option.verdict) if option and option.verdict else []
            tag = faults[0].name if faults else " "
            tag = tag if kind != advised else "As prepared" if foreseen else "Advised"
            card.draw(option, session.cluster.reference, tag)
        if advised and self.shown is None:
            self.cards[advised].setChecked(True)
        self._one_scale()
        self._show_in_view()

    def _successor(self, option: AbortOption) -> str | None:
        """Who would take over as the cluster reference."""
        session, reference = (
            self._context.session,
            option.proposal.plan.reference if option.proposal else None,
        )
        return reference if session and reference != session.cluster.reference else None

    def _paths_m(self, prediction: Prediction) -> Array:
        """About the present reference, like all else in the window."""
        session = self._context.session
        origin = prediction.names.index(session.cluster.reference) if session else 0
        return prediction.hill_m - prediction.hill_m[:, origin : origin + 1]

    def _one_scale(self) -> None:
        if paths := [path_m for card in self.cards.values() for path_m in card.paths.paths_m.values()]:
            low, high = np.concatenate(paths).min(axis=0) - 1, np.concatenate(paths).max(axis=0) + 1
            for card in self.cards.values():
                card.paths.bounds_m = low, high

    def _option(self) -> AbortOption | None:
        return next((option for option in self._options or () if option.kind == self.shown), None)

    def _show_checks(self) -> None:
        option = self._option()
        self.checklist.show_verdict((self._verdicts.get(option.kind) if option else None) or Verdict(()))
        note = (option.refusal or KINDS[option.kind][1]) if option else ""
        note += changes_text(option.moved, self._successor(option)) if option else ""
        self.note.setText(note)

    def _show_in_view(self) -> None:
        if (option := self._option()) and (prediction := option.prediction) and self.isVisible():
            owners, times_s = tuple(range(len(prediction.names))), prediction.times_s
            what_if = WhatIf(
                WHAT_IF[option.kind], owners, times_s, self._paths_m(prediction), times_s[-1], len(owners)
            )
            self._context.what_if = self._what_if = what_if
        elif self._context.what_if is self._what_if:
            self._context.what_if = None

    def _look_closer(self) -> None:
        self._show_in_view()
        self.refresh()
        if (option := self._option()) and option.survey and option.prediction:
            pair, names = option.survey.closest, option.prediction.names
            self._context.selection = (names[pair.first], names[pair.second])
            self._context.cursor_s = pair.least_at_s

    def _choose(self, kind: AbortKind) -> None:
        session, verdict, reason = self._context.session, self._verdicts.get(kind), None
        if session and verdict and self._needs_a_reason(kind):
            options, subject = session.abort.options, "The parking plan" if kind == "park" else "The new plan"
            if (reason := ask_reason(self, subject, session.approval.operator, verdict)) is None:
                return
            if session.abort.options != options or not same_risks(verdict, session.abort.verdict(kind)):
                self._context.notify("The preview changed meanwhile, so nothing was sent.", Status.SERIOUS)
                return
        self.decided.emit(lambda session: session.abort.choose(kind, reason))

    def _redraw(self) -> None:
        self._options = None
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._options = None
        self._show_in_view()


def _busy_text(session: Session) -> str | None:
    """In a large cluster one burn follows another, and each makes the preview out of date."""
    flight, cluster = session.approval.in_flight, session.cluster
    if flight is None or not cluster.in_contact or not session.abort.why_outdated():
        return None
    burns_s = [(burn.start_s, burn.end_s) for part in flight.still_flown.maneuvers for burn in part.burns]
    if (wait_s := next_lull_s(burns_s, cluster.t_s, FRESH_S) - cluster.t_s) <= 0:
        return None
    return (
        f"A new plan can be signed only between burns. The next gap of {formats.duration(FRESH_S)} "
        f"begins in {formats.duration(round(wait_s))}."
    )
