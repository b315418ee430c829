"""How long the fuel will last."""

from collections.abc import Callable

from formation_station.ops.session import Session
from formation_station.ops.shift.fuel import LARGEST_RESERVE_M_S, FuelLife, life_text
from formation_station.ui.context import Context
from formation_station.ui.shift.page import Page
from formation_station.ui.status import Status, status_icon
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import button, set_available
from formation_station.ui.widgets.number_field import NumberField
from formation_station.ui.widgets.table import Column, Table
from formation_station.ui.widgets.text import Label


def _life(title: str, tip: str, of: Callable[[FuelLife], tuple[float | None, float | None]]) -> Column:
    return Column(
        title,
        f"{tip}, at the pace of the last 7 days. It needs an orbit on record",
        lambda row: life_text(of(row)[0]),
        lambda row: of(row)[0] or 0.0,
        detail=lambda row: f"At {formats.delta_v(of(row)[1])} a day",
    )


_COLUMNS = (
    Column(
        "Spacecraft",
        "Marked where its fuel is in the escape reserve",
        lambda row: row.spacecraft,
        icon=lambda row: status_icon(Status.CAUTION) if row.spare_m_s < 0 else None,
    ),
    Column("Fuel", "In the tank", lambda row: formats.mass(row.fuel_kg), lambda row: row.fuel_kg),
    Column(
        "Armed",
        "Burns still to fly, and their trim budget",
        lambda row: formats.delta_v(row.committed_m_s),
        lambda row: row.committed_m_s,
    ),
    Column(
        "Spare",
        "What the fuel gives after the armed burns, the escape reserve and the spacecraft's own reserve",
        lambda row: formats.delta_v(row.spare_m_s),
        lambda row: row.spare_m_s,
    ),
    _life("Life, upkeep", "On keeping and avoidance alone", lambda row: (row.upkeep_days, row.upkeep_pace)),
    _life("Life, all burns", "With plans and trims too", lambda row: (row.whole_days, row.whole_pace)),
)


class FuelPage(Page):
    def __init__(self, context: Context) -> None:
        self.table = Table("Fuel life", _COLUMNS)
        super().__init__(context, self.table)
        self._shown_m_s: float | None = None
        tip = "Held back on each to dodge, and to leave the formation. An alarm says when it is touched"
        self.reserve = NumberField("m/s", None, tip=tip, minimum=0, maximum=LARGEST_RESERVE_M_S, step=0.1)
        self.reserve.setFixedWidth(110)
        self.reserve.setAccessibleName("Escape reserve")
        self.apply = button("Set")
        for each in (Label("Escape reserve"), self.reserve, self.apply):
            self.footer.addWidget(each)
        self.footer.addStretch(1)
        self.table.picked.connect(lambda row: context.select(row.spacecraft))
        self.reserve.edited.connect(self.refresh)
        self.reserve.returnPressed.connect(self.apply.click)
        self.apply.clicked.connect(self._apply)

    def show_session(self, session: Session) -> None:
        fuel = session.shift.fuel
        self.table.update_rows(fuel.forecast(), lambda row: row.spacecraft in self.context.selection)
        if fuel.reserve_m_s != self._shown_m_s:
            self._shown_m_s = fuel.reserve_m_s
            self.reserve.set_value(fuel.reserve_m_s)
        typed = self.reserve.value()
        why_not = (self.reserve.error or "Type a reserve.") if typed is None else fuel.why_not_reserve(typed)
        same = "This is the reserve in force." if typed == fuel.reserve_m_s else None
        set_available(self.apply, "For every spacecraft", why_not or same)

    def _apply(self) -> None:
        if (session := self.context.session) and (typed := self.reserve.value()) is not None:
            session.shift.fuel.set_reserve(typed)
