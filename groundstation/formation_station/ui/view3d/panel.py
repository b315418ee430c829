"""The centre of the window: the view, its controls, and its ties to the other panels."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QColor, QHideEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QMenu, QToolButton, QVBoxLayout, QWidget

from formation_core.arrays import Array
from formation_station.ops.changes import Change
from formation_station.ops.known.ring import is_ring
from formation_station.ui import actions, theme
from formation_station.ui.context import Context
from formation_station.ui.view3d.camera import Viewpoint
from formation_station.ui.view3d.composer import Composer, with_what_if
from formation_station.ui.view3d.earth_centred import about_the_earth
from formation_station.ui.view3d.finder import Finder
from formation_station.ui.view3d.frame import Inks
from formation_station.ui.view3d.pacer import Pacer
from formation_station.ui.view3d.scene import Layer
from formation_station.ui.view3d.stage import Stage
from formation_station.ui.widgets.controls import frame, set_available, tool_button
from formation_station.ui.widgets.text import Label, set_tooltip

_VIEWPOINTS = {
    Viewpoint.PERSPECTIVE: ("3-D", "In perspective"),
    Viewpoint.ORBIT_PLANE: ("Orbit plane", "Radial x against along-track y"),
    Viewpoint.FROM_ABOVE: ("From above", "Normal z against along-track y"),
    Viewpoint.ALONG_TRACK: ("Along track", "Radial x against normal z, where passive safety shows"),
}
_REDRAWN_ON = Change.CLUSTER | Change.TELEMETRY | Change.TEAMS | Change.PLANNING | Change.LINK
_NO_OPENGL = "OpenGL is not available here, so the view is 2-D."
_LABELLED_FROM_PX = 730
_VISIBLE_PX = 0.25


class ViewPanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._composer = Composer()
        self._outdated, self._composed_s = True, 0.0
        self._earth_centred: bool | None = None  # until the operator chooses, or the cluster is heard
        self.stage = Stage(self._inks())
        self.finder = Finder(context, self.stage)
        self.note = Label(_NO_OPENGL, "muted", wrap=True)
        self.note.setContentsMargins(10, 0, 10, 5)
        self.note.hide()
        self._make_actions()
        self._lay_out()
        self._pacer = Pacer(self, self._catch_up)
        self.stage.overlay.painted.connect(self._pacer.frame_done)
        self.stage.clicked.connect(self._select)
        self.stage.camera_changed.connect(self._update_controls)
        context.session_replaced.connect(self._start_afresh)
        context.changed.connect(self._on_change)
        for signal in (
            context.selection_changed,
            context.cursor_changed,
            context.sketch_changed,
            context.what_if_changed,
            context.theme_changed,
        ):
            signal.connect(self._redraw_soon)
        self._update_controls()

    def menu_actions(self) -> list[QAction | None]:
        views = [*self.viewpoint_actions.values(), self.earth_action]
        camera = [self.fit_action, self.follow_action, self.find_action]
        return [*views, None, *camera, None, *self.layer_actions.values(), None, self.save_action]

    def save_picture(self) -> None:
        from formation_station.ui.show.export_dialogs import PictureDialog

        dialog = PictureDialog(self, "view", self.stage.picture)
        dialog.saved.connect(self._context.notify)
        dialog.open()

    def look_from(self, viewpoint: Viewpoint) -> None:
        """In the Hill frame."""
        self._earth_centred = False
        self.stage.look_from(viewpoint)
        self.redraw()

    def look_at_the_earth(self) -> None:
        self._earth_centred = True
        self.stage.look_from(Viewpoint.ORBIT_PLANE if self.stage.is_flat else Viewpoint.PERSPECTIVE)
        self.redraw()

    def redraw(self) -> None:
        context, self._outdated = self._context, False
        if self._earth_centred is None and context.session and context.session.cluster.orbit:
            self._earth_centred = is_ring(context.session.cluster)
            if self._earth_centred:
                self.stage.look_from(Viewpoint.ORBIT_PLANE if self.stage.is_flat else Viewpoint.PERSPECTIVE)
        self._composed_s = context.session.cluster.now_s if context.session else 0.0
        scene = self._composer.compose(context.session, context.cursor_s, context.sketch, context.selection)
        if context.what_if and context.session:
            scene = with_what_if(scene, context.what_if, context.session, context.cursor_s)
        if self._earth_centred and context.session:
            scene = about_the_earth(scene, context.session, face_on=self.stage.is_flat)
        self.stage.show_scene(scene, self._inks(), context.selection)

    def showEvent(self, event: QShowEvent) -> None:
        self.redraw()
        self._pacer.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._pacer.stop()

    def resizeEvent(self, event: QResizeEvent) -> None:
        style = Qt.ToolButtonStyle
        wide = self.width() >= _LABELLED_FROM_PX
        for tool in self._tools:
            tool.setToolButtonStyle(style.ToolButtonTextBesideIcon if wide else style.ToolButtonIconOnly)

    def _make_actions(self) -> None:
        group = QActionGroup(self)
        self.viewpoint_actions = {}
        for key, (viewpoint, (title, tip)) in enumerate(_VIEWPOINTS.items(), start=1):
            action = self._action(title, str(key), partial(self.look_from, viewpoint))
            action.setCheckable(True)
            set_tooltip(action, f"{tip} ({key})")
            self.viewpoint_actions[viewpoint] = group.addAction(action)
        self.earth_action = group.addAction(self._action("Globe", "5", self.look_at_the_earth))
        self.earth_action.setCheckable(True)
        set_tooltip(self.earth_action, "About the Earth's centre and to scale, with the whole orbit (5)")
        self.fit_action = self._action("Fit", "F", self.stage.fit)
        self.fit_action.setIcon(theme.icon("fit-to-screen-outline"))
        set_tooltip(self.fit_action, "Bring everything into view, and keep it there (F)")
        self.follow_action = self._action("Follow", "C", self._toggle_following)
        self.follow_action.setIcon(theme.icon("crosshairs-gps"))
        self.follow_action.setCheckable(True)
        self.find_action = self._action("Find", "Ctrl+F", self.finder.present)
        self.find_action.setShortcutContext(Qt.ShortcutContext.WindowShortcut)
        self.find_action.setIcon(theme.icon("magnify"))
        set_tooltip(self.find_action, "Select spacecraft by name or by team (Ctrl+F)")
        self.save_action = self._action("Save a picture…", "", self.save_picture)
        self.layer_actions = {}
        for layer in Layer:
            action = self.layer_actions[layer] = QAction(layer.value, self, checkable=True, checked=True)
            action.toggled.connect(partial(self.stage.show_layer, layer))

    def _action(self, title: str, key: str, act: Callable[[], None]) -> QAction:
        action = actions.action(self, title, act, key)
        action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self.addAction(action)
        return action

    def _lay_out(self) -> None:
        layers = tool_button("layers-outline", "Choose what is drawn", text="Layers")
        menu = QMenu(layers)
        menu.addActions(list(self.layer_actions.values()))
        layers.setMenu(menu)
        layers.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._tools = [*map(_button, (self.find_action, self.fit_action, self.follow_action)), layers]
        row = QHBoxLayout()
        row.setContentsMargins(6, 4, 6, 4)
        row.setSpacing(2)
        for action in (*self.viewpoint_actions.values(), self.earth_action):
            row.addWidget(_button(action))
        row.addStretch()
        for tool in self._tools:
            row.addWidget(tool)
        bar = frame("panel")
        bar.setMinimumWidth(self.stage.minimumWidth())
        heading, whole = QVBoxLayout(bar), QVBoxLayout(self)
        heading.addLayout(row)
        heading.addWidget(self.note)
        whole.addWidget(bar)
        whole.addWidget(self.stage, 1)
        for layout in (heading, whole):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(0)

    def _update_controls(self) -> None:
        hill_action = self.viewpoint_actions[self.stage.camera.viewpoint]
        (self.earth_action if self._earth_centred else hill_action).setChecked(True)
        self.follow_action.setChecked(self.stage.following is not None)
        ready = self.stage.following is not None or len(self._context.selection) == 1
        tip = "Keep the selected spacecraft in the centre (C)"
        set_available(self.follow_action, tip, None if ready else "Select one spacecraft to follow")
        if self.stage.is_flat and self.note.isHidden():
            self.note.show()
            for action in (self.viewpoint_actions[Viewpoint.PERSPECTIVE], self.layer_actions[Layer.EARTH]):
                set_available(action, "", _NO_OPENGL)

    def _toggle_following(self) -> None:
        self.stage.follow(None if self.stage.following else self._context.selection[0])

    def _select(self, name: str | None, adding: bool) -> None:
        selection = self._context.selection if adding else ()
        if name in selection:
            self._context.selection = [other for other in selection if other != name]
        else:
            self._context.selection = selection if name is None else (*selection, name)

    def _start_afresh(self) -> None:
        self._composer, self._earth_centred = Composer(), None
        self.stage.fit()
        self._redraw_soon()

    def _on_change(self, change: Change) -> None:
        if change & _REDRAWN_ON:
            self._redraw_soon()

    def _redraw_soon(self) -> None:
        self._outdated = True

    def _catch_up(self) -> None:
        """The cluster's clock runs on between reports. It is followed as far as the eye could tell."""
        session = self._context.session
        if session and (orbit := session.cluster.orbit) and not self._outdated:
            turned = orbit.n * abs(session.cluster.now_s - self._composed_s)
            reach_m = max(self.stage.camera.span_m, abs(self.stage.frame.scene.positions_m).max(initial=0))
            self._outdated = turned * reach_m / self.stage.camera.metres_per_px > _VISIBLE_PX
        if self._outdated:
            self.redraw()

    def _inks(self) -> Inks:
        session = self._context.session
        return _inks(theme.colors(), len(session.cluster.names) if session else 0)


@cache
def _inks(colors: theme.Colors, count: int) -> Inks:
    own = [_ink(theme.spacecraft_color(i)) for i in range(count)]
    shared = (_ink(QColor(name)) for name in (colors.canvas, colors.text, colors.muted, colors.accent))
    sky, text, muted, accent = shared
    return Inks(sky, text, muted, accent, np.array(own).reshape(-1, 3))


def _ink(color: QColor) -> Array:
    return np.array([color.redF(), color.greenF(), color.blueF()])


def _button(action: QAction) -> QToolButton:
    made = QToolButton()
    made.setDefaultAction(action)
    made.setIconSize(QSize(18, 18))
    made.setMinimumHeight(28)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return made
