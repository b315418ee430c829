# PyInstaller's recipe. packaging/bundle.py draws the icon, and runs this.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

ROOT = Path(SPECPATH).parent
ICON = str(ROOT / "build" / "formation-station.png")
OWN = ("formation_core", "formation_station", "formation_resources")

analysis = Analysis(
    [str(ROOT / "packaging" / "bundle_entry.py")],
    pathex=[str(ROOT / folder) for folder in ("core", "groundstation", "resources")],
    # Commands and jobs are imported by name.
    hiddenimports=[name for package in OWN for name in collect_submodules(package)],
    datas=[
        *(found for package in (*OWN, "astropy_iers_data") for found in collect_data_files(package, excludes=["**/__pycache__"])),
        *copy_metadata("formation-station"),
    ],
    excludes=["Basilisk", "OpenGL", "cvxpy", "dask", "distributed", "hypothesis", "matplotlib", "mypy", "pandas", "pytest", "tkinter"],
    # numba keys its cache on the source.
    module_collection_mode={"formation_core": "py"},
)
program = EXE(PYZ(analysis.pure), analysis.scripts, name="groundstation", exclude_binaries=True, icon=None if sys.platform == "linux" else ICON)
folder = COLLECT(program, analysis.binaries, analysis.datas, name="formation-station")
if sys.platform == "darwin":
    # A program with a console would otherwise be marked as having no windows.
    plist = {"LSBackgroundOnly": False, "NSHighResolutionCapable": True}
    BUNDLE(folder, name="Formation Station.app", icon=ICON, info_plist=plist)
