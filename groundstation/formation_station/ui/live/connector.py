"""Opens live sessions, and posts the banners that only they have."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QWidget

from formation_core.errors import InputError
from formation_station.files.saved_clusters import Target
from formation_station.ops.changes import Change
from formation_station.ops.known.cluster import listed
from formation_station.ops.live_session import LiveSession
from formation_station.ops.telemetry.contact import LinkState
from formation_station.studies.live import open_live
from formation_station.ui.context import Context
from formation_station.ui.live.connect_dialog import ConnectDialog
from formation_station.ui.live.controls import attempt, hand_over
from formation_station.ui.status import Status
from formation_station.ui.widgets.banners import Banners, Offer
from formation_station.ui.widgets.text import confirm

DEAF = (
    "The uplink is dead: telemetry still comes, but the cluster does not hear this station. "
    "The station keeps trying, and an abort waits in the queue."
)
FOREIGN = "The collision watch does not know its burns, and nothing can be planned until it ends."
STOP_FOREIGN = "Its spacecraft then coast with no goal. This station cannot preview where that leads."


class Connector(QObject):
    """`open` makes the session for a Target. `may_leave` asks before the present session is ended."""

    def __init__(
        self, context: Context, window: QWidget, banners: Banners, may_leave: Callable[[], bool]
    ) -> None:
        super().__init__(window)
        self._context, self._window, self._banners, self._may_leave = context, window, banners, may_leave
        self.open: Callable[[Target], LiveSession] = open_live
        self.dialog = ConnectDialog(window)
        self.dialog.chosen.connect(self.connect_to)
        self._target: Target | None = None
        self._put_off: set[int] = set()  # stations whose standing request has had its answer
        context.changed.connect(self._on_change)

    def connect_to(self, target: Target) -> None:
        if self._may_leave():
            self._replace(target)

    def _replace(self, target: Target) -> None:
        if isinstance(self._context.session, LiveSession):
            self._context.replace_session(None)  # it may hold the very archive that is to go on
        try:
            session = self.open(target)
        except (InputError, OSError) as error:
            self._context.notify(f"Not connected: {error}.", Status.CRITICAL)
        else:
            self._target = self.dialog.latest = target
            self._context.replace_session(session)

    def _on_change(self, change: Change) -> None:
        session = self._context.session
        if not isinstance(session, LiveSession):
            return
        if session.link.superseded:
            QTimer.singleShot(0, self, partial(self._start_again, session))
            return
        lost = session.link_state is LinkState.LOST
        shown = " The panels show its last telemetry." if session.cluster.ready else ""
        no_link = f"No link to {session.address}: {session.link.failure}. The station keeps trying.{shown}"
        mend = [("Change…", self.dialog.open)] if lost and not session.cluster.ready else []
        self._stand("link", Status.CRITICAL, no_link if lost else DEAF if session.link.deaf else "", mend)
        asking = [seat for seat in session.authority.others if seat.asking]
        self._put_off &= {seat.station_id for seat in asking}
        asker = next((seat for seat in asking if seat.station_id not in self._put_off), None)
        if asker and session.authority.held and not lost:
            offer = ("Hand over…", partial(hand_over, self._context, self._window, asker))
            later = ("Not now", partial(self._keep_command, asker.station_id))
            self._stand("asking", Status.STANDBY, f"{asker.name} asks for command.", [later, offer])
        else:
            self._stand("asking", Status.OFF, "")
        foreign = list(session.foreign) if session.authority.held else []
        text = f"Another station's plan is in flight on {listed(foreign)}. {FOREIGN}" if foreign else ""
        self._stand("foreign", Status.CAUTION, text, [("Stop it…", partial(self._stop_foreign, session))])

    def _stand(self, topic: str, status: Status, text: str, offers: Sequence[Offer] = ()) -> None:
        standing = self._banners.shown.get(topic)
        if not text:
            self._banners.withdraw(topic)
        elif standing is None or standing.text != text:
            self._banners.post(topic, status, text, offers, dismissible=False)

    def _keep_command(self, asker_id: int) -> None:
        """The request stays in the top bar's menu."""
        self._put_off.add(asker_id)
        self._on_change(Change.LINK)

    def _stop_foreign(self, session: LiveSession) -> None:
        if confirm(self._window, "Stop the other station's plan?", STOP_FOREIGN, "Stop now"):
            attempt(self._context, lambda live: live.stop_foreign())

    def _start_again(self, session: LiveSession) -> None:
        if self._context.session is session and self._target:
            kept, unfinished = session.archive.path, session.approval.in_flight is not None
            self._replace(self._target)
            text = f"The server has started its cluster afresh. The earlier flight's record stays in {kept}."
            self._context.notify(text, Status.SERIOUS if unfinished else Status.CAUTION)
