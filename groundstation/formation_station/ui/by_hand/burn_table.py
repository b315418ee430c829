"""The list of the burns that are being edited."""

from collections.abc import Callable

from formation_core.formation.by_hand import TimedBurn
from formation_station.ui.context import Context
from formation_station.ui.status import Status, status_icon
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.table import Column, Table, swatch


def burn_table(context: Context, held_text: Callable[[str], str]) -> Table:
    """Its rows are `TimedBurn`s. `held_text` words a spacecraft's goal afterwards."""

    def utc(each: TimedBurn) -> str:
        return context.session.cluster.utc_text(each.burn.start_s)[5:] if context.session else ""

    columns = [
        Column(
            "Craft",
            "The spacecraft that burns",
            lambda each: each.typed.spacecraft,
            icon=lambda each: swatch(context.color_of(each.typed.spacecraft)),
        ),
        Column(
            "Start, UTC",
            "When the thruster lights",
            utc,
            icon=lambda each: status_icon(Status.CRITICAL) if each.problem else None,
            detail=lambda each: each.problem or "",
        ),
        Column("Then holds", "Its goal after arrival", lambda each: held_text(each.typed.spacecraft)),
        Column("Δv", "Its size", lambda each: formats.delta_v(each.burn.dv_m_s), lambda e: e.burn.dv_m_s),
        Column(
            "Length",
            "It follows from the thruster",
            lambda each: formats.duration(each.burn.duration_s or None),
            lambda each: each.burn.duration_s,
        ),
    ]
    return Table("Burns", columns)
