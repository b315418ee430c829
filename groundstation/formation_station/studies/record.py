"""What a script can read of any session, flown or replayed."""

from collections.abc import Sequence
from pathlib import Path
from typing import Self

from formation_core.arrays import Array
from formation_station.archive.records import CommandRecord, Decision, Event
from formation_station.ops.figures.export import export_csv
from formation_station.ops.session import Session


class Record:
    session: Session

    @property
    def names(self) -> tuple[str, ...]:
        return self.session.cluster.names

    @property
    def events(self) -> list[Event]:
        return self.session.history.events()

    @property
    def commands(self) -> list[CommandRecord]:
        """Each with its `state`, and the `reason` if it failed or is unknown."""
        return self.session.ledger.records

    @property
    def decisions(self) -> list[Decision]:
        """The approval record, with names."""
        return self.session.history.decisions()

    def series(self, channel: str, name: str) -> tuple[Array, Array]:
        """Times and values of one of `CHANNELS` for one spacecraft: every sample, with NaN in a gap."""
        times_s, values = self.session.history.samples([channel])
        return times_s.copy(), values[:, self.session.cluster.index(name), 0]

    def export(self, path: Path | str, channels: Sequence[str], names: Sequence[str] | None = None) -> None:
        """Write channels of some spacecraft, or of all, to a CSV file."""
        export_csv(self.session, path, [(key, name) for key in channels for name in names or self.names])

    def close(self) -> None:
        self.session.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
