"""The Help and About dialogs."""

import html
import sys
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

from PySide6.QtCore import Qt, qVersion
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QHBoxLayout, QMenu, QMenuBar, QTextBrowser, QVBoxLayout, QWidget

from formation_station.archive.location import archive_folder
from formation_station.ui.shell.preferences import preferences_path
from formation_station.ui.widgets.controls import button

GUIDE = """
<h3>Fly a reconfiguration</h3>
<ol>
<li>In <b>Goals</b>, choose a formation and its size, and press <b>Preview</b>.</li>
<li>In <b>Approval</b>, read the verdict, play the plan, and approve or reject it.</li>
<li>Follow it in <b>Approval › Flight</b>. In a simulation, speed up time in the top bar.</li>
</ol>
<h3>When something goes wrong</h3>
<ul>
<li><b>Inhibit</b>, in the top bar, stops all thrust. <b>Approval › Abort</b> compares the ways out of a
plan.</li>
<li>After a failed burn, Approval shows the ways on, and which is advised.</li>
<li>The top bar names the worst alarm. <b>Shift › Hand-over summary</b> sums up all that is open.</li>
</ul>
<h3>Other work</h3>
<ul>
<li><b>File</b> connects to a live cluster, replays an archive, and opens or edits scenarios and orbit files.
You can also drop a file on the window.</li>
<li><b>Simulator</b> injects faults and starts rehearsals. <b>Present</b> has the guided tour.</li>
</ul>
<h3>Good to know</h3>
<ul>
<li>The view shows the Hill frame: x is radial, y along-track and z normal to the orbit.</li>
<li>Number fields take units, such as <i>1.5 km</i> or <i>2h 30min</i>.</li>
<li>A disabled control gives its reason when you point at it.</li>
<li>Tab moves to the next control, the arrows move within one, and Space presses it.</li>
</ul>
"""
CREDITS = """
<p>A ground station for spacecraft formation flying. It plans, checks and commands the maneuvers of a cluster,
in its own simulator or over a live link, and plans from orbit files for missions that fly their own software.
It is not flight-qualified, and has commanded only simulated spacecraft.</p>
<p>Built on Qt for Python (LGPL-3), pyqtgraph, NumPy, SciPy, Numba, Clarabel, ERFA and sgp4.
The typeface is Inter, by the Inter Project Authors (SIL Open Font License). The icons are Material Design
Icons, by Pictogrammers (Apache 2.0). The image of the Earth is NASA's.</p>
"""


def show_help(parent: QWidget, menus: QMenuBar) -> QDialog:
    rows = "".join(
        f"<tr><td width=130><b>{html.escape(keys)}</b></td><td>{html.escape(text)}</td></tr>"
        for menu in menus.findChildren(QMenu)
        for keys, text in _shortcuts(menu)
    )
    manual = f"<p>The manual is in <b>{html.escape(_manual())}</b>. Start with <i>tutorial.md</i>.</p>"
    page = f"{manual}{GUIDE}<h3>Shortcuts</h3><table cellpadding=2>{rows}</table>"
    return _show(parent, "Help", page, 620)


def show_about(parent: QWidget) -> QDialog:
    facts = {
        "Version": f"{version('formation-station')}, on Qt {qVersion()}",
        "Manual": _manual(),
        "Archives": archive_folder(),
        "Layout": preferences_path(),
    }
    rows = "".join(
        f"<tr><td width=80><b>{name}</b></td><td>{html.escape(str(fact))}</td></tr>"
        for name, fact in facts.items()
    )
    page = f"<h2>Formation Station</h2>{CREDITS}<table cellpadding=2>{rows}</table>"
    return _show(parent, "About Formation Station", page, 400)


def _manual() -> str:
    """Beside the bundle's program, or in the checkout. A wheel does not carry it."""
    for root in (Path(sys.executable).parent, *Path(__file__).parents[4:5]):
        if (root / "docs" / "tutorial.md").is_file():
            return str(root / "docs")
    return "the docs folder of the station's source"


def _shortcuts(menu: QMenu) -> Iterator[tuple[str, str]]:
    for item in menu.actions():
        if keys := item.shortcut().toString(QKeySequence.SequenceFormat.NativeText):
            yield keys, f"{menu.title().replace('&', '')} › {item.iconText()}"


def _show(parent: QWidget, title: str, page: str, height: int) -> QDialog:
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    browser = QTextBrowser()
    browser.document().setDocumentMargin(14)
    browser.setHtml(page)
    close = button("Close")
    close.clicked.connect(dialog.accept)
    row = QHBoxLayout()
    row.addStretch()
    row.addWidget(close)
    layout = QVBoxLayout(dialog)
    layout.addWidget(browser)
    layout.addLayout(row)
    dialog.resize(620, height)
    dialog.show()
    return dialog
