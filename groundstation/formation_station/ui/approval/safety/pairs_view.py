"""Separation and collision probability against time, over a matrix or a table of the pairs."""

import numpy as np
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QCheckBox, QStackedWidget

from formation_core.formation.settings import SafetyLimits
from formation_core.planning.proposal import Proposal
from formation_core.safety.risk import ASSURANCE_SIGMAS, NEGLIGIBLE_PC, PairRisk, probability_text
from formation_station.ui.approval.risks import pair_name, pair_status, selected_pair
from formation_station.ui.approval.safety.pair_matrix import PairMatrix
from formation_station.ui.approval.safety.pair_plot import (
    PairPlot,
    distance_ticks,
    probability_curve,
    separation_curve,
)
from formation_station.ui.approval.tab import Halves, Tab, in_a_row, scrolled, stacked
from formation_station.ui.context import LARGE_CLUSTER, Context
from formation_station.ui.status import Status, status_icon
from formation_station.ui.turns import GivingWay
from formation_station.ui.widgets import formats
from formation_station.ui.widgets.row_plots import span_s
from formation_station.ui.widgets.table import Column, Table
from formation_station.ui.widgets.text import ElidedLabel, set_tooltip

MOST_CURVES = 36  # every pair of nine spacecraft
RISKIEST = 12  # spacecraft in the matrix of a larger cluster, unless all are asked for
MATRIX_KEY = "Least separation (m) below the diagonal, probability above"


class PairsView(Tab):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.pair: PairRisk | None = None
        self._names: tuple[str, ...] = ()
        self._by_risk: list[int] = []
        self._behind: list[PairRisk] = []
        self._limits = SafetyLimits()
        self._draw_probability_gently = GivingWay(self, self._draw_probability).run
        self.separation = PairPlot(context, separation_curve)
        self.probability = PairPlot(context, probability_curve)
        self.separation.getAxis("bottom").setStyle(showValues=False)
        self.probability.setMinimumHeight(90)
        self.probability.setXLink(self.separation)
        self._distance_range_m = (1.0, 10.0)
        self.separation_title = ElidedLabel(role="heading")
        self.probability_title = ElidedLabel(role="heading")
        self.table = Table("Pairs", self._columns())
        self.table.picked.connect(self._pick)
        plots = stacked(self.separation_title, self.separation, self.probability_title, self.probability)
        self.matrix, self.everybody = PairMatrix(), QCheckBox("All")
        self.matrix.picked.connect(self._pick)
        self.everybody.toggled.connect(self.redraw)
        set_tooltip(
            self.everybody,
            f"Show every spacecraft, and not only the {RISKIEST} of the picked and the riskiest pairs",
        )
        key = ElidedLabel(MATRIX_KEY, "heading", tip=f"{MATRIX_KEY}. A dot is under {NEGLIGIBLE_PC:.0e}.")
        self._listing = QStackedWidget()
        self._listing.addWidget(stacked(in_a_row(key, self.everybody), self.matrix))
        self._listing.addWidget(self.table)
        self.column.addWidget(scrolled(Halves(self._listing, plots)))
        context.cursor_changed.connect(self._read_out)

    def show_as_table(self, table: bool) -> None:
        self._listing.setCurrentIndex(table)

    def _columns(self) -> list[Column]:
        return [
            Column("Pair", "The riskiest come first", self._pair_name, icon=self._pair_icon),
            Column(
                "Least",
                "The least separation on the planned paths",
                lambda pair: formats.length(pair.least_m),
                lambda pair: pair.least_m,
                detail=lambda pair: f"At {self.utc(pair.least_at_s)}",
            ),
            Column(
                f"Less {ASSURANCE_SIGMAS:g} σ",
                f"The least separation once {ASSURANCE_SIGMAS:g} σ of error is taken off",
                lambda pair: formats.length(pair.assured_m),
                lambda pair: pair.assured_m,
            ),
            Column(
                "Probability",
                "Of a collision, accumulated over the plan and the coast after it",
                lambda pair: probability_text(pair.pc),
                lambda pair: pair.pc,
            ),
            Column(
                "Ellipsoid",
                "The bound of Mueller and Thomas, section 8, for comparison",
                lambda pair: probability_text(pair.ellipsoid_bound),
                lambda pair: pair.ellipsoid_bound,
            ),
        ]

    def draw(self, proposal: Proposal) -> None:
        survey = proposal.survey
        self._names, self._limits = proposal.prediction.names, proposal.snapshot.limits
        worst_first = sorted(survey.pairs, key=lambda pair: -pair_status(pair, self._limits))
        self.table.set_rows(worst_first)
        if self.pair not in survey.pairs:
            self.pair = worst_first[0]
        self.everybody.setText(f"All {len(self._names)}")
        self.everybody.setVisible(len(self._names) > RISKIEST)
        self._by_risk = list(dict.fromkeys(end for pair in worst_first for end in (pair.first, pair.second)))
        self.matrix.places = []
        self._behind = [*worst_first[:MOST_CURVES], survey.closest]
        self._draw_separation(proposal)
        if len(self._names) > LARGE_CLUSTER:
            self.probability.clear()
            self._draw_probability_gently()
        else:
            self._draw_probability()
        shown = "all pairs" if len(survey.pairs) <= MOST_CURVES else f"the {MOST_CURVES} riskiest pairs"
        set_tooltip(self.separation_title, f"The pair that is picked, and behind it {shown}")
        set_tooltip(self.probability_title, f"Accumulated up to each time: {survey.method}")

    def _draw_separation(self, proposal: Proposal) -> None:
        distances_m = self.separation.draw(proposal, self._behind, labelled=True)
        if keep_out_m := self._limits.keep_out_m:
            label = f"keep-out {formats.length(keep_out_m)}"
            self.separation.add_limit(keep_out_m, label, Status.CRITICAL, below=True)
            distances_m = np.append(distances_m, keep_out_m)
        low_m, high_m = float(distances_m.min()), float(distances_m.max())
        room = max(1.6, (high_m / low_m) ** 0.2)
        self._distance_range_m = (low_m / room, high_m * room**0.5)

    def _draw_probability(self) -> None:
        if self.proposal is None or not self._drawn:  # replaced since, and to be drawn afresh
            return
        self.probability.draw(self.proposal, self._behind, labelled=False)
        self.probability.marks.update_live()
        ticks = [(10.0**-power, f"1e-{power:02}" if power else "1") for power in (1, 4, 7)]
        self.probability.set_scale(NEGLIGIBLE_PC / 2, 1, [*ticks, (NEGLIGIBLE_PC, f"<{NEGLIGIBLE_PC:.0e}")])
        if self._limits.keep_out_m:
            self.probability.add_limit(self._limits.pc_limit, "limit", Status.CRITICAL)
            self.probability.add_limit(self._limits.pc_caution, "caution", Status.CAUTION)

    def update_live(self, proposal: Proposal) -> None:
        for plot in (self.separation, self.probability):
            plot.marks.update_live()

    def follow_selection(self, proposal: Proposal) -> None:
        self.pair = pair = selected_pair(proposal, self.context.selection, self.pair)
        if not {pair.first, pair.second} <= set(self.matrix.places):
            places = list(dict.fromkeys((pair.first, pair.second, *self._by_risk)))
            places = places if self.everybody.isChecked() else places[:RISKIEST]
            self.matrix.show_pairs(proposal.survey.pairs, self._names, self._limits, sorted(places))
        self.matrix.choose(pair)
        self.table.select(lambda row: row is pair)
        for plot in (self.separation, self.probability):
            plot.choose(pair, proposal.prediction)
        low_m, high_m = self._distance_range_m
        high_m = max(high_m, 1.2 * float(np.nanmax(pair.distance_m(proposal.prediction))))
        self.separation.set_scale(low_m, high_m, distance_ticks(low_m, high_m))
        self._read_out()

    def _read_out(self) -> None:
        if self.proposal is None or self.pair is None or not self.is_drawn:
            return
        pair, prediction, t_s = self.pair, self.proposal.prediction, self.context.cursor_s
        start_s, end_s = span_s(self.proposal)
        if t_s is not None and start_s <= t_s <= end_s:
            distance = formats.length(float(np.interp(t_s, *separation_curve(pair, prediction))))
            pc = float(np.interp(t_s, prediction.times_s, pair.accumulated_pc(prediction)))
            texts = f"{distance} at {self.short_time(t_s)}", f"{probability_text(pc)} so far"
        else:
            least = f"least {formats.length(pair.least_m)} at {self.short_time(pair.least_at_s)}"
            texts = least, f"{probability_text(pair.pc)} in all"
        self.separation_title.setText(f"Separation: {texts[0]} · {self._pair_name(pair)}")
        self.probability_title.setText(f"Collision probability: {texts[1]}")

    def _pick(self, pair: PairRisk) -> None:
        self.pair = pair
        self.context.selection = (self._names[pair.first], self._names[pair.second])
        self.context.cursor_s = pair.least_at_s

    def _pair_name(self, pair: PairRisk) -> str:
        return pair_name(pair, self._names)

    def _pair_icon(self, pair: PairRisk) -> QIcon:
        return status_icon(pair_status(pair, self._limits))
