"""A console stays up: an error that no panel caught becomes a banner and a log entry."""

import traceback
from types import TracebackType

from formation_core.errors import InputError
from formation_station.files.error_log import log_error
from formation_station.ui.shell.window import StationWindow
from formation_station.ui.status import Status


class ErrorReporter:
    """For `sys.excepthook`. An error that recurs at every redraw is logged once."""

    def __init__(self, window: StationWindow) -> None:
        self._window = window
        self._where: dict[object, str] = {}

    def __call__(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        text = str(error)
        if not isinstance(error, InputError):
            place = kind, *((frame.f_code, line) for frame, line in traceback.walk_tb(trace))
            if place not in self._where:
                path = log_error("The window met an error", error)
                self._where[place] = f"The details are in {path}." if path else "The log cannot be written."
            text = (
                f"Internal error ({kind.__name__}: {error}). The station keeps running, but what it shows "
                f"may be out of date. {self._where[place]}"
            )
        standing = self._window.banners.shown.get("problem")
        if standing is None or standing.text != text:
            self._window.context.notify(text, Status.SERIOUS)
