"""What the cluster may burn without asking."""

from formation_core.errors import InputError
from formation_station.ops.session import Session
from formation_station.ops.shift.authorities import StandingAuthority, revoke, standing_authorities
from formation_station.ui.context import Context
from formation_station.ui.shift.page import Page
from formation_station.ui.status import Status, status_icon
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.controls import button, set_available
from formation_station.ui.widgets.table import Column, Table
from formation_station.ui.widgets.text import Label

_MOST_LISTED = 20
_GRANTING = "Keeping and avoidance are granted with their buttons in the top bar."
_STATUS = {"in force": Status.NORMAL, "revoking": Status.STANDBY, "paused": Status.CAUTION, "off": Status.OFF}


def _least(row: StandingAuthority) -> str:
    return f"{formats.delta_v(least[1])} ({least[0]})" if (least := row.least_left) else formats.UNKNOWN


def _budgets(row: StandingAuthority) -> str:
    least = sorted(row.left_m_s.items(), key=lambda each: each[1])[:_MOST_LISTED]
    return "\n".join(f"{name}: {formats.delta_v(left_m_s)}" for name, left_m_s in least)


_COLUMNS = (
    Column("Authority", "", lambda row: row.title),
    Column(
        "State",
        "Paused: by safe mode or an inhibit. Revoking: not yet confirmed, so it may still burn",
        lambda row: row.state,
        icon=lambda row: status_icon(_STATUS[row.state]),
    ),
    Column(
        "Least left", "Of the spacecraft that has least. Point at it for the others", _least, detail=_budgets
    ),
    Column("Terms", "", lambda row: row.terms),
)


class AuthoritiesPage(Page):
    def __init__(self, context: Context) -> None:
        self.table = Table("Standing authorities", _COLUMNS)
        super().__init__(context, self.table)
        self._kind = ""
        self.outcome, self.revoke = Label(role="caption"), button("Revoke", role="danger")
        self.outcome.setWordWrap(True)
        self.footer.addWidget(self.revoke)
        self.footer.addWidget(self.outcome, 1)
        self.table.picked.connect(self._pick)
        self.revoke.clicked.connect(self._revoke)

    def show_session(self, session: Session) -> None:
        self.table.update_rows(standing_authorities(session), lambda row: row.kind == self._kind)
        row, hint = self.table.current, "Select an authority to see what revoking it leads to."
        self.outcome.setText((_GRANTING if row.state == "off" else row.revoking) if row else hint)
        set_available(self.revoke, "Revoke it now. Nobody has to sign", row.why_not_revoke if row else hint)

    def _pick(self, row: StandingAuthority) -> None:
        self._kind = row.kind
        self.refresh()

    def _revoke(self) -> None:
        if session := self.context.session:
            try:
                revoke(session, self._kind)
            except InputError as error:
                self.context.notify(str(error), Status.CAUTION)
