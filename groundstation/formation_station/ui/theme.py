"""The colours, fonts and icons of the dark and the light theme.

Read `colors()` and `spacecraft_color()` when drawing, and again on `Context.theme_changed`.
Icons from `icon()` follow the theme by themselves.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from string import Template

import qtawesome
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPalette
from PySide6.QtWidgets import QApplication

ICONS = Path(str(files("formation_resources") / "icons"))
FONTS = Path(str(files("formation_resources") / "fonts"))
FONT_PIXELS = 13


@dataclass(frozen=True)
class Colors:
    """One theme, as "#rrggbb" strings."""

    name: str
    window: str  # behind and between the panels
    panel: str
    raised: str  # buttons, cards, headers
    hover: str
    field: str  # inputs, tables and lists
    canvas: str  # behind plots and the 3-D view
    border: str
    grid: str
    text: str
    muted: str
    disabled: str
    accent: str  # lines, links and focus
    primary: str  # a fill under white text
    selection: str
    danger: str  # text and outlines
    spacecraft: tuple[str, ...]

    @property
    def dark(self) -> bool:
        return self.name == "dark"


DARK = Colors(
    name="dark",
    window="#0b111a",
    panel="#141d29",
    raised="#1e2a3a",
    hover="#29394e",
    field="#0f1722",
    canvas="#090e16",
    border="#2b3a4e",
    grid="#223042",
    text="#e3eaf3",
    muted="#93a3b8",
    disabled="#5d6c80",
    accent="#66a3ff",
    primary="#2f6fd6",
    selection="#23436f",
    danger="#ff7b7b",
    spacecraft=(
        *("#e8edf5", "#6ea8ff", "#f28fb8", "#5fd4c0", "#b69cff", "#f5a37f"),
        *("#b5d98a", "#e07be8", "#d9c58b", "#8fc7d9", "#c98f8f", "#8c92f0"),
    ),
)
LIGHT = Colors(
    name="light",
    window="#dfe5ed",
    panel="#f5f7fa",
    raised="#e9eef4",
    hover="#d9e2ed",
    field="#ffffff",
    canvas="#fcfdff",
    border="#c3cdda",
    grid="#dde3ec",
    text="#17222f",
    muted="#536479",
    disabled="#939fae",
    accent="#1a5fc9",
    primary="#2265cf",
    selection="#cadefb",
    danger="#c01c1c",
    spacecraft=(
        *("#36435a", "#2166d1", "#cf3f7f", "#0b8a78", "#7a52d6", "#c4602f"),
        *("#5d8622", "#ad2fb8", "#8f7420", "#35809b", "#96504f", "#4147b3"),
    ),
)
THEMES = {theme.name: theme for theme in (DARK, LIGHT)}

_current = DARK
_sheet_waits = False
# qtawesome reads these each time it paints, so changing them in place recolours every icon.
_icon_colors = {role: QColor(getattr(DARK, role)) for role in ("text", "muted", "accent", "disabled")}


def colors() -> Colors:
    return _current


def spacecraft_color(index: int) -> QColor:
    """The colour of the spacecraft at this place in the cluster's order, the same in every panel."""
    own = _current.spacecraft
    if index < len(own):
        return QColor(own[index])
    golden_turn = index * 0.381966 % 1
    return QColor.fromHslF(golden_turn, 0.55, 0.7 if _current.dark else 0.42)


@cache
def _icon_font() -> qtawesome.IconicFont:
    """Left to itself, qtawesome would load a dozen fonts."""
    folder = Path(qtawesome.__file__).with_name("fonts")
    font, names = (next(folder.glob(f"materialdesignicons6-*.{kind}")).name for kind in ("ttf", "json"))
    return qtawesome.IconicFont(("mdi6", font, names, str(folder)))


@cache
def icon(name: str, role: str = "text") -> QIcon:
    """A Material Design icon, such as "play". The role is "text", "muted", "accent" or "white"."""
    color = QColor("white") if role == "white" else _icon_colors[role]
    return QIcon(_icon_font().icon(f"mdi6.{name}", color=color, color_disabled=_icon_colors["disabled"]))


def station_icon() -> QIcon:
    return QIcon(str(ICONS / "station.svg"))


def base_font() -> QFont:
    font = QFontDatabase.systemFont(QFontDatabase.SystemFont.GeneralFont)
    font.setFamilies(["Inter", font.family()])
    font.setPixelSize(FONT_PIXELS)
    font.setFeature(QFont.Tag("tnum"), 1)
    return font


def apply_theme(name: str) -> None:
    """Restyles the whole application."""
    global _current
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    if app.styleSheet() and name == _current.name:
        return
    _current = THEMES[name]
    for role, color in _icon_colors.items():
        color.setRgb(QColor(getattr(_current, role)).rgb())
    _set_style_and_font(app)
    app.setPalette(_palette(_current))
    if not _sheet_waits:
        _apply_sheet(app)


@contextmanager
def sheet_last(app: QApplication) -> Iterator[None]:
    """For building a window. Under a style sheet, a widget is styled anew for each new ancestor."""
    global _sheet_waits
    _sheet_waits = True
    app.setStyleSheet("")
    try:
        yield
    finally:
        _sheet_waits = False
        _apply_sheet(app)


@cache
def _set_style_and_font(app: QApplication) -> None:
    # A bundled font gives every desktop the same metrics, so what fits on one fits on all.
    for path in FONTS.glob("*.otf"):
        QFontDatabase.addApplicationFont(str(path))
    app.setStyle("Fusion")
    app.setFont(base_font())


def _apply_sheet(app: QApplication) -> None:
    sheet = Template((files(__package__) / "style.qss").read_text(encoding="utf-8"))
    app.setStyleSheet("")  # going straight from one sheet to another takes three times as long
    app.setStyleSheet(sheet.substitute(asdict(_current), icons=ICONS.as_posix()))


def _palette(theme: Colors) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.raised), QColor(theme.panel))
    texts = (role.WindowText, role.Text, role.ButtonText)
    for roles, color in (
        ((*texts, role.ToolTipText, role.HighlightedText), theme.text),
        ((role.Base,), theme.field),
        ((role.AlternateBase,), theme.panel),
        ((role.ToolTipBase,), theme.raised),
        ((role.Highlight,), theme.selection),
        ((role.Link, role.LinkVisited, role.Accent), theme.accent),
        ((role.PlaceholderText,), theme.disabled),
        ((role.Mid, role.Dark), theme.border),
    ):
        for each in roles:
            palette.setColor(each, QColor(color))
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.disabled))
    return palette
