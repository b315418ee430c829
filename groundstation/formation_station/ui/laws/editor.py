"""The draft of a law: which one, for whom, its settings and its envelope."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFormLayout, QScrollArea, QVBoxLayout, QWidget

from formation_core.errors import InputError
from formation_core.formation.laws import LAWS
from formation_core.formation.settings import Keeping
from formation_station.ops.known.cluster import KnownCluster
from formation_station.ops.laws.checks import IMPULSIVE, LAW_TITLES, resolved_settings
from formation_station.ui.laws.entry_form import FIELD_PIXELS, LABEL_PIXELS, EntryForm
from formation_station.ui.widgets.controls import Choice, set_available
from formation_station.ui.widgets.text import Label

_KEEPING = ("deadband_m", "daily_budget_m_s")
_ENVELOPE = (*_KEEPING, "max_error_m", "min_separation_m")
_DEADBAND = ("Keeping's deadband", "For impulsive keeping, and for a law whose own deadband is left empty")
_IMPULSIVE_TEXT = "A few planned burns whenever a spacecraft would leave the deadband. It has no settings."


class LawEditor(QWidget):
    """`envelope` is left to the dialog to place. Each law's form keeps what was typed in it."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.law = Choice(
            "How the spacecraft hold their places between plans. Compare… flies several side by side"
        )
        for name, title in LAW_TITLES.items():
            self.law.addItem(title, name)
        self.team = Choice()
        self.about = Label(role="muted", wrap=True)
        self.envelope = EntryForm(Keeping, _ENVELOPE, {"deadband_m": _DEADBAND})
        self._forms: dict[str, EntryForm] = {}
        self._page = QVBoxLayout(page := QWidget())
        self._page.setContentsMargins(0, 0, 0, 0)
        self._page.addStretch()
        scroll = QScrollArea(widgetResizable=True)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setWidget(page)
        top = QFormLayout()
        top.addRow("Law", self.law)
        top.addRow("For", self.team)
        self._heading = Label("Settings. An empty field shows its default in grey", "caption")
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(top)
        for part in (self.about, self._heading, scroll):
            column.addWidget(part, part is scroll)
        self.setFixedWidth(LABEL_PIXELS + FIELD_PIXELS + 24)
        self.law.currentIndexChanged.connect(self._show_law)
        for signal in (self.law.activated, self.team.activated, self.envelope.edited):
            signal.connect(self.edited)
        self._show_law()

    @property
    def settings(self) -> EntryForm | None:
        return self._forms.get(self.law.currentData())

    def fill(self, keeping: Keeping, cluster: KnownCluster) -> None:
        self._offer_teams(cluster, keeping.team)
        self.law.choose(keeping.law)
        self.envelope.fill(keeping.changed(deadband_m=keeping.deadband_m or Keeping().deadband_m))
        if self.settings and (settings := keeping.law_settings):
            self.settings.fill(settings)

    def draft(self) -> Keeping:
        """Raises InputError, which names the field."""
        law, settings = self.law.currentData(), None
        if form := self.settings:
            try:
                settings = LAWS[law].checked(**form.values())
            except InputError as error:
                raise form.titled(error) from None
        team = None if law == IMPULSIVE else self.team.currentData()
        try:
            return Keeping.checked(law=law, team=team, settings=settings, **self.envelope.values())
        except InputError as error:
            raise self.envelope.titled(error) from None

    def follow(self, cluster: KnownCluster) -> None:
        """The teams on offer, and what the empty fields come to."""
        self._offer_teams(cluster, self.team.currentData())
        try:
            resolved = resolved_settings(self.draft(), cluster)
        except InputError:
            resolved = {}
        if self.settings:
            self.settings.show_resolved(resolved, cluster.orbit.period_s if cluster.orbit else None)
        self.envelope.show_resolved({"min_separation_m": cluster.limits.keep_out_m}, None)

    def _offer_teams(self, cluster: KnownCluster, chosen: str | None) -> None:
        """A chosen team that has been dissolved stays, so that the law is not widened unasked."""
        names = list(dict.fromkeys([None, *(team.name for team in cluster.hierarchy.teams), chosen]))
        if names != [self.team.itemData(place) for place in range(self.team.count())]:
            self.team.clear()
            for name in names:
                self.team.addItem(f"Team {name}" if name else "The whole cluster", name)
        self.team.choose(chosen)

    def _show_law(self) -> None:
        law = self.law.currentData()
        if law in LAWS and law not in self._forms:
            self._forms[law] = EntryForm(LAWS[law])
            self._forms[law].edited.connect(self.edited)
            self._page.insertWidget(0, self._forms[law])
        for name, form in self._forms.items():
            form.setVisible(name == law)
        self.about.setText(LAWS[law].__doc__ or "" if law in LAWS else _IMPULSIVE_TEXT)
        self._heading.setVisible(law in LAWS)
        tip = "Only this team flies the law, and the rest keep impulsively"
        set_available(self.team, tip, None if law in LAWS else "Impulsive keeping is for the whole cluster.")
        self.envelope.show_only(_ENVELOPE if law in LAWS else _KEEPING)
