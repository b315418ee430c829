"""The Telemetry panel."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QSplitter, QVBoxLayout, QWidget

from formation_station.ops.changes import Change
from formation_station.ops.figures.export import export_csv
from formation_station.ops.session import Session
from formation_station.ops.telemetry.channels import CHANNELS
from formation_station.ui.context import Context
from formation_station.ui.telemetry.curves import Curve
from formation_station.ui.telemetry.export import ask_and_export
from formation_station.ui.telemetry.grid import PlotGrid
from formation_station.ui.telemetry.pacer import Pacer
from formation_station.ui.telemetry.pickers import ChannelForm, PairForm, menu_button
from formation_station.ui.telemetry.readout import Readout
from formation_station.ui.telemetry.readout_model import ReadoutModel, pair_title
from formation_station.ui.telemetry.time_plot import Chart, TimePlot
from formation_station.ui.telemetry.timeline import CursorButton, TimeControls, Timeline, ready_session
from formation_station.ui.widgets.controls import set_available, tool_button
from formation_station.ui.widgets.text import literal

OPENING_CHANNELS = ("range", "dv")
POINTS_PER_PIXEL = 4
POINTS_PER_PLOT = 60_000  # shared among its curves
EXPORT_TIP = "Export the plotted channels over the plotted span, as CSV"
WIDEST_READOUT = 0.46


class TelemetryPanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._pacer = Pacer(self, self.redraw)
        self.timeline = Timeline(self)
        self.model = ReadoutModel(context)
        self.readout = Readout(context, self.model)
        self.grid = PlotGrid(context, self.timeline)
        self.channel_form, self.pair_form = ChannelForm(OPENING_CHANNELS), PairForm()
        self.channel_button = menu_button("chart-line", "Channels", "Choose what to plot", self.channel_form)
        self.spacecraft_button = menu_button("satellite-variant", "Spacecraft", "Choose whom to plot")
        self.pair_button = menu_button("ruler", "Pair", "Plot the range between any two", self.pair_form)
        self.time_controls = TimeControls(self.timeline)
        self.cursor_button = CursorButton(context)
        self.export_button = tool_button("tray-arrow-down", EXPORT_TIP)
        self._export_action = QAction("Export telemetry (CSV)…", self)
        self._splitter = QSplitter()
        self._split_by_hand = False
        self._lay_out()
        self._connect()
        self._take_channels()
        self._take_session()

    def menu_actions(self) -> list[QAction]:
        return [self._export_action]

    def _lay_out(self) -> None:
        bar = QHBoxLayout()
        bar.setSpacing(4)
        for picker in (self.channel_button, self.spacecraft_button, self.pair_button):
            bar.addWidget(picker)
        bar.addStretch()
        for control in (self.cursor_button, self.time_controls, self.export_button):
            bar.addWidget(control)
        self._splitter.addWidget(self.grid)
        self._splitter.addWidget(self.readout)
        self._splitter.setCollapsible(0, False)
        self._splitter.setStretchFactor(0, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 4, 6, 4)
        layout.setSpacing(3)
        layout.addLayout(bar)
        layout.addWidget(self._splitter, 1)

    def _connect(self) -> None:
        context = self._context
        context.session_replaced.connect(self._take_session)
        context.changed.connect(self._on_change)
        context.cursor_changed.connect(self._read_out)
        for signal in (
            context.selection_changed,
            context.theme_changed,
            self.timeline.moved,
            self.model.choice_changed,
            self.grid.rearranged,
        ):
            signal.connect(self._pacer.at_once)
        self.model.modelReset.connect(self._share_width)
        self._splitter.splitterMoved.connect(self._keep_split)
        self.model.choice_changed.connect(self._offer_export)
        self.channel_form.changed.connect(self._take_channels)
        self.pair_form.chosen.connect(self.model.add_pair)
        self.pair_form.chosen.connect(self.pair_button.menu().close)
        self.pair_button.menu().aboutToShow.connect(self._suggest_pair)
        self.spacecraft_button.menu().aboutToShow.connect(self._offer_groups)
        self.export_button.clicked.connect(self._export)
        self._export_action.triggered.connect(self._export)

    def _take_session(self) -> None:
        session = ready_session(self._context)
        names = session.cluster.names if session else ()
        self.model.set_cluster(names)
        self.pair_form.offer(names)
        self.timeline.show_all()

    def _on_change(self, change: Change) -> None:
        if not self.model.names and ready_session(self._context):
            self._take_session()
        if change & Change.TELEMETRY:
            self._pacer.at_leisure()

    def _take_channels(self) -> None:
        self.model.set_channels(self.channel_form.channels)

    def _suggest_pair(self) -> None:
        self.pair_form.suggest(self._context.selection)

    def _offer_groups(self) -> None:
        menu, session = self.spacecraft_button.menu(), ready_session(self._context)
        menu.clear()
        menu.addAction("All", partial(self.model.show_only, self.model.names))
        menu.addAction("None", partial(self.model.show_only, ()))
        selection = self._context.selection
        title = "The selection" if selection else "The selection (nothing is selected)"
        menu.addAction(title, partial(self.model.show_only, selection)).setEnabled(bool(selection))
        menu.addSeparator()
        for team in session.cluster.hierarchy.teams if session else ():
            menu.addAction(literal(f"Team {team.name}"), partial(self.model.show_only, team.members))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._share_width()

    def _keep_split(self) -> None:
        self._split_by_hand = True

    def _share_width(self) -> None:
        if self._split_by_hand:
            return
        whole = self._splitter.width()
        width = min(self.readout.sizeHint().width(), round(whole * WIDEST_READOUT))
        self._splitter.setSizes([whole - width - self._splitter.handleWidth(), width])

    def redraw(self) -> None:
        session, model = ready_session(self._context), self.model
        if session is not None:
            self.timeline.cover(session)
        count = len(model.channels) + bool(model.pairs)
        self.grid.set_count(count if session and count else 1)
        if session is None or not count:
            self.grid.plots[0].set_title("", "")
            self.grid.plots[0].draw(Chart(note="Choose channels to plot" if session else "No telemetry yet"))
            return
        if model.pairs:
            self._draw_pairs(session, self.grid.plots[0])
        for key, plot in zip(model.channels, self.grid.plots[bool(model.pairs) :], strict=True):
            self._draw_channel(session, key, plot)
        self._read_out()

    def _draw_channel(self, session: Session, key: str, plot: TimePlot) -> None:
        channel, shown = CHANNELS[key], self.model.shown
        focus = set(self._context.selection).intersection(shown) or set(shown)
        reach = (*self.timeline.range_s, _points(plot, shown))
        curves = [
            Curve(
                name,
                *session.history.series(key, name, *reach),
                self._context.color_of(name),
                dimmed=name not in focus,
            )
            for name in shown
        ]
        burns = session.history.burn_marks(list(focus), *reach[:2])
        plot.set_title(f"{channel.title} ({channel.unit})", channel.description)
        plot.draw(Chart(curves, channel.unit, burns) if shown else Chart(note="Tick a spacecraft to plot"))

    def _draw_pairs(self, session: Session, plot: TimePlot) -> None:
        pairs = self.model.pairs
        reach = (*self.timeline.range_s, _points(plot, pairs))
        curves = [
            Curve(
                pair_title(pair),
                *session.history.range_series(pair[0], pair[1], *reach),
                self.model.pair_color(pair),
            )
            for pair in pairs
        ]
        ends = {name for pair in pairs for name in pair}
        burns = session.history.burn_marks(list(ends), *reach[:2])
        plot.set_title("Range between pairs (m)", "Straight-line distance")
        plot.draw(Chart(curves, "m", burns))

    def _read_out(self) -> None:
        session, cursor_s = ready_session(self._context), self._context.cursor_s
        if session and not self._pacer.put_off_if_hidden() and (recorded := session.history.span_s):
            self.model.read(recorded[1] if cursor_s is None else cursor_s)

    def _offer_export(self) -> None:
        anything = self.model.pairs or (self.model.channels and self.model.shown)
        for control in (self.export_button, self._export_action):
            set_available(control, EXPORT_TIP, None if anything else "Nothing is plotted to export.")

    def _export(self) -> None:
        session, model = ready_session(self._context), self.model
        if session is None:
            return
        self.timeline.cover(session)
        series = [(key, name) for key in model.channels for name in model.shown]
        what = (series, model.pairs, *self.timeline.range_s)
        ask_and_export(self, self._context, lambda path, progress: export_csv(session, path, *what, progress))


def _points(plot: TimePlot, curves: Sequence[object]) -> int:
    return max(min(POINTS_PER_PIXEL * plot.width(), POINTS_PER_PLOT // max(len(curves), 1)), 100)
