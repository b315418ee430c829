"""The OpenGL canvas: the Earth in one pass, then each layer's lines in one call.

It calls OpenGL through Qt. PyOpenGL would add a tenth to the start of the window.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QImage, QOpenGLFunctions
from PySide6.QtOpenGL import QOpenGLBuffer, QOpenGLFramebufferObject, QOpenGLShader, QOpenGLShaderProgram
from PySide6.QtOpenGLWidgets import QOpenGLWidget
from PySide6.QtWidgets import QWidget
from shiboken6 import VoidPtr

from formation_core.arrays import Array
from formation_core.astro.constants import EARTH_RADIUS
from formation_core.errors import InputError
from formation_station.ui.view3d import shaders
from formation_station.ui.view3d.flat_earth import earth_image
from formation_station.ui.view3d.frame import Frame, Stroke
from formation_station.ui.view3d.scene import Globe, Layer

log = logging.getLogger(__name__)

# OpenGL's own numbers, which Qt does not name.
_GL_ZERO, _GL_ONE, _GL_SRC_ALPHA, _GL_ONE_MINUS_SRC_ALPHA = 0, 1, 0x0302, 0x0303
_GL_LINES, _GL_TRIANGLE_FAN, _GL_UNSIGNED_INT, _GL_FLOAT = 0x0001, 0x0006, 0x1405, 0x1406
_GL_LINE_SMOOTH, _GL_BLEND, _GL_COLOR_BUFFER_BIT = 0x0B20, 0x0BE2, 0x4000
_GL_TEXTURE_2D, _GL_TEXTURE_MIN_FILTER, _GL_TEXTURE_WRAP_T = 0x0DE1, 0x2801, 0x2803
_GL_LINEAR, _GL_CLAMP_TO_EDGE, _GL_RGBA, _GL_UNSIGNED_BYTE = 0x2601, 0x812F, 0x1908, 0x1401

_POSITION, _COLOR, _SEGMENTS = 0, 1, 2
_SCREEN = np.array([[-1, -1, 1], [3, -1, 1], [-1, 3, 1]], dtype=float)  # one triangle that covers it
_AIR_RADII = 1.08  # beyond this, the glow of the air cannot be told from the sky
_TURN = np.linspace(0, 2 * np.pi, 32, endpoint=False)
_MOST_SMOOTH_SEGMENTS = 8_000  # smoothing more than this is slow without a graphics card

# From low orbit the true Earth is a blur that fills half the view, so it is drawn from further off, through
# a wide lens. Its direction, and the place beneath the cluster, are true.
_LEAST_DISTANCE_RADII = 1.84
_LENS_TANGENT = 0.68


class GlCanvas(QOpenGLWidget):
    failed = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._frame: Frame | None = None
        self._programs: list[QOpenGLShaderProgram] = []
        self._buffers: list[QOpenGLBuffer] = []
        self._texture = 0

    @property
    def _gl(self) -> QOpenGLFunctions:
        return self.context().functions()

    def show_frame(self, frame: Frame) -> None:
        self._frame = frame
        self.update()

    def picture(self, frame: Frame, size: QSize) -> QImage:
        """Drawn off the screen, with lines as much wider as the picture is larger than the frame's camera."""
        self.makeCurrent()
        try:
            buffer = QOpenGLFramebufferObject(size)
            if not (self._programs and buffer.isValid() and buffer.bind()):
                raise InputError(f"OpenGL cannot draw {size.width()} × {size.height()} pixels here")
            self._gl.glViewport(0, 0, size.width(), size.height())
            self._draw(frame, size.height() / frame.camera.height_px)
            image = buffer.toImage()
            del buffer  # while its context is current
        finally:
            self.doneCurrent()
        return image

    def initializeGL(self) -> None:
        with self._guard():
            earth = self._link(shaders.EARTH_VERTEX, shaders.EARTH_FRAGMENT)
            lines = self._link(shaders.LINE_VERTEX, shaders.LINE_FRAGMENT)
            kind = QOpenGLBuffer.Type
            self._buffers = [
                _buffer(each) for each in (kind.VertexBuffer, kind.VertexBuffer, kind.IndexBuffer)
            ]
            self._texture = 0
            self._programs = [earth, lines]

    def paintGL(self) -> None:
        if self._frame is not None and self._programs:
            with self._guard():
                self._draw(self._frame, self.devicePixelRatioF())

    @contextmanager
    def _guard(self) -> Iterator[None]:
        """Drivers fail in many ways, and an exception that reaches Qt from here can end the process."""
        try:
            yield
            if error := self._gl.glGetError():
                raise RuntimeError(f"OpenGL reports error {error:#x}")
        except Exception:
            log.exception("OpenGL failed, so the view falls back to 2-D")
            self._programs = []
            self.failed.emit()

    def _draw(self, frame: Frame, scale: float) -> None:
        gl = self._gl
        red, green, blue = frame.inks.sky
        gl.glClearColor(red, green, blue, 1.0)
        gl.glClear(_GL_COLOR_BUFFER_BIT)
        earth, lines = self._programs
        shown = frame.has_solid_earth if frame.scene.earth_centred else Layer.EARTH in frame.layers
        if frame.scene.globe and shown and not frame.camera.orthographic:
            self._draw_earth(earth, frame, frame.scene.globe)
        lines.bind()
        gl.glUniformMatrix4fv(lines.uniformLocation("camera"), 1, True, frame.camera.matrix.ravel().tolist())
        gl.glEnable(_GL_BLEND)
        # The picture stays opaque, or the desktop would show through the lines.
        gl.glBlendFuncSeparate(_GL_SRC_ALPHA, _GL_ONE_MINUS_SRC_ALPHA, _GL_ZERO, _GL_ONE)
        for stroke in frame.strokes():
            self._draw_stroke(lines, stroke, scale)
        lines.disableAttributeArray(_COLOR)
        gl.glDisable(_GL_BLEND)
        lines.release()

    def _link(self, vertex: str, fragment: str) -> QOpenGLShaderProgram:
        program = QOpenGLShaderProgram(self.context())
        kind, add = QOpenGLShader.ShaderTypeBit, program.addShaderFromSourceCode
        compiled = add(kind.Vertex, vertex) and add(kind.Fragment, fragment)
        program.bindAttributeLocation("position", _POSITION)
        program.bindAttributeLocation("color", _COLOR)
        if not (compiled and program.link()):
            raise RuntimeError(f"a shader was refused: {program.log()}")
        return program

    def _fill(self, place: int, values: bytes) -> None:
        self._buffers[place].bind()
        self._buffers[place].allocate(values, len(values))

    def _feed(self, program: QOpenGLShaderProgram, attribute: int, rows: Array) -> None:
        self._fill(attribute, rows.astype("f4").tobytes())
        program.enableAttributeArray(attribute)
        program.setAttributeBuffer(attribute, _GL_FLOAT, 0, rows.shape[1])

    def _draw_stroke(self, program: QOpenGLShaderProgram, stroke: Stroke, scale: float) -> None:
        gl, segments = self._gl, stroke.lines.segments
        (gl.glEnable if len(segments) <= _MOST_SMOOTH_SEGMENTS else gl.glDisable)(_GL_LINE_SMOOTH)
        gl.glLineWidth(stroke.width_px * scale)
        self._feed(program, _POSITION, stroke.lines.points_m)
        self._feed(program, _COLOR, stroke.colors)
        self._fill(_SEGMENTS, segments.astype("u4").tobytes())
        gl.glDrawElements(_GL_LINES, segments.size, _GL_UNSIGNED_INT, VoidPtr(0))  # type: ignore[arg-type]

    def _draw_earth(self, program: QOpenGLShaderProgram, frame: Frame, globe: Globe) -> None:
        program.bind()
        gl, at, camera = self._gl, program.uniformLocation, frame.camera
        if frame.scene.earth_centred:
            tangent, eye, strength = camera.lens_tangent, (camera.eye_m / EARTH_RADIUS).tolist(), 0.9
        else:
            tangent, eye = _LENS_TANGENT, [max(globe.distance_radii, _LEAST_DISTANCE_RADII), 0.0, 0.0]
            # The Earth fades as it rises behind the cluster, so that the paths stay legible.
            strength = float(np.interp(camera.elevation_deg, (38, 62), (0.72, 0.3)))
        lens = np.array([tangent * camera.aspect, tangent, 1.0])
        gl.glUniformMatrix3fv(at("screen_to_hill"), 1, True, (frame.camera.axes.T * lens).ravel().tolist())
        gl.glUniformMatrix3fv(at("hill_to_fixed"), 1, True, globe.hill_to_fixed.ravel().tolist())
        gl.glUniform3f(at("sun"), *globe.sun)
        gl.glUniform3f(at("sky"), *frame.inks.sky)
        gl.glUniform3f(at("eye"), *eye)
        gl.glUniform1f(at("strength"), strength)
        gl.glUniform1f(at("night"), 0.56 if frame.inks.sky.mean() < 0.5 else 0.8)
        self._texture = self._texture or _load_earth(gl)
        gl.glBindTexture(_GL_TEXTURE_2D, self._texture)
        corners = _outline(camera.axes @ eye, lens)
        self._feed(program, _POSITION, corners)
        gl.glDrawArrays(_GL_TRIANGLE_FAN, 0, len(corners))


def _outline(eye_radii: Array, lens: Array) -> Array:
    """Directions round the Earth, from an eye along the camera's axes. Shading the whole view is slow."""
    distance = float(np.linalg.norm(eye_radii))
    if distance < 1.05 * _AIR_RADII:
        return _SCREEN
    across = np.linalg.svd(eye_radii[None])[2][1:]
    rim = np.column_stack([np.cos(_TURN), np.sin(_TURN)]) @ across
    directions = rim * np.tan(np.arcsin(_AIR_RADII / distance)) - eye_radii / distance
    return np.asarray(directions / lens * (1, 1, -1))


def _buffer(kind: QOpenGLBuffer.Type) -> QOpenGLBuffer:
    buffer = QOpenGLBuffer(kind)
    buffer.setUsagePattern(QOpenGLBuffer.UsagePattern.StreamDraw)
    buffer.create()
    return buffer


def _load_earth(gl: QOpenGLFunctions) -> int:
    """Not a QOpenGLTexture, which must not outlive its context."""
    image, names = earth_image(), np.zeros(1, "u4")
    gl.glGenTextures(1, names)  # type: ignore[arg-type]
    gl.glBindTexture(_GL_TEXTURE_2D, texture := int(names[0]))
    gl.glTexParameteri(_GL_TEXTURE_2D, _GL_TEXTURE_MIN_FILTER, _GL_LINEAR)
    gl.glTexParameteri(_GL_TEXTURE_2D, _GL_TEXTURE_WRAP_T, _GL_CLAMP_TO_EDGE)
    size, pixels = (image.width(), image.height()), VoidPtr(image.constBits())  # type: ignore[arg-type]
    gl.glTexImage2D(_GL_TEXTURE_2D, 0, _GL_RGBA, *size, 0, _GL_RGBA, _GL_UNSIGNED_BYTE, pixels)  # type: ignore[arg-type]
    return texture
