"""The picture itself: a canvas, the overlay above it, and the mouse that moves the camera."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QEvent, QPointF, QSize, Qt, Signal
from PySide6.QtGui import QImage, QKeyEvent, QMouseEvent, QPainter, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from formation_station.ui.view3d.camera import Camera, Viewpoint
from formation_station.ui.view3d.flat_canvas import FlatCanvas, draw_flat
from formation_station.ui.view3d.frame import Frame, Inks
from formation_station.ui.view3d.gl_canvas import GlCanvas
from formation_station.ui.view3d.opengl import has_opengl
from formation_station.ui.view3d.overlay import Overlay, draw_overlay
from formation_station.ui.view3d.scene import Layer, Scene

_PICTURE_PX = (1200, 675)  # a larger picture is this one, magnified
_CLICK_SLOP_PX = 4
_ZOOM_PER_NOTCH = 1.2
_KEY_NOTCHES: dict[int, int] = {Qt.Key.Key_Plus: 1, Qt.Key.Key_Equal: 1, Qt.Key.Key_Minus: -1}
_KEY_STEPS_PX: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-20, 0),
    Qt.Key.Key_Right: (20, 0),
    Qt.Key.Key_Up: (0, -20),
    Qt.Key.Key_Down: (0, 20),
}


class Stage(QWidget):
    """The camera keeps the scene framed until the operator moves it, and again after `fit`."""

    clicked = Signal(object, bool)  # the spacecraft's name or None, and whether to add to the selection
    camera_changed = Signal()

    def __init__(self, inks: Inks) -> None:
        super().__init__()
        self.frame = Frame(Scene(), Camera(), inks, frozenset(Layer))
        self.automatic = True
        self.following: str | None = None
        self._turned = False  # by the operator, whose choice of direction then stands
        self._pressed_at: QPointF | None = None
        self._dragged_to: QPointF | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setMinimumSize(280, 180)
        self.setAccessibleName("The cluster, in its Hill frame or about the Earth")
        self._flat = FlatCanvas(self)
        self._solid = None
        if has_opengl():
            self._solid = GlCanvas(self)
            self._solid.failed.connect(self._fall_back, Qt.ConnectionType.QueuedConnection)
            self._flat.hide()
        self.overlay = Overlay(self)
        for child in self._children():
            child.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        if self._solid is None:
            self._fall_back()

    @property
    def is_flat(self) -> bool:
        return self._solid is None

    @property
    def camera(self) -> Camera:
        return self.frame.camera

    def show_scene(self, scene: Scene, inks: Inks, selection: Sequence[str]) -> None:
        if scene.earth_centred != self.frame.scene.earth_centred:
            self.frame = replace(self.frame, scene=scene, inks=inks)
            self._turned = False
            self.fit()
        followed = self.following or ""
        was, now = self.frame.scene.craft(followed), scene.craft(followed)
        camera = self.camera
        if was and now:
            camera = camera.centred_on(camera.target_m + (now.position_m - was.position_m))
        self.frame = replace(self.frame, scene=scene, inks=inks, selection=selection)
        extent = scene.extent_m(self.frame.layers)
        if self.automatic and not camera.frames(extent):
            camera = self._framing(camera)
        self._look(camera)

    def show_layer(self, layer: Layer, shown: bool) -> None:
        layers = self.frame.layers | {layer} if shown else self.frame.layers - {layer}
        self.frame = replace(self.frame, layers=layers)
        self._look(self.camera)

    def fit(self) -> None:
        self.automatic, self.following = True, None
        self._look(self._framing(self.camera))

    def look_from(self, viewpoint: Viewpoint) -> None:
        self._turned = False
        self._look(self.camera.seen_from(viewpoint))
        if self.automatic:
            self.fit()

    def follow(self, name: str | None) -> None:
        """Keep a spacecraft in the centre; None leaves the camera where it is."""
        craft = self.frame.scene.craft(name or "")
        self.following = name if craft else None
        self.steer(self.camera.centred_on(craft.position_m) if craft else self.camera)

    def steer(self, camera: Camera) -> None:
        """Move the camera on the operator's behalf."""
        self.automatic = False
        self._look(camera)

    def drag(self, right_px: float, down_px: float, pan: bool) -> None:
        """Orbit or pan. A flat view can only pan."""
        move = self.camera.panned if pan or self.is_flat else self.camera.orbited
        self._turned |= not pan
        self.steer(move(right_px, down_px))

    def picture(self, size: QSize) -> QImage:
        """What is shown, at any size. Text and lines grow with it."""
        scale = max(min(size.width() / _PICTURE_PX[0], size.height() / _PICTURE_PX[1]), 1.0)
        camera = self.camera.resized(round(size.width() / scale), round(size.height() / scale))
        frame = replace(self.frame, camera=self._framing(camera) if self.automatic else camera)
        image = self._solid.picture(frame, size) if self._solid else QImage(size, QImage.Format.Format_RGB32)
        image = image.convertToFormat(QImage.Format.Format_RGB32)
        with QPainter(image) as painter:
            painter.scale(scale, scale)
            if self._solid is None:
                draw_flat(painter, frame, 1.2)
            draw_overlay(painter, frame)
        return image

    def resizeEvent(self, event: QResizeEvent) -> None:
        for child in self._children():
            child.setGeometry(self.rect())
        self._look(self.camera.resized(self.width(), self.height()))
        if self.automatic:
            self.fit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at, self._dragged_to = event.position(), None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        here = event.position()
        if self._pressed_at is None or not event.buttons():
            craft = self.frame.craft_at(here.x(), here.y())
            self.setCursor(Qt.CursorShape.PointingHandCursor if craft else Qt.CursorShape.ArrowCursor)
            self.overlay.hover(craft.name if craft else None)
        elif self._dragged_to is not None or (here - self._pressed_at).manhattanLength() > _CLICK_SLOP_PX:
            step = here - (self._pressed_at if self._dragged_to is None else self._dragged_to)
            self._dragged_to = here
            shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            self.drag(step.x(), step.y(), pan=shift or event.buttons() != Qt.MouseButton.LeftButton)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        clicked = self._pressed_at is not None and self._dragged_to is None
        self._pressed_at = None
        if clicked and event.button() == Qt.MouseButton.LeftButton:
            craft = self.frame.craft_at(event.position().x(), event.position().y())
            adding = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
            self.clicked.emit(craft.name if craft else None, bool(event.modifiers() & adding))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if craft := self.frame.craft_at(event.position().x(), event.position().y()):
            self.follow(craft.name)
        else:
            self.fit()

    def leaveEvent(self, event: QEvent) -> None:
        self.overlay.hover(None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := _KEY_STEPS_PX.get(event.key()):
            self.drag(*step, pan=bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
        elif notches := _KEY_NOTCHES.get(event.key()):
            self.steer(self.camera.zoomed(_ZOOM_PER_NOTCH**notches))
        elif event.key() == Qt.Key.Key_Escape:
            self.clicked.emit(None, False)
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        about = None if self.following else (event.position().x(), event.position().y())
        self.steer(self.camera.zoomed(_ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120), about))

    def _framing(self, camera: Camera) -> Camera:
        extent = self.frame.scene.extent_m(self.frame.layers)
        return (camera if self._turned else camera.seen_from(camera.viewpoint).opened(extent)).fitted(extent)

    def _children(self) -> list[QWidget]:
        return [child for child in (self._flat, self._solid, self.overlay) if child is not None]

    def _fall_back(self) -> None:
        if self._solid is not None:
            self._solid.hide()
            self._solid = None
        self._flat.show()
        self.look_from(Viewpoint.ORBIT_PLANE)

    def _look(self, camera: Camera) -> None:
        self.frame = replace(self.frame, camera=camera)
        (self._solid or self._flat).show_frame(self.frame)
        self.overlay.show_frame(self.frame)
        self.camera_changed.emit()
