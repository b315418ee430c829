"""A show as a picture, at any size: the screen, a PNG and each frame of a film are all this."""

import math

import numpy as np
from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QImage, QPainter

from formation_station.ops.known.ring import is_ring
from formation_station.ops.show.show import Chapter, Show
from formation_station.ui.show import boards
from formation_station.ui.show.cards import Card, Figure, Tone, card_of, distance, fuel
from formation_station.ui.show.lettering import MARGIN, PAGE, eased
from formation_station.ui.show.names import Tags
from formation_station.ui.show.rig import Rig
from formation_station.ui.show.scenery import Scenery, Scout
from formation_station.ui.show.sky import Sky
from formation_station.ui.view3d.earth_centred import about_the_earth
from formation_station.ui.view3d.scene import Scene

SCREEN_SAMPLES = 130_000

_FADE_S = 0.3
_READ_EVERY_S = 0.4  # figures that changed with every frame could not be read
_MOST_SAMPLES = 900_000
_MODES = {"SIM": "Simulation", "REPLAY": "Recorded flight", "LIVE": "Live", "FILES": "From orbit files"}


class Picture:
    def __init__(self, show: Show) -> None:
        self.show, self.rig = show, Rig()
        self.scenery = Scenery()
        self.card: Card | None = None
        self.figures: tuple[Figure, ...] = ()
        self.status = ""
        self._scout, self._tags = Scout(show), Tags()
        self._centred: Scene | None = None
        self._card_opacity = self._card_s = 0.0
        self._read_s = math.inf
        self._framed: object = self
        self._cued_s = -math.inf

    def step(self, elapsed_s: float) -> None:
        """After the show's own step."""
        show, rig = self.show, self.rig
        self.scenery = scenery = self._scout.look()
        if not scenery.scene.crafts:
            self.status = show.session.simulator.died or "Waiting for the spacecraft to report…"
            return
        if self._framed is self and is_ring(show.session.cluster):
            rig.switch_view()
        if self._framed is self or (scenery.goals_m and self._framed is not show.proposal):
            self._framed = show.proposal if scenery.goals_m else None
            rig.open_up(np.concatenate([np.empty((0, 3)), *scenery.goals_m]))
        self._tags.clock_s += elapsed_s
        self._follow_cues()
        card = card_of(show)
        self._fade_to(card, elapsed_s)
        rig.step(
            elapsed_s, scenery.extent_m, aside=bool(card or self.card), globe=show.chapter is Chapter.TITLE
        )
        setting_out = self._centred is None
        self._centred = about_the_earth(scenery.scene, show.session) if rig.globe > 1e-4 else None
        if setting_out and self._centred and self._centred.crafts and (orbit := show.session.cluster.orbit):
            rig.face(self._centred.positions_m[0], orbit.e)
        self._read_s += elapsed_s
        if self._read_s >= _READ_EVERY_S:
            self._read_s, self.figures, self.status = 0.0, self._figures(), self._status()

    def paint(self, painter: QPainter, size: QSize, samples: int = SCREEN_SAMPLES) -> None:
        scale = min(size.width() / PAGE[0], size.height() / PAGE[1])
        page = QRectF(0, 0, size.width() / scale, size.height() / scale)
        hint = QPainter.RenderHint
        painter.setRenderHints(hint.Antialiasing | hint.SmoothPixmapTransform | hint.TextAntialiasing)
        painter.scale(scale, scale)
        session, aside = self.show.session, self.rig.aside
        Sky(page, self.scenery, self.rig, self._centred, self._tags).paint(
            painter, self._taken(page), samples
        )
        boards.draw_shade(painter, page, aside)
        if not self.scenery.scene.crafts:
            boards.draw_card(painter, page, Card("Formation Station", "Getting ready", self.status), 0)
        elif self.card:
            painter.setOpacity(eased(self._card_opacity))
            boards.draw_card(painter, page, self.card, self._card_s)
        else:
            painter.setOpacity(eased(1 - 3 * aside))
            title = self.show.script.captions.get("title", session.cluster.name)
            boards.draw_masthead(painter, page, title, self.status, self.figures)
            narrator = self.show.narrator
            turn = narrator.age_s / _FADE_S - 1
            boards.draw_caption(
                painter, page, narrator.previous if turn < 0 else narrator.caption, eased(abs(turn))
            )
        painter.setOpacity(1)
        source = _MODES.get(session.mode, session.mode.capitalize())
        if session.approval.planning:
            source += " · Working out the plan…"
        scale_note = "Spacecraft are drawn far larger than life · Earth imagery: NASA"
        boards.draw_footer(painter, page, f"Formation Station · {source}", scale_note)

    def image(self, size: QSize) -> QImage:
        image = QImage(size, QImage.Format.Format_RGB32)
        with QPainter(image) as painter:
            self.paint(painter, size, min(size.width() * size.height() // 5, _MOST_SAMPLES))
        return image

    def _taken(self, page: QRectF) -> list[QRectF]:
        if self.card:
            return [QRectF(0, 0, MARGIN + boards.CARD_WIDTH, page.height())]
        foot = QRectF(0, page.height() - boards.CAPTION_HEIGHT, page.width(), page.height())
        return [QRectF(0, 0, page.width(), boards.MASTHEAD_HEIGHT), foot]

    def _follow_cues(self) -> None:
        if self.show.chapter is Chapter.FLIGHT:
            was_s, self._cued_s = self._cued_s, self.show.t_s
            cued = (each for each in self.show.script.bookmarks if each.at_s is not None)
            due = [each for each in cued if was_s < (each.at_s or 0) <= self._cued_s]
            if due:
                self.rig.go_to(max(due, key=lambda each: each.at_s or 0))

    def _fade_to(self, card: Card | None, elapsed_s: float) -> None:
        """One card goes before the next comes, and none comes until the cluster has made room."""
        self._card_s += elapsed_s
        if card == self.card:
            self._card_opacity = min(self._card_opacity + elapsed_s / (2 * _FADE_S), 1.0)
        elif self.card and self._card_opacity > 0:
            self._card_opacity -= elapsed_s / _FADE_S
        elif card is None or self.rig.aside > 0.4:
            self.card, self._card_opacity, self._card_s = card, 0.0, 0.0

    def _figures(self) -> tuple[Figure, ...]:
        session, t_s = self.show.session, self.show.t_s
        history, flight = session.history, session.approval.flight
        if history.span_s is None:
            return ()
        first_s, last_s = history.span_s
        from_s, t_s = (min(max(each, first_s), last_s) for each in (flight.plan.made_s if flight else 0, t_s))
        nearest_m = float(np.fmin.reduce(history.values_at("nearest", t_s)))
        used_kg = float((history.values_at("fuel", from_s) - history.values_at("fuel", t_s)).sum())
        tone: Tone = "bad" if nearest_m < session.cluster.limits.keep_out_m else "plain"
        figures = [
            Figure(distance(nearest_m), "closest pair", tone),
            Figure(fuel(max(used_kg, 0.0)), "fuel used"),
        ]
        if flight:
            made = sum(
                each.purpose == "plan" for each in history.burns(None, flight.plan.made_s, self.show.t_s)
            )
            made = min(made, sum(flight.burns_flown.values()))  # a failed burn is on record too
            planned = sum(len(part.burns) for part in flight.plan.maneuvers)
            figures.append(Figure(f"{made} of {planned}", "pushes made"))
        return tuple(figures)

    def _status(self) -> str:
        show, session = self.show, self.show.session
        if not session.cluster.link_up:
            return "No contact: these are the last known positions"
        if session.mode in ("LIVE", "FILES"):
            return f"{_MODES[session.mode]} · {session.cluster.utc_text(show.t_s)[11:19]} UTC"
        rate = session.simulator.rate
        pace = "paused" if rate == 0 else "real time" if rate == 1 else f"{rate:,.0f} times faster than life"
        if rate > show.speed or rate == math.inf:
            pace = "fast forward"
        hours, minutes = divmod(int(show.t_s // 60), 60)
        return f"{f'{hours} h ' if hours else ''}{minutes} min into the flight · {pace}"
