"""What is drawn at a place in the cluster: spacecraft, names, ellipsoids, burns and targets."""

import math
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPolygonF, QRadialGradient

from formation_core.arrays import norm
from formation_station.ui.view3d import pens
from formation_station.ui.view3d.frame import Frame
from formation_station.ui.view3d.labels import Room
from formation_station.ui.view3d.pens import color, pen, point
from formation_station.ui.view3d.scene import NOBODY, Craft, Layer
from formation_station.ui.widgets import formats

_ARROW_PX = (16.0, 46.0)  # of a vanishing burn, and of the largest
_BURN_GLOW_S = 90.0  # a burn this near in time is shown as happening
_GLOW_RADII = 3.2
_MOST_BURN_FIGURES = 12
_ORDINARY = 3  # the rank of a spacecraft with no special claim to a name
_LARGEST_ELLIPSOID_PX = 20_000  # QPainter stalls on much more


def draw_stems(painter: QPainter, frame: Frame) -> None:
    """A line from each spacecraft to the grid, which shows its height."""
    if frame.camera.orthographic or not frame.has_grid:
        return
    feet = frame.camera.project(frame.scene.positions_m * (0, 1, 1))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for craft, pixel, foot, seen in zip(
        frame.scene.crafts, frame.pixels, feet, frame.camera.shows(feet), strict=True
    ):
        if seen and frame.in_view[craft.name] and frame.in_focus(craft) and math.dist(pixel, foot) > 8:
            painter.setPen(pen(frame.inks.spacecraft[craft.index], 0.3))
            painter.drawLine(point(pixel), point(foot))
            painter.drawEllipse(point(foot), 3, 1.4)


def draw_ellipsoids(painter: QPainter, frame: Frame) -> None:
    """Each one's outline. Its sections are among the canvas's lines."""
    for craft in frame.ellipsoids:
        centre = frame.camera.project(craft.position_m)
        step = 1e-3  # a small step keeps the projection linear
        axes = (frame.camera.project(craft.position_m + step * craft.semi_axes_m) - centre) / step
        if not (abs(axes) < _LARGEST_ELLIPSOID_PX).all():
            continue
        _, (major, minor), (direction, _) = np.linalg.svd(axes)
        ink, emphasis = frame.inks.spacecraft[craft.index], frame.emphasis[craft.index]
        painter.save()
        painter.translate(point(centre))
        painter.rotate(math.degrees(math.atan2(direction[1], direction[0])))
        painter.setPen(pen(ink, 0.7 * emphasis))
        painter.setBrush(color(ink, 0.15 * emphasis))
        painter.drawEllipse(QPointF(), major, minor)
        painter.restore()


def draw_burns(painter: QPainter, frame: Frame, room: Room) -> None:
    """Arrows along the thrust, longer for more delta-v. Those of the selection carry their size."""
    arrows, camera = frame.scene.arrows, frame.camera
    if Layer.BURNS not in frame.layers or not arrows:
        return
    places, burns = np.array([(arrow.position_m, arrow.dv_m_s) for arrow in arrows]).swapaxes(0, 1)
    sizes = np.maximum(norm(burns), 1e-12)
    lengths_px = np.interp(sizes, (0, sizes.max()), _ARROW_PX) * (0.55 if frame.crowded else 1.0)
    tails = camera.project(places)
    tips = camera.project(places + burns * (lengths_px * camera.metres_per_px / sizes)[:, None])
    chosen = {craft.index for craft in frame.scene.crafts if craft.name in frame.selection}
    figures = sum(arrow.owner in chosen for arrow in arrows) <= _MOST_BURN_FIGURES
    pens.use_font(painter, 11)
    for place in np.flatnonzero(camera.shows(tails) & np.isfinite(tips).all(axis=1)).tolist():
        arrow = arrows[place]
        ahead_s = arrow.t_s - frame.scene.t_s
        burning = abs(ahead_s) <= _BURN_GLOW_S
        if frame.crowded and not (burning or arrow.owner in chosen):
            continue
        ink = frame.inks.spacecraft[arrow.owner]
        opacity = frame.emphasis[arrow.owner] * (1.0 if ahead_s > -_BURN_GLOW_S else 0.4)
        pens.draw_arrow(painter, tails[place], tips[place], ink, opacity, 3.0 if burning else 1.6)
        if figures and arrow.owner in chosen:
            text = formats.delta_v(float(sizes[place]))
            if box := room.place(tuple(tips[place]), pens.text_size(painter, text), (2,)):
                pens.draw_plate(painter, box, frame.inks, 0.55)
                pens.draw_text(painter, box, text, ink)


def draw_targets(painter: QPainter, frame: Frame) -> None:
    if Layer.GOALS not in frame.layers:
        return
    for place in np.flatnonzero(frame.camera.shows(frame.target_pixels)).tolist():
        owner = frame.scene.targets[place].owner
        ink = frame.inks.accent if owner == NOBODY else frame.inks.spacecraft[owner]
        painter.setPen(pen(ink, frame.emphasis[owner], 1.3))
        painter.setBrush(color(ink, 0.15 * frame.emphasis[owner]))
        painter.drawEllipse(point(frame.target_pixels[place]), frame.marker_px, frame.marker_px)


def draw_crafts(painter: QPainter, frame: Frame, hovered: str | None) -> None:
    """The nearest last. The reference is a diamond, and one whose data are stale is hollow."""
    radius = frame.marker_px
    for place in np.argsort(frame.scene.positions_m @ frame.camera.axes[2]).tolist():
        craft, centre = frame.scene.crafts[place], point(frame.pixels[place])
        if not frame.in_view[craft.name]:
            continue
        ink, opacity = frame.inks.spacecraft[craft.index], frame.opacity_of(craft, 0.5)
        stale = craft.stale_s is not None
        if frame.in_focus(craft) and opacity == 1 and not stale:
            glow = _glow(color(ink).rgb(), radius, painter.deviceTransform().m11())
            painter.drawImage(centre - QPointF(_GLOW_RADII, _GLOW_RADII) * radius, glow)
        painter.setPen(pen(ink, opacity, 1.4) if stale else pen(frame.inks.sky, 0.8))
        painter.setBrush(color(frame.inks.sky + (0 if stale else opacity) * (ink - frame.inks.sky)))
        if craft.is_reference:
            corners = ((1, 0), (0, 1), (-1, 0), (0, -1))
            painter.drawPolygon(QPolygonF([centre + QPointF(*corner) * 1.5 * radius for corner in corners]))
        else:
            painter.drawEllipse(centre, radius, radius)
        if craft.name in frame.selection or craft.name == hovered:
            painter.setPen(pen(ink, 1.0 if craft.name in frame.selection else 0.5, 1.5))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawEllipse(centre, radius + 5, radius + 5)


@lru_cache(maxsize=128)
def _glow(rgb: int, radius_px: float, scale: float) -> QImage:
    reach_px, ink = _GLOW_RADII * radius_px * scale, np.array(QColor(rgb).getRgbF())[:3]
    image = QImage(
        math.ceil(2 * reach_px), math.ceil(2 * reach_px), QImage.Format.Format_ARGB32_Premultiplied
    )
    image.fill(0)
    glow = QRadialGradient(QPointF(reach_px, reach_px), reach_px)
    glow.setStops([(0.0, color(ink, 0.5)), (0.5, color(ink, 0.14)), (1.0, color(ink, 0.0))])
    with QPainter(image) as painter:
        painter.fillRect(image.rect(), glow)
    image.setDevicePixelRatio(scale)
    return image


def keep_clear(frame: Frame, room: Room) -> None:
    """No text may cover a spacecraft."""
    reach = frame.marker_px
    for x, y in frame.pixels[frame.camera.shows(frame.pixels)].tolist():
        room.take((x - reach, y - reach, 2 * reach, 2 * reach))


def draw_names(painter: QPainter, frame: Frame, room: Room) -> None:
    """A name that finds no room is left out. A crowd names the selected, troubled and reference."""
    if Layer.NAMES not in frame.layers:
        return
    seen = [
        (c, pixel) for c, pixel in zip(frame.scene.crafts, frame.pixels, strict=True) if frame.in_view[c.name]
    ]
    pens.use_font(painter, 12, strong=True)
    for craft, pixel in sorted(seen, key=lambda pair: _rank(frame, pair[0])):
        if _rank(frame, craft) == _ORDINARY and len(seen) > frame.most_names:
            break
        text = pens.shortened(painter, craft.name)
        if craft.stale_s is not None:
            text += " · stale" if craft.maybe_older else f" · {formats.duration(craft.stale_s)} old"
        if craft.inhibited:
            text += " · inhibited"
        elif craft.fault:
            text += f" · {craft.fault}"
        size = pens.text_size(painter, text)
        near = room.place(tuple(pixel), size, (frame.marker_px + 5,))
        box = near or room.place(tuple(pixel), size, (24, 42))
        if box is None:
            continue
        ink, opacity = frame.inks.spacecraft[craft.index], frame.opacity_of(craft, 0.55)
        if near is None:
            painter.setPen(pen(ink, 0.5 * opacity))
            painter.drawLine(QLineF(point(pixel), point(np.clip(pixel, box[:2], np.add(box[:2], box[2:])))))
        pens.draw_plate(painter, box, frame.inks, 0.5)
        pens.draw_text(painter, box, text, ink, opacity)


def draw_target_names(painter: QPainter, frame: Frame, room: Room) -> None:
    if not {Layer.GOALS, Layer.NAMES} <= frame.layers or len(frame.scene.targets) > frame.most_names:
        return
    pens.use_font(painter, 11)
    for target, pixel in zip(frame.scene.targets, frame.target_pixels, strict=True):
        text = pens.shortened(painter, target.label)
        if text and (box := room.place(tuple(pixel), pens.text_size(painter, text), (6,))):
            pens.draw_plate(painter, box, frame.inks, 0.8)
            pens.draw_text(painter, box, text, frame.inks.accent)


def _rank(frame: Frame, craft: Craft) -> int:
    troubled = craft.stale_s is not None or bool(craft.fault)
    claims = (craft.name in frame.selection, craft.is_reference, troubled, True)
    return claims.index(True)
