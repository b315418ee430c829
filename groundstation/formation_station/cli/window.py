"""`groundstation`, without a command."""

import os
import sys
from pathlib import Path

from formation_core.errors import InputError
from formation_station.archive.opening import is_archive
from formation_station.cli.display import require_display
from formation_station.cli.loading import drop_pyside_import_hook, lasting
from formation_station.files.cdm import is_cdm, read_cdm
from formation_station.files.loading import is_orbit_file, load_setup
from formation_station.files.orbits.reading import read_orbit_file
from formation_station.files.saved_clusters import Target, load_clusters
from formation_station.files.scenarios.bundled import BUNDLED_KEYS
from formation_station.host.plants import require_plant


def execute(
    source: str | None,
    screenshot: Path | None,
    plant: str,
    connect: str | None,
    certificate: Path | None,
    watch: bool,
) -> int:
    # Bad input is reported where it was typed, with an exit status, before any window shows.
    if source is not None and source not in BUNDLED_KEYS and os.path.isdir(source):  # noqa: PTH112
        from formation_station.ops.mission.opening import check_folder

        check_folder(Path(source), needs_mission=screenshot is not None)
    elif source is not None and is_archive(source):
        from formation_station.ops.replay import open_replay

        open_replay(source).close()
    elif source is not None and is_cdm(source):
        read_cdm(source)
        if screenshot is not None:
            raise InputError(f"--screenshot needs a cluster, and {source} is a conjunction message")
    elif source is not None:
        (read_orbit_file if is_orbit_file(source) else load_setup)(source)
    if screenshot is not None and not screenshot.parent.is_dir():
        raise InputError(f"--screenshot: there is no folder {screenshot.parent}")
    require_plant(plant)
    if connect is None and (certificate or watch):
        raise InputError(f"{'--watch' if watch else '--certificate'} needs --connect")
    target = None if connect is None else _target(connect, certificate, watch)
    if target and source is not None:
        print(f"groundstation: {source} is not used, since a live cluster describes itself", file=sys.stderr)
    require_display()

    drop_pyside_import_hook()
    with lasting():
        from formation_station.ui.app import open_station
    return open_station(source, screenshot, plant, target)


def _target(connect: str, certificate: Path | None, watch: bool) -> Target:
    """An address, or the name of a saved cluster."""
    from formation_station.studies.live import check_target

    saved = () if ":" in connect else load_clusters()
    target = next((each for each in saved if each.name == connect), None) or Target.checked(address=connect)
    if certificate:
        target = target.changed(certificate=str(certificate))
    check_target(target)
    return target.changed(take_command=False) if watch else target
