"""Planned against achieved delta-v, burn by burn."""

from formation_station.archive.records import FlownBurn
from formation_station.ops.session import Session
from formation_station.ui.context import Context
from formation_station.ui.shift.page import Page
from formation_station.ui.status import Status, status_icon
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.table import Column, Table
from formation_station.ui.widgets.text import ElidedLabel

MOST_BURNS = 200


def _share(burn: FlownBurn) -> float:
    return (burn.achieved_m_s or 0.0) / burn.planned_m_s if burn.planned_m_s else 0.0


def _result(burn: FlownBurn) -> str:
    if burn.assessment is None:
        return "not measured"
    how = "failed: " if burn.failed else "cut off: " if burn.dv_m_s < 0.999 * burn.planned_m_s else ""
    sigma = burn.assessment.share_sigma
    digits = 2 if sigma < 0.001 else 1
    return f"{how}{_share(burn):.{digits}%} ± {sigma:.{digits}%}"


class BurnsPage(Page):
    def __init__(self, context: Context) -> None:
        columns = (
            Column(
                "Start (UTC)",
                "",
                self._start,
                icon=lambda burn: status_icon(Status.CRITICAL) if burn.failed else None,
            ),
            Column("Spacecraft", "", lambda burn: burn.spacecraft),
            Column("For", "On whose authority", lambda burn: burn.purpose),
            Column(
                "Planned", "", lambda burn: formats.delta_v(burn.planned_m_s), lambda burn: burn.planned_m_s
            ),
            Column(
                "Achieved",
                "Along the burn, by the position fixes of the four minutes after it",
                lambda burn: formats.delta_v(burn.achieved_m_s),
                lambda burn: burn.achieved_m_s or 0.0,
            ),
            Column(
                "Share",
                "Achieved over planned, with one sigma. A very small burn cannot be measured",
                _result,
                _share,
            ),
        )
        self.table = Table("Burns flown", columns)
        super().__init__(context, self.table)
        self.caption = ElidedLabel(role="caption")
        self.footer.addWidget(self.caption, 1)

    def show_session(self, session: Session) -> None:
        name = self.context.selection[0] if len(self.context.selection) == 1 else None
        burns, current = session.shift.thrusters.burns(name, MOST_BURNS), self.table.current
        self.table.update_rows(burns, lambda burn: burn == current)
        count = (
            f"The last {MOST_BURNS} burns"
            if len(burns) == MOST_BURNS
            else formats.counted(len(burns), "burn")
        )
        self.caption.setText(
            f"{count} of {name or 'all spacecraft'}" + ("" if name else ". Select one for its own.")
        )

    def _start(self, burn: FlownBurn) -> str:
        return session.cluster.utc_text(burn.start_s)[5:19] if (session := self.context.session) else ""
