"""An archive, read from a script."""

from pathlib import Path

from formation_core.errors import InputError
from formation_core.planning.proposal import Proposal
from formation_station.ops.alarms.causes import Alarm
from formation_station.ops.replay import ReplaySession, open_replay
from formation_station.studies.record import Record


class Replay(Record):
    """The station as it stood at `t_s`, which starts at the archive's end. The file is never altered."""

    session: ReplaySession

    def __init__(self, archive: Path | str) -> None:
        self.session = open_replay(archive)

    @property
    def t_s(self) -> float:
        return self.session.playhead.t_s

    @property
    def span_s(self) -> tuple[float, float]:
        return self.session.playhead.start_s, self.session.playhead.end_s

    @property
    def alarms(self) -> list[Alarm]:
        """Those that stood and were not shelved, the worst first."""
        return self.session.alarm_board.standing()

    def proposal(self, number: int) -> Proposal:
        return self.session.archive.proposal(number)

    def seek(self, t_s: float) -> None:
        """To the nearest time that the archive holds, counting what has been written since it was opened."""
        self.session.poll()
        self.session.playhead.seek(t_s)
        self.session.poll()
        if failure := self.session.playhead.failure:
            raise InputError(failure)
