"""Each spacecraft's thruster limits, and the two that the operator can add to for planning."""

from collections.abc import Callable
from datetime import UTC, datetime

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QListWidgetItem, QWidget

from formation_core.errors import InputError
from formation_core.formation.spacecraft import Spacecraft
from formation_station.ops.session import Session
from formation_station.ui.goals.fold import Fold
from formation_station.ui.goals.form import Form, Note, column, fill
from formation_station.ui.goals.typed import FieldError, Values, read
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import button, set_available, tool_button
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.text import ElidedLabel

Interval = tuple[float, float]
NO_LIMIT = "No limit"
VARIES = "Varies"
LONGEST_INTERVAL_S = 366 * 86400


def _gap(craft: Spacecraft) -> str:
    growth = f" + {craft.gap_per_burn:g} × burn" if craft.gap_per_burn else ""
    return formats.duration(craft.min_gap_s) + growth if craft.min_gap_s or growth else NO_LIMIT


FACTS: dict[str, Callable[[Spacecraft], str]] = {
    "Thrust": lambda craft: f"{craft.thrust_n:g} N" if craft.thrust_n else NO_LIMIT,
    "Specific impulse": lambda craft: f"{craft.isp_s:g} s",
    "Least impulse": lambda craft: f"{craft.min_impulse_n_s:g} N s" if craft.min_impulse_n_s else NO_LIMIT,
    "Longest burn": lambda craft: formats.duration(craft.max_burn_s) if craft.max_burn_s else NO_LIMIT,
    "Gap after a burn": _gap,
    "Slew": lambda craft: formats.duration(craft.slew_s) if craft.slew_s else NO_LIMIT,
}


class Limits(Fold):
    """The operator's additions bind plans made on the ground. Keeping, on board, does not know them."""

    session: Session

    def __init__(self) -> None:
        content = QWidget()
        super().__init__("Spacecraft limits", "Thrusters, fuel reserves and no-burn intervals", content)
        self._values: Values = {"who": None, "from": "", "lasts": 1800.0}
        self.form = form = Form()
        self.who = form.add_choice("who", "Spacecraft", "Whose limits to show and change")
        self.facts = {title: form.add(title, title, ElidedLabel()) for title in (*FACTS, "Delta-v to spend")}
        reserve = NumberField("kg", tip="Fuel that no plan may touch", minimum=0, step=0.1, optional=True)
        self.reserve_field = form.add_number("reserve", "Fuel reserve", reserve)
        self.reserve_field.setPlaceholderText(VARIES)
        self.from_field = form.add_text(
            "from", "No burns from", "The start of a time without burns, such as 2027-03-01 14:30:00", "UTC"
        )
        lasts = NumberField(
            "s",
            tip="How long burns are forbidden, such as 30 min",
            minimum=1,
            maximum=LONGEST_INTERVAL_S,
            step=300,
        )
        self.lasts_field = form.add_number("lasts", "for", lasts)
        self.intervals = QListWidget()
        self.intervals.setAccessibleName("No-burn intervals")
        self.intervals.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.add_button = tool_button("plus", "Forbid planned burns in this interval", text="Add interval")
        self.remove_button = tool_button("trash-can-outline", "Remove the interval")
        self.restore_button = button("Restore", role="flat")

        tools = QHBoxLayout()
        tools.addWidget(self.restore_button)
        tools.addStretch()
        tools.addWidget(self.add_button)
        tools.addWidget(self.remove_button)
        layout = column(content)
        layout.addWidget(form)
        layout.addLayout(tools)
        layout.addWidget(self.intervals)
        layout.addWidget(note := Note())  # before it shows, or it would flash up as a window of its own
        note.say("Changes here bind plans only. Keeping heeds each spacecraft's own limits.")

        self.toggle.clicked.connect(self._show_limits)
        form.edited.connect(self._on_edit)
        self.reserve_field.editingFinished.connect(self._set_reserve)
        self.add_button.clicked.connect(self._add_interval)
        self.remove_button.clicked.connect(self._remove_interval)
        self.restore_button.clicked.connect(self._restore)
        self.intervals.currentRowChanged.connect(self._show_tools)

    def show_session(self, session: Session) -> None:
        self.session, names = session, session.cluster.names
        fill(self.who, [("All", None), *zip(names, names, strict=True)])
        self._values |= {"who": None, "from": session.cluster.utc_text(session.cluster.t_s + 3600)}
        self._show_limits()

    def show_fuel(self) -> None:
        """The one row that changes in flight."""
        cluster = self.session.cluster
        spendable = [
            craft.dv_available(report.fuel_kg)
            for craft in self._spacecraft
            if (report := cluster.reports[cluster.index(craft.name)])
        ]
        ends = (formats.delta_v(end(spendable, default=None)) for end in (min, max))
        stale = " (stale)" if any(cluster.status(name).stale for name in self._names) else ""
        self.facts["Delta-v to spend"].setText(" to ".join(dict.fromkeys(ends)) + stale)

    @property
    def _names(self) -> tuple[str, ...]:
        return (self._values["who"],) if self._values["who"] else self.session.cluster.names

    @property
    def _spacecraft(self) -> list[Spacecraft]:
        return [self.session.assumptions.spacecraft(name) for name in self._names]

    def _own(self, name: str) -> Spacecraft:
        return self.session.cluster.spacecraft[self.session.cluster.index(name)]

    def _show_limits(self) -> None:
        spacecraft = self._spacecraft
        for title, describe in FACTS.items():
            texts = {describe(craft) for craft in spacecraft}
            self.facts[title].setText(texts.pop() if len(texts) == 1 else VARIES)
        self.show_fuel()
        reserves = {craft.fuel_reserve_kg for craft in spacecraft}
        self._values["reserve"] = self._reserve_in_force = reserves.pop() if len(reserves) == 1 else None
        self.form.bind(self._values)
        self.intervals.clear()
        self._listed = sorted({interval for craft in spacecraft for interval in craft.no_burn_s})
        for start_s, end_s in self._listed:
            count = sum((start_s, end_s) in craft.no_burn_s for craft in spacecraft)
            text = f"{self._moment(start_s)} for {formats.duration(end_s - start_s)}"
            QListWidgetItem(text + (f" ({count} of them)" if count < len(spacecraft) else ""), self.intervals)
        self.intervals.setVisible(bool(self._listed))
        self.intervals.setFixedHeight(min(len(self._listed), 4) * self.intervals.sizeHintForRow(0) + 6)
        self.intervals.setCurrentRow(0)
        cluster = self.session.cluster
        changed = sum(craft != self._own(name) for name, craft in cluster.assumed.items())
        self.summary.setText(f"Changed for {changed}" if changed else "")
        self._show_tools()

    def _moment(self, t_s: float) -> str:
        try:
            return self.session.cluster.utc_text(t_s)
        except (ValueError, OverflowError):  # a scenario's way to say "always"
            return f"{t_s:g} s"

    def _show_tools(self) -> None:
        row, why_not = self.intervals.currentRow(), None
        if row < 0:
            why_not = "There is no interval"
        elif not any(self._added(craft, self._listed[row]) for craft in self._spacecraft):
            why_not = "This interval is the spacecraft's own"
        set_available(self.remove_button, "Remove the interval", why_not)
        unchanged = all(craft == self._own(craft.name) for craft in self._spacecraft)
        tip = "Go back to the spacecraft's own limits"
        set_available(self.restore_button, tip, "Nothing has been changed" if unchanged else None)

    def _added(self, craft: Spacecraft, interval: Interval) -> bool:
        return interval in craft.no_burn_s and interval not in self._own(craft.name).no_burn_s

    def _on_edit(self, key: str) -> None:
        self.form.mark(None)
        if key == "who":
            self._show_limits()
        elif key == "reserve":
            self.form.set_hint("reserve", "Press Enter to apply")

    def _set_reserve(self) -> None:
        self.form.set_hint("reserve", "")
        reserve_kg = self.reserve_field.value()
        if reserve_kg is None or reserve_kg == self._reserve_in_force:
            return
        try:
            self.session.assumptions.change(self._names, fuel_reserve_kg=reserve_kg)
        except InputError as error:
            self.form.mark("reserve", str(error))
            return
        self._show_limits()

    def _typed_interval(self) -> Interval:
        cluster = self.session.cluster
        try:
            moment = datetime.fromisoformat(self._values["from"].upper().removesuffix("UTC").strip())
            start_s = cluster.clock.seconds(moment.astimezone(UTC) if moment.tzinfo else moment)
        except (ValueError, OverflowError):
            raise FieldError("from", f"Write it as {cluster.utc_text(cluster.t_s)}") from None
        end_s = start_s + read(self._values, "lasts")
        if end_s <= cluster.t_s:
            raise FieldError("from", "That interval is already over")
        return start_s, end_s

    def _add_interval(self) -> None:
        try:
            interval = self._typed_interval()
            self._change_intervals(lambda intervals: intervals | {interval})
        except InputError as error:  # a replay refuses any change
            self.form.mark(error.key if isinstance(error, FieldError) else "from", str(error))

    def _remove_interval(self) -> None:
        interval = self._listed[self.intervals.currentRow()]
        self._change_intervals(lambda intervals: intervals - {interval})

    def _change_intervals(self, change: Callable[[set[Interval]], set[Interval]]) -> None:
        alike: dict[tuple[Interval, ...], list[str]] = {}
        for craft in self._spacecraft:
            alike.setdefault(tuple(sorted(change(set(craft.no_burn_s)))), []).append(craft.name)
        for intervals, names in alike.items():
            self.session.assumptions.change(names, no_burn_s=intervals)
        self._show_limits()

    def _restore(self) -> None:
        self.session.assumptions.restore(self._names)
        self._show_limits()
