"""The Help and About dialogs."""

import html
from collections.abc import Iterator
from importlib.metadata import version

from PySide6.QtCore import Qt, qVersion
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QHBoxLayout, QMenu, QMenuBar, QTextBrowser, QVBoxLayout, QWidget

from formation_station.archive.location import archive_folder
from formation_station.ui.shell.preferences import preferences_path
from formation_station.ui.widgets.controls import button

GUIDE = """
<h3>Fly a reconfiguration</h3>
<ol>
<li>In <b>Goals</b>, choose a formation and its size. The 3-D view draws it as you type.</li>
<li>Press <b>Preview</b>. The station assigns the targets, plans the burns and surveys every pair.</li>
<li>In <b>Approval</b>, read the verdict, play the plan, and approve or reject it. A no-go plan takes an
override, with a reason.</li>
<li>Speed up time in the top bar, and follow the flight in <b>Telemetry</b> and <b>Formation</b>.</li>
</ol>
<h3>Good to know</h3>
<ul>
<li>The view shows the Hill frame: x is radial, y along-track and z normal to the orbit.</li>
<li>Number fields take units, such as <i>1.5 km</i> or <i>2h 30min</i>.</li>
<li>A disabled control gives its reason when you point at it.</li>
<li>Drag a tab to move its panel. <b>Window › Reset layout</b> puts them all back.</li>
<li>Drop a scenario or orbit files on the window to fly them, or a CDM to assess it.</li>
</ul>
"""
CREDITS = """
<p>A ground station for spacecraft formation flying. It flies simulated clusters only.</p>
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
    return _show(parent, "Help", f"{GUIDE}<h3>Shortcuts</h3><table cellpadding=2>{rows}</table>", 620)


def show_about(parent: QWidget) -> QDialog:
    facts = {
        "Version": f"{version('formation-station')}, on Qt {qVersion()}",
        "Archives": archive_folder(),
        "Layout": preferences_path(),
    }
    rows = "".join(
        f"<tr><td width=80><b>{name}</b></td><td>{html.escape(str(fact))}</td></tr>"
        for name, fact in facts.items()
    )
    page = f"<h2>Formation Station</h2>{CREDITS}<table cellpadding=2>{rows}</table>"
    return _show(parent, "About Formation Station", page, 340)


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
